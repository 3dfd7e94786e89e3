#include "estimation/symbolic.hpp"

#include <utility>

#include "estimation/ordering.hpp"

namespace pmukit {
namespace {

std::vector<int> inverse_of(const std::vector<int>& order) {
  std::vector<int> rank(order.size());
  for (int k = 0; k < std::ssize(order); ++k) rank[order[k]] = k;
  return rank;
}

// The same fill, with each subtree of the elimination tree contiguous: supernodes get wider.
std::vector<int> postordered(const Lists& pattern, const std::vector<int>& order) {
  const int n = pattern.size();
  const auto rank = inverse_of(order);
  std::vector<int> parent(n, n), ancestor(n, n), size(n + 1, 1);
  for (int k = 0; k < n; ++k) {
    for (int v : pattern[order[k]]) {
      for (int i = rank[v]; i < k;) {
        const int next = std::exchange(ancestor[i], k);
        if (next == n) parent[i] = k;
        i = next;
      }
    }
  }
  for (int k = 0; k < n; ++k) size[parent[k]] += size[k];
  std::vector<int> end(n + 1, n), result(n);  // end: of the room left below each vertex
  for (int k = n - 1; k >= 0; --k) {
    end[k] = end[parent[k]] - 1;
    result[end[k]] = order[k];
    end[parent[k]] -= size[k];
  }
  return result;
}

}  // namespace

Symbolic::Symbolic(const Lists& pattern)
    : order(postordered(pattern, minimum_degree(pattern))), rank(inverse_of(order)), starts{0} {
  const int n = size();
  // A column's rows are those of the matrix, and those of its children in the tree.
  std::vector<int> child(n, -1), sibling(n, -1), held_by(n, -1), found;
  for (int j = 0; j < n; ++j) {
    const int open = fronts.size() - 1;
    bool nested = j > 0 && child[j] == j - 1;
    auto each_row = [&](auto&& visit) {
      for (int v : pattern[order[j]]) {
        if (rank[v] > j) visit(rank[v]);
      }
      for (int c = nested ? sibling[j - 1] : child[j]; c >= 0; c = sibling[c]) {
        for (int row : rows(c).subspan(2)) visit(row);
      }
    };
    bool grows = false;
    if (nested) each_row([&](int row) { grows |= held_by[row] != open; });
    nested &= !grows;
    if (!nested) {
      found.assign(1, j);
      each_row([&](int row) {
        if (std::exchange(held_by[row], open + 1) != open + 1) found.push_back(row);
      });
      std::ranges::sort(found);
      fronts.add(found);
      first_column.push_back(j);
    }
    supernode.push_back(fronts.size() - 1);
    const auto column = rows(j);
    starts.push_back(starts.back() + std::ssize(column));
    if (column.size() > 1) sibling[j] = std::exchange(child[column[1]], j);
  }
  first_column.push_back(n);
}

std::vector<std::int64_t> Symbolic::find(std::span<const int> i, std::span<const int> j) const {
  require_size(j.size(), i.size(), "columns");
  require_indices(i, size(), "rows");
  require_indices(j, size(), "columns");
  std::vector<std::int64_t> places(i.size());
  for (std::size_t k = 0; k < i.size(); ++k) {
    const auto [column, row] = std::minmax(rank[i[k]], rank[j[k]]);
    const auto held = rows(column);
    const auto at = std::ranges::lower_bound(held, row);
    require(at != held.end() && *at == row, "an entry lies outside the pattern that was analysed");
    places[k] = starts[column] + (at - held.begin());
  }
  return places;
}

Lists gram_pattern(const Lists& rows, int columns) {
  const Lists touching = rows.transposed(columns);
  Lists pattern;
  std::vector<int> seen(columns, -1);
  for (int j = 0; j < columns; ++j) {
    for (int row : touching[j]) {
      for (int i : rows[row]) {
        if (std::exchange(seen[i], j) != j) pattern.items.push_back(i);
      }
    }
    pattern.close();
  }
  return pattern;
}

}  // namespace pmukit
