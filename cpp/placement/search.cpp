#include "placement/search.hpp"

#include <future>
#include <utility>

#include "cover/repair.hpp"
#include "cover/tune.hpp"

namespace pmukit {

Search::Search(Formulation& formulation, CostScale scale, std::uint64_t seed, int threads)
    : formulation_(formulation),
      cover_(formulation.cover()),
      scale_(scale),
      threads_(threads),
      windows_(formulation, scale, seed) {}

void Search::run(Stop& stop, const CoverSolver::Oracle& oracle) {
  CoverSolver solver(scale_, oracle);
  std::int64_t window_effort = 0;
  for (int level = 0, loaded = -1; !proven();) {
    if (loaded < cover_.rows.size()) solver.load(cover_), loaded = cover_.rows.size();
    const std::int64_t before = solver.effort();
    advance(solver, level, std::exchange(window_effort, 0), stop);
    LOG(1, "%.4f rows %d level %d cover [%g, %g] best [%g, %g] effort %.3g\n", stop.elapsed(),
        cover_.rows.size(), level, solver.bound(), solver.cost(), bound_, cost(),
        double(solver.effort()));
    if (improves(solver.cost())) examine(solver.columns(), solver.hard(), stop);
    if (stop.requested()) break;
    // A cover that was solved lacks only rows, not effort.
    if (solver.solved() || scale_.closed(bound_, solver.cost())) continue;
    if (!best_) finish(latest_);
    window_effort = TUNE("SHARE", 2) * (solver.effort() - before);
    ++level;
  }
  if (!proven() && (!best_ || !latest_.empty())) finish(latest_);
}

// Neither side sees the other's results, and effort is counted, not timed. So a second thread
// changes nothing but the time taken. The solver works on its own copy of the cover.
void Search::advance(CoverSolver& solver, int level, std::int64_t window_effort, Stop& stop) {
  const double useless = cost_;
  Stop solving(stop), improving(stop);
  const auto improve = [&, bound = bound_] {
    windows_.improve(*best_, window_effort, improving, [&](const Chosen& chosen) {
      keep(chosen);
      if (scale_.closed(bound, cost_)) solving.request();
      return !scale_.closed(bound, cost_);
    });
  };
  std::future<void> beside;
  if (best_ && window_effort > 0) {
    beside = std::async(threads_ > 1 ? std::launch::async : std::launch::deferred, improve);
    if (threads_ == 1) beside.get();
  }
  if (!solving.requested()) solver.advance(level, useless, solving);
  raise_bound(solver.bound());
  if (!beside.valid()) return;
  if (scale_.closed(bound_, useless)) improving.request();
  while (beside.wait_for(std::chrono::milliseconds(10)) != std::future_status::ready)
    stop.requested();
  beside.get();
}

void Search::examine(Chosen chosen, bool hard, Stop& stop) {
  latest_.clear();
  if (formulation_.complete() || formulation_.separate(chosen, stop))
    return keep(std::move(chosen));
  if (auto mended = hard ? windows_.mend(chosen, cost_, stop) : std::nullopt)
    return keep(std::move(*mended));
  latest_ = std::move(chosen);
}

void Search::keep(Chosen chosen) {
  const double cost = cover_.cost_of(chosen);
  if (cost >= cost_) return;
  cost_ = cost;
  best_ = std::move(chosen);
}

void Search::finish(Chosen chosen) {
  Stop never;
  const auto completed = [&] {
    // Greed cannot take back a yield, which a cycle's row may ask for.
    return complete(cover_, chosen) || (patch(cover_, chosen), complete(cover_, chosen));
  };
  for (int round = 0; completed(); ++round) {
    // Trimming lets new forts open, so it ends after a few rounds.
    constexpr int kTrimmedRounds = 3;
    if (round < kTrimmedRounds) trim(cover_, chosen);
    if (formulation_.complete() || formulation_.separate(chosen, never))
      return keep(std::move(chosen));
  }
}

}  // namespace pmukit
