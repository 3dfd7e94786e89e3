// Counter-based random numbers. A draw is a pure function of the seed and of its address, so any
// thread, machine or device can make any draw, in any order, and all get the same one.
#pragma once

#include <array>
#include <cstdint>

namespace pmukit {

using RandomWords = std::array<std::uint32_t, 4>;

// Philox4x32-10 (Salmon, Moraes, Dror and Shaw, 2011): 128 random bits for each counter.
constexpr RandomWords philox(std::uint64_t seed, RandomWords counter) {
  auto key0 = static_cast<std::uint32_t>(seed), key1 = static_cast<std::uint32_t>(seed >> 32);
  for (int round = 0; round < 10; ++round) {
    const std::uint64_t first = std::uint64_t{0xD2511F53} * counter[0];
    const std::uint64_t second = std::uint64_t{0xCD9E8D57} * counter[2];
    counter = {static_cast<std::uint32_t>(second >> 32) ^ counter[1] ^ key0,
               static_cast<std::uint32_t>(second),
               static_cast<std::uint32_t>(first >> 32) ^ counter[3] ^ key1,
               static_cast<std::uint32_t>(first)};
    key0 += 0x9E3779B9;
    key1 += 0xBB67AE85;
  }
  return counter;
}

// The draws at one address: a sample (or a block of samples) and a lane, such as a component or
// a kind of component. Different addresses are independent. Making a stream costs nothing.
class RandomStream {
 public:
  RandomStream(std::uint64_t seed, std::uint64_t sample, std::uint32_t lane = 0)
      : seed_(seed),
        counter_{0, lane, static_cast<std::uint32_t>(sample),
                 static_cast<std::uint32_t>(sample >> 32)} {}

  std::uint32_t bits32() {
    if (used_ == 4) {
      words_ = philox(seed_, counter_);
      ++counter_[0];
      used_ = 0;
    }
    return words_[used_++];
  }

  std::uint64_t bits64() {
    const std::uint64_t high = bits32();
    return high << 32 | bits32();
  }

  // In [0, 1), so that `uniform() < p` never holds for p = 0 and always does for p = 1.
  double uniform() { return static_cast<double>(bits64() >> 11) * 0x1p-53; }

 private:
  std::uint64_t seed_;
  RandomWords counter_, words_{};
  int used_ = 4;
};

// The known answer that the authors publish with their Random123 library.
static_assert(philox(0, {}) == RandomWords{0x6627E8D5, 0xE169C58D, 0xBC57AC4C, 0x9B00DBD8});

}  // namespace pmukit
