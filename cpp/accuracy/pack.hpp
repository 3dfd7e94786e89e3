// One complex number for each of eight tolerance patterns, laid out for vector instructions.
#pragma once

#include "runtime/reals.hpp"

namespace pmukit {

struct Pack {
  Reals re, im;

  Pack() = default;
  explicit Pack(double value) : re(value) {}
  Pack(const Reals& re, const Reals& im) : re(re), im(im) {}
  Reals norm() const { return re * re + im * im; }
};

inline Pack operator+(const Pack& a, const Pack& b) { return {a.re + b.re, a.im + b.im}; }
inline Pack operator-(const Pack& a, const Pack& b) { return {a.re - b.re, a.im - b.im}; }
inline Pack operator*(const Pack& a, const Reals& b) { return {a.re * b, a.im * b}; }
inline Pack operator*(const Pack& a, const Pack& b) {
  return {a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re};
}
// Only pivots divide, and they are real.
inline Pack operator/(const Pack& a, const Pack& pivot) { return a * (Reals(1) / pivot.re); }
inline Pack conjugate(const Pack& a) { return {a.re, Reals() - a.im}; }

}  // namespace pmukit
