// A fort is a set of buses that stays partly unobserved even when all others are known. So some
// device must see one of its buses, and the smaller the fort, the more that says.
#pragma once

#include <functional>
#include <random>
#include <vector>

#include "observability/losses.hpp"

namespace pmukit {

class FortFinder {
 public:
  FortFinder(const Equations& equations, std::uint64_t seed);

  using Visit = std::function<void(const std::vector<int>& fort)>;

  // Visits at least one minimal fort (sorted) within the failure's region, and one in each part
  // of it that is far enough from those found. Ends early once `stop` is requested.
  void find(const Failure& failure, Stop& stop, const Visit& visit);

  // A minimal set (sorted) of the region that keeps `target`, an unobserved bus, unobserved.
  // `enter` must have been called for the failure.
  const std::vector<int>& around(int target, Stop& stop);
  void enter(const Failure& failure);

 private:
  static constexpr int kAnyBus = -1;

  void enclose(int seed, int target);
  void minimise(int target, Stop& stop);
  bool fails(std::vector<int>& buses, int target);

  const Equations& equations_;
  Closure closure_;
  std::mt19937_64 random_;
  Outage outage_;
  Marks inside_, walked_, done_, needed_;
  std::vector<int> ball_, fort_, trial_, left_;
};

}  // namespace pmukit
