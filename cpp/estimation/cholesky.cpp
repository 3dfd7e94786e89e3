#include "estimation/cholesky.hpp"

#include "estimation/factor.hpp"

namespace pmukit {

Cholesky::Cholesky(std::shared_ptr<const Symbolic> shape, std::span<const int> i,
                   std::span<const int> j, std::span<const double> values, Stop& stop)
    : shape_(std::move(shape)), factor_(shape_->entries()) {
  require_size(values.size(), i.size(), "values");
  const auto places = shape_->find(i, j);
  for (std::size_t k = 0; k < places.size(); ++k) factor_[places[k]] = values[k];
  singular_ = factorise(*shape_, factor_, stop) < 1e-15;
}

void Cholesky::solve(const double* right, double* solution) const {
  std::vector<double> x(size());
  for (int j = 0; j < size(); ++j) x[j] = right[shape_->order[j]];
  substitute(*shape_, factor_, x);
  for (int j = 0; j < size(); ++j) solution[shape_->order[j]] = x[j];
}

std::vector<double> Cholesky::inverse_at(std::span<const int> i, std::span<const int> j,
                                         Stop& stop) const {
  return inverse_entries(*shape_, factor_, shape_->find(i, j), stop);
}

}  // namespace pmukit
