#include "bindings/sensors.hpp"
#include "sampling/sampler.hpp"

namespace pmukit::bindings {
namespace {

FailureModel make_model(const std::shared_ptr<Graph>& graph, int rule,
                        const Array<bool>& zero_injection, const SensorArrays& sensors,
                        const Array<double>& devices, const Array<double>& currents,
                        const Array<double>& corridors, const Array<double>& one_out) {
  require(graph != nullptr, "a graph is needed");
  require_index(rule, 4, "rule");
  return {graph,
          static_cast<Rule>(rule),
          to_flags(zero_injection),
          to_sensors(sensors, *graph),
          {to_vector(devices), to_vector(currents), to_vector(corridors), to_vector(one_out)}};
}

// What sampling.cl needs, under the names of its arguments.
py::dict layout(const FailureModel& model) {
  std::vector<int> tiles;
  for (const auto& tile : model.darts.tiles) {
    tiles.insert(tiles.end(), {tile.first_cut, tile.last_cut, tile.fewest, tile.thinned});
  }
  py::dict arrays;
  arrays["tiles"] = to_array(tiles);
  arrays["cuts"] = to_array(model.darts.cuts);
  arrays["keep"] = to_array(model.darts.keep);
  arrays["inverted"] = to_array(model.darts.inverted);
  arrays["outage_cuts"] = to_array(model.outage_cuts);
  arrays["order"] = to_array(model.order);
  arrays["voltage_starts"] = to_array(model.voltages.starts);
  arrays["voltage_devices"] = to_array(model.voltages.items);
  arrays["channel_starts"] = to_array(model.channels.starts);
  arrays["channel_devices"] = to_array(model.channels.items);
  arrays["corridor_of_channel"] = to_array(model.corridor_of_channel);
  arrays["equations"] = to_array(model.equations);
  arrays["arc_starts"] = to_array(model.graph->adjacency().starts);
  arrays["heads"] = to_array(model.graph->adjacency().items);
  arrays["corridor_of_arc"] = to_array(model.corridor_of_arc);
  return arrays;
}

}  // namespace

void register_sampling(py::module_ m) {
  py::class_<FailureModel>(m, "FailureModel")
      .def(py::init(&make_model))
      .def("layout", &layout)
      .def_readonly("device_tiles", &FailureModel::device_tiles)
      .def_readonly("channel_tiles", &FailureModel::channel_tiles)
      .def_readonly("corridor_tiles", &FailureModel::corridor_tiles)
      .def_readonly("corridors", &FailureModel::corridors)
      .def_readonly("one_out", &FailureModel::one_out)
      .def("sample", [](const FailureModel& model, std::uint64_t seed, std::int64_t first,
                        std::int64_t samples, int threads) {
        const Counts counts = interruptible(
            [&](Stop& stop) { return sample(model, seed, first, samples, threads, stop); });
        return std::pair{to_array(counts.unobserved), to_array(counts.histogram)};
      });
}

}  // namespace pmukit::bindings
