// The DC model of a grid at its base dispatch. Power is in MW.
#pragma once

#include <array>
#include <cstdint>
#include <vector>

namespace pmukit::reliability {

using Flags = std::vector<std::uint8_t>;

// A branch carries (angle at from - angle at to - shift) / reactance.
struct Network {
  int buses = 0;
  std::vector<int> ends;  // from and to of each branch
  std::vector<double> reactance, shift;
  std::vector<double> rating;  // infinite for no limit

  int branches() const { return static_cast<int>(reactance.size()); }
  int from(int branch) const { return ends[2 * branch]; }
  int to(int branch) const { return ends[2 * branch + 1]; }
};

// What an operator can do at a bus, and the sign of its effect on the injection there.
enum Move { kRaise, kLower, kShed, kMoves };
constexpr std::array<double, kMoves> kSign{1, -1, 1};

struct System {
  Network network;
  std::vector<double> load;
  std::vector<int> unit_bus;
  std::vector<double> output, least, most;     // of each unit
  std::array<std::vector<int>, kMoves> order;  // the buses open to each move, first choice first
  std::array<std::vector<double>, kMoves> weight;  // of moving 1 MW; it rises along each order

  int units() const { return static_cast<int>(unit_bus.size()); }
  void validate() const;
};

}  // namespace pmukit::reliability
