// Finds what a placement fails to observe: intact, and after every single loss.
#pragma once

#include <functional>
#include <span>
#include <vector>

#include "grid/marks.hpp"
#include "observability/closure.hpp"
#include "observability/sensors.hpp"
#include "runtime/stop.hpp"

namespace pmukit {

struct Survive {
  bool device = false, line = false;
};

// One way in which observability fails. The spans last until the visitor returns.
struct Failure {
  int device = -1;  // the lost device, if any
  Outage outage;    // the open circuit, if any
  std::span<const int> unobserved;
  // Unseen buses that include the unobserved ones and fail even if all others are known.
  std::span<const int> region;
};

class LossScanner {
 public:
  explicit LossScanner(const Equations& equations);

  // Visits the intact grid's failure, if any, and then each loss that leaves further buses
  // unobserved. With `exact` unset, the intact grid's unobserved buses count as seen during the
  // losses: faster, and enough to find forts. Ends early once `stop` is requested.
  void scan(const Sensors& sensors, Survive survive, bool exact, Stop& stop,
            const std::function<void(const Failure&)>& visit);

 private:
  void scan_lines(const Sensors& sensors, Stop& stop);
  void examine(Failure failure);

  const Equations& equations_;
  Closure closure_;
  Marks marks_;
  bool by_region_ = false;
  const std::function<void(const Failure&)>* visit_ = nullptr;
  std::vector<int> sightings_, yield_, region_, unknown_;
  std::vector<std::uint8_t> dark_;  // unobserved in the intact grid
};

}  // namespace pmukit
