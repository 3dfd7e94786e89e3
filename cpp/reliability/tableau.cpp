#include "reliability/tableau.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace pmukit::reliability {
namespace {

constexpr double kFeasible = 1e-8, kSurelyInfeasible = 1e-5;
constexpr double kNoise = 1e-10, kSmallestPivot = 1e-7;
constexpr int kPivotsPerRow = 10;

}  // namespace

void Tableau::reset(std::span<const double> room, std::span<const double> cost,
                    std::span<const double> second_cost) {
  variables_.clear();
  for (double most : room) variables_.push_back({0, 0, most});
  columns_.resize(room.size());
  std::iota(columns_.begin(), columns_.end(), 0);
  basic_.clear();
  entries_.assign(cost.begin(), cost.end());
  entries_.insert(entries_.end(), second_cost.begin(), second_cost.end());
}

void Tableau::add_row(std::span<const double> coefficients, double value, double limit) {
  const int width = static_cast<int>(columns_.size());
  auto coefficient = [&](int variable) { return variable < width ? coefficients[variable] : 0; };
  for (int variable : columns_) entries_.push_back(coefficient(variable));
  double* added = row(rows());
  for (int index = 0; index < rows(); ++index) {
    const double factor = coefficient(basic_[index]), *old = row(index);
    for (int column = 0; column < width; ++column) added[column] += factor * old[column];
  }
  basic_.push_back(static_cast<int>(variables_.size()));
  variables_.push_back({value, -limit, limit});
}

Tableau::Status Tableau::solve() {
  const int width = static_cast<int>(columns_.size());
  for (int pivots = 0; pivots < kPivotsPerRow * rows(); ++pivots) {
    int worst = -1;
    double change = 0;  // that brings the worst row back to its bound
    for (int index = 0; index < rows(); ++index) {
      const auto& [value, lower, upper] = variables_[basic_[index]];
      const double back = std::clamp(value, lower, upper) - value;
      if (std::abs(back) <= std::max(std::abs(change), kFeasible)) continue;
      worst = index;
      change = back;
    }
    if (worst < 0) return Status::optimal;

    // The columns that help, cheapest first. Each is used up in turn until one suffices.
    const double* effect = row(worst);
    double left = std::abs(change), ignored = 0;
    ratios_.clear();
    for (int column = 0; column < width; ++column) {
      if (effect[column] * reach(column) * change <= 0) continue;
      if (std::abs(effect[column]) < kNoise) {
        ignored += std::abs(effect[column] * reach(column));
      } else {
        ratios_.emplace_back(std::abs(entries_[column] / effect[column]), column);
      }
    }
    std::ranges::make_heap(ratios_, std::greater{});
    for (;; ratios_.pop_back()) {
      if (ratios_.empty()) {
        return left > ignored + kSurelyInfeasible ? Status::infeasible : Status::doubtful;
      }
      std::ranges::pop_heap(ratios_, std::greater{});
      const int column = ratios_.back().second;
      const double help = std::abs(effect[column] * reach(column));
      if (help + kFeasible >= left) break;
      left -= help;
      Variable& variable = variables_[columns_[column]];
      const double bound = reach(column) > 0 ? variable.upper : variable.lower;
      shift(column, reach(column));
      variable.value = bound;
    }

    const int column = ratios_.back().second;
    if (std::abs(effect[column]) < kSmallestPivot) return Status::doubtful;
    Variable& leaving = variables_[basic_[worst]];
    const double bound = change > 0 ? leaving.lower : leaving.upper;
    shift(column, (bound - leaving.value) / effect[column]);
    leaving.value = bound;
    pivot(worst, column);
  }
  return Status::doubtful;
}

double Tableau::second_gap() const {
  double gap = 0;
  for (int column = 0; column < std::ssize(columns_); ++column) {
    gap += std::max(0.0, -entries_[columns_.size() + column] * reach(column));
  }
  return gap;
}

double Tableau::reach(int column) const {
  const auto& [value, lower, upper] = variables_[columns_[column]];
  return value == lower ? upper - lower : lower - upper;
}

void Tableau::shift(int column, double step) {
  variables_[columns_[column]].value += step;
  for (int index = 0; index < rows(); ++index) {
    variables_[basic_[index]].value += row(index)[column] * step;
  }
}

void Tableau::pivot(int index, int column) {
  const int width = static_cast<int>(columns_.size());
  double* solved = row(index);
  const double inverse = 1 / solved[column];
  for (int k = 0; k < width; ++k) solved[k] *= -inverse;
  solved[column] = inverse;
  for (int other = -kCosts; other < rows(); ++other) {
    double* entries = row(other);
    const double factor = entries[column];
    if (other == index || factor == 0) continue;
    entries[column] = 0;
    for (int k = 0; k < width; ++k) entries[k] += factor * solved[k];
  }
  std::swap(basic_[index], columns_[column]);
}

}  // namespace pmukit::reliability
