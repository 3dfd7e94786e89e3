// Which unknowns a sparse linear system leaves open.
#pragma once

#include "estimation/measurements.hpp"
#include "runtime/stop.hpp"

namespace pmukit {

// The columns on which some null vector of the matrix is not zero, in rising order. The answer
// does not depend on how rows or columns are scaled.
std::vector<int> undetermined_columns(const Lists& rows, std::span<const Complex> values,
                                      int columns, Stop& stop);

}  // namespace pmukit
