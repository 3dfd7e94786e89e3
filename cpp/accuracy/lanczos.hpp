// The largest eigenvalue of a Hermitian positive matrix that is known by its products.
#pragma once

#include <functional>

#include "estimation/measurements.hpp"
#include "runtime/stop.hpp"

namespace pmukit {

// `multiply` replaces a vector by the matrix times it.
double largest_eigenvalue(int size, const std::function<void(std::vector<Complex>&)>& multiply,
                          Stop& stop);

}  // namespace pmukit
