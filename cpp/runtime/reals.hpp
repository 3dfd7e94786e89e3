// Eight real numbers, laid out for vector instructions.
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

}  // namespace pmukit
