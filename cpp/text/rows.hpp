// The bulk of a MATPOWER file: rows of plain numbers inside MATLAB brackets.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string_view>
#include <vector>

namespace pmukit::text {

struct Rows {
  std::vector<double> values;         // row after row
  std::vector<std::int64_t> offsets;  // of each row in the text
  std::size_t end = 0;                // where the first thing that was not read starts
};

// Reads rows of equal width from `start`, up to the first one that holds anything but numbers, has
// another width or is unfinished, and stops early after `most` values. The caller parses the rest.
Rows scan_rows(std::string_view text, std::size_t start, std::size_t most);

}  // namespace pmukit::text
