#include "sampling/sampler.hpp"

#include <optional>

#include "runtime/parallel.hpp"
#include "sampling/block.hpp"
#include "sampling/matching.hpp"
#include "sampling/tally.hpp"

namespace pmukit {
namespace {

struct Worker {
  explicit Worker(const FailureModel& model) : block(model), counts(model.graph->buses()) {
    if (model.rule == Rule::simultaneous) matcher.emplace(model);
  }

  // Lanes `from` to `to` - 1 of one block.
  void run(std::uint64_t seed, std::int64_t number, int from, int to) {
    Lanes wanted = ~Lanes{};
    for (int lane = 0; lane < from; ++lane) wanted.reset(lane);
    for (int lane = to; lane < kBlockSamples; ++lane) wanted.reset(lane);
    Tally tally(counts);
    if (block.unknown.empty()) {
      block.see(seed, number, wanted, [&](int bus, const Lanes& row) { tally.add(bus, row); });
    } else {
      block.see(seed, number, wanted, [&](int bus, const Lanes& row) { block.unknown[bus] = row; });
      block.propagate();
      if (matcher) matcher->solve(block);
      for (int bus = 0; const Lanes& row : block.unknown) tally.add(bus++, row);
    }
    tally.finish(from, to);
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
      with_best_vectors([&] { worker.run(seed, first_block + k, from, to); });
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
