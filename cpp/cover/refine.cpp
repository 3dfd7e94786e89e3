#include "cover/refine.hpp"

#include "cover/prices.hpp"

namespace pmukit {

int states_at(int level) { return 1 << std::clamp(2 * level + 5, 1, 19); }

void refine(Network& network, int level, double hot, double unit, Stop& stop) {
  constexpr double kWorthMore = 0.9;  // a round must shrink the network to this share
  const auto over = [&] { return network.empty() || network.solved() || stop.requested(); };
  const auto shave = [&] {
    for (double before = kInfinity; !over() && network.states() < kWorthMore * before;) {
      before = network.states();
      network.shave(stop);
    }
  };
  for (bool again = true; again; hot = kCool) {
    const int tables = network.live();
    shave();
    network.eliminate(states_at(level), stop);
    if (over()) return;
    const double states = network.states();
    network.set_prices(ascend(network, unit * hot, unit * kCold, stop));
    shave();
    again =
        !over() && (network.live() < kWorthMore * tables || network.states() < kWorthMore * states);
  }
}

}  // namespace pmukit
