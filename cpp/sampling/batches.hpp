// Random words for sixteen counters at a time, so that the generator runs on vectors.
#pragma once

#include "sampling/random.hpp"

namespace pmukit {

inline constexpr int kBatchCalls = 16, kBatchWords = 4 * kBatchCalls;

inline RandomWords address(std::uint32_t call, std::uint32_t stream, std::uint64_t block) {
  return {call, stream, static_cast<std::uint32_t>(block), static_cast<std::uint32_t>(block >> 32)};
}

// Sets out[16 * word + k] to that word of call 16 * batch + k.
void fill_batch(std::uint64_t seed, std::uint64_t block, std::uint32_t stream, std::uint32_t batch,
                std::uint32_t* out);

}  // namespace pmukit
