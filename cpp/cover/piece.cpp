#include "cover/piece.hpp"

#include <cmath>

#include "cover/local_search.hpp"
#include "cover/prices.hpp"
#include "cover/repair.hpp"
#include "cover/tune.hpp"

namespace pmukit {
namespace {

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
  if (network.rows().size() > TUNE("LOGROWS", 400) && TUNE("COMP", 0)) {
    std::vector<int> seen(network.tables().size());
    for (int t = 0; t < (int)seen.size(); ++t) {
      if (seen[t] || !network.tables()[t].size()) continue;
      std::vector<int> q{t};
      seen[t] = 1;
      long st = 0;
      for (size_t k = 0; k < q.size(); ++k) {
        st += network.tables()[q[k]].size();
        for (int r : network.tables()[q[k]].rows)
          for (int h : network.holders(r))
            if (!seen[h]) seen[h] = 1, q.push_back(h);
      }
      LOG(2, "(%zu %ld) ", q.size(), st);
    }
  }
  if (network.rows().size() > TUNE("LOGROWS", 400))
    LOG(2, "  %.3f %-8s rows %ld/%zu tables %ld states %ld most %ld wide %ld lagr %.3f [%g, %g]\n",
        stop.elapsed(), what, rows, network.rows().size(), tables, states, most, wide,
        network.bound(), bound, cost);
}

void Piece::dive(Network network, double ceiling, int states, Stop& stop) {
  const std::size_t nodes = network.trace().size();
  while (!network.solved() && !network.empty() && !stop.requested()) {
    const double cold = unit_ * TUNE("DCOLD", 0.04);
    network.set_prices(ascend(network, cold * TUNE("DHOT", 1.5), cold, TUNE("DSWEEPS", 10), stop));
    if (!network.empty()) network.narrow(cold);
    network.eliminate(states, stop);
  }
  harvest(network, ceiling);
  network.trace().truncate(nodes);
  describe("dive", network, bound_, cost_, stop);
}

void Piece::probe(int states, Stop& stop) {
  for (double ceiling;
       scale_.whole && (ceiling = bound_ + scale_.step) < ceiling_ && !stop.requested();) {
    const std::size_t nodes = network_->trace().size();
    Network tight = *network_;
    tight.set_cutoff(scale_.below(ceiling));
    for (int before = tight.live() * 2; !tight.empty() && tight.live() < 0.9 * before;) {
      before = tight.live();
      tight.eliminate(states, stop);
      if (tight.empty() || tight.solved()) break;
      tight.set_prices(ascend(tight, unit_ * TUNE("PHOT", 0.01), unit_ * TUNE("COLD", 0.001),
                              TUNE("SWEEPS", 10), stop));
    }
    harvest(tight, ceiling);
    describe("probe", tight, bound_, cost_, stop);
    if (!tight.empty() && !tight.solved() && TUNE("PDIVE", 0))
      dive(std::move(tight), ceiling, states, stop);
    network_->trace().truncate(nodes);
    if (solved() || bound_ < ceiling) return;
  }
}

void Piece::advance(int level, double useless, Stop& stop) {
  const auto states = [](int level) { return int(TUNE("S0", 32)) << std::min(2 * level, 14); };
  if (!network_ || ceiling_ < std::min(useless, cost_)) network_.emplace(cover_), level_ = -1;
  const auto tighten = [&] {
    ceiling_ = std::min(useless, cost_);
    network_->set_cutoff(scale_.below(ceiling_));
    harvest(*network_, ceiling_);
    return !solved() && !scale_.closed(bound_, useless) && !stop.requested();
  };
  network_->set_cutoff(scale_.below(ceiling_ = std::min(useless, cost_)));
  const bool eliminated = level_ < std::max(level - int(TUNE("LAG", 1)), 0);
  // The probes work under a tighter cutoff, so they can afford larger tables than the network.
  for (bool open = true; open && level_ < std::max(level - int(TUNE("LAG", 1)), 0);) {
    network_->eliminate(states(++level_), stop);
    describe("elim", *network_, bound_, cost_, stop);
    if (!(open = tighten())) break;
    hard_ = true;
    unit_ = typical_cost();
    network_->set_prices(ascend(*network_,
                                unit_ * (level_ == 0 ? TUNE("HOT0", 0.2) : TUNE("HOT", 0.05)),
                                unit_ * TUNE("COLD", 0.001), TUNE("SWEEPS", 10), stop));
    describe("prices", *network_, bound_, cost_, stop);
    open = tighten();
  }
  if (tighten() && TUNE("PROBE", 1)) probe(states(level), stop);
  if (tighten() && eliminated) dive(*network_, ceiling_, states(level_) * TUNE("BEAM", 1), stop);
  if (cover_.plain() && cost_ < kInfinity && tighten() && TUNE("LS", 0)) {
    const std::int64_t steps = std::int64_t(TUNE("LS", 0) * cover_.rows.size()) << 2 * level;
    accept({local_search(cover_, columns_, steps, bound_, level, stop)});
    describe("ls", *network_, bound_, cost_, stop);
  }
  effort_ += std::exchange(network_->effort(), 0);
  if (solved()) network_.reset();
}

}  // namespace pmukit
