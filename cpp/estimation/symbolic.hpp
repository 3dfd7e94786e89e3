// The order and the pattern of L in P A P' = L D L', found once and reused for any values.
#pragma once

#include <cstdint>

#include "grid/lists.hpp"

namespace pmukit {

// Rows and columns are counted in elimination order. Neighbouring columns with nested patterns
// form a supernode, whose rows are stored once.
struct Symbolic {
  // `pattern` must be symmetric and free of repeats; the diagonal is implied.
  explicit Symbolic(const Lists& pattern);

  std::vector<int> order;            // column -> original index
  std::vector<int> rank;             // original index -> column
  std::vector<std::int64_t> starts;  // of each column's values; the diagonal comes first
  std::vector<int> supernode;        // of each column
  Lists fronts;                      // each supernode's rows, rising: its own columns come first
  std::vector<int> first_column;     // of each supernode, and then the size

  int size() const { return static_cast<int>(order.size()); }
  std::int64_t entries() const { return starts.back(); }
  int width(int node) const { return first_column[node + 1] - first_column[node]; }

  // The rows of one column, rising from the diagonal.
  std::span<const int> rows(int column) const {
    return fronts[supernode[column]].subspan(column - first_column[supernode[column]]);
  }

  // Where the entries (i[k], j[k]), in original indices, lie among the values.
  std::vector<std::int64_t> find(std::span<const int> i, std::span<const int> j) const;
};

// The pattern of H'H, given the columns that each row of H touches.
Lists gram_pattern(const Lists& rows, int columns);

}  // namespace pmukit
