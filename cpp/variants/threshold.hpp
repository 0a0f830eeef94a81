// The bottleneck: the least threshold under which the allowed pairs match the shorter side.
#pragma once

#include "engine/request.hpp"

namespace lsap {

// For a request with at least one row and column, in its sign. Throws InvalidCost or Infeasible.
Wide least_threshold(const Request& request, Context& context);

}  // namespace lsap
