// Costs differ by whole steps. For costs without a common unit, the step is the tolerance.
#pragma once

#include <cmath>

namespace pmukit {

struct CostScale {
  double step = 1;
  bool whole = true;

  // The least cost that a bound, computed with rounding errors, allows.
  double round_up(double bound) const {
    return whole ? step * std::ceil((bound - noise(bound)) / step) : bound;
  }
  // Solutions that improve on `cost` cost no more than this, even with rounding errors.
  double below(double cost) const { return cost - step + (whole ? noise(cost) : 0); }
  bool closed(double bound, double cost) const { return bound > below(cost); }

  static double noise(double cost) {
    return std::isfinite(cost) ? 1e-6 + 1e-11 * std::abs(cost) : 0;
  }
};

}  // namespace pmukit
