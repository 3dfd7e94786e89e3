#include "cover/local_search.hpp"
#include "cover/repair.hpp"
#include "cover/solver.hpp"
#include "harness.hpp"

namespace pmukit::testing {
namespace {

Cover random_cover(Dice& dice, bool plain) {
  Cover cover;
  const bool unit = dice.chance(0.5);
  for (int column = 0, group = 0, count = dice.between(1, 16); column < count; ++column) {
    cover.cost.push_back(unit ? 1 : dice.between(plain ? 0 : -1, 6));
    if (!plain) cover.group.push_back(group += dice.chance(0.6));
  }
  for (int rows = dice.between(0, 24); rows > 0; --rows) {
    for (int column : dice.some(cover.columns(), 0.35))
      cover.rows.items.insert(cover.rows.items.end(), 1 + (!plain && dice.chance(0.05)), column);
    cover.rows.close();
    cover.demand.push_back(
        std::min(1 + dice.chance(0.15), cover.rows.length(cover.rows.size() - 1)));
  }
  return cover;
}

bool solves(const Cover& cover, std::vector<int> chosen) {
  std::ranges::sort(chosen);
  const auto clash = [&](int a, int b) { return cover.same_group(a, b); };
  return std::ranges::adjacent_find(chosen, clash) == chosen.end() &&
         std::ranges::all_of(shortfall(cover, chosen), [](int units) { return units <= 0; });
}

double brute_force(const Cover& cover) {
  const Lists rows_of = cover.rows.transposed(cover.columns());
  std::vector<int> lacking = cover.demand;
  int unmet = std::ranges::count_if(lacking, [](int units) { return units > 0; });
  const auto from = [&](auto&& self, int begin) -> double {
    if (begin == cover.columns()) return unmet == 0 ? 0 : kInfinity;
    const int end = cover.group_end(begin);
    double least = self(self, end);
    for (int column = begin; column < end; ++column) {
      for (int row : rows_of[column]) unmet -= --lacking[row] == 0;
      least = std::min(least, cover.cost[column] + self(self, end));
      for (int row : rows_of[column]) unmet += lacking[row]++ == 0;
    }
    return least;
  };
  return from(from, 0);
}

// With tables of two states at first, even these small covers need prices, probes and dives.
TEST(every_level_brackets_the_optimum, 400) {
  const Cover cover = random_cover(dice, dice.chance(0.4));
  const double least = brute_force(cover);
  const double useless = dice.chance(0.5) ? kInfinity : least + dice.between(0, 2);
  Stop never;
  CoverSolver solver({});
  solver.load(cover);
  for (int level = Piece::kLowestLevel; solver.bound() < std::min(useless, solver.cost());
       ++level) {
    CHECK(level < 12);
    solver.advance(level, useless, never);
    CHECK(solver.bound() <= least);
    CHECK(solver.cost() == kInfinity || solves(cover, solver.columns()));
    CHECK(solver.cost() == kInfinity || solver.cost() == cover.cost_of(solver.columns()));
  }
  CHECK(solver.bound() == least);
}

TEST(local_search_keeps_a_solution, 50) {
  const Cover cover = random_cover(dice, true);
  std::vector<int> start;
  CHECK(complete(cover, start));
  trim(cover, start);
  Stop never;
  const std::vector<int> found = local_search(cover, start, 300, 0, dice.engine(), never);
  CHECK(solves(cover, found) && cover.cost_of(found) <= cover.cost_of(start));
}

}  // namespace
}  // namespace pmukit::testing
