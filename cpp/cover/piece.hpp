// One connected cover, solved in steps of growing effort that each leave a solution and a bound.
#pragma once

#include <functional>
#include <optional>
#include <utility>

#include "cover/network.hpp"

namespace pmukit {

// Costs differ by whole steps. For costs without a common unit, the step is the tolerance.
struct CostScale {
  double step = 1;
  bool whole = true;

  // The least cost that a bound, computed with rounding errors, allows.
  double round_up(double bound) const;
  // Solutions that improve on `cost` cost no more than this, even with rounding errors.
  double below(double cost) const;
  bool closed(double bound, double cost) const { return bound > below(cost); }
};

struct CoverAnswer {
  std::optional<std::vector<int>> columns;
  double bound = -kInfinity;  // infinite if there is no solution
};

class Piece {
 public:
  // Level 0 is the usual start. Lower ones have tiny tables, so that tests reach every step.
  static constexpr int kLowestLevel = -2;

  Piece(Cover cover, CostScale scale) : cover_(std::move(cover)), scale_(scale) {}

  // Works with the effort of that level. Solutions that cost `useless` or more are of no interest.
  void advance(int level, double useless, Stop& stop);
  // Takes a solution or a bound from elsewhere.
  void accept(CoverAnswer answer);

  const Cover& cover() const { return cover_; }
  const std::vector<int>& columns() const { return columns_; }
  // The columns of the last level's dives, good or bad, with repeats.
  const std::vector<int>& tried() const { return tried_; }
  double cost() const { return cost_; }  // infinite until there is a solution
  double bound() const { return bound_; }
  bool near() const;
  bool hard() const { return hard_; }
  bool solved() const { return bound_ == kInfinity || scale_.closed(bound_, cost_); }

 private:
  void harvest(const Network& network, double ceiling);
  double typical_cost() const;
  double stride() const;
  void refine(Network& network, int states, double hot, Stop& stop) const;
  void dive(int states, Stop& stop);
  void probe_regions(int level, Stop& stop);
  void probe(int states, Stop& stop);

  Cover cover_;
  CostScale scale_;
  std::optional<Network> network_;
  double ceiling_ = kInfinity;  // the network holds only solutions that cost less
  std::vector<int> columns_, tried_;
  int dives_ = 0;
  double cost_ = kInfinity, bound_ = -kInfinity;
  double unit_ = 1;  // a typical cost
  int level_ = 0;   // up to which the network is eliminated
  bool hard_ = false;
};

}  // namespace pmukit
