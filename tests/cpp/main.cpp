#include "harness.hpp"

// An argument multiplies the rounds, for a longer soak.
int main(int count, char** arguments) {
  const int scale = count > 1 ? std::atoi(arguments[1]) : 1;
  for (const auto& test : pmukit::testing::tests) {
    std::fprintf(stderr, "%s\n", test.name);
    for (int round = 0; round < scale * test.rounds; ++round) {
      pmukit::testing::Dice dice{std::mt19937_64(round)};
      test.run(dice);
    }
  }
  std::fprintf(stderr, "%zu tests passed\n", pmukit::testing::tests.size());
}
