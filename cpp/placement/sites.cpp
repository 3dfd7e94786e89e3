#include "placement/sites.hpp"

#include <cmath>

namespace pmukit {

void Sites::validate(const Graph& graph) const {
  const auto amount = [](double value) { return std::isfinite(value) && value >= 0; };
  for (std::size_t size :
       {capacity.size(), required.size(), cost.size(), redundancy.size(), substation.size()}) {
    if (size != 0) require_size(size, graph.buses(), "a value per bus");
  }
  require(!types.empty(), "at least one device type is needed");
  for (const DeviceType& type : types) {
    require(type.channels >= DeviceType::kUnlimited && amount(type.price), "bad device type");
  }
  require(amount(channel_cost) && amount(reward) && std::ranges::all_of(cost, amount) &&
              std::ranges::all_of(setup_cost, amount),
          "costs must be finite and not negative");
  for (int index : substation) require_index(index + 1, setup_cost.size() + 1, "substations");
  require_indices(unwired, graph.buses(), "existing devices");
  require(unwired_channels >= DeviceType::kUnlimited, "bad channel limit");
  wired.validate(graph);
}

}  // namespace pmukit
