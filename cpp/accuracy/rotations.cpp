#include "accuracy/rotations.hpp"

namespace pmukit {

Assembly::Assembly(const Lists& given, int columns)
    : shape(gram_pattern(given, columns)), rows(given), children(shape.fronts.size()) {
  auto position = [&](int node, int column) {
    const auto front = shape.fronts[node];
    return static_cast<int>(std::ranges::lower_bound(front, column) - front.begin());
  };
  Lists first_front;
  for (int row = 0; row < rows.size(); ++row) {
    int first = columns;
    for (int column : given[row]) first = std::min(first, shape.rank[column]);
    const int node = shape.supernode[first];
    for (int e = rows.starts[row]; e < rows.starts[row + 1]; ++e) {
      rows.items[e] = position(node, shape.rank[given.items[e]]);
    }
    first_front.add({&node, 1});
  }
  starting = first_front.transposed(shape.fronts.size());
  for (int node = 0; node < shape.fronts.size(); ++node) {
    const auto lower = shape.fronts[node].subspan(shape.width(node));
    for (int column : lower) upward.items.push_back(position(shape.supernode[lower[0]], column));
    upward.close();
    if (!lower.empty()) ++children[shape.supernode[lower[0]]];
  }
}

}  // namespace pmukit
