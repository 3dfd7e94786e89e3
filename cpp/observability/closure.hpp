// Decides which of a set of unknown buses the equations determine when all others are known.
// The work is proportional to that set, not to the grid, so forts and losses are cheap to test.
#pragma once

#include <vector>

#include "observability/equations.hpp"

namespace pmukit {

class Closure {
 public:
  explicit Closure(const Equations& equations);

  // Removes from `unknown` (distinct buses) those that get determined, keeping the order.
  void shrink(std::vector<int>& unknown, const Outage& outage = {});

  // The equation that yielded, or is matched to, a bus that the last call removed.
  int source(int bus) const { return source_[bus]; }

 private:
  void propagate(const Outage& outage);
  void match(const std::vector<int>& unknown, const Outage& outage);
  bool augment(int root, const Outage& outage);

  const Equations& equations_;
  std::vector<std::uint8_t> open_;  // by bus: still unknown
  std::vector<int> source_;
  std::vector<int> count_, sum_;  // by equation: its unknown members, and their XOR
  std::vector<int> touched_, ready_, wave_;
  std::vector<int> mate_, reached_from_, reached_;  // the matching's state
};

}  // namespace pmukit
