#include "sampling/sampler.hpp"

#include <optional>

#include "runtime/parallel.hpp"
#include "sampling/block.hpp"
#include "sampling/matching.hpp"

namespace pmukit {
namespace {

// Adds rows of bits lane by lane. Each row costs one carry-save adder on average: a level holds
// one row back until a second arrives, and passes their carry on to the next.
class LaneSums {
 public:
  void add(Lanes row) {
    int level = 0;
    for (; rows_ >> level & 1; ++level) row = add_at(level, held_[level], row);
    held_[level] = row;
    ++rows_;
  }

  std::array<int, kBlockSamples> finish() {
    std::array<int, kBlockSamples> sums{};
    Lanes carry;
    for (int level = 0; rows_ >> level != 0; ++level) {
      carry = add_at(level, rows_ >> level & 1 ? held_[level] : Lanes{}, carry);
      if (!digits_[level].any()) continue;
      for (int half = 0; half < 2 * kBlockWords; ++half) {
        const auto bits =
            static_cast<std::uint32_t>(digits_[level].words[half / 2] >> half % 2 * 32);
        for (int bit = 0; bit < 32; ++bit) sums[32 * half + bit] |= (bits >> bit & 1) << level;
      }
    }
    return sums;
  }

 private:
  Lanes add_at(int level, const Lanes& a, const Lanes& b) {
    const Lanes odd = a ^ b, carry = (a & b) | (odd & digits_[level]);
    digits_[level] = digits_[level] ^ odd;
    return carry;
  }

  std::array<Lanes, 28> digits_, held_;  // a graph has at most 2^26 buses
  int rows_ = 0;
};

struct Worker {
  explicit Worker(const FailureModel& model) : block(model), counts(model.graph->buses()) {
    if (model.rule == Rule::simultaneous) matcher.emplace(model);
  }

  // Lanes `from` to `to` - 1 of one block.
  void run(std::uint64_t seed, std::int64_t number, int from, int to) {
    Lanes wanted = ~Lanes{};
    for (int lane = 0; lane < from; ++lane) wanted.reset(lane);
    for (int lane = to; lane < kBlockSamples; ++lane) wanted.reset(lane);
    block.see(seed, number, wanted);
    block.propagate();
    if (matcher) matcher->solve(block);

    LaneSums lost;
    std::int64_t* unobserved = counts.unobserved.data();
    for (const Lanes& row : block.unknown) {
      *unobserved++ += row.count();
      lost.add(row);
    }
    const auto sums = lost.finish();
    for (int lane = from; lane < to; ++lane) ++counts.histogram[sums[lane]];
  }

  Block block;
  Counts counts;
  std::optional<SampleMatcher> matcher;
};

}  // namespace

Counts sample(const FailureModel& model, std::uint64_t seed, std::int64_t first,
              std::int64_t samples, int threads, Stop& stop) {
  constexpr std::int64_t kMost = std::int64_t{1} << 61;
  require(first >= 0 && first <= kMost && samples >= 0 && samples <= kMost,
          "the first sample and the number of samples must lie in [0, 2^61]");
  const int n = model.graph->buses();
  const std::int64_t end = first + samples, first_block = first / kBlockSamples;
  const std::int64_t blocks = (end + kBlockSamples - 1) / kBlockSamples - first_block;
  // On a small grid one block is too little work to hand out.
  const std::int64_t per_task = std::max(1, 4096 / n), tasks = (blocks + per_task - 1) / per_task;

  std::vector<std::unique_ptr<Worker>> workers(worker_count(tasks, threads));
  parallel_for(tasks, threads, stop, [&](std::int64_t task, int index) {
    if (!workers[index]) workers[index] = std::make_unique<Worker>(model);
    Worker& worker = *workers[index];
    for (auto k = task * per_task; k < std::min(blocks, (task + 1) * per_task); ++k) {
      const std::int64_t start = (first_block + k) * kBlockSamples;
      const auto from = static_cast<int>(std::max<std::int64_t>(first - start, 0));
      const auto to = static_cast<int>(std::min<std::int64_t>(end - start, kBlockSamples));
      with_widest_vectors([&] { worker.run(seed, first_block + k, from, to); });
    }
  });

  Counts total(n);
  for (const auto& worker : workers) {
    if (!worker) continue;
    for (int bus = 0; bus < n; ++bus) total.unobserved[bus] += worker->counts.unobserved[bus];
    for (int k = 0; k <= n; ++k) total.histogram[k] += worker->counts.histogram[k];
  }
  return total;
}

}  // namespace pmukit
