// The largest number of pairs that the allowed ones permit, whatever they cost.
#pragma once

#include <optional>

#include "engine/problem.hpp"

namespace lsap {

struct Cardinality {
  int pairs;
  std::optional<Infeasible> witness;  // if that is fewer than the rows
};

// Only rows that have no escape count. `known` is a matching to extend, or empty. Throws Unsound.
Cardinality largest_matching(const Problem& problem, std::span<const int> known, Context& context);

inline void check_feasible(const Problem& problem, std::span<const int> known, Context& context) {
  const Cardinality most = largest_matching(problem, known, context);
  if (most.witness) throw *most.witness;
}

}  // namespace lsap
