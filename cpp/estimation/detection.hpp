// The Monte-Carlo test of gross-error detection.
#pragma once

#include "estimation/least_squares.hpp"

namespace pmukit {

// Sample s is Gaussian noise on every measurement; if s is a multiple of four, one measurement
// is also off by 5 to 25 sigma. Returns each sample's sum of (residual * scale)^2.
std::vector<double> detection_statistics(const LeastSquares& estimator,
                                         std::span<const double> scale, int samples,
                                         std::uint64_t seed, int threads, Stop& stop);

}  // namespace pmukit
