// The simultaneous rule, sample by sample, on the few buses that propagation leaves unknown.
// Closure does the same for one open circuit; a sample may have any number.
#pragma once

#include "sampling/block.hpp"

namespace pmukit {

class SampleMatcher {
 public:
  explicit SampleMatcher(const FailureModel& model);

  // Removes from `block.unknown` what the equations determine together.
  void solve(Block& block);

 private:
  void solve_sample(Block& block, int lane, const std::vector<int>& unknown);
  bool augment(const Block& block, int lane, int root);
  bool holds(const Block& block, int lane, int equation, int corridor) const;

  const FailureModel& model_;
  // By bus: the equations that hold it, named by their buses, and for each entry the corridor
  // that must be closed for that, or -1 for the bus's own equation.
  Lists equations_;
  std::vector<int> corridor_;
  std::array<std::vector<int>, 64> unknown_;   // by sample of one word
  std::vector<int> equation_of_;               // by bus: its mate
  std::vector<int> bus_of_, reached_from_;     // by equation
  std::vector<int> wave_, reached_, matched_;  // buses, equations, equations
};

}  // namespace pmukit
