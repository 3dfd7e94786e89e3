// Monte-Carlo observability. Results are whole counts, so ranges of samples add up exactly.
#pragma once

#include "runtime/stop.hpp"
#include "sampling/model.hpp"

namespace pmukit {

struct Counts {
  explicit Counts(int buses) : unobserved(buses), histogram(buses + 1) {}

  std::vector<std::int64_t> unobserved;  // by bus: the samples in which it is
  std::vector<std::int64_t> histogram;   // entry k: the samples with k unobserved buses
};

// Counts over the samples numbered from `first` to `first + samples - 1`.
Counts sample(const FailureModel& model, std::uint64_t seed, std::int64_t first,
              std::int64_t samples, int threads, Stop& stop);

}  // namespace pmukit
