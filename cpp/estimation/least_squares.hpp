// Weighted least squares on a sparse Jacobian H, through the gain matrix G = H'WH.
#pragma once

#include <memory>

#include "estimation/scalars.hpp"
#include "estimation/symbolic.hpp"
#include "runtime/stop.hpp"

namespace pmukit {

// All that depends only on where H has entries.
struct GainPattern {
  GainPattern(const Lists& jacobian, int states);

  Symbolic shape;
  Lists rows;               // H's columns in elimination order, rising within each row
  std::vector<int> source;  // where each of those entries lies in the caller's values
  Lists columns;            // for each state, its entries in `rows.items`
  std::vector<int> row_of;  // of each entry
};

struct Sensitivities {
  std::vector<double> diagonal;  // S_kk
  std::vector<double> leverage;  // 1 - S_kk, kept apart because either may be tiny
  std::vector<double> row_norm;  // sum_j S_kj^2
  double error = 0;              // an estimate of the absolute error of S_kk; infinite on failure
};

// Immutable, so threads may share it. Where doubles would lose the answer, as beside a branch of
// almost no impedance, it works with Extended numbers.
class LeastSquares {
 public:
  LeastSquares(std::shared_ptr<const GainPattern> pattern, std::span<const double> jacobian,
               std::span<const double> sigma, Stop& stop);

  int states() const { return pattern_->shape.size(); }
  int measurements() const { return pattern_->rows.size(); }
  bool singular() const { return singular_; }

  // The state that fits these measurements best, and the residuals that it leaves.
  void fit(const double* measured, double* state, double* residuals) const;

  // Entries (i[k], j[k]) of G^-1, which must lie on G's pattern.
  std::vector<double> covariance(std::span<const int> i, std::span<const int> j, Stop& stop) const;

  Sensitivities sensitivities(Stop& stop) const;

  const std::vector<double>& sigma() const { return sigma_; }

 private:
  template <class Visit>
  void each_pair(Visit&& visit) const;
  template <class T, class Weight>
  std::vector<T> gain(Weight&& weight) const;
  template <class T>
  void fit_with(const std::vector<T>& factor, const double* measured, double* state,
                double* residuals) const;
  template <class T>
  Sensitivities sensitivities_with(double epsilon, Stop& stop) const;
  void refine(std::span<const int> chosen, Sensitivities& found) const;

  std::shared_ptr<const GainPattern> pattern_;
  std::vector<double> scaled_;  // H's entries over sigma, in the order of `rows.items`
  std::vector<double> sigma_;
  std::vector<double> factor_;  // empty if the extended one is needed
  std::vector<Extended> extended_factor_;
  bool singular_ = false;
};

}  // namespace pmukit
