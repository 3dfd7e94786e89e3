// The number types that the factorisation runs on, besides double.
#pragma once

#include <cmath>

namespace pmukit {

// About 32 digits, as the unevaluated sum of two doubles (Dekker, 1971).
struct Extended {
  double high = 0, low = 0;

  Extended() = default;
  Extended(double value) : high(value) {}
  explicit operator double() const { return high; }

  friend Extended operator+(Extended a, Extended b) {
    const double sum = a.high + b.high, part = sum - a.high;
    return normalised(sum, (a.high - (sum - part)) + (b.high - part) + (a.low + b.low));
  }
  friend Extended operator-(Extended a, Extended b) {
    b.high = -b.high, b.low = -b.low;
    return a + b;
  }
  friend Extended operator*(Extended a, Extended b) {
    const double product = a.high * b.high;
    return normalised(product,
                      std::fma(a.high, b.high, -product) + (a.high * b.low + a.low * b.high));
  }
  friend Extended operator/(Extended a, Extended b) {
    const double guess = a.high / b.high;
    return normalised(guess, (a - b * guess).high / b.high);
  }

 private:
  static Extended normalised(double large, double small) {
    Extended result(large + small);
    result.low = small - (result.high - large);
    return result;
  }
};

// A value and its derivative along one direction.
template <class T>
struct Dual {
  T value{}, slope{};

  Dual() = default;
  Dual(double constant) : value(constant) {}
  Dual(T value, T slope) : value(value), slope(slope) {}
  explicit operator double() const { return static_cast<double>(value); }

  friend Dual operator+(Dual a, Dual b) { return {a.value + b.value, a.slope + b.slope}; }
  friend Dual operator-(Dual a, Dual b) { return {a.value - b.value, a.slope - b.slope}; }
  friend Dual operator*(Dual a, Dual b) {
    return {a.value * b.value, a.value * b.slope + a.slope * b.value};
  }
  friend Dual operator*(Dual a, double b) { return {a.value * b, a.slope * b}; }
  friend Dual operator/(Dual a, Dual b) {
    const T ratio = a.value / b.value;
    return {ratio, (a.slope - ratio * b.slope) / b.value};
  }
};

}  // namespace pmukit
