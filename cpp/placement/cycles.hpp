// When each equation is assigned the bus that it yields, one that yields a member of another must
// come before it. The assignment is a valid propagation exactly if this order has no cycle.
#pragma once

#include <functional>

#include "observability/equations.hpp"

namespace pmukit {

// Equations, each of which yields a member of the next, and the last a member of the first.
using VisitCycle = std::function<void(const std::vector<int>& equations)>;

// Visits the possible cycles of up to `longest` equations that hold no shorter one. Around dense
// spots, where they are too many, it visits only some.
void for_short_cycles(const Equations& equations, int longest, const VisitCycle& visit);

// Visits short cycles of an assignment. `source` has the equation of each of the `stuck` buses,
// and -1 for all others.
void for_cycles_among(const Equations& equations, std::span<const int> stuck,
                      const std::vector<int>& source, const VisitCycle& visit);

}  // namespace pmukit
