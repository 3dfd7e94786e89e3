// Many short integer lists in two flat arrays (compressed rows).
#pragma once

#include <algorithm>
#include <numeric>
#include <span>
#include <vector>

#include "runtime/require.hpp"

namespace pmukit {

struct Lists {
  std::vector<int> starts{0};
  std::vector<int> items;

  int size() const { return static_cast<int>(starts.size()) - 1; }
  int length(int list) const { return starts[list + 1] - starts[list]; }
  std::span<const int> operator[](int list) const {
    return {items.data() + starts[list], static_cast<std::size_t>(length(list))};
  }

  // Ends the list whose entries were pushed onto `items`.
  void close() { starts.push_back(static_cast<int>(items.size())); }
  void add(std::span<const int> list) {
    items.insert(items.end(), list.begin(), list.end());
    close();
  }

  // For each item in [0, width), the lists that hold it, in rising order.
  Lists transposed(int width) const {
    Lists result;
    result.starts.assign(width + 2, 0);
    for (int item : items) ++result.starts[item + 2];
    std::partial_sum(result.starts.begin(), result.starts.end(), result.starts.begin());
    result.items.resize(items.size());
    for (int list = 0; list < size(); ++list) {
      for (int item : (*this)[list]) result.items[result.starts[item + 1]++] = list;
    }
    result.starts.pop_back();
    return result;
  }

  // For lists that come from outside.
  void validate(int width, const char* what) const {
    if (starts.empty() || starts.front() != 0 || starts.back() != std::ssize(items) ||
        !std::is_sorted(starts.begin(), starts.end())) {
      throw std::invalid_argument(std::string(what) +
                                  ": offsets must rise from 0 to the number of entries");
    }
    require_indices(items, width, what);
  }
};

}  // namespace pmukit
