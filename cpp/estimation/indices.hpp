// What the residual sensitivities say about gross errors (Ruben et al., 2020).
#pragma once

#include "estimation/least_squares.hpp"

namespace pmukit {

// One entry per measurement. A critical one has S_kk = 0: no error in it leaves a residual.
struct ErrorIndices {
  std::vector<int> critical;       // the measurements that are
  std::vector<double> innovation;  // the detectable part of an error over the undetectable part
  std::vector<double> composing;   // composed error over residual; 0 if critical
  std::vector<double> term;        // its share of the vulnerability index; 1 if critical
};

ErrorIndices error_indices(const Sensitivities& sensitivities);

// The root of the mean term of each set of measurements; 0 for an empty set.
std::vector<double> vulnerability(std::span<const double> terms, const Lists& sets);

}  // namespace pmukit
