// Counts rows of unobserved samples both ways: by bus, and by sample.
#pragma once

#include "sampling/lanes.hpp"
#include "sampling/sampler.hpp"

namespace pmukit {

// For one block. The sums by sample are kept as binary digits, one row for each, so that a row
// costs about one carry-save adder however many of its bits are set.
class Tally {
 public:
  explicit Tally(Counts& counts)
      : counts_(counts), levels_(std::bit_width(counts.unobserved.size() | kGroup)) {}

  void add(int bus, const Lanes& row) {
    buses_[held_] = bus;
    rows_[held_] = row;
    if (++held_ == kGroup) flush();
  }

  // Enters lanes `from` to `to` - 1 in the histogram.
  void finish(int from, int to) {
    std::fill(rows_.begin() + held_, rows_.end(), Lanes{});
    flush();
    std::array<int, kBlockSamples> sums{};
    for (int level = 0; level < levels_; ++level) {
      if (!digits_[level].any()) continue;
      for (int half = 0; half < 2 * kBlockWords; ++half) {
        const auto bits =
            static_cast<std::uint32_t>(digits_[level].word(half / 2) >> half % 2 * 32);
        for (int bit = 0; bit < 32; ++bit) sums[32 * half + bit] |= (bits >> bit & 1) << level;
      }
    }
    for (int lane = from; lane < to; ++lane) ++counts_.histogram[sums[lane]];
  }

 private:
  static constexpr int kGroup = 32;

  void flush() {
    for (int k = 0; k < held_; ++k) counts_.unobserved[buses_[k]] += rows_[k].count();
    held_ = 0;
    // Each level adds its rows in pairs, and leaves their carries as the rows of the next.
    int level = 0;
    for (int pairs = kGroup / 2; pairs > 0; pairs /= 2, ++level) {
      Lanes digit = digits_[level];
      for (int k = 0; k < pairs; ++k) {
        const Lanes &a = rows_[2 * k], &b = rows_[2 * k + 1], odd = a ^ b;
        rows_[k] = (a & b) | (odd & digit);
        digit = digit ^ odd;
      }
      digits_[level] = digit;
    }
    for (Lanes carry = rows_[0]; level < levels_; ++level) {
      const Lanes digit = digits_[level];
      digits_[level] = digit ^ carry;
      carry = digit & carry;
    }
  }

  Counts& counts_;
  int levels_, held_ = 0;
  std::array<int, kGroup> buses_{};
  std::array<Lanes, kGroup> rows_;
  std::array<Lanes, 27> digits_;  // a graph has at most 2^26 buses
};

}  // namespace pmukit
