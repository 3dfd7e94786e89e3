// Devices as the kernels see them.
#pragma once

#include <cstdint>
#include <vector>

#include "grid/graph.hpp"

namespace pmukit {

struct Sensors {
  std::vector<int> buses;
  Lists currents;                           // by device: distinct neighbours of its bus
  std::vector<std::uint8_t> every_circuit;  // else each current is on one circuit only

  int size() const { return static_cast<int>(buses.size()); }

  void add(int bus, std::span<const int> neighbours, bool on_every_circuit) {
    buses.push_back(bus);
    currents.add(neighbours);
    every_circuit.push_back(on_every_circuit);
  }

  // How many devices see each bus.
  std::vector<int> sightings(int size) const {
    std::vector<int> count(size);
    for (int bus : buses) ++count[bus];
    for (int bus : currents.items) ++count[bus];
    return count;
  }

  // For devices that come from outside.
  void validate(const Graph& graph) const {
    require_indices(buses, graph.buses(), "device buses");
    require_size(currents.size(), buses.size(), "currents");
    require_size(every_circuit.size(), buses.size(), "every_circuit");
    std::vector<int> neighbour_of(graph.buses(), -1);
    for (int device = 0; device < size(); ++device) {
      if (std::ranges::equal(currents[device], graph.neighbours(buses[device]))) continue;
      for (int bus : graph.neighbours(buses[device])) neighbour_of[bus] = device;
      for (int bus : currents[device]) {
        require(neighbour_of[bus] == device,
                "currents: each must lead to a distinct neighbour of the device's bus");
        neighbour_of[bus] = -1;
      }
    }
  }
};

}  // namespace pmukit
