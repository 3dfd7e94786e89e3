#include "observability/losses.hpp"

#include "observability/region.hpp"

namespace pmukit {

LossScanner::LossScanner(const Equations& equations)
    : equations_(equations), closure_(equations), marks_(equations.graph().buses()) {}

void LossScanner::scan(const Sensors& sensors, Survive survive, bool exact, Stop& stop,
                       const std::function<void(const Failure&)>& visit) {
  const int n = equations_.graph().buses();
  visit_ = &visit;
  sightings_ = sensors.sightings(n);
  region_.clear();
  for (int bus = 0; bus < n; ++bus) {
    if (sightings_[bus] == 0) region_.push_back(bus);
  }
  unknown_ = region_;
  closure_.shrink(unknown_);
  if (!unknown_.empty()) visit({-1, {}, unknown_, equations_.capped() ? region_ : unknown_});
  if (!survive.device && !survive.line) return;

  by_region_ = equations_.capped() || (exact && !unknown_.empty());
  dark_.assign(n, 0);
  for (int bus : unknown_) {
    dark_[bus] = 1;
    if (!exact) sightings_[bus] = sensors.size() + 1;
  }
  yield_.assign(equations_.size(), -1);
  for (int bus : region_) {
    if (!dark_[bus]) yield_[closure_.source(bus)] = bus;
  }

  for (int device = 0; survive.device && device < sensors.size(); ++device) {
    if (device % 256 == 255 && stop.requested()) return;
    region_.clear();
    if (sightings_[sensors.buses[device]] == 1) region_.push_back(sensors.buses[device]);
    for (int bus : sensors.currents[device]) {
      if (sightings_[bus] == 1) region_.push_back(bus);
    }
    examine({device, {}, {}, {}});
  }
  if (survive.line) scan_lines(sensors, stop);
}

void LossScanner::scan_lines(const Sensors& sensors, Stop& stop) {
  const Graph& graph = equations_.graph();
  // By arc: the sightings of its head that one open circuit can take. Single-circuit channels of
  // several devices spread over parallel circuits, so those are at risk only one at a time.
  std::vector<int> at_risk(graph.arcs());
  for (int device = 0; device < sensors.size(); ++device) {
    for (int bus : sensors.currents[device]) {
      const int arc = graph.arc(sensors.buses[device], bus);
      if (graph.circuits(arc) == 1) {
        ++at_risk[arc];
      } else if (!sensors.every_circuit[device]) {
        at_risk[arc] = 1;
      }
    }
  }
  for (int from = 0; from < graph.buses(); ++from) {
    if (from % 256 == 255 && stop.requested()) return;
    for (int to : graph.neighbours(from)) {
      if (to < from) continue;
      const Outage outage = equations_.outage(from, to);
      region_.clear();
      for (const auto& [near, far] : {std::pair{from, to}, std::pair{to, from}}) {
        bool shaken = sightings_[far] > 0 && sightings_[far] == at_risk[graph.arc(near, far)];
        for (int equation : equations_.of(far)) {
          shaken |= yield_[equation] == far && outage.drops(equation, far);
        }
        if (shaken) region_.push_back(far);
      }
      examine({-1, outage, {}, {}});
    }
  }
}

// `region_` holds the buses that lost their sighting or their equation. Only what was derived
// through them is in doubt; the rest of the intact grid's derivation still stands.
void LossScanner::examine(Failure failure) {
  if (region_.empty()) return;
  marks_.clear();
  for (int bus : region_) marks_.add(bus);
  if (by_region_) {
    grow_region(equations_, region_, marks_, [&](int bus) { return sightings_[bus] == 0; });
  } else {
    for (std::size_t next = 0; next < region_.size(); ++next) {
      for (int equation : equations_.of(region_[next])) {
        const int derived = yield_[equation];
        if (derived >= 0 && marks_.add(derived)) region_.push_back(derived);
      }
    }
  }
  unknown_ = region_;
  closure_.shrink(unknown_, failure.outage);
  if (std::ranges::all_of(unknown_, [&](int bus) { return dark_[bus]; })) return;
  failure.unobserved = unknown_;
  failure.region = equations_.capped() ? region_ : unknown_;
  (*visit_)(failure);
}

}  // namespace pmukit
