// The main loop: solve the cover, add the forts that its solution breaks, and go on until a valid
// placement meets the bound.
#pragma once

#include <optional>
#include <random>

#include "cover/solver.hpp"
#include "placement/formulation.hpp"

namespace pmukit {

class Search {
 public:
  Search(Formulation& formulation, CostScale scale, std::uint64_t seed, int threads);

  // Runs to a proof, or until `stop`; even then it ends with a placement if greed can find one.
  // Given an oracle, the pieces go to it and not to the native solver.
  void run(Stop& stop, const CoverSolver::Oracle& oracle = {});
  void raise_bound(double bound) { bound_ = std::max(bound_, scale_.round_up(bound)); }
  // Completes some columns greedily to a valid placement, and keeps that if it is the best yet.
  void finish(std::vector<int> chosen);

  const Cover& cover() const { return cover_; }
  const std::optional<std::vector<int>>& best() const { return best_; }
  double cost() const { return cost_; }
  double bound() const { return std::min(bound_, cost_); }  // infinite if there is no placement
  bool proven() const { return bound_ == kInfinity || scale_.closed(bound_, cost_); }

 private:
  bool improves(double cost) const { return cost < kInfinity && cost <= scale_.below(cost_); }
  bool examine(std::vector<int> chosen, bool hard, Stop& stop);
  void mend(const std::vector<int>& chosen, Stop& stop);
  void open_around(std::span<const int> chosen, int radius, std::vector<std::uint8_t>& open) const;
  void keep(std::vector<int> chosen);

  Formulation& formulation_;
  const Cover& cover_;
  CostScale scale_;
  int threads_;
  std::mt19937_64 random_;
  std::optional<std::vector<int>> best_;
  std::vector<int> latest_;  // the cover's last solution, valid or not
  double cost_ = kInfinity, bound_ = -kInfinity;
};

// For a request without a placement: columns that leave few rows unmet, and those rows' buses.
struct Shortage {
  std::vector<int> chosen, buses;
};
Shortage explain_infeasible(const Formulation& formulation, Stop& stop);

}  // namespace pmukit
