#include <string>

#include "harness.hpp"
#include "text/rows.hpp"

namespace pmukit::testing {
namespace {

TEST(the_scanner_stays_within_any_text, 3000) {
  const char* pieces[] = {"1", "-2.5", "e",  "1e999", "Inf", "NaN", ".", "...",  " ", "\t",
                          ",", ";",    "\n", "%",     "%{",  "]",   "+", "\xff", "0"};
  std::string text;
  for (int k = dice.between(0, 30); k > 0; --k) text += pieces[dice.between(0, 18)];
  // Unlike a string, this has no spare byte behind it to hide a stray read.
  const std::vector<char> exact(text.begin(), text.end());
  const std::size_t start = dice.between(0, exact.size());
  const text::Rows rows = text::scan_rows({exact.data(), exact.size()}, start, dice.between(1, 20));
  CHECK(start <= rows.end && rows.end <= exact.size());
  CHECK(rows.offsets.empty() ? rows.values.empty() : rows.values.size() % rows.offsets.size() == 0);
}

}  // namespace
}  // namespace pmukit::testing
