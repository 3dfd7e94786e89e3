// The factorisation of a symmetric positive definite matrix that the caller supplies.
#pragma once

#include <memory>

#include "estimation/symbolic.hpp"
#include "runtime/stop.hpp"

namespace pmukit {

// Entries are given by coordinates, from either triangle.
class Cholesky {
 public:
  Cholesky(std::shared_ptr<const Symbolic> shape, std::span<const int> i, std::span<const int> j,
           std::span<const double> values, Stop& stop);

  int size() const { return shape_->size(); }
  bool singular() const { return singular_; }
  void solve(const double* right, double* solution) const;
  std::vector<double> inverse_at(std::span<const int> i, std::span<const int> j, Stop& stop) const;

 private:
  std::shared_ptr<const Symbolic> shape_;
  std::vector<double> factor_;
  bool singular_;
};

}  // namespace pmukit
