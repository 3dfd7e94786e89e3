#include <cmath>

#include "accuracy/covariance.hpp"
#include "accuracy/feasibility.hpp"
#include "estimation/least_squares.hpp"
#include "estimation/rank.hpp"
#include "harness.hpp"

namespace pmukit::testing {
namespace {

TEST(leverages_sum_to_the_states, 30) {
  const int n = dice.between(1, 60);
  Lists rows;
  for (int state = 0; state < n; ++state) rows.add(std::array{state});
  for (int k = 0; k < n; ++k) rows.add(dice.some(n, 3.0 / n));
  std::vector<double> values(rows.items.size()), sigma(rows.size());
  for (double& value : values) value = 0.5 + dice.real();
  // A few nearly exact measurements call for the extended numbers.
  for (double& value : sigma) value = dice.chance(0.03) ? 1e-8 : 0.1 + dice.real();
  Stop never;
  const LeastSquares estimator(std::make_shared<GainPattern>(rows, n), values, sigma, never);
  const std::vector<double> leverage = estimator.sensitivities(never).leverage;
  CHECK(std::abs(std::accumulate(leverage.begin(), leverage.end(), 0.0) - n) < 1e-6);
  const std::vector<Complex> complex(values.begin(), values.end());
  CHECK(undetermined_columns(rows, complex, n + 1, never) == std::vector{n});
}

TEST(more_devices_are_no_less_accurate, 20) {
  const int n = dice.between(2, 25), patterns = dice.between(1, 18);
  const std::vector<int> ends = dice.circuits(n, n / 3);
  std::vector<Complex> ports;
  std::vector<Channel> channels;
  for (int end = 0; end < std::ssize(ends); ++end) {
    channels.push_back({ends[end], end / 2, false});
    const Complex y(1 + dice.real(), -3 - dice.real());
    if (end % 2 == 0) ports.insert(ports.end(), {y, -y, -y, y});
  }
  for (int bus = 0; bus < n; ++bus) {
    channels.push_back({bus, Channel::kVoltage, false});
    channels.push_back({bus, Channel::kInjection, dice.chance(0.2)});
  }
  const PhasorSystem system(ends, ports, std::vector<Complex>(n), channels);
  std::vector<double> factors(patterns * system.circuits(), 1);
  for (std::size_t k = system.circuits(); k < factors.size(); ++k) factors[k] += 0.2 * dice.real();
  const Covariance covariance(system, std::vector<Complex>(channels.size(), {0.6, 0.8}),
                              {0.01, dice.chance(0.5) ? 0.01 : 0.02, 0}, factors, patterns);

  Stop never;
  RandomStream random(dice.engine(), 0);
  const std::vector<std::uint8_t> all(n, 1), none(n, 0);
  Feasibility few(system, {dice.chance(0.3), dice.chance(0.3)}, none, never);
  few.repair(all, random);
  few.prune(all, random);
  CHECK(few.undetermined().empty());
  Covariance::Scratch scratch;
  std::vector<double> variances(n);
  const Accuracy best = covariance.evaluate(all, variances.data(), scratch, never);
  const Accuracy worse = covariance.evaluate(few.placed(), variances.data(), scratch, never);
  CHECK(best.largest_eigenvalue <= worse.largest_eigenvalue * (1 + 1e-6));
  CHECK(worse.nominal_variance <= worse.worst_variance);
}

}  // namespace
}  // namespace pmukit::testing
