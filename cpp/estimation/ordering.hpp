// A fill-reducing elimination order for a symmetric sparse matrix.
#pragma once

#include "grid/lists.hpp"

namespace pmukit {

// Approximate minimum degree (Amestoy, Davis and Duff, 1996). `pattern` must be symmetric and
// free of repeats; its diagonal is ignored. Entry k of the result is the k-th vertex eliminated.
std::vector<int> minimum_degree(const Lists& pattern);

}  // namespace pmukit
