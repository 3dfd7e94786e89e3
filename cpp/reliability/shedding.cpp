#include "reliability/shedding.hpp"

#include <bit>

#include "runtime/require.hpp"
#include "sampling/random.hpp"

namespace pmukit::reliability {
namespace {

constexpr std::size_t kMostBytes = std::size_t{64} << 20;
constexpr std::size_t kEntryBytes = 160;  // the map's node and the answer itself

// 128 bits stand for the problem: Philox as a block cipher, keyed by each word in turn.
RandomWords digest(const SheddingProblem& problem) {
  RandomWords state{};
  auto absorb = [&](std::uint64_t word) {
    const RandomWords mixed = philox(word, state);
    for (int k = 0; k < 4; ++k) state[k] ^= mixed[k];
  };
  for (const auto* values : {&problem.injection, &problem.room}) {
    for (double value : *values) absorb(std::bit_cast<std::uint64_t>(value));
  }
  for (std::size_t branch = 0; branch < problem.limit.size(); ++branch) {
    absorb(problem.closed[branch] ? std::bit_cast<std::uint64_t>(problem.limit[branch]) : 0);
  }
  return state;
}

}  // namespace

std::shared_ptr<const SheddingAnswer> SheddingMemory::answer(const SheddingProblem& problem,
                                                             const SheddingSolver& solve,
                                                             Stop& stop) {
  if (stop.requested()) return std::make_shared<const SheddingAnswer>();
  const Digest key = digest(problem);
  {
    std::lock_guard lock(mutex_);
    if (auto found = answers_.find(key); found != answers_.end()) return found->second;
  }
  auto answer = std::make_shared<const SheddingAnswer>(solve(problem));
  if (stop.requested()) return std::make_shared<const SheddingAnswer>();
  if (answer->feasible) {
    require_size(answer->injection.size(), problem.injection.size(), "the solver's injections");
  }
  std::lock_guard lock(mutex_);
  if (bytes_ > kMostBytes) {
    answers_.clear();
    bytes_ = 0;
  }
  bytes_ += kEntryBytes + answer->injection.size() * sizeof(double);
  ++solved_;
  answers_.emplace(key, answer);
  return answer;
}

std::int64_t SheddingMemory::solved() const {
  std::lock_guard lock(mutex_);
  return solved_;
}

}  // namespace pmukit::reliability
