#include "observability/tracker.hpp"

#include <functional>
#include <utility>

#include "observability/region.hpp"

namespace pmukit {

Tracker::Tracker(std::shared_ptr<const Equations> equations)
    : equations_(std::move(equations)),
      by_region_(equations_->capped() || equations_->rule() == Rule::simultaneous),
      closure_(*equations_),
      marks_(equations_->graph().buses()),
      devices_(equations_->graph().buses()),
      loose_(devices_),
      sightings_(devices_),
      known_(devices_.size(), 1),
      source_(devices_.size(), -1),
      yield_(equations_->size(), -1),
      count_(equations_->size()),
      sum_(equations_->size()) {
  for (int bus = 0; bus < buses(); ++bus) {
    set_known(bus, false);
    changed_.push_back(bus);
  }
  settle();
}

void Tracker::add(int bus) {
  require_index(bus, buses(), "bus");
  ++devices_[bus];
  gain(bus);
  for (int next : equations_->graph().neighbours(bus)) gain(next);
  settle();
}

void Tracker::remove(int bus) {
  require_index(bus, buses(), "bus");
  require(devices_[bus] > 0, "there is no device to remove at this bus");
  --devices_[bus];
  lose(bus);
  for (int next : equations_->graph().neighbours(bus)) lose(next);
  settle();
}

void Tracker::see(int bus) {
  require_index(bus, buses(), "bus");
  ++loose_[bus];
  gain(bus);
  settle();
}

void Tracker::unsee(int bus) {
  require_index(bus, buses(), "bus");
  require(loose_[bus] > 0, "there is no sighting to take back at this bus");
  --loose_[bus];
  lose(bus);
  settle();
}

void Tracker::gain(int bus) {
  if (sightings_[bus]++ > 0) return;
  changed_.push_back(bus);
  if (source_[bus] >= 0) yield_[std::exchange(source_[bus], -1)] = -1;
  set_known(bus, true);
}

// Takes back the bus and all that was derived through it; `settle` derives again what still holds.
void Tracker::lose(int bus) {
  if (--sightings_[bus] > 0) return;
  std::size_t next = changed_.size();
  changed_.push_back(bus);
  for (; next < changed_.size(); ++next) {
    set_known(changed_[next], false);
    for (int equation : equations_->of(changed_[next])) {
      if (yield_[equation] < 0) continue;
      changed_.push_back(std::exchange(yield_[equation], -1));
      source_[changed_.back()] = -1;
    }
  }
}

void Tracker::set_known(int bus, bool known) {
  if (known_[bus] == known) return;
  known_[bus] = known;
  const int step = known ? -1 : 1;
  unobserved_ += step;
  if (by_region_) return;
  for (int equation : equations_->of(bus)) {
    sum_[equation] ^= bus;
    if ((count_[equation] += step) == 1) ready_.push_back(equation);
  }
}

void Tracker::settle() {
  if (by_region_) recompute_regions();
  changed_.clear();
  // First in, first out keeps derivations shallow, so that a removal takes back little.
  for (std::size_t next = 0; next < ready_.size(); ++next) {
    const int equation = ready_[next], bus = sum_[equation];
    if (count_[equation] != 1 || bus == equations_->barred(equation)) continue;
    yield_[equation] = bus;
    source_[bus] = equation;
    set_known(bus, true);
  }
  ready_.clear();
}

void Tracker::recompute_regions() {
  const auto unseen = [&](int bus) { return sightings_[bus] == 0; };
  marks_.clear();
  region_ = changed_;
  for (int bus : region_) marks_.add(bus);
  grow_region(*equations_, region_, marks_, unseen);
  for (int bus : region_) set_known(bus, true);
  std::erase_if(region_, std::not_fn(unseen));
  closure_.shrink(region_);
  for (int bus : region_) set_known(bus, false);
}

}  // namespace pmukit
