#include "sampling/model.hpp"

namespace pmukit {
namespace {

void require_probabilities(std::span<const double> values, std::size_t size, const char* what) {
  require_size(values.size(), size, what);
  for (double value : values) {
    if (value >= 0 && value <= 1) continue;
    throw std::invalid_argument(std::string(what) + ": " + std::to_string(value) +
                                " is outside [0, 1]");
  }
}

void validate(const Availabilities& given, const Sensors& sensors, int corridors) {
  require_probabilities(given.devices, sensors.size(), "devices");
  require_probabilities(given.currents, sensors.currents.items.size(), "currents");
  require(given.corridors.empty() || given.one_out.empty(), "give lines or one_out, not both");
  if (!given.corridors.empty()) require_probabilities(given.corridors, corridors, "lines");
  if (!given.one_out.empty()) {
    require_probabilities(given.one_out, corridors, "one_out");
    require(std::ranges::max(given.one_out) > 0, "one_out: some line must be able to fail");
  }
}

std::vector<int> number_corridors(const Graph& graph) {
  std::vector<int> corridor(graph.arcs());
  int count = 0;
  for (int bus = 0; bus < graph.buses(); ++bus) {
    for (int arc = graph.first_arc(bus); arc < graph.first_arc(bus + 1); ++arc) {
      const int far = graph.head(arc);
      corridor[arc] = far > bus ? count++ : corridor[graph.arc(far, bus)];
    }
  }
  return corridor;
}

std::vector<int> order_of_buses(const Sensors& sensors, int buses) {
  std::vector<std::pair<int, int>> sightings(buses);
  for (int bus : sensors.buses) ++sightings[bus].first;
  for (int bus : sensors.currents.items) ++sightings[bus].second;
  std::vector<int> order(buses);
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, {}, [&](int bus) { return sightings[bus]; });
  return order;
}

}  // namespace

FailureModel::FailureModel(std::shared_ptr<const Graph> shared_graph, Rule chosen_rule,
                           std::vector<std::uint8_t> zero_injection, const Sensors& sensors,
                           const Availabilities& given)
    : graph(std::move(shared_graph)),
      rule(chosen_rule),
      has_equation(std::move(zero_injection)),
      one_out(!given.one_out.empty()) {
  const int n = graph->buses();
  require_size(has_equation.size(), n, "zero_injection");
  validate(given, sensors, graph->arcs() / 2);
  for (int bus = 0; bus < n; ++bus) {
    if (rule == Rule::direct || graph->degree(bus) == 0) has_equation[bus] = 0;
    if (has_equation[bus]) equations.push_back(bus);
  }

  const bool lines_fail = one_out || !given.corridors.empty();
  corridor_of_arc = lines_fail ? number_corridors(*graph) : std::vector<int>(graph->arcs());
  if (lines_fail) corridors = graph->arcs() / 2;

  order = order_of_buses(sensors, n);
  std::vector<int> turn(n);
  for (int k = 0; k < n; ++k) turn[order[k]] = k;
  Lists sites, targets = sensors.currents;
  for (int bus : sensors.buses) sites.add({&turn[bus], 1});
  for (int& bus : targets.items) bus = turn[bus];
  voltages = sites.transposed(n);
  channels = targets.transposed(n);
  corridor_of_channel.resize(channels.items.size());
  std::vector<double> channel_availability(channels.items.size());
  std::vector<int> next = channels.starts;
  for (int device = 0, entry = 0; device < sensors.size(); ++device) {
    for (int far : sensors.currents[device]) {
      const int channel = next[turn[far]]++;
      corridor_of_channel[channel] = corridor_of_arc[graph->arc(sensors.buses[device], far)];
      channel_availability[channel] = given.currents[entry++];
    }
  }

  device_tiles = darts.add(given.devices);
  channel_tiles = darts.add(channel_availability);
  corridor_tiles = darts.add(given.corridors);
  append_cuts(given.one_out, outage_cuts);
}

}  // namespace pmukit
