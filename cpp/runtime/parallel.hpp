// The one parallel loop that every batch kernel uses.
#pragma once

#include <algorithm>
#include <atomic>
#include <cstdint>
#include <future>
#include <vector>

#include "runtime/stop.hpp"

namespace pmukit {

// How many workers `parallel_for` starts, so that callers can size their scratch space.
inline int worker_count(std::int64_t tasks, int threads) {
  constexpr int kMostThreads = 256;
  return static_cast<int>(std::clamp<std::int64_t>(tasks, 1, std::clamp(threads, 1, kMostThreads)));
}

// Runs body(task, worker) for each task in [0, tasks). Tasks are left out once `stop` is
// requested. An exception stops the others and is rethrown here.
template <class Body>
void parallel_for(std::int64_t tasks, int threads, Stop& stop, Body&& body) {
  std::atomic<std::int64_t> next{0};
  auto work = [&](int worker) {
    try {
      for (std::int64_t task; (task = next++) < tasks && !stop.requested();) body(task, worker);
    } catch (...) {
      stop.request();
      throw;
    }
  };
  std::vector<std::future<void>> others;
  for (int worker = 1; worker < worker_count(tasks, threads); ++worker) {
    others.push_back(std::async(std::launch::async, work, worker));
  }
  work(0);
  for (auto& other : others) {
    // Only this thread can see Ctrl-C, so it keeps asking while it waits.
    while (other.wait_for(std::chrono::milliseconds(20)) != std::future_status::ready) {
      stop.requested();
    }
    other.get();
  }
}

}  // namespace pmukit
