#include "cover/piece.hpp"

#include <cmath>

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
  if (network.rows().size() > TUNE("LOGROWS", 400))
    LOG(2, "  %.3f %-8s rows %ld/%zu tables %ld states %ld most %ld wide %ld lagr %.3f [%g, %g]\n",
        stop.elapsed(), what, rows, network.rows().size(), tables, states, most, wide,
        network.bound(), bound, cost);
}

void Piece::advance(double useless, Stop& stop) {
  const int states = int(TUNE("S0", 32)) << std::min(2 * level_, 14);
  const bool fresh = !network_ || ceiling_ < std::min(useless, cost_);
  if (fresh) network_.emplace(cover_);
  const auto tighten = [&] {
    ceiling_ = std::min(useless, cost_);
    network_->set_cutoff(scale_.below(ceiling_));
    harvest(*network_, ceiling_);
    return !solved() && !scale_.closed(bound_, useless) && !stop.requested();
  };
  network_->set_cutoff(scale_.below(std::min(useless, cost_)));
  network_->eliminate(states, stop);
  describe("elim", *network_, bound_, cost_, stop);
  if (tighten()) {
    hard_ = true;
    const double unit = typical_cost();
    network_->set_prices(ascend(*network_, unit * (fresh ? TUNE("HOT0", 0.2) : TUNE("HOT", 0.05)),
                                unit * TUNE("COLD", 0.001), TUNE("SWEEPS", 10), stop));
    describe("prices", *network_, bound_, cost_, stop);
  }
  if (tighten()) {
    const std::size_t nodes = network_->trace().size();
    Network narrow = *network_;
    narrow.beam(states * TUNE("BEAM", 1), stop);
    harvest(narrow, ceiling_);
    network_->trace().truncate(nodes);
    describe("beam", narrow, bound_, cost_, stop);
    tighten();
  }
  ++level_;
  if (solved()) network_.reset();
}

}  // namespace pmukit
