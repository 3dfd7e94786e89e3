#include "methods/rounding.hpp"

#include <random>

#include "cover/repair.hpp"

namespace pmukit {
namespace {

std::vector<int> nearest(const Cover& cover, std::span<const double> y) {
  std::vector<int> chosen;
  for (int first = 0, end; first < cover.columns(); first = end) {
    end = cover.group_end(first);
    const auto top = std::max_element(y.begin() + first, y.begin() + end);
    if (*top > 0.5) chosen.push_back(static_cast<int>(top - y.begin()));
  }
  return chosen;
}

// Each group's chosen column, or -1, at the position of the group's first column.
std::vector<int> by_group(const Cover& cover, std::span<const int> chosen) {
  std::vector<int> taken(cover.columns(), -1);
  for (int column : chosen) taken[cover.group_begin(column)] = column;
  return taken;
}

// Greed never harms a row, so it sticks where every group that could help is busy. This gives each
// unmet row one of its columns regardless, and leaves the harm for greed to mend.
void evict(const Cover& cover, std::vector<int>& chosen, std::mt19937& random) {
  const std::vector<int> lacking = shortfall(cover, chosen);
  std::vector<int> taken = by_group(cover, chosen);
  for (int row = 0; row < cover.rows.size(); ++row) {
    if (lacking[row] <= 0 || cover.rows.length(row) == 0) continue;
    const int column = cover.rows[row][random() % cover.rows.length(row)];
    taken[cover.group_begin(column)] = column;
  }
  std::erase(taken, -1);
  chosen = std::move(taken);
}

// A free column in an idle group can release a dear one, as an empty slot does its substation.
bool take_free_columns(const Cover& cover, std::vector<int>& chosen) {
  const std::vector<int> taken = by_group(cover, chosen);
  const std::size_t before = chosen.size();
  for (int first = 0, end; first < cover.columns(); first = end) {
    end = cover.group_end(first);
    if (taken[first] >= 0) continue;
    const auto costs = cover.cost.begin();
    const auto cheapest = std::min_element(costs + first, costs + end);
    if (*cheapest <= 0) chosen.push_back(static_cast<int>(cheapest - costs));
  }
  return chosen.size() > before;
}

}  // namespace

Rounded round_and_repair(const Cover& cover, std::span<const double> y, bool lean) {
  constexpr int kMostEvictions = 30;
  Rounded result{nearest(cover, y)};
  std::vector<int>& chosen = result.columns;
  if (!complete(cover, chosen)) {
    std::mt19937 random(std::accumulate(chosen.begin(), chosen.end(), 0u));
    for (int round = 0; round < kMostEvictions; ++round) {
      evict(cover, chosen, random);
      if (complete(cover, chosen)) break;
    }
    for (int units : shortfall(cover, chosen)) result.lacking += std::max(units, 0);
  }
  const auto drop_needless = [&] {
    std::ranges::stable_sort(chosen, {}, [&](int column) { return y[column]; });
    trim(cover, chosen);
  };
  if (lean) drop_needless();
  if (lean && take_free_columns(cover, chosen)) drop_needless();
  return result;
}

}  // namespace pmukit
