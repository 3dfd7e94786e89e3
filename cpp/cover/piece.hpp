// One connected cover, solved in levels of growing effort that each leave a solution and a bound.
#pragma once

#include <functional>
#include <optional>
#include <utility>

#include "cover/network.hpp"
#include "cover/scale.hpp"

namespace pmukit {

struct CoverAnswer {
  std::optional<std::vector<int>> columns;
  double bound = -kInfinity;  // infinite if there is no solution
};

using Listener = std::function<void(double bound)>;

class Piece {
 public:
  // Level 0 is the usual start. Lower ones have tiny tables, so that tests reach every step.
  static constexpr int kLowestLevel = -2;

  Piece(Cover cover, CostScale scale) : cover_(std::move(cover)), scale_(scale) {}

  // Works with the effort of that level. Solutions that cost `useless` or more are of no interest.
  // `raised` hears of the bound after each step.
  void advance(int level, double useless, Stop& stop, const Listener& raised = {});
  // Takes a solution or a bound from elsewhere.
  void accept(CoverAnswer answer);

  const Cover& cover() const { return cover_; }
  const std::vector<int>& columns() const { return columns_; }
  // The columns of the last level's dives, good or bad, with repeats.
  const std::vector<int>& tried() const { return tried_; }
  double cost() const { return cost_; }  // infinite until there is a solution
  double bound() const { return bound_; }
  // Whether it took more than elimination.
  bool hard() const { return hard_; }
  // Whether the gap is small enough for probes to close.
  bool near() const;
  bool solved() const { return bound_ == kInfinity || scale_.closed(bound_, cost_); }

 private:
  void start(int level, double useless, Stop& stop);
  bool tighten(double useless, Stop& stop);
  void harvest(const Network& network, double ceiling);
  double stride() const;
  void probe(int level, Stop& stop);
  void probe_regions(int level, Stop& stop);
  void branch(int level, double effort, Stop& stop);
  void dive(Stop& stop);

  Cover cover_;
  CostScale scale_;
  std::optional<Network> network_;
  double ceiling_ = kInfinity;  // the network holds only solutions that cost less
  std::vector<int> columns_, tried_;
  double cost_ = kInfinity, bound_ = -kInfinity;
  double unit_ = 1;  // a typical cost
  int level_ = 0;    // up to which the network is eliminated
  int dives_ = 0;
  bool hard_ = false;
};

}  // namespace pmukit
