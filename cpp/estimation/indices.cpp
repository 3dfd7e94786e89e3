#include "estimation/indices.hpp"

namespace pmukit {

ErrorIndices error_indices(const Sensitivities& found) {
  constexpr double kCritical = 1e-10, kLeastLeverage = 1e-300;
  const int m = static_cast<int>(found.diagonal.size());
  ErrorIndices indices{
      {}, std::vector<double>(m), std::vector<double>(m), std::vector<double>(m, 1.0)};
  for (int k = 0; k < m; ++k) {
    const double s = found.diagonal[k], leverage = std::max(found.leverage[k], kLeastLeverage);
    if (s <= kCritical) {
      indices.critical.push_back(k);
      continue;
    }
    const double root = std::sqrt(s), excess = leverage / (root * (1 + root));  // 1 / root - 1
    indices.innovation[k] = root / std::sqrt(leverage);
    indices.composing[k] = 1 / root;
    indices.term[k] = excess * excess * std::max(found.row_norm[k], s * s);
  }
  return indices;
}

std::vector<double> vulnerability(std::span<const double> terms, const Lists& sets) {
  std::vector<double> index(sets.size());
  for (int set = 0; set < sets.size(); ++set) {
    double sum = 0;
    for (int k : sets[set]) sum += terms[k];
    index[set] = std::sqrt(sum / std::max(sets.length(set), 1));
  }
  return index;
}

}  // namespace pmukit
