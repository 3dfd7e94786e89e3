#include "bindings/common.hpp"
#include "grid/graph.hpp"

namespace pmukit::bindings {

void register_grid(py::module_ m) {
  py::class_<Graph, std::shared_ptr<Graph>>(m, "Graph")
      .def(py::init([](int buses, const Array<int>& ends) { return Graph(buses, view(ends)); }))
      .def("adjacency", [](const Graph& graph) { return to_arrays(graph.adjacency()); })
      .def("circuit_counts",
           [](const Graph& graph) {
             std::vector<int> counts(graph.arcs());
             for (int arc = 0; arc < graph.arcs(); ++arc) counts[arc] = graph.circuits(arc);
             return to_array(counts);
           })
      .def("islands", [](const Graph& graph) { return to_array(graph.islands()); });
}

}  // namespace pmukit::bindings
