// Independent failures of many components in many samples, at a cost per failure, not per trial.
//
// A tile is 128 components by 512 samples. Throw a Poisson number of darts at it, uniformly, with a
// mean of r for each cell: then every cell is hit with probability 1 - exp(-r), independently of
// the others. Where components differ, r is the largest of their rates and each keeps its share of
// the darts. All that is drawn is compared as integers, so sampling.cl repeats it bit for bit.
#pragma once

#include <algorithm>
#include <cstdint>
#include <span>
#include <vector>

#include "sampling/batches.hpp"
#include "sampling/lanes.hpp"

namespace pmukit {

inline constexpr int kTileRows = 128;  // so that a cell's number is 16 random bits

struct Darts {
  struct Tile {
    int first_cut, last_cut;  // its Poisson distribution, in `cuts`
    int fewest;               // the number of darts below the first cut
    int thinned;              // whether the rates differ
    int inverted;             // whether any row is
  };

  std::vector<Tile> tiles;
  std::vector<std::uint64_t> cuts;     // cumulative probabilities, times 2^64
  std::vector<std::uint32_t> keep;     // by row: its share of the darts, times 2^31
  std::vector<std::uint8_t> inverted;  // by row: it mostly fails, so darts mark where it works

  // Appends tiles for components with these availabilities, and returns how many.
  int add(std::span<const double> availabilities);

  // Sets the 128 rows of a tile to the failures in one block of samples.
  void draw(std::uint64_t seed, std::uint64_t block, int tile, Lanes* rows) const;
};

// The number of cuts that 64 random bits reach: a draw from the distribution that they describe.
inline int pick(std::span<const std::uint64_t> cuts, std::uint32_t high, std::uint32_t low) {
  if (cuts.empty()) return 0;
  const std::uint64_t bits = std::uint64_t{high} << 32 | low;
  std::size_t base = 0;
  // Unlike std::upper_bound, this has no branch to mispredict.
  for (std::size_t left = cuts.size(); left > 1; left -= left / 2) {
    base += cuts[base + left / 2 - 1] <= bits ? left / 2 : 0;
  }
  return static_cast<int>(base) + (cuts[base] <= bits);
}

// Turns weights into the cuts between them.
void append_cuts(std::span<const double> weights, std::vector<std::uint64_t>& cuts);

inline void Darts::draw(std::uint64_t seed, std::uint64_t block, int tile, Lanes* rows) const {
  const Tile info = tiles[tile];
  const std::uint32_t stream = 3 * static_cast<std::uint32_t>(tile);
  const std::size_t first_row = static_cast<std::size_t>(tile) * kTileRows;
  const RandomWords bits = philox(seed, address(0, stream, block));
  const auto own_cuts = std::span(cuts).subspan(info.first_cut, info.last_cut - info.first_cut);
  int left = info.fewest + pick(own_cuts, bits[0], bits[1]);

  std::fill_n(rows, kTileRows, Lanes{});
  auto hit = [rows](std::uint32_t cell, std::uint64_t kept) {
    rows[cell / kBlockSamples].word(cell / 64 % kBlockWords) |= kept << (cell % 64);
  };
  std::uint32_t pairs[kBatchWords], lots[2 * kBatchWords];
  std::uint16_t cells[2 * kBatchWords];
  for (std::uint32_t batch = 0; left > 0; ++batch, left -= 2 * kBatchWords) {
    const int darts = std::min(left, 2 * kBatchWords);
    fill_batch(seed, block, stream + 1, batch, pairs);
    for (int k = 0; k < kBatchWords; ++k) {
      cells[2 * k] = static_cast<std::uint16_t>(pairs[k]);
      cells[2 * k + 1] = static_cast<std::uint16_t>(pairs[k] >> 16);
    }
    if (!info.thinned) {
      for (int k = 0; k < darts; ++k) hit(cells[k], 1);
      continue;
    }
    for (int half = 0; half < 2; ++half) {
      fill_batch(seed, block, stream + 2, 2 * batch + half, lots + half * kBatchWords);
    }
    const std::uint32_t* shares = keep.data() + first_row;
    for (int k = 0; k < darts; ++k) hit(cells[k], lots[k] >> 1 < shares[cells[k] / kBlockSamples]);
  }
  for (int row = 0; info.inverted && row < kTileRows; ++row) {
    if (inverted[first_row + row]) rows[row] = ~rows[row];
  }
}

}  // namespace pmukit
