#include <limits>

#include "harness.hpp"
#include "reliability/assessment.hpp"
#include "sampling/sampler.hpp"

namespace pmukit::testing {
namespace {

Sensors sensors_at(const Graph& graph, const std::vector<int>& buses) {
  Sensors sensors;
  for (int bus : buses) sensors.add(bus, graph.neighbours(bus), true);
  return sensors;
}

TEST(ranges_of_samples_add_up, 16) {
  const int n = dice.between(2, 50);
  const auto graph = std::make_shared<Graph>(n, dice.circuits(n, n / 3));
  const Sensors sensors = sensors_at(*graph, dice.some(n, 0.4));
  std::vector<std::uint8_t> zero_injection(n);
  for (int bus : dice.some(n, 0.4)) zero_injection[bus] = 1;
  const FailureModel model(graph, static_cast<Rule>(dice.between(0, 3)), zero_injection, sensors,
                           {std::vector(sensors.size(), 0.9),
                            std::vector(sensors.currents.items.size(), 0.95),
                            std::vector(dice.between(0, 1) * graph->arcs() / 2, 0.97),
                            {}});
  Stop never;
  const int cut = dice.between(1, 1199);
  const Counts whole = sample(model, 7, 0, 1200, 2, never);
  const Counts head = sample(model, 7, 0, cut, 1, never);
  const Counts tail = sample(model, 7, cut, 1200 - cut, 1, never);
  for (int bus = 0; bus < n; ++bus)
    CHECK(whole.unobserved[bus] == head.unobserved[bus] + tail.unobserved[bus]);
}

// One unit per bus meets that bus's load, and can make half as much again.
TEST(lost_load_is_the_same_on_two_threads, 10) {
  using namespace reliability;
  const int n = dice.between(2, 12);
  const std::vector<int> ends = dice.circuits(n, n / 2), buses = dice.some(n, 1);
  const std::size_t m = ends.size() / 2;
  const auto each = [&](double value) { return std::vector(n, value); };
  std::vector<double> rising(buses.begin(), buses.end());
  for (double& weight : rising) weight = 1 + 0.01 * weight;
  const System system{{n, ends, std::vector(m, 0.1), std::vector(m, 0.0), std::vector(m, 6.0)},
                      each(10),
                      buses,
                      each(10),
                      each(0),
                      each(15),
                      {buses, buses, buses},
                      {rising, rising, rising}};
  Assessment assessment(system, std::vector(2 * n + m, 0.08), buses, {Rule::direct, {}}, 64);
  const StateTable states = assessment.outages().sampled(dice.engine(), 0, 300);
  const std::vector<Sensors> placements{sensors_at(assessment.graph(), buses),
                                        sensors_at(assessment.graph(), dice.some(n, 0.3))};
  const SheddingSolver gives_up = [](const SheddingProblem&) { return SheddingAnswer{}; };
  Stop never;
  const std::vector<double> sums = assessment.sums(states, placements, gives_up, 1, never);
  CHECK(sums[1] > 0);
  CHECK(sums == assessment.sums(states, placements, gives_up, 2, never));
}

}  // namespace
}  // namespace pmukit::testing
