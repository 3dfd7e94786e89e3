// Why a request has no placement.
#pragma once

#include "placement/formulation.hpp"

namespace pmukit {

// Columns that leave few rows unmet, and those rows' buses.
struct Shortage {
  std::vector<int> chosen, buses;
};
Shortage explain_infeasible(const Formulation& formulation, Stop& stop);

}  // namespace pmukit
