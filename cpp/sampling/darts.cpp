#include "sampling/darts.hpp"

#include <cmath>
#include <numeric>

namespace pmukit {
namespace {

// Appends the cuts of a Poisson distribution, and returns the count below the first. The weights
// are relative to the mode, so that nothing underflows at a large mean.
int append_poisson(double mean, std::vector<std::uint64_t>& cuts) {
  constexpr double kNegligible = 1e-20;
  const int mode = static_cast<int>(mean);
  std::vector<double> weights{1};
  int fewest = mode;
  for (; fewest > 0 && weights.back() > kNegligible; --fewest) {
    weights.push_back(weights.back() * fewest / mean);
  }
  std::ranges::reverse(weights);
  for (int count = mode + 1; weights.back() * mean / count > kNegligible; ++count) {
    weights.push_back(weights.back() * mean / count);
  }
  append_cuts(weights, cuts);
  return fewest;
}

}  // namespace

void append_cuts(std::span<const double> weights, std::vector<std::uint64_t>& cuts) {
  const double total = std::accumulate(weights.begin(), weights.end(), 0.0);
  double below = 0;
  for (double weight : weights) {
    below += weight;
    // No draw reaches a cut at 1, so it and the weightless rest are left out.
    if (below / total >= 1) break;
    cuts.push_back(static_cast<std::uint64_t>(below / total * 0x1p64));
  }
}

int Darts::add(std::span<const double> availabilities) {
  int added = 0;
  double last_rate = -1;
  for (std::size_t first = 0; first < availabilities.size(); first += kTileRows, ++added) {
    const auto rows = availabilities.subspan(
        first, std::min<std::size_t>(kTileRows, availabilities.size() - first));
    std::vector<double> rates;
    for (double up : rows) rates.push_back(up < 0.5 ? -std::log1p(-up) : -std::log(up));
    const auto [least, most] = std::ranges::minmax(rates);

    Tile tile = most == last_rate ? tiles.back() : Tile{};
    if (most != last_rate) {
      tile.first_cut = static_cast<int>(cuts.size());
      tile.fewest = append_poisson(most * kTileRows * kBlockSamples, cuts);
      tile.last_cut = static_cast<int>(cuts.size());
    }
    last_rate = most;
    tile.thinned = least != most;
    tile.inverted = std::ranges::min(rows) < 0.5;
    tiles.push_back(tile);

    for (std::size_t row = 0; row < rows.size(); ++row) {
      keep.push_back(most > 0 ? static_cast<std::uint32_t>(rates[row] / most * 0x1p31) : 0);
      inverted.push_back(rows[row] < 0.5);
    }
    keep.resize(tiles.size() * kTileRows);
    inverted.resize(keep.size());
  }
  return added;
}

}  // namespace pmukit
