#include "estimation/detection.hpp"

#include <numbers>

#include "runtime/parallel.hpp"
#include "sampling/random.hpp"

namespace pmukit {

std::vector<double> detection_statistics(const LeastSquares& estimator,
                                         std::span<const double> scale, int samples,
                                         std::uint64_t seed, int threads, Stop& stop) {
  const int m = estimator.measurements();
  require_size(scale.size(), m, "scale");
  require(samples >= 0 && m > 0, "the test needs samples and measurements");
  std::vector<double> statistics(samples);
  parallel_for(samples, threads, stop, [&](std::int64_t sample, int) {
    std::vector<double> errors(m + 1), state(estimator.states()), residuals(m);
    RandomStream noise(seed, sample, 0), gross(seed, sample, 1);
    for (int k = 0; k < m; k += 2) {  // Box and Muller's pair
      const double radius = std::sqrt(-2 * std::log(1 - noise.uniform()));
      const double angle = 2 * std::numbers::pi * noise.uniform();
      errors[k] = radius * std::cos(angle);
      errors[k + 1] = radius * std::sin(angle);
    }
    if (sample % 4 == 0) {
      const double size = 5 + 20 * gross.uniform(), sign = gross.bits32() % 2 ? 1 : -1;
      errors[gross.bits64() % m] += sign * size;
    }
    for (int k = 0; k < m; ++k) errors[k] *= estimator.sigma()[k];
    estimator.fit(errors.data(), state.data(), residuals.data());
    double sum = 0;
    for (int k = 0; k < m; ++k) sum += residuals[k] * scale[k] * residuals[k] * scale[k];
    statistics[sample] = sum;
  });
  return statistics;
}

}  // namespace pmukit
