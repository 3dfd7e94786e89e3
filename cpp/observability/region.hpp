// Unseen buses affect each other only through shared equations. This walk collects such a region.
#pragma once

#include <limits>
#include <vector>

#include "grid/marks.hpp"
#include "observability/equations.hpp"

namespace pmukit {

// Extends `region` (whose buses are in `marks`) breadth first by buses that `admit` accepts, until
// it holds `most`. Returns whether it is complete.
template <class Admit>
bool grow_region(const Equations& equations, std::vector<int>& region, Marks& marks, Admit&& admit,
                 std::size_t most = std::numeric_limits<std::size_t>::max()) {
  for (std::size_t next = 0; next < region.size(); ++next) {
    if (region.size() >= most) return false;
    for (int equation : equations.of(region[next])) {
      for (int bus : equations.members(equation)) {
        if (admit(bus) && marks.add(bus)) region.push_back(bus);
      }
    }
  }
  return true;
}

}  // namespace pmukit
