// The run-time choice of vector instructions.
#pragma once

namespace pmukit {

// Runs `work`, with all that it inlines, compiled for the best instructions of this processor.
#if defined(__x86_64__) && defined(__GNUC__)
template <class Work>
[[gnu::target("avx512f,avx512vl,avx512bw,avx512dq,fma,bmi2,popcnt"),
  gnu::flatten]] void with_avx512(Work& work) {
  work();
}

template <class Work>
[[gnu::target("avx2,fma,bmi2,popcnt"), gnu::flatten]] void with_avx2(Work& work) {
  work();
}

template <class Work>
void with_best_vectors(Work&& work) {
  if (!(__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma") &&
        __builtin_cpu_supports("bmi2"))) {
    return work();
  }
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
