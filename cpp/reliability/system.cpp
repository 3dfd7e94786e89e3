#include "reliability/system.hpp"

#include <cmath>

#include "runtime/require.hpp"

namespace pmukit::reliability {

void System::validate() const {
  const int buses = network.buses;
  require(buses > 0, "a system needs a bus");
  require_size(network.ends.size(), 2 * network.reactance.size(), "ends");
  require_size(network.shift.size(), network.reactance.size(), "shift");
  require_size(network.rating.size(), network.reactance.size(), "rating");
  require_indices(network.ends, buses, "ends");
  for (int branch = 0; branch < network.branches(); ++branch) {
    require(network.from(branch) != network.to(branch), "a branch joins a bus to itself");
    require(std::isnormal(network.reactance[branch]), "a reactance must be finite and not zero");
    require(network.rating[branch] > 0, "a rating must be positive");
  }

  require_size(load.size(), buses, "load");
  require_indices(unit_bus, buses, "unit_bus");
  require_size(output.size(), units(), "unit_output");
  require_size(least.size(), units(), "unit_least");
  require_size(most.size(), units(), "unit_most");
  std::array<Flags, kMoves> listed;
  for (int move = 0; move < kMoves; ++move) {
    require_indices(order[move], buses, "order");
    require_size(weight[move].size(), order[move].size(), "weights");
    listed[move].resize(buses);
    for (int bus : order[move]) require(!listed[move][bus]++, "an order lists a bus twice");
  }
  for (int bus = 0; bus < buses; ++bus) {
    require(load[bus] >= 0, "a load must not be negative");
    require(load[bus] == 0 || listed[kShed][bus], "shed_order leaves out a bus with load");
  }
  for (int unit = 0; unit < units(); ++unit) {
    require(least[unit] <= output[unit] && output[unit] <= most[unit],
            "a unit's output must lie between its least and its most");
    require(output[unit] == most[unit] || listed[kRaise][unit_bus[unit]],
            "raise_order leaves out a bus that can raise its output");
    require(output[unit] == least[unit] || listed[kLower][unit_bus[unit]],
            "lower_order leaves out a bus that can lower its output");
  }
}

}  // namespace pmukit::reliability
