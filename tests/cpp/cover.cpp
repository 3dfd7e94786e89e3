#include "cover/branching.hpp"
#include "cover/local_search.hpp"
#include "cover/prices.hpp"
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
  const double useless =
      dice.chance(0.5) ? kInfinity : least + dice.between(0, dice.chance(0.5) ? 2 : 30);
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

// Tiny tables with good prices, or with arbitrary ones.
Network priced_network(Dice& dice, const Cover& cover) {
  Stop never;
  Network network(cover);
  network.eliminate(dice.between(1, 4), never);
  if (network.empty()) return network;
  std::vector<double> prices = ascend(network, 0.5, 0.01, never);
  for (double& price : prices) price = dice.chance(0.1) ? dice.between(0, 9) / 7.0 : price;
  network.set_prices(prices);
  return network;
}

double solve(Network network) {
  Stop never;
  network.eliminate(1 << 17, never);
  CHECK(network.empty() || network.solved());
  return network.bound();
}

TEST(shaving_keeps_an_optimum, 600) {
  const Cover cover = random_cover(dice, dice.chance(0.4));
  const double least = brute_force(cover);
  Network network = priced_network(dice, cover);
  network.set_cutoff(least + 1e-6);
  Stop never;
  for (int round = 0; round < 3; ++round) network.shave(never);
  const double found = solve(network);
  CHECK(found == least || std::abs(found - least) < 1e-6);
}

TEST(branching_finds_an_optimum, 600) {
  const Cover cover = random_cover(dice, dice.chance(0.4));
  const double least = brute_force(cover), cutoff = least + dice.between(-1, 20) + 0.5;
  Network network = priced_network(dice, cover);
  network.set_cutoff(cutoff);
  double best = kInfinity;
  const auto found = [&](const Network& solved) {
    std::vector<int> columns = solved.columns();
    patch(cover, columns);
    CHECK(solves(cover, columns) && cover.cost_of(columns) < best);
    best = cover.cost_of(columns);
    return best - 0.5;
  };
  Stop never;
  CHECK(Branching(Piece::kLowestLevel, 1, found, never).exhaust(network, kInfinity));
  CHECK(best == (cutoff > least ? least : kInfinity));
}

TEST(the_gains_of_regions_add_up_to_a_bound, 600) {
  const Cover cover = random_cover(dice, dice.chance(0.4));
  const Network network = priced_network(dice, cover);
  if (network.empty()) return;
  std::vector<std::vector<int>> regions(dice.between(1, 3));
  for (int id = 0; id < std::ssize(network.tables()); ++id) {
    if (network.tables()[id].size() > 0) regions[dice.between(0, regions.size() - 1)].push_back(id);
  }
  double total = network.bound();
  for (const std::vector<int>& region : regions) {
    Network part = network;
    part.isolate(region);
    total += solve(part) - network.bound();
  }
  CHECK(total <= brute_force(cover) + 1e-6);
  CHECK(regions.size() > 1 || total >= brute_force(cover) - 1e-6);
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
