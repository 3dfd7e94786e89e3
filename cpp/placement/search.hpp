// The main loop: solve the cover, add the rows that its solution breaks, and go on until a valid
// placement meets the bound. Where the cover is hard, windows improve the best placement meanwhile.
#pragma once

#include <atomic>

#include "placement/windows.hpp"

namespace pmukit {

class Search {
 public:
  Search(Formulation& formulation, CostScale scale, std::uint64_t seed, int threads);

  // Runs to a proof, or until `stop`; even then it ends with a placement if greed can find one.
  // Given an oracle, the pieces go to it and not to the native solver.
  void run(Stop& stop, const CoverSolver::Oracle& oracle = {});
  void raise_bound(double bound) { bound_ = std::max<double>(bound_, scale_.round_up(bound)); }
  // Completes some columns greedily to a valid placement, and keeps that if it is the best yet.
  void finish(Chosen chosen);

  const Cover& cover() const { return cover_; }
  const std::optional<Chosen>& best() const { return best_; }
  double cost() const { return cost_; }
  // Infinite if there is no placement.
  double bound() const { return std::min<double>(bound_, cost()); }
  bool proven() const { return bound_ == kInfinity || scale_.closed(bound_, cost_); }

 private:
  bool improves(double cost) const { return cost < kInfinity && cost <= scale_.below(cost_); }
  void advance(CoverSolver& solver, int level, Stop& stop);
  void examine(Chosen chosen, bool hard, Stop& stop);
  void keep(Chosen chosen);

  Formulation& formulation_;
  const Cover& cover_;
  CostScale scale_;
  int threads_;
  Windows windows_;
  std::optional<Chosen> best_;
  Chosen latest_;  // the cover's last solution, if it was not valid
  std::atomic<double> cost_{kInfinity}, bound_{-kInfinity};  // both threads read them
  double credit_ = 0;  // effort that the windows may still spend; negative if they overran
};

}  // namespace pmukit
