// One complex number for each of eight tolerance patterns, laid out for vector instructions.
#pragma once

namespace pmukit {

#ifdef __GNUC__
using RealPart [[gnu::vector_size(32)]] = double;
#else
using RealPart = double;
#endif

struct alignas(64) Reals {
  static constexpr int kLanes = 8, kParts = kLanes * sizeof(double) / sizeof(RealPart);
  RealPart parts[kParts]{};

  Reals() = default;
  Reals(double value) {
    for (auto& part : parts) part += value;
  }
  // A vector may be read and written through its element type.
  double& operator[](int lane) { return reinterpret_cast<double*>(parts)[lane]; }
  double operator[](int lane) const { return reinterpret_cast<const double*>(parts)[lane]; }

  // For numbers that are not negative.
  bool any() const {
    RealPart sum = parts[0];
    for (int k = 1; k < kParts; ++k) sum += parts[k];
    double total = 0;
    for (int k = 0; k < kLanes / kParts; ++k) total += reinterpret_cast<const double*>(&sum)[k];
    return total != 0;
  }
};

#define PMUKIT_LANEWISE(op)                                                             \
  inline Reals operator op(const Reals& a, const Reals& b) {                            \
    Reals result;                                                                       \
    for (int k = 0; k < Reals::kParts; ++k) result.parts[k] = a.parts[k] op b.parts[k]; \
    return result;                                                                      \
  }
PMUKIT_LANEWISE(+)
PMUKIT_LANEWISE(-)
PMUKIT_LANEWISE(*)
PMUKIT_LANEWISE(/)
#undef PMUKIT_LANEWISE

// `a` in the lanes where `test` is above zero, and `b` in the others.
inline Reals where_positive(const Reals& test, const Reals& a, const Reals& b) {
  Reals result;
  for (int k = 0; k < Reals::kParts; ++k)
    result.parts[k] = test.parts[k] > 0 ? a.parts[k] : b.parts[k];
  return result;
}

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
