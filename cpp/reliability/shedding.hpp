// The load-shedding programme of one island, which the host solves, and a memory of its answers.
#pragma once

#include <array>
#include <functional>
#include <map>
#include <memory>
#include <mutex>

#include "reliability/system.hpp"
#include "runtime/stop.hpp"

namespace pmukit::reliability {

// Outside the island nothing is injected, nothing can move, and every branch is closed and free.
struct SheddingProblem {
  std::vector<double> injection;  // per bus, before any move
  std::vector<double> room;       // per move and bus
  std::vector<double> limit;      // per branch; infinite where the operator knows of none
  Flags closed;
  double least = 0;  // the shedding without any limit
};

struct SheddingAnswer {
  bool feasible = false;
  double shed = 0;
  std::vector<double> injection;
};

// Must be a pure function, and safe to call from several threads.
using SheddingSolver = std::function<SheddingAnswer(const SheddingProblem&)>;

// Many states and placements pose the same problem. The memory is bounded: once full, it empties.
class SheddingMemory {
 public:
  // Once `stop` is requested the answer means nothing.
  std::shared_ptr<const SheddingAnswer> answer(const SheddingProblem& problem,
                                               const SheddingSolver& solve, Stop& stop);
  // How many problems have gone to the solver.
  std::int64_t solved() const;

 private:
  using Digest = std::array<std::uint32_t, 4>;

  mutable std::mutex mutex_;
  std::map<Digest, std::shared_ptr<const SheddingAnswer>> answers_;
  std::size_t bytes_ = 0;
  std::int64_t solved_ = 0;
};

}  // namespace pmukit::reliability
