#include "estimation/least_squares.hpp"

#include "estimation/factor.hpp"
#include "runtime/reals.hpp"
#include "runtime/vectors.hpp"
#include "sampling/random.hpp"

namespace pmukit {
namespace {

constexpr double kEpsilon = 0x1p-53, kExtendedEpsilon = 0x1p-104;
constexpr double kMostCondition = 1e10, kMostExtendedCondition = 1e28;
constexpr double kMostErrorToRefine = 1e-7;  // its square lies well below any S_kk that counts

// Factorises, and estimates the condition number after scaling to a unit diagonal. The pivots
// alone can hide it, so it solves for one vector of random numbers.
template <class T>
double factorise_with_condition(const Symbolic& shape, std::vector<T>& values, Stop& stop) {
  std::vector<double> roots(shape.size());
  std::vector<T> probe(shape.size());
  RandomStream random(0, 0);
  for (int j = 0; j < shape.size(); ++j) {
    roots[j] = std::sqrt(static_cast<double>(values[shape.starts[j]]));
    probe[j] = roots[j] * (2 * random.uniform() - 1);
  }
  double condition = 1 / factorise(shape, values, stop);
  if (std::isinf(condition)) return condition;
  substitute(shape, values, probe);
  for (int j = 0; j < shape.size(); ++j) {
    condition = std::max(condition, roots[j] * std::abs(static_cast<double>(probe[j])));
  }
  return condition;
}

// The measurements whose S_kk or row norm may have fewer than six digits.
std::vector<int> imprecise(const Sensitivities& found) {
  std::vector<int> doubtful;
  for (int k = 0; k < std::ssize(found.diagonal); ++k) {
    if (!(found.error <= 1e-6 * std::min(found.diagonal[k], found.row_norm[k])))
      doubtful.push_back(k);
  }
  return doubtful;
}

// About how many solves cost as much as a sweep on Extended numbers.
double solves_per_extended_sweep(const Symbolic& shape) {
  double products = 0;
  for (int j = 0; j < shape.size(); ++j) products += std::pow(shape.rows(j).size(), 2);
  return 8 * products / static_cast<double>(std::max<std::int64_t>(shape.entries(), 1));
}

}  // namespace

GainPattern::GainPattern(const Lists& jacobian, int states)
    : shape(gram_pattern(jacobian, states)), rows(jacobian), source(jacobian.items.size()) {
  auto column_of = [&](int entry) { return shape.rank[jacobian.items[entry]]; };
  std::iota(source.begin(), source.end(), 0);
  for (int k = 0; k < rows.size(); ++k) {
    std::ranges::sort(source.begin() + rows.starts[k], source.begin() + rows.starts[k + 1], {},
                      column_of);
    row_of.insert(row_of.end(), rows.length(k), k);
  }
  std::ranges::transform(source, rows.items.begin(), column_of);
  Lists entries{std::vector<int>(source.size() + 1), rows.items};
  std::iota(entries.starts.begin(), entries.starts.end(), 0);
  columns = entries.transposed(states);
}

// Calls visit(k, a, end, at) for each entry a of H, in row k: for b in [a, end), the product of
// entries a and b belongs to value at[column of b] of the gain matrix.
template <class Visit>
void LeastSquares::each_pair(Visit&& visit) const {
  const GainPattern& p = *pattern_;
  std::vector<std::int64_t> at(states());
  for (int j = 0; j < states(); ++j) {
    std::int64_t next = p.shape.starts[j];
    for (int row : p.shape.rows(j)) at[row] = next++;
    for (int a : p.columns[j]) visit(p.row_of[a], a, p.rows.starts[p.row_of[a] + 1], at.data());
  }
}

template <class T, class Weight>
std::vector<T> LeastSquares::gain(Weight&& weight) const {
  std::vector<T> values(pattern_->shape.entries());
  const int* column = pattern_->rows.items.data();
  each_pair([&](int k, int a, int end, const std::int64_t* at) {
    const T left = weight(k) * scaled_[a];
    for (int b = a; b < end; ++b) values[at[column[b]]] = values[at[column[b]]] + left * scaled_[b];
  });
  return values;
}

LeastSquares::LeastSquares(std::shared_ptr<const GainPattern> pattern,
                           std::span<const double> jacobian, std::span<const double> sigma,
                           Stop& stop)
    : pattern_(std::move(pattern)), scaled_(jacobian.size()), sigma_(sigma.begin(), sigma.end()) {
  require_size(jacobian.size(), pattern_->source.size(), "jacobian");
  require_size(sigma.size(), measurements(), "sigma");
  require(std::ranges::all_of(sigma, [](double s) { return s > 0; }), "sigma must be above zero");
  for (std::size_t e = 0; e < scaled_.size(); ++e) {
    scaled_[e] = jacobian[pattern_->source[e]] / sigma[pattern_->row_of[e]];
  }
  factor_ = gain<double>([](int) { return 1.0; });
  if (factorise_with_condition(pattern_->shape, factor_, stop) <= kMostCondition) return;
  factor_ = std::vector<double>();
  extended_factor_ = gain<Extended>([](int) { return Extended(1); });
  with_best_vectors([&] {
    singular_ =
        factorise_with_condition(pattern_->shape, extended_factor_, stop) > kMostExtendedCondition;
  });
}

template <class T>
void LeastSquares::fit_with(const std::vector<T>& factor, const double* measured, double* state,
                            double* residuals) const {
  const Lists& rows = pattern_->rows;
  std::vector<T> x(states());
  for (int k = 0; k < measurements(); ++k) {
    const T z = measured[k] / sigma_[k];
    for (int e = rows.starts[k]; e < rows.starts[k + 1]; ++e) {
      x[rows.items[e]] = x[rows.items[e]] + z * scaled_[e];
    }
  }
  substitute(pattern_->shape, factor, x);
  for (int j = 0; j < states(); ++j) state[pattern_->shape.order[j]] = static_cast<double>(x[j]);
  for (int k = 0; k < measurements(); ++k) {
    T fitted{};
    for (int e = rows.starts[k]; e < rows.starts[k + 1]; ++e) {
      fitted = fitted + x[rows.items[e]] * scaled_[e];
    }
    residuals[k] = measured[k] - static_cast<double>(fitted) * sigma_[k];
  }
}

void LeastSquares::fit(const double* measured, double* state, double* residuals) const {
  if (extended_factor_.empty()) return fit_with(factor_, measured, state, residuals);
  fit_with(extended_factor_, measured, state, residuals);
}

std::vector<double> LeastSquares::covariance(std::span<const int> i, std::span<const int> j,
                                             Stop& stop) const {
  const Symbolic& shape = pattern_->shape;
  if (extended_factor_.empty()) return inverse_entries(shape, factor_, shape.find(i, j), stop);
  return inverse_entries(shape, extended_factor_, shape.find(i, j), stop);
}

// With M = H'W^2 H, the slope of (G + tM)^-1 is -G^-1 M G^-1, so one sweep on dual numbers gives
// both h G^-1 h' and the squared norm of row k of H G^-1 H'W.
template <class T>
Sensitivities LeastSquares::sensitivities_with(double epsilon, Stop& stop) const {
  const Symbolic& shape = pattern_->shape;
  const int m = measurements();
  Sensitivities found{std::vector<double>(m), std::vector<double>(m), std::vector<double>(m),
                      std::numeric_limits<double>::infinity()};
  auto values = gain<Dual<T>>([&](int k) { return Dual<T>(1.0, 1 / (sigma_[k] * sigma_[k])); });
  std::vector<Dual<T>> diagonal(states());
  for (int j = 0; j < states(); ++j) diagonal[j] = values[shape.starts[j]];
  if (factorise(shape, values, stop) == 0) return found;
  invert_selected(shape, values, stop);

  std::vector<Dual<T>> forms(m);
  const int* column = pattern_->rows.items.data();
  each_pair([&](int k, int a, int end, const std::int64_t* at) {
    Dual<T> sum = values[at[column[a]]] * (scaled_[a] / 2);
    for (int b = a + 1; b < end; ++b) sum = sum + values[at[column[b]]] * scaled_[b];
    forms[k] = forms[k] + sum * (2 * scaled_[a]);
  });
  for (int k = 0; k < m; ++k) {
    const T s = T(1.0) - forms[k].value;
    const T norm = s - forms[k].value - forms[k].slope / T(1 / (sigma_[k] * sigma_[k]));
    found.diagonal[k] = static_cast<double>(s);
    found.leverage[k] = static_cast<double>(forms[k].value);
    found.row_norm[k] = static_cast<double>(norm);
  }
  // Rounding G_jj moves the leverages by about epsilon G_jj (G^-1)_jj.
  double growth = 1;
  for (int j = 0; j < states(); ++j) {
    growth = std::max(growth, static_cast<double>(diagonal[j] * values[shape.starts[j]]));
  }
  found.error = epsilon * growth;
  return found;
}

// Scaled by sigma, S is an orthogonal projection, so S_kk is the squared norm of its column k. That
// sum has no cancellation, and the error of the solve enters it only squared. It does up to
// eight measurements at once.
void LeastSquares::refine(std::span<const int> chosen, Sensitivities& found) const {
  const Lists& rows = pattern_->rows;
  const int lanes = static_cast<int>(chosen.size());
  std::vector<Reals> x(states());
  for (int lane = 0; lane < lanes; ++lane) {
    for (int e = rows.starts[chosen[lane]]; e < rows.starts[chosen[lane] + 1]; ++e) {
      x[rows.items[e]][lane] += scaled_[e];
    }
  }
  substitute(pattern_->shape, factor_, x);
  Reals diagonal, norm;
  for (int j = 0; j < measurements(); ++j) {
    Reals entry;
    for (int lane = 0; lane < lanes; ++lane) entry[lane] = chosen[lane] == j;
    for (int e = rows.starts[j]; e < rows.starts[j + 1]; ++e) {
      entry = entry - x[rows.items[e]] * scaled_[e];
    }
    diagonal = diagonal + entry * entry;
    norm = norm + entry * entry * (1 / (sigma_[j] * sigma_[j]));
  }
  for (int lane = 0; lane < lanes; ++lane) {
    const int k = chosen[lane];
    found.diagonal[k] = diagonal[lane];
    found.leverage[k] = 1 - diagonal[lane];
    found.row_norm[k] = norm[lane] * sigma_[k] * sigma_[k];
  }
}

Sensitivities LeastSquares::sensitivities(Stop& stop) const {
  Sensitivities found;
  if (extended_factor_.empty()) {
    found = sensitivities_with<double>(kEpsilon, stop);
    const auto doubtful = imprecise(found);
    if (doubtful.empty()) return found;
    if (found.error <= kMostErrorToRefine &&
        std::ssize(doubtful) <= solves_per_extended_sweep(pattern_->shape)) {
      for (std::span rest(doubtful); !rest.empty() && !stop.requested();) {
        const auto lanes = rest.first(std::min<std::size_t>(rest.size(), Reals::kLanes));
        with_best_vectors([&] { refine(lanes, found); });
        rest = rest.subspan(lanes.size());
      }
      return found;
    }
  }
  with_best_vectors([&] { found = sensitivities_with<Extended>(kExtendedEpsilon, stop); });
  return found;
}

}  // namespace pmukit
