// A set of small integers that empties in constant time.
#pragma once

#include <algorithm>
#include <cstdint>
#include <vector>

namespace pmukit {

class Marks {
 public:
  explicit Marks(int size = 0) : stamps_(size) {}

  bool has(int item) const { return stamps_[item] == now_; }
  // Returns whether the item is new.
  bool add(int item) {
    const bool fresh = !has(item);
    stamps_[item] = now_;
    return fresh;
  }
  void clear() {
    if (++now_ != 0) return;
    std::ranges::fill(stamps_, 0);
    now_ = 1;
  }

 private:
  std::vector<std::uint32_t> stamps_;
  std::uint32_t now_ = 1;
};

}  // namespace pmukit
