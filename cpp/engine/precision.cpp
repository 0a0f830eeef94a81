#include "engine/precision.hpp"

#include <algorithm>

#include "engine/paths.hpp"

namespace lsap {
namespace {

constexpr double kExactIntegers = 0x1p50;

}  // namespace

Precision judge_precision(const Problem& problem, const State<double>& state) {
  double used = 0, rounded = 0, largest_used = 0, largest = std::abs(state.level);
  double escapes = 0, levels = 0;  // the same two sums for the escaped rows
  for (int row = 0; row < problem.rows(); ++row) {
    const int col = state.row_to_col[row];
    if (col < 0) {
      largest_used = std::max(largest_used, std::abs(problem.escape<double>(row)));
      escapes += std::abs(problem.escape<double>(row));
      levels += std::abs(state.level);
      continue;
    }
    const double base = problem.base<double>(col);
    const double price =
        std::abs(state.price[col]) + (state.from_bases && base > -kInf ? -base : 0);
    used += std::abs(state.paid[row]);
    rounded += price;
    largest_used = std::max(largest_used, std::abs(state.paid[row]));
    largest = std::max(largest, price);
  }
  for (const Wide base : problem.bases) {
    if (base > -kInf) largest_used = std::max(largest_used, -base.hi);
  }
  const double limit = problem.costs.integers ? kExactIntegers : kHuge;
  if (!(largest_used < limit)) return Precision::costs_too_large;
  if (!(largest < limit && rounded < kInf)) return Precision::prices_too_large;
  // Honest prices for points on a line are about sqrt(n) times the costs.
  const double factor = 512 + 16 * std::sqrt(problem.rows());
  const bool swallowed =
      !problem.integral && (rounded > used * factor || levels > (used + escapes) * factor);
  return swallowed ? Precision::prices_too_large : Precision::enough;
}

State<Wide> solve_wide(const Problem& problem, const State<double>* rough, Context& context) {
  ++context.stats.wide_solves;
  State<Wide> state;
  state.reset(problem);
  if (rough) {
    state.lower_to_bases(problem);
    for (int col = 0; col < problem.cols(); ++col) {
      // Unmatched columns stay at their exact lowest price, rather than near it.
      if (rough->col_to_row[col] == kFree) continue;
      const Wide price = Wide::sum(rough->price[col], -rough->level);
      state.price[col] = problem.balanced() ? price : std::max(state.price[col], price);
    }
  }
  Shortlists<Wide> lists(problem, state.price, context);
  Paths<Wide> paths(problem, state, lists, context);
  lists.scan_the_unscanned();
  paths.keep_tight_pairs();
  paths.match_free_rows();
  paths.settle_orphans();
  return state;
}

}  // namespace lsap
