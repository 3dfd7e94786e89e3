// From a point that a method proposes to columns that meet the cover.
#pragma once

#include "cover/cover.hpp"

namespace pmukit {

struct Rounded {
  std::vector<int> columns;
  int lacking = 0;  // units that could not be supplied
};

// Takes each group's largest value if it is over 1/2, and completes that greedily. With `lean`,
// columns that no row needs are then dropped: the dearest first, then those of the least value.
Rounded round_and_repair(const Cover& cover, std::span<const double> y, bool lean);

}  // namespace pmukit
