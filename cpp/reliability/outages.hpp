// Which components are out: random states, all states, and tables that hold each state once.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "grid/lists.hpp"

namespace pmukit::reliability {

// Distinct states with their weights. Those that differ only in failed devices share a `power`
// entry, so that the work on the grid itself is done once for all of them.
struct StateTable {
  Lists power;                 // failed units and branches
  std::vector<int> first{0};   // power entry k has the variants first[k] to first[k + 1] - 1
  Lists devices;               // per variant: the buses whose device has failed
  std::vector<double> weight;  // per variant
};

// Components are numbered: units, then branches, then the device of each bus. A state is the
// rising list of those that have failed. A bus draws the fate of its device whether it has one
// or not, so all placements meet the same states.
class Outages {
 public:
  // `twin[u]` is the nearest earlier unit that could stand in for unit u, or -1.
  Outages(std::vector<double> unavailability, int power_components, std::vector<int> twin);

  int components() const { return static_cast<int>(unavailability_.size()); }

  // The state of each sample from `first` on.
  Lists draw(std::uint64_t seed, std::uint64_t first, int count) const;
  // The same states, weighted by how often they occur.
  StateTable sampled(std::uint64_t seed, std::uint64_t first, int count) const;
  // Every state of the units and branches, weighted by its probability. No device fails.
  StateTable enumerated() const;
  // States as given, in order, each with weight 1.
  StateTable listed(const Lists& states) const;

 private:
  void prefer_first_twins(std::span<int> failed) const;
  StateTable merged(Lists states, std::span<const double> weights) const;

  std::vector<double> unavailability_;
  std::vector<double> hazard_;  // running sum of -log(1 - unavailability)
  int power_components_;
  std::vector<int> twin_;
};

}  // namespace pmukit::reliability
