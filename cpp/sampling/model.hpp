// A placement and the ways in which it fails, laid out for the samplers (this one and OpenCL's).
#pragma once

#include <memory>

#include "observability/equations.hpp"
#include "observability/sensors.hpp"
#include "sampling/darts.hpp"

namespace pmukit {

// A corridor is all the circuits between two buses. They are numbered by (lower bus, higher bus).
struct Availabilities {
  std::vector<double> devices;    // by device; one that fails sees nothing
  std::vector<double> currents;   // by entry of Sensors::currents
  std::vector<double> corridors;  // each fails on its own; empty for none
  std::vector<double> one_out;    // or exactly one is out, with these weights; empty for none
};

struct FailureModel {
  FailureModel(std::shared_ptr<const Graph> graph, Rule rule,
               std::vector<std::uint8_t> zero_injection, const Sensors& sensors,
               const Availabilities& availabilities);

  std::shared_ptr<const Graph> graph;
  Rule rule;
  std::vector<std::uint8_t> has_equation;  // by bus
  std::vector<int> equations;              // the buses that have one

  // The buses, those with like numbers of devices together, so that loops over their devices have
  // lengths that the processor predicts. A position here is a turn.
  std::vector<int> order;
  Lists voltages;  // by turn: the devices at the bus
  // By turn: the devices that measure a current towards it. An entry's position is its channel.
  Lists channels;
  // With perfect lines, all are corridor 0: one row that never fails, and no special case.
  std::vector<int> corridor_of_channel, corridor_of_arc;
  int corridors = 1;

  Darts darts;  // the tiles of devices, then of channels, then of corridors
  int device_tiles, channel_tiles, corridor_tiles;
  bool one_out;
  std::vector<std::uint64_t> outage_cuts;
};

// No tile has this stream of random numbers.
inline constexpr std::uint32_t kOutageStream = 0xFFFFFFFF;

}  // namespace pmukit
