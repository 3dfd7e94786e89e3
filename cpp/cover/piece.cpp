#include "cover/piece.hpp"

#include <cmath>

#include "cover/branching.hpp"
#include "cover/prices.hpp"
#include "cover/refine.hpp"
#include "cover/regions.hpp"
#include "cover/repair.hpp"

namespace pmukit {
namespace {

constexpr double kDiving = 0.04;  // a temperature
constexpr int kFirstLevelOfBranching = 4;
// Gaps, in typical costs.
constexpr double kNear = 4;
constexpr double kProbeReach = 2.5;  // above the Lagrangian bound, a cutoff rules out too little
constexpr double kWidestForProbes = 6, kNarrowestForRegions = 4.5;

double typical_cost(const Cover& cover) {
  std::vector<double> positive;
  std::ranges::copy_if(cover.cost, std::back_inserter(positive), [](double c) { return c > 0; });
  if (positive.empty()) return 1;
  const auto middle = positive.begin() + positive.size() / 2;
  std::ranges::nth_element(positive, middle);
  return *middle;
}

}  // namespace

void Piece::advance(int level, double useless, Stop& stop, const Listener& raised) {
  if (!network_ || ceiling_ < std::min(useless, cost_)) start(level, useless, stop);
  network_->heed(&stop);
  const std::int64_t effort = stop.effort();
  const auto open = [&] {
    const bool more = tighten(useless, stop);
    if (raised) raised(bound_);
    return more && !stop.requested();
  };
  const auto wide = [&] { return bound_ + stride() < ceiling_; };
  const auto slack = [&](double cost) { return (cost - network_->bound()) / unit_; };

  // Probes can afford larger tables than the network, so it stays a level behind them.
  while (open() && level_ < level - (wide() && level > 1))
    refine(*network_, ++level_, kWarm, unit_, stop);
  if (open() && (level <= 0 || slack(ceiling_) < kWidestForProbes) && slack(bound_) < kProbeReach) {
    probe(level, stop);
  }
  if (open() && level != 0 && ceiling_ < kInfinity && slack(ceiling_) > kNarrowestForRegions) {
    probe_regions(level, stop);
  }
  tried_.clear();
  for (int dives = 1 << std::clamp(level - 1, 0, 3); dives > 0 && open() && wide(); --dives)
    dive(stop);
  if (open() && level >= kFirstLevelOfBranching && near()) {
    branch(level, static_cast<double>(stop.effort() - effort), stop);
  }
  // Out of time with nothing in hand, the prices still make a better start for greed than none.
  if (ceiling_ == kInfinity && cost_ == kInfinity && !solved() && stop.requested()) dive(stop);
  network_->heed(nullptr);
  if (solved()) network_.reset();
}

void Piece::accept(CoverAnswer answer) {
  if (answer.columns && cover_.cost_of(*answer.columns) < cost_) {
    columns_ = std::move(*answer.columns);
    cost_ = cover_.cost_of(columns_);
  }
  bound_ = std::min(std::max(bound_, scale_.round_up(answer.bound)), cost_);
}

bool Piece::near() const { return solved() || std::min(ceiling_, cost_) - bound_ <= kNear * unit_; }

void Piece::start(int level, double useless, Stop& stop) {
  network_.emplace(cover_);
  network_->set_cutoff(scale_.below(std::min(useless, cost_)));
  network_->eliminate(states_at(level_ = std::min(level, 0)), stop);
  if (!tighten(useless, stop)) return;
  hard_ = true;
  unit_ = typical_cost(cover_);
  network_->set_prices(ascend(*network_, unit_ * kHot, unit_ * kCold, stop));
}

// Brings the cutoff and the bound up to date, and returns whether there is still work to do.
bool Piece::tighten(double useless, Stop& stop) {
  ceiling_ = std::min(useless, cost_);
  network_->set_cutoff(scale_.below(ceiling_));
  harvest(*network_, ceiling_);
  return !solved() && !scale_.closed(bound_, useless) && !stop.requested();
}

// `network` has held every solution that costs less than `ceiling`.
void Piece::harvest(const Network& network, double ceiling) {
  CoverAnswer answer{{}, std::min(network.bound(), ceiling)};
  if (network.solved()) {
    answer.columns = network.columns();
    patch(cover_, *answer.columns);
  }
  accept(std::move(answer));
}

// How far above the bound a probe looks.
double Piece::stride() const { return scale_.step * std::ceil(unit_ / scale_.step / 2); }

// Looks only for solutions that come within a stride of the bound. Under so tight a cutoff few
// states are left, and elimination finds the best of those solutions or shows that there is none.
void Piece::probe(int level, Stop& stop) {
  for (double ceiling; (ceiling = bound_ + stride()) < ceiling_ && !stop.requested();) {
    const std::size_t nodes = network_->trace().size();
    Network tight = *network_;
    tight.set_cutoff(scale_.below(ceiling));
    refine(tight, level, kCool, unit_, stop);
    harvest(tight, ceiling);
    network_->trace().truncate(nodes);
    if (solved() || !tight.empty()) return;
  }
}

// A gap that is too wide for probes is the sum of small ones all over the network. Each region is
// probed on its own, and what they add to the bound is summed; see Network::isolate.
void Piece::probe_regions(int level, Stop& stop) {
  constexpr double kStride = 0.25;
  const std::size_t nodes = network_->trace().size();
  const double base = network_->bound(), most = scale_.below(ceiling_);
  // Regions are as large as their share of the gap allows at this level.
  const double share = std::min(unit_ * (0.4 + 0.6 * std::max(level, 0)) / (ceiling_ - base), 0.5);
  double total = base;
  for (const std::vector<int>& region : regions(*network_, share, unit_ * kWarm)) {
    if (stop.requested()) break;
    Network part = *network_;
    part.isolate(region);
    refine(part, level - 1, kWarm, unit_, stop);
    // A network speaks only of what lies under its cutoff.
    double bound = std::min(part.bound(), most);
    for (bool open = !part.solved(); open && bound < most && !stop.requested();) {
      Network tight = part;
      const double cutoff = std::min(bound + unit_ * kStride, most);
      tight.set_cutoff(cutoff);
      refine(tight, level, kCool, unit_, stop);
      bound = std::max(bound, std::min(tight.bound(), cutoff));
      open = tight.empty();
    }
    total += std::max(bound - base, 0.0);
    network_->trace().truncate(nodes);
  }
  accept({{}, std::min(total, ceiling_)});
}

// Gets as much effort as the level's other steps took, and ever more once the tables stop growing.
void Piece::branch(int level, double effort, Stop& stop) {
  const auto found = [&](const Network& solved) {
    harvest(solved, -kInfinity);
    return scale_.below(cost_);
  };
  Branching tree(std::min(level - 2, 3), unit_, found, stop);
  if (tree.exhaust(*network_, std::max(effort, 1e6 * std::pow(4, level)))) accept({{}, ceiling_});
}

// Guesses its way to a solution. One that is no better than the best may still be better in parts,
// so there is no cutoff. Larger tables would make dives slower, but hardly better.
void Piece::dive(Stop& stop) {
  Network network = *network_;
  const std::size_t nodes = network.trace().size();
  network.lift_cutoff();
  // Each dive has another temperature, so that it ends elsewhere.
  const double cold = unit_ * kDiving * (0.75 + 0.5 * std::fmod(0.5 + 0.618 * dives_++, 1));
  std::vector<int> columns = network.columns();
  while (!network.solved() && !stop.requested()) {
    network.set_prices(ascend(network, 1.5 * cold, cold, stop));
    network.narrow(cold);
    network.eliminate(states_at(std::min(level_, 1)), stop);
    if (network.empty()) break;
    columns = network.columns();
  }
  network.trace().truncate(nodes);
  // A dive that is stuck or stopped is completed greedily.
  patch(cover_, columns);
  if (complete(cover_, columns)) {
    trim(cover_, columns);
    accept({columns});
  }
  tried_.insert(tried_.end(), columns.begin(), columns.end());
}

}  // namespace pmukit
