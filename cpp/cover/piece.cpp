#include "cover/piece.hpp"

#include <cmath>

#include "cover/prices.hpp"
#include "cover/regions.hpp"
#include "cover/repair.hpp"
#include "cover/tune.hpp"

namespace pmukit {
namespace {

int states_at(int level) { return 1 << std::clamp(2 * level + 5, 1, 19); }

double noise(double cost) { return std::isfinite(cost) ? 1e-6 + 1e-11 * std::abs(cost) : 0; }

}  // namespace

double CostScale::round_up(double bound) const {
  return whole ? step * std::ceil((bound - noise(bound)) / step) : bound;
}

double CostScale::below(double cost) const { return cost - step + (whole ? noise(cost) : 0); }

void Piece::accept(CoverAnswer answer) {
  if (answer.columns && cover_.cost_of(*answer.columns) < cost_) {
    columns_ = std::move(*answer.columns);
    cost_ = cover_.cost_of(columns_);
  }
  bound_ = std::min(std::max(bound_, scale_.round_up(answer.bound)), cost_);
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

double Piece::typical_cost() const {
  std::vector<double> positive;
  std::ranges::copy_if(cover_.cost, std::back_inserter(positive), [](double c) { return c > 0; });
  if (positive.empty()) return 1;
  const auto middle = positive.begin() + positive.size() / 2;
  std::ranges::nth_element(positive, middle);
  return *middle;
}

static void describe(const char* what, const Network& network, double bound, double cost,
                     Stop& stop) {
  if (TUNE("LOG", 0) < 2) return;
  long tables = 0, states = 0, rows = 0, most = 0, wide = 0;
  for (auto& t : network.tables())
    tables += t.size() > 0, states += t.size(), most = std::max<long>(most, t.size()),
                                                wide = std::max<long>(wide, t.rows.size());
  for (auto& r : network.rows()) rows += r.supply > 0;
  if (network.rows().size() > TUNE("LOGROWS", 400))
    LOG(2, "  %.3f %-8s rows %ld/%zu tables %ld states %ld most %ld wide %ld lagr %.3f [%g, %g]\n",
        stop.elapsed(), what, rows, network.rows().size(), tables, states, most, wide,
        network.bound(), bound, cost);
}

// Guesses its way to a solution. One that is no better than the best may still be better in parts,
// so there is no cutoff.
void Piece::dive(int states, Stop& stop) {
  Network network = *network_;
  const std::size_t nodes = network.trace().size();
  network.lift_cutoff();
  // Each dive has another temperature, so that it ends elsewhere.
  const double cold = unit_ * TUNE("DCOLD", 0.04) * (0.75 + 0.5 * std::fmod(0.5 + 0.618 * dives_++, 1));
  std::vector<int> columns = network.columns();
  while (!network.solved() && !stop.requested()) {
    network.set_prices(ascend(network, cold * TUNE("DHOT", 1.5), cold, TUNE("DSWEEPS", 10), stop));
    network.narrow(cold);
    network.eliminate(states, stop);
    if (network.empty()) break;
    columns = network.columns();
  }
  network.trace().truncate(nodes);
  // A dive that is stuck or stopped is completed greedily.
  patch(cover_, columns);
  if (complete(cover_, columns)) trim(cover_, columns), accept({columns});
  tried_.insert(tried_.end(), columns.begin(), columns.end());
  describe("dive", network, bound_, cover_.cost_of(columns), stop);
}

// Elimination allows better prices, which rule out states, which allows more elimination.
void Piece::refine(Network& network, int states, double hot, Stop& stop) const {
  const double kWorthAnotherRound = TUNE("AGAIN", 0.9);
  const auto over = [&] { return network.empty() || network.solved() || stop.requested(); };
  const auto shave = [&] {
    for (double before = kInfinity; TUNE("SHAVE", 1) && !over() && network.states() < kWorthAnotherRound * before;) {
      before = network.states();
      network.shave(stop);
      if (network.rows().size() > TUNE("LOGROWS", 400)) LOG(3, "shave %g -> %ld\n", before, network.states());
    }
  };
  for (bool again = true; again; hot = TUNE("PHOT", 0.01)) {
    const int tables = network.live();
    shave();
    network.eliminate(states, stop);
    if (over()) return;
    const double size = network.states();
    network.set_prices(ascend(network, unit_ * hot, unit_ * TUNE("COLD", 0.001), TUNE("SWEEPS", 10), stop));
    shave();
    again = !over() && (network.live() < kWorthAnotherRound * tables || network.states() < kWorthAnotherRound * size);
  }
}

// How far above the bound a probe looks.
double Piece::stride() const { return scale_.step * std::ceil(unit_ / scale_.step / 2); }

bool Piece::near() const { return solved() || std::min(ceiling_, cost_) - bound_ <= TUNE("NEAR", 4) * unit_; }

// Looks only for solutions that come within a stride of the bound. Under so tight a cutoff few
// states are left, and elimination finds the best of those solutions or shows that there is none.
void Piece::probe(int states, Stop& stop) {
  for (double ceiling; (ceiling = bound_ + stride()) < ceiling_ && !stop.requested();) {
    const std::size_t nodes = network_->trace().size();
    Network tight = *network_;
    tight.set_cutoff(scale_.below(ceiling));
    refine(tight, states, TUNE("PHOT", 0.01), stop);
    describe("probe", tight, bound_, cost_, stop);
    harvest(tight, ceiling);
    network_->trace().truncate(nodes);
    if (solved() || !tight.empty()) return;
  }
}

// A gap that is too wide for probes is the sum of small ones all over the network. Each region is
// probed on its own, and what they add to the bound is summed.
void Piece::probe_regions(int level, Stop& stop) {
  const std::size_t nodes = network_->trace().size();
  const double base = network_->bound(), reach = unit_ * (TUNE("R0", 0.4) + TUNE("R1", 0.6) * std::max(level, 0));
  double total = base;
  for (const auto& region : regions(*network_, std::min(reach / (ceiling_ - base), 0.5), unit_ * TUNE("RTEMP", 0.05))) {
    if (stop.requested()) break;
    Network part = *network_;
    part.isolate(region);
    refine(part, states_at(level - 1), TUNE("HOT", 0.05), stop);
    // A network that runs empty has nothing under its cutoff, and that is all that it shows.
    const double most = scale_.below(ceiling_);
    double bound = std::min(part.bound(), most);
    for (bool open = !part.solved(); open && bound < most && !stop.requested();) {
      Network tight = part;
      const double cutoff = std::min(bound + unit_ * TUNE("RSTRIDE", 0.25), most);
      tight.set_cutoff(cutoff);
      refine(tight, states_at(level), TUNE("PHOT", 0.01), stop);
      bound = std::max(bound, std::min(tight.bound(), cutoff));
      open = tight.empty();
    }
    if (network_->rows().size() > TUNE("LOGROWS", 400) && region.size() > 10) LOG(2, "(%zu %.2f) ", region.size(), bound - base);
    total += std::max(bound - base, 0.0);
    network_->trace().truncate(nodes);
  }
  accept({{}, std::min(total, ceiling_)});
  if (network_->rows().size() > TUNE("LOGROWS", 400)) LOG(2, "\n %.3f regions: %.3f -> %.3f\n", stop.elapsed(), base, total);
}

void Piece::advance(int level, double useless, Stop& stop) {
  // Returns whether there is still something to find.
  const auto tighten = [&] {
    ceiling_ = std::min(useless, cost_);
    network_->set_cutoff(scale_.below(ceiling_));
    harvest(*network_, ceiling_);
    return !solved() && !scale_.closed(bound_, useless) && !stop.requested();
  };
  const bool fresh = !network_ || ceiling_ < std::min(useless, cost_);
  if (fresh) {
    network_.emplace(cover_);
    network_->set_cutoff(scale_.below(std::min(useless, cost_)));
    network_->eliminate(states_at(level_ = std::min(level, 0)), stop);
    describe("elim", *network_, bound_, cost_, stop);
    if (tighten()) {
      hard_ = true;
      unit_ = typical_cost();
      network_->set_prices(ascend(*network_, unit_ * TUNE("HOT0", 0.2), unit_ * TUNE("COLD", 0.001), TUNE("SWEEPS", 10), stop));
      describe("prices", *network_, bound_, cost_, stop);
    }
  }
  // Probes can afford larger tables than the network, so it stays a level behind them.
  const auto probing = [&] { return bound_ + stride() < ceiling_; };
  const auto slack = [&](double cost) { return (cost - network_->bound()) / unit_; };
  while (tighten() && level_ < level - (probing() && level > 1)) {
    refine(*network_, states_at(++level_), TUNE("HOT", 0.05), stop);
    describe("refine", *network_, bound_, cost_, stop);
  }
  if (tighten() && (level <= 0 || slack(ceiling_) < TUNE("PNEAR", 6)) && slack(bound_) < TUNE("PFAR", 2.5)) probe(states_at(level), stop);
  if (tighten() && level != 0 && ceiling_ < kInfinity && slack(ceiling_) > TUNE("RNEAR", 4.5)) probe_regions(level, stop);
  tried_.clear();
  for (int dives = 1 << std::clamp(level - int(TUNE("DLAG", 1)), 0, 3); dives > 0 && tighten(); --dives) {
    if (ceiling_ - bound_ <= TUNE("DIVEGAP", 1) * stride()) break;
    dive(states_at(std::min(level_, int(TUNE("DLEVEL", 1)))), stop);
  }
  if (solved()) network_.reset();
}

}  // namespace pmukit
