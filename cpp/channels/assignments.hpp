// The ways in which a device with `limit` current channels can be wired at a bus: C(d, limit) at a
// bus of degree d, or one if d <= limit. They are ordered by bus, then lexicographically.
#pragma once

#include <cstdint>
#include <limits>
#include <span>
#include <vector>

#include "grid/graph.hpp"

namespace pmukit {

inline constexpr std::int64_t kUncountable = std::numeric_limits<std::int64_t>::max();

// C(n, k), or kUncountable if that is smaller.
std::int64_t binomial(int n, int k);

inline std::int64_t count_assignments(int degree, int limit) {
  return binomial(degree, std::min(degree, limit));
}

// Calls visit(subset) for each subset of `size` of the items, in lexicographic order.
template <class Visit>
void for_subsets(std::span<const int> items, int size, Visit&& visit) {
  const int n = static_cast<int>(items.size());
  if (size == n) return visit(items);
  std::vector<int> at(size), subset(items.begin(), items.begin() + size);
  std::iota(at.begin(), at.end(), 0);
  for (;;) {
    visit(std::span<const int>(subset));
    int k = size - 1;
    while (k >= 0 && at[k] == n - size + k) --k;
    if (k < 0) return;
    for (int next = at[k] + 1; k < size; ++k) subset[k] = items[at[k] = next++];
  }
}

// Writes each assignment's bus, and its currents as a row of `width` padded with -1.
void enumerate_assignments(const Graph& graph, int limit, int width, int* buses, int* currents);

// The position of an assignment among those of its bus, and the reverse.
std::int64_t rank_assignment(const Graph& graph, int bus, int limit, std::vector<int> currents);
std::vector<int> unrank_assignment(const Graph& graph, int bus, int limit, std::int64_t rank);

}  // namespace pmukit
