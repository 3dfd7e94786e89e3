// One bit for each sample of a block, and the run-time choice of the instructions that work on it.
#pragma once

#include <array>
#include <bit>
#include <cstdint>

namespace pmukit {

inline constexpr int kBlockSamples = 512;
inline constexpr int kBlockWords = kBlockSamples / 64;

// Plain loops of a fixed length: each becomes one, two or four vector instructions.
struct alignas(64) Lanes {
  std::array<std::uint64_t, kBlockWords> words{};

  bool has(int lane) const { return words[lane >> 6] >> (lane & 63) & 1; }
  void set(int lane) { words[lane >> 6] |= std::uint64_t{1} << (lane & 63); }
  void reset(int lane) { words[lane >> 6] &= ~(std::uint64_t{1} << (lane & 63)); }

  bool any() const {
    std::uint64_t all = 0;
    for (std::uint64_t word : words) all |= word;
    return all != 0;
  }

  int count() const {
    int total = 0;
    for (std::uint64_t word : words) total += std::popcount(word);
    return total;
  }
};

template <class Operation>
Lanes by_word(const Lanes& a, const Lanes& b, Operation operation) {
  Lanes result;
  for (int k = 0; k < kBlockWords; ++k) result.words[k] = operation(a.words[k], b.words[k]);
  return result;
}

inline Lanes operator&(const Lanes& a, const Lanes& b) {
  return by_word(a, b, [](auto x, auto y) { return x & y; });
}
inline Lanes operator|(const Lanes& a, const Lanes& b) {
  return by_word(a, b, [](auto x, auto y) { return x | y; });
}
inline Lanes operator^(const Lanes& a, const Lanes& b) {
  return by_word(a, b, [](auto x, auto y) { return x ^ y; });
}
inline Lanes operator~(const Lanes& a) {
  return by_word(a, a, [](auto x, auto) { return ~x; });
}

// Runs `work`, with all that it inlines, compiled for the widest vectors of this processor.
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
void with_widest_vectors(Work&& work) {
  if (!__builtin_cpu_supports("avx2") || !__builtin_cpu_supports("bmi2")) return work();
  const bool wide = __builtin_cpu_supports("avx512vl") && __builtin_cpu_supports("avx512bw") &&
                    __builtin_cpu_supports("avx512dq");
  wide ? with_avx512(work) : with_avx2(work);
}
#else
template <class Work>
void with_widest_vectors(Work&& work) {
  work();
}
#endif

}  // namespace pmukit
