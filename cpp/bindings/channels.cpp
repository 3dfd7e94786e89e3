#include "bindings/sensors.hpp"
#include "channels/assignments.hpp"
#include "channels/matching.hpp"

namespace pmukit::bindings {
namespace {

std::vector<std::int64_t> counts(const Graph& graph, int limit) {
  require(limit >= 0, "the channel limit must not be negative");
  std::vector<std::int64_t> by_degree, by_bus(graph.buses());
  for (int bus = 0; bus < graph.buses(); ++bus) {
    while (std::ssize(by_degree) <= graph.degree(bus)) {
      by_degree.push_back(count_assignments(static_cast<int>(by_degree.size()), limit));
    }
    by_bus[bus] = by_degree[graph.degree(bus)];
  }
  return by_bus;
}

// None if there are more than `most`.
std::optional<ListArrays> enumerate(const Graph& graph, int limit, std::int64_t most) {
  std::int64_t total = 0;
  for (std::int64_t count : counts(graph, limit)) {
    if (count > most - total) return {};
    total += count;
  }
  int width = 0;
  for (int bus = 0; bus < graph.buses(); ++bus) width = std::max(width, graph.degree(bus));
  width = std::min(width, limit);
  Array<int> buses(total), currents({total, std::int64_t{width}});
  int *bus_data = buses.mutable_data(), *current_data = currents.mutable_data();
  interruptible([&](Stop&) { enumerate_assignments(graph, limit, width, bus_data, current_data); });
  return ListArrays{buses, currents};
}

}  // namespace

void register_channels(py::module_ m) {
  m.def("counts", [](const Graph& graph, int limit) { return to_array(counts(graph, limit)); });
  m.def("enumerate", &enumerate);
  m.def("rank", [](const Graph& graph, int bus, int limit, const Array<int>& currents) {
    return rank_assignment(graph, bus, limit, to_vector(currents));
  });
  m.def("unrank", [](const Graph& graph, int bus, int limit, std::int64_t rank) {
    return to_array(unrank_assignment(graph, bus, limit, rank));
  });
  m.def("edge_cover", [](const Graph& graph) {
    return to_arrays(interruptible([&](Stop&) { return edge_cover(graph); }));
  });
}

}  // namespace pmukit::bindings
