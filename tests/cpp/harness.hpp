// These tests are there to be run under the sanitizers: each drives a kernel with seeded random
// input and checks it against something simple. The Python tests hold the finer oracles.
#pragma once

#include <cstdio>
#include <cstdlib>
#include <memory>
#include <random>
#include <vector>

#include "observability/equations.hpp"

namespace pmukit::testing {

struct Dice {
  // From `least` to `most`, both included.
  int between(int least, int most) { return least + engine() % (most - least + 1); }
  bool chance(double share) { return real() < share; }
  double real() { return (engine() >> 11) * 0x1p-53; }

  // A tree with `extra` further circuits, some of them parallel.
  std::vector<int> circuits(int buses, int extra) {
    std::vector<int> ends;
    for (int k = 1; buses > 1 && k < buses + extra; ++k) {
      const int bus = k < buses ? k : between(1, buses - 1);
      ends.insert(ends.end(), {between(0, bus - 1), bus});
    }
    return ends;
  }
  std::vector<int> some(int count, double share) {
    std::vector<int> chosen;
    for (int k = 0; k < count; ++k) {
      if (chance(share)) chosen.push_back(k);
    }
    return chosen;
  }
  std::shared_ptr<Equations> equations(int buses, int extra, Rule rule) {
    return std::make_shared<Equations>(std::make_shared<Graph>(buses, circuits(buses, extra)), rule,
                                       some(buses, 0.4), std::vector<int>{}, Equations::kUnlimited);
  }

  std::mt19937_64 engine;
};

struct Test {
  const char* name;
  int rounds;
  void (*run)(Dice&);
};
inline std::vector<Test> tests;

}  // namespace pmukit::testing

#define TEST(name, rounds)                                                         \
  static void name(Dice& dice);                                                    \
  static const bool name##_added = (tests.push_back({#name, rounds, name}), true); \
  static void name(Dice& dice)

#define CHECK(condition)                                                     \
  do {                                                                       \
    if (condition) break;                                                    \
    std::fprintf(stderr, "%s:%d: not %s\n", __FILE__, __LINE__, #condition); \
    std::abort();                                                            \
  } while (false)
