// Deciding whether doubles were enough, and finishing in Wide arithmetic when they were not.
#pragma once

#include "engine/problem.hpp"

namespace lsap {

// Costs above this can overflow when they are added up.
inline constexpr double kHuge = 0x1p960;

enum class Precision {
  enough,
  prices_too_large,  // for the costs used, which are themselves fine
  costs_too_large,
};

// Integers are exact while every price and value stays under 2^50: a larger cost may be rounded,
// but not so far as to matter. Floats are good while the prices and values that were rounded are
// not much larger than the costs that the answer uses.
Precision judge_precision(const Problem& problem, const State<double>& state);

// Solves in Wide arithmetic, from the prices of `rough` if it is not null.
State<Wide> solve_wide(const Problem& problem, const State<double>* rough, Context& context);

}  // namespace lsap
