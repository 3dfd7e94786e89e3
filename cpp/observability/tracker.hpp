// Observability kept up to date while devices come and go. A change costs about as much as the
// part of the grid that it affects.
#pragma once

#include <memory>
#include <span>
#include <vector>

#include "grid/marks.hpp"
#include "observability/closure.hpp"

namespace pmukit {

class Tracker {
 public:
  explicit Tracker(std::shared_ptr<const Equations> equations);

  // A device that measures every circuit at `bus`. Removing one that is not there throws.
  void add(int bus);
  void remove(int bus);
  // One more, or one less, direct sighting of a bus: the building block for limited channels.
  void see(int bus);
  void unsee(int bus);

  int buses() const { return static_cast<int>(known_.size()); }
  int unobserved() const { return unobserved_; }
  const std::vector<std::uint8_t>& observed() const { return known_; }
  const std::vector<int>& devices() const { return devices_; }
  // The sightings that came from `see`.
  const std::vector<int>& loose_sightings() const { return loose_; }

 private:
  void gain(int bus);
  void lose(int bus);
  void set_known(int bus, bool known);
  void settle();
  void recompute_regions();

  std::shared_ptr<const Equations> equations_;
  bool by_region_;  // matchings and counted rounds have no lasting order of derivation
  Closure closure_;
  Marks marks_;
  std::vector<int> devices_, loose_, sightings_;
  std::vector<std::uint8_t> known_;
  std::vector<int> source_, yield_;  // bus -> the equation that yielded it, and back; or -1
  std::vector<int> count_, sum_;     // by equation: its unknown members, and their XOR
  std::vector<int> changed_, ready_, region_;
  int unobserved_ = 0;
};

}  // namespace pmukit
