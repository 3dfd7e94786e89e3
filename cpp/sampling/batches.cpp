#include "sampling/batches.hpp"

#if defined(__x86_64__) && defined(__GNUC__)
#define PMUKIT_HAS_AVX2_PATH
#include <immintrin.h>
#endif

namespace pmukit {

#ifdef PMUKIT_HAS_AVX2_PATH
namespace {

// `philox` with each word in the low half of a 64-bit lane; the multiplication ignores the high
// half. Compilers do not find this form, and use a far slower 64-bit multiplication.
[[gnu::target("avx2")]] void fill_with_avx2(std::uint64_t seed, RandomWords first,
                                            std::uint32_t* out) {
  const __m256i factor0 = _mm256_set1_epi32(0xD2511F53), factor1 = _mm256_set1_epi32(0xCD9E8D57);
  for (int half = 0; half < 2; ++half) {
    __m256i words[2][4];  // the even calls of eight, and the odd ones
    for (int odd = 0; odd < 2; ++odd) {
      for (int k = 0; k < 4; ++k) words[odd][k] = _mm256_set1_epi32(first[k]);
      words[odd][0] =
          _mm256_set1_epi64x(first[0] + 8 * half + odd) + _mm256_setr_epi64x(0, 2, 4, 6);
    }
    __m256i key0 = _mm256_set1_epi32(seed), key1 = _mm256_set1_epi32(seed >> 32);
    for (int round = 0; round < 10; ++round) {
      for (auto& counter : words) {
        const __m256i product0 = _mm256_mul_epu32(counter[0], factor0);
        const __m256i product1 = _mm256_mul_epu32(counter[2], factor1);
        counter[0] = _mm256_srli_epi64(product1, 32) ^ counter[1] ^ key0;
        counter[1] = product1;
        counter[2] = _mm256_srli_epi64(product0, 32) ^ counter[3] ^ key1;
        counter[3] = product0;
      }
      key0 = _mm256_add_epi32(key0, _mm256_set1_epi32(0x9E3779B9));
      key1 = _mm256_add_epi32(key1, _mm256_set1_epi32(0xBB67AE85));
    }
    for (int k = 0; k < 4; ++k) {
      const __m256i both =
          _mm256_blend_epi32(words[0][k], _mm256_slli_epi64(words[1][k], 32), 0xAA);
      _mm256_storeu_si256(reinterpret_cast<__m256i*>(out + k * kBatchCalls + 8 * half), both);
    }
  }
}

}  // namespace
#endif

void fill_batch(std::uint64_t seed, std::uint64_t block, std::uint32_t stream, std::uint32_t batch,
                std::uint32_t* out) {
#ifdef PMUKIT_HAS_AVX2_PATH
  if (__builtin_cpu_supports("avx2")) {
    return fill_with_avx2(seed, address(batch * kBatchCalls, stream, block), out);
  }
#endif
  for (int k = 0; k < kBatchCalls; ++k) {
    const RandomWords words = philox(seed, address(batch * kBatchCalls + k, stream, block));
    for (int word = 0; word < 4; ++word) out[word * kBatchCalls + k] = words[word];
  }
}

}  // namespace pmukit
