// Lagrange multipliers for a network's rows. Any prices give a valid bound, so nothing here needs
// to be exact; good ones come close to the linear relaxation over the tables' states.
#pragma once

#include "cover/network.hpp"

namespace pmukit {

// Ascends from the network's prices while the smoothing falls from `hot` to `cold` (amounts of
// cost).
std::vector<double> ascend(const Network& network, double hot, double cold, Stop& stop);

}  // namespace pmukit
