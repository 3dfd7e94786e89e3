// One-channel devices under the direct rule: a minimum edge cover, by maximum matching.
#pragma once

#include "observability/sensors.hpp"

namespace pmukit {

// The fewest one-channel devices, at most one per bus, that see every bus. By Gallai's identity
// they number the buses minus the size of a maximum matching.
Sensors edge_cover(const Graph& graph);

}  // namespace pmukit
