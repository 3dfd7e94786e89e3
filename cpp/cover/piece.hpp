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
  Piece(Cover cover, CostScale scale) : cover_(std::move(cover)), scale_(scale) {}

  // Works with the effort of that level. Solutions that cost `useless` or more are of no interest.
  void advance(int level, double useless, Stop& stop);
  // Takes a solution or a bound from elsewhere.
  void accept(CoverAnswer answer);

  const Cover& cover() const { return cover_; }
  const std::vector<int>& columns() const { return columns_; }
  double cost() const { return cost_; }  // infinite until there is a solution
  double bound() const { return bound_; }
  // The work done since the last call.
  std::int64_t take_effort() { return std::exchange(effort_, 0); }
  bool hard() const { return hard_; }
  bool solved() const { return bound_ == kInfinity || scale_.closed(bound_, cost_); }

 private:
  void harvest(const Network& network, double ceiling);
  double typical_cost() const;
  void dive(Network network, double ceiling, int states, Stop& stop);
  void probe(int states, Stop& stop);

  Cover cover_;
  CostScale scale_;
  std::optional<Network> network_;
  double ceiling_ = kInfinity;  // the network holds only solutions that cost less
  std::vector<int> columns_;
  double cost_ = kInfinity, bound_ = -kInfinity;
  std::int64_t effort_ = 0;
  double unit_ = 1;  // a typical cost
  int level_ = -1;   // up to which the network is eliminated
  bool hard_ = false;
};

}  // namespace pmukit
