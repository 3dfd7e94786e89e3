// A cover as tables that share rows. Eliminating a row merges the tables that serve it, which
// gives a smaller problem of the same kind with a tighter linear relaxation. When no table is left,
// the cover is solved: this is dynamic programming along a tree decomposition found on the way.
#pragma once

#include <memory>
#include <vector>

#include "cover/lookahead.hpp"
#include "cover/merge.hpp"
#include "grid/marks.hpp"
#include "runtime/stop.hpp"

namespace pmukit {

// What a network and its copies share.
struct Workshop {
  explicit Workshop(const Cover& cover) : trace(cover.columns()), rows(cover.rows.size()) {}
  Trace trace;
  Merger merger;
  Lookahead lookahead;
  Marks rows;
};

class Network {
 public:
  explicit Network(const Cover& cover);

  // The Stop that hurries long merges, in this network and its copies; or none.
  void heed(Stop* stop) { workshop_->merger.stop = stop; }

  // Forgets all solutions that cost more than this.
  void set_cutoff(double cutoff);
  // Forgets no further ones.
  void lift_cutoff() { cutoff_ = kInfinity; }
  double cutoff() const { return cutoff_; }
  void set_prices(std::span<const double> prices);

  // Eliminates the rows that need no table of more than `states` states.
  void eliminate(int states, Stop& stop);

  // Keeps only these tables, at the same bound. Whatever then raises the bound adds up over
  // disjoint regions.
  void isolate(std::span<const int> region);

  // Drops the states that their neighbours cannot answer within the cutoff.
  void shave(Stop& stop);

  // Drops some of the states that are least likely at this temperature. It is a guess.
  void narrow(double temperature);
  // Keeps the states of the table that have this bit, or those that lack it.
  void restrict(int table, int bit, bool has);
  int live() const { return live_; }
  std::int64_t states() const;

  bool solved() const { return !empty_ && live_ == 0; }
  // No solution within the cutoff is left.
  bool empty() const { return empty_; }
  // No solution that the network holds costs less.
  double bound() const { return empty_ ? kInfinity : bound_; }
  // The columns of each table's most promising state. If solved, they need only `patch`.
  std::vector<int> columns() const;

  const std::vector<Table>& tables() const { return tables_; }  // dead ones have no states
  const std::vector<Row>& rows() const { return rows_; }
  Trace& trace() const { return workshop_->trace; }

 private:
  void keep_states(int id, int count);
  template <class Wanted>
  void filter(int id, Wanted wanted);
  bool fuse(std::vector<int> ids, MergeLimits limits);
  void install(int id, Table table);
  void detach(int id);
  void review(int row);
  void tidy();
  double score(int row);

  std::shared_ptr<Workshop> workshop_;
  std::vector<Table> tables_;
  std::vector<Row> rows_;
  std::vector<std::vector<int>> holders_;  // by row: the tables that serve it
  std::vector<int> settled_;               // origins of the choices made
  std::vector<int> untidy_, changed_;      // tables to rebuild; rows to score again
  std::vector<std::uint8_t> is_untidy_;
  std::vector<float> refused_;  // by row: its score when its tables were last too large to merge
  int refused_states_ = 0;
  double constant_ = 0, bound_ = 0, cutoff_ = kInfinity;
  int live_ = 0;
  bool empty_ = false;
};

}  // namespace pmukit
