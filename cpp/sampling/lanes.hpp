// One bit for each sample of a block, and the run-time choice of the instructions that work on it.
#pragma once

#include <array>
#include <bit>
#include <cstdint>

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

// Runs `work`, with all that it inlines, compiled for the best instructions of this processor.
#if defined(__x86_64__) && defined(__GNUC__)
template <class Work>
[[gnu::target("avx512f,avx512vl,avx512bw,avx512dq,bmi2,popcnt"),
  gnu::flatten]] void with_avx512(Work& work) {
  work();
}

template <class Work>
[[gnu::target("avx2,bmi2,popcnt"), gnu::flatten]] void with_avx2(Work& work) {
  work();
}

template <class Work>
void with_best_vectors(Work&& work) {
  if (!__builtin_cpu_supports("avx2") || !__builtin_cpu_supports("bmi2")) return work();
  const bool wide = __builtin_cpu_supports("avx512vl") && __builtin_cpu_supports("avx512bw") &&
                    __builtin_cpu_supports("avx512dq");
  wide ? with_avx512(work) : with_avx2(work);
}
#else
template <class Work>
void with_best_vectors(Work&& work) {
  work();
}
#endif

}  // namespace pmukit
