// Observability of whole placements: one at a time, or 64 to a machine word.
#pragma once

#include <cstdint>
#include <span>

#include "observability/equations.hpp"
#include "runtime/stop.hpp"

namespace pmukit {

// Flags `buses`, and their neighbours too if they hold devices that measure every circuit.
void see(const Graph& graph, std::span<const int> buses, bool from_devices,
         std::span<std::uint8_t> known);

// Turns the flags of the seen buses into those of the observed ones.
void propagate(const Equations& equations, std::span<std::uint8_t> known);

// `input` and `observed` hold `count` rows of one flag per bus. The input flags the buses with a
// device that measures every circuit if `from_devices`, and the seen buses otherwise.
void observe_batch(const Equations& equations, const std::uint8_t* input, std::int64_t count,
                   bool from_devices, std::uint8_t* observed, int threads, Stop& stop);

}  // namespace pmukit
