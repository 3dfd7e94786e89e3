#include "estimation/measurements.hpp"

namespace pmukit {

Readings read_meters(const MeterModel& model, std::span<const Complex> voltages) {
  const Lists& phasors = model.phasors;
  require_size(model.coefficients.size(), phasors.items.size(), "coefficients");
  require_size(model.parts.size(), phasors.size(), "parts");
  require_size(model.buses.size(), phasors.size(), "buses");
  require_indices(model.parts, static_cast<int>(Part::kReactive) + 1, "parts");
  require_indices(model.buses, std::ssize(voltages), "buses");
  std::vector<double> magnitudes;
  for (Complex voltage : voltages) magnitudes.push_back(std::abs(voltage));
  require(std::ranges::all_of(magnitudes, [](double v) { return v > 0 && std::isfinite(v); }),
          "voltages must be finite and not zero");

  Readings readings{std::vector<double>(phasors.size()),
                    std::vector<double>(2 * phasors.items.size())};
  for (int k = 0; k < phasors.size(); ++k) {
    const auto part = static_cast<Part>(model.parts[k]);
    const bool power = part == Part::kActive || part == Part::kReactive;
    auto term = [&](int e) {
      const Complex linear = model.coefficients[e] * voltages[phasors.items[e]];
      return power ? voltages[model.buses[k]] * std::conj(linear) : linear;
    };
    Complex whole;
    for (int e = phasors.starts[k]; e < phasors.starts[k + 1]; ++e) whole += term(e);
    // The reading is the component of `whole` along this direction.
    Complex along = part == Part::kImaginary || part == Part::kReactive ? Complex(0, 1) : 1.0;
    if (part == Part::kMagnitude && whole != 0.0) along = whole / std::abs(whole);
    auto component = [&](Complex z) { return z.real() * along.real() + z.imag() * along.imag(); };
    readings.values[k] = component(whole);
    for (int e = phasors.starts[k]; e < phasors.starts[k + 1]; ++e) {
      const int bus = phasors.items[e];
      const Complex own = power && bus == model.buses[k] ? whole : 0.0, share = term(e);
      const Complex turned = power ? own - share : share;
      readings.slopes[2 * e] = component({-turned.imag(), turned.real()});
      readings.slopes[2 * e + 1] = component(share + own) / magnitudes[bus];
    }
  }
  return readings;
}

}  // namespace pmukit
