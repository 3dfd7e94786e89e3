// Which tables belong together: those that tend to serve the same rows.
#pragma once

#include "cover/network.hpp"

namespace pmukit {

// Groups of tables with little overlap between them, each at most that share of the network.
// States are weighed at the temperature.
std::vector<std::vector<int>> regions(const Network& network, double share, double temperature);

}  // namespace pmukit
