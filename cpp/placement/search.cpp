#include "placement/search.hpp"

#include "cover/repair.hpp"
#include "cover/tune.hpp"

namespace pmukit {

Search::Search(Formulation& formulation, CostScale scale, std::uint64_t seed, int threads)
    : formulation_(formulation),
      cover_(formulation.cover()),
      scale_(scale),
      threads_(threads),
      random_(seed) {}

void Search::run(Stop& stop, const CoverSolver::Oracle& oracle) {
  CoverSolver solver(scale_, oracle);
  int round = 0;
  // A solution that is not the cover's optimum is examined only beyond the effort of the last such
  // one. Otherwise its new rows would restart the search at low effort for ever.
  int examined_level = 0;
  for (bool stale = true; !proven();) {
    if (stale) solver.load(cover_), ++round;
    solver.advance(cost_, stop);
    bound_ = std::max(bound_, solver.bound());
    LOG(1, "%.4f round %d rows %d level %d cover [%g, %g] best [%g, %g]\n", stop.elapsed(), round, cover_.rows.size(), solver.level(), solver.bound(), solver.cost(), bound_, cost_);
    stale = false;
    const bool optimal = solver.solved() || scale_.closed(bound_, solver.cost());
    if (improves(solver.cost()) && (optimal || solver.level() > examined_level || stop.requested())) {
      if (!optimal) examined_level = solver.level();
      stale = !examine(solver.columns(), solver.hard(), stop);
    }
    if (stop.requested()) break;
  }
  if (!proven() && (!best_ || !latest_.empty())) finish(latest_);
}

// Returns whether the columns are a valid placement.
bool Search::examine(std::vector<int> chosen, bool hard, Stop& stop) {
  if (formulation_.complete() || formulation_.separate(chosen, stop)) {
    latest_.clear();
    keep(std::move(chosen));
    return true;
  }
  latest_ = std::move(chosen);
  if (hard) mend(latest_, stop);
  return false;
}

void Search::keep(std::vector<int> chosen) {
  const double cost = cover_.cost_of(chosen);
  if (cost >= cost_) return;
  cost_ = cost;
  best_ = std::move(chosen);
}

void Search::finish(std::vector<int> chosen) {
  Stop never;
  for (int round = 0; complete(cover_, chosen); ++round) {
    // Trimming lets new forts open, so it ends after a few rounds.
    constexpr int kTrimmedRounds = 3;
    if (round < kTrimmedRounds) trim(cover_, chosen);
    if (formulation_.complete() || formulation_.separate(chosen, never))
      return keep(std::move(chosen));
  }
}

// Solving a hard cover again moves devices everywhere and so breaks new forts everywhere. Solving
// it only around the broken ones is much cheaper, and often ends in a placement that is as good.
void Search::mend(const std::vector<int>& chosen, Stop& stop) {
  std::vector<std::uint8_t> open(formulation_.equations().graph().buses());
  const auto is_open = [&](int column) {
    const int bus = formulation_.columns()[column].bus;
    return bus < 0 || open[bus];
  };
  CoverSolver local(scale_);
  std::vector<int> current = chosen;
  int round = 0;
  do {
    open_around(current, TUNE("RADIUS", 2), open);
    current = chosen;
    std::erase_if(current, is_open);
    std::vector<int> free;
    for (int column = 0; column < cover_.columns(); ++column) {
      if (is_open(column)) free.push_back(column);
    }
    const SubCover part = residual(cover_, current, std::move(free));
    const double useless = cost_ - cover_.cost_of(current);
    local.load(part.cover);
    if (stop.requested()) return;
    local.advance(useless, stop);
    LOG(2, "  %.4f mend %d rows %d part %d cost %g\n", stop.elapsed(), ++round, cover_.rows.size(),
        part.cover.rows.size(), cover_.cost_of(current) + local.cost());
    if (local.cost() == kInfinity || local.cost() > scale_.below(useless)) return;
    for (int column : local.columns()) current.push_back(part.columns[column]);
    latest_ = current;
  } while (!formulation_.separate(current, stop));
  latest_.clear();
  keep(std::move(current));
}

void Search::open_around(std::span<const int> chosen, int radius,
                         std::vector<std::uint8_t>& open) const {
  const Graph& graph = formulation_.equations().graph();
  const std::vector<int> lacking = shortfall(cover_, chosen);
  std::vector<int> distance(graph.buses(), -1), queue;
  const auto reach = [&](int bus, int steps) {
    if (distance[bus] >= 0) return;
    distance[bus] = steps;
    open[bus] = 1;
    queue.push_back(bus);
  };
  for (int row = 0; row < cover_.rows.size(); ++row) {
    if (lacking[row] <= 0) continue;
    for (int column : cover_.rows[row]) {
      if (const int bus = formulation_.columns()[column].bus; bus >= 0) reach(bus, 0);
    }
  }
  for (std::size_t next = 0; next < queue.size() && distance[queue[next]] < radius; ++next) {
    for (int bus : graph.neighbours(queue[next])) reach(bus, distance[queue[next]] + 1);
  }
}

// Devices are free here, and a unit that a guarded row lacks can be bought for 1.
Shortage explain_infeasible(const Formulation& formulation, Stop& stop) {
  const Cover& cover = formulation.cover();
  Cover elastic = cover;
  elastic.rows = Lists();
  std::ranges::fill(elastic.cost, 0);
  std::vector<int> row_of_purchase;
  for (int row = 0; row < cover.rows.size(); ++row) {
    for (int column : cover.rows[row]) elastic.rows.items.push_back(column);
    for (int unit = 0; unit < cover.demand[row] && formulation.guarded().length(row) > 0; ++unit) {
      elastic.rows.items.push_back(elastic.columns());
      elastic.cost.push_back(1);
      if (!cover.plain()) elastic.group.push_back(elastic.group.back() + 1);
      row_of_purchase.push_back(row);
    }
    elastic.rows.close();
  }
  CoverSolver solver({});
  solver.load(elastic);
  constexpr int kMostLevels = 3;
  while (!solver.solved() && solver.level() < kMostLevels && !stop.requested()) {
    solver.advance(kInfinity, stop);
  }
  Shortage shortage;
  std::set<int> buses;
  for (int column : solver.columns()) {
    if (column < cover.columns()) {
      shortage.chosen.push_back(column);
    } else {
      for (int bus : formulation.guarded()[row_of_purchase[column - cover.columns()]])
        buses.insert(bus);
    }
  }
  shortage.buses.assign(buses.begin(), buses.end());
  return shortage;
}

}  // namespace pmukit
