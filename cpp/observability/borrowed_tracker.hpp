// A Tracker behind plain function pointers, for compiled code that does not link to us.
// python/pmukit/kernels/tracker.pxd declares the same layout: change both, and the capsule's name.
#pragma once

#include "observability/tracker.hpp"

namespace pmukit {

struct BorrowedTracker {
  static constexpr const char* kCapsule = "pmukit.BorrowedTracker/1";

  explicit BorrowedTracker(Tracker& tracker) : state(&tracker), n_buses(tracker.buses()) {}

  void* state;
  int n_buses;
  int (*add)(void*, int) = change<&Tracker::add>;
  int (*remove)(void*, int) = change<&Tracker::remove>;
  int (*see)(void*, int) = change<&Tracker::see>;
  int (*unsee)(void*, int) = change<&Tracker::unsee>;
  int (*n_unobserved)(void*) = [](void* state) { return of(state).unobserved(); };
  int (*is_observed)(void*, int) = [](void* state, int bus) {
    return bus >= 0 && bus < of(state).buses() ? int{of(state).observed()[bus]} : -1;
  };

 private:
  static Tracker& of(void* state) { return *static_cast<Tracker*>(state); }

  // No exception may cross into C.
  template <void (Tracker::*kChange)(int)>
  static int change(void* state, int bus) try {
    (of(state).*kChange)(bus);
    return of(state).unobserved();
  } catch (const std::exception&) {
    return -1;
  }
};

}  // namespace pmukit
