// Solves a cover piece by piece. Loading a similar cover keeps the work on unchanged pieces.
#pragma once

#include <functional>
#include <map>

#include "cover/piece.hpp"

namespace pmukit {

class CoverSolver {
 public:
  // Another solver, to take the pieces in place of the native one.
  using Oracle = std::function<CoverAnswer(const Cover& cover)>;

  explicit CoverSolver(CostScale scale, Oracle oracle = {})
      : scale_(scale), oracle_(std::move(oracle)) {}

  void load(const Cover& cover);
  // Works on the open pieces with the effort of that level, which grows fourfold with each.
  // Solutions that cost `useless` or more are of no interest.
  // `raised` hears of the bound on the way.
  void advance(int level, double useless, Stop& stop, const Listener& raised = {});

  bool has_oracle() const { return bool(oracle_); }
  bool solved() const;
  // Whether some piece took more than elimination.
  bool hard() const;
  // Whether every piece's gap is small enough for probes to close.
  bool near() const;
  double cost() const;  // infinite until every piece has a solution
  double bound() const;
  std::vector<int> columns() const;
  // Those, and the columns of other solutions that the last level met.
  std::vector<int> tried() const;

 private:
  struct Part {
    Piece piece;
    std::vector<int> columns;  // their numbers in the loaded cover
  };

  void consult(std::span<Part*> parts, Stop& stop);

  CostScale scale_;
  Oracle oracle_;
  std::vector<int> forced_;
  double forced_cost_ = 0;
  std::vector<Part> parts_;
};

}  // namespace pmukit
