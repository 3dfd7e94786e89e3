// What meters read at given bus voltages, and how the readings change with them.
#pragma once

#include <complex>

#include "grid/lists.hpp"

namespace pmukit {

using Complex = std::complex<double>;

// Every meter reads one part of a phasor that is linear in the bus voltages (a voltage or a
// current), or of the power V conj(phasor) at its bus.
enum class Part { kMagnitude, kReal, kImaginary, kActive, kReactive };

struct MeterModel {
  Lists phasors;  // the buses that each meter's phasor depends on; a power's include its own bus
  std::vector<Complex> coefficients;
  std::vector<int> parts, buses;
};

struct Readings {
  std::vector<double> values;
  std::vector<double> slopes;  // for each coefficient: by its bus's angle, then by its magnitude
};

Readings read_meters(const MeterModel& model, std::span<const Complex> voltages);

}  // namespace pmukit
