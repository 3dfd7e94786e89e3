// One bit for each sample of a block.
#pragma once

#include <array>
#include <bit>
#include <cstdint>

#include "runtime/vectors.hpp"

namespace pmukit {

inline constexpr int kBlockSamples = 512;
inline constexpr int kBlockWords = kBlockSamples / 64;

// Compilers keep a vector in registers only if the processor has its width, and 256 bits suit most.
#ifdef __GNUC__
using LanePart [[gnu::vector_size(32)]] = std::uint64_t;
#else
using LanePart = std::uint64_t;
#endif

struct alignas(64) Lanes {
  static constexpr int kParts = kBlockSamples / 8 / sizeof(LanePart);
  LanePart parts[kParts]{};

  // A vector may be read and written through its element type.
  std::uint64_t& word(unsigned k) { return reinterpret_cast<std::uint64_t*>(parts)[k]; }
  std::uint64_t word(unsigned k) const { return reinterpret_cast<const std::uint64_t*>(parts)[k]; }

  bool has(int lane) const { return word(lane >> 6) >> (lane & 63) & 1; }
  void set(int lane) { word(lane >> 6) |= std::uint64_t{1} << (lane & 63); }
  void reset(int lane) { word(lane >> 6) &= ~(std::uint64_t{1} << (lane & 63)); }

  bool any() const {
    std::uint64_t all = 0;
    for (int k = 0; k < kBlockWords; ++k) all |= word(k);
    return all != 0;
  }

  int count() const {
    int total = 0;
    for (int k = 0; k < kBlockWords; ++k) total += std::popcount(word(k));
    return total;
  }
};

inline Lanes operator&(const Lanes& a, const Lanes& b) {
  Lanes result;
  for (int k = 0; k < Lanes::kParts; ++k) result.parts[k] = a.parts[k] & b.parts[k];
  return result;
}

inline Lanes operator|(const Lanes& a, const Lanes& b) {
  Lanes result;
  for (int k = 0; k < Lanes::kParts; ++k) result.parts[k] = a.parts[k] | b.parts[k];
  return result;
}

inline Lanes operator^(const Lanes& a, const Lanes& b) {
  Lanes result;
  for (int k = 0; k < Lanes::kParts; ++k) result.parts[k] = a.parts[k] ^ b.parts[k];
  return result;
}

inline Lanes operator~(const Lanes& a) {
  Lanes result;
  for (int k = 0; k < Lanes::kParts; ++k) result.parts[k] = ~a.parts[k];
  return result;
}

}  // namespace pmukit
