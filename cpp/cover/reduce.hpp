// Reductions of a plain cover that keep at least one optimum.
#pragma once

#include "cover/cover.hpp"

namespace pmukit {

struct Reduction {
  std::vector<int> forced;  // columns to take
  SubCover rest;            // holds a row that cannot be met if the cover has one
};

Reduction reduce(const Cover& cover);

}  // namespace pmukit
