#include "accuracy/lanczos.hpp"

namespace pmukit {
namespace {

struct Ritz {
  double value, last_squared;  // and the square of its vector's last entry
};

// Newton's method on the characteristic polynomial, which from above falls to the largest root.
Ritz largest_root(const std::vector<double>& diagonal, const std::vector<double>& squares,
                  double x) {
  Ritz found{x, 1};
  for (int step = 0; step < 200; ++step) {
    double pivot = 1, slope = 0, sum = 0;
    for (std::size_t k = 0; k < diagonal.size(); ++k) {
      const double ratio = k ? squares[k - 1] / pivot : 0;
      slope = 1 + ratio * slope / pivot;
      pivot = x - diagonal[k] - ratio;
      if (!(pivot > 0)) return {x, k + 1 == diagonal.size() ? 1 / slope : 0};
      sum += slope / pivot;
    }
    found = {x -= 1 / sum, 1 / slope};
    if (sum * x > 1e14) break;
  }
  return found;
}

}  // namespace

// Only the extreme eigenvalue is wanted, which the loss of orthogonality does not harm.
double largest_eigenvalue(int size, const std::function<void(std::vector<Complex>&)>& multiply,
                          Stop& stop) {
  constexpr double kResidual = 1e-6;  // relative; the eigenvalue's error is about its square
  constexpr int kMostSteps = 3000;
  std::vector<Complex> before(size), now(size), next(size);
  double length = 0;
  for (int k = 0; k < size; ++k) {  // near the common mode, yet in no symmetry's subspace
    const std::uint32_t hash = (k + 1) * 2654435761u;
    next[k] = {hash * 0x1p-32, (hash * (hash >> 15 | 1)) * 0x1p-32};
    length += std::norm(next[k]);
  }
  std::vector<double> diagonal, squares;
  double largest = 0;
  for (int step = 0; step < kMostSteps && (step % 16 < 15 || !stop.requested()); ++step) {
    const double beta = std::sqrt(length);
    before.swap(now);
    for (int k = 0; k < size; ++k) now[k] = next[k] *= 1 / beta;
    multiply(next);
    double alpha = length = 0;
    for (int k = 0; k < size; ++k)
      alpha += now[k].real() * next[k].real() + now[k].imag() * next[k].imag();
    for (int k = 0; k < size; ++k) {
      next[k] -= alpha * now[k] + beta * before[k];
      length += next[k].real() * next[k].real() + next[k].imag() * next[k].imag();
    }
    diagonal.push_back(alpha);
    const Ritz ritz = largest_root(diagonal, squares, std::max(largest, alpha) + (step ? beta : 0));
    largest = ritz.value;
    if (!(std::sqrt(length * ritz.last_squared) > kResidual * largest)) break;
    squares.push_back(length);
  }
  return largest;
}

}  // namespace pmukit
