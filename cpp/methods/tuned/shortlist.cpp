// The shortlist method: read the matrix as few times as possible. docs/engine.md describes it.
//
// This file only decides what to try next. None of its choices can make the answer wrong, since
// every route ends in the exact finish, which takes any prices.
#include <algorithm>

#include "engine/auction.hpp"
#include "engine/cardinality.hpp"
#include "engine/coarse.hpp"
#include "engine/monge.hpp"
#include "engine/paths.hpp"
#include "engine/plateaus.hpp"
#include "engine/tune.hpp"
#include "methods/tuned/tuned.hpp"

namespace lsap {
namespace {

// Bounds on the auction as a whole; no ordinary problem comes near them.
constexpr int kMostPhases = 64, kMostDrags = 64, kMostLateDrags = 8;

class ShortlistMethod {
 public:
  ShortlistMethod(const Problem& problem, State<double>& state, Context& context)
      : problem_(problem),
        state_(state),
        context_(context),
        lists_(problem, state.price, context),
        paths_(problem, state, lists_, context),
        auction_(problem, state, lists_, context) {}

  void run(Start start) {
    if (start == Start::cold && !problem_.costs.sparse()) guess_prices();
    lists_.scan_the_unscanned();
    trace("scanned", 0);
    const double first_patience = start == Start::careful ? kInf : start == Start::warm ? TUNE(WARM, 64) : problem_.costs.sparse() ? TUNE(TRYS, 1) : TUNE(TRY, 2.5);
    if (!finish(first_patience)) bid_and_finish();
    paths_.settle_orphans();
    trace("settled", 0);
  }

 private:
  void trace(const char* what, double eps) {
    if (!TUNE(TRACE, 0)) return;
    const Stats& s = context_.stats;
    const double n = problem_.rows();
    int orphans = 0;
    for (int j = 0; j < problem_.cols(); ++j) orphans += state_.orphan(problem_, j);
    printf("  n=%d %-8s eps=%-9.3g free=%-5d orph=%-5d scans=%.2f bids=%.1f visits=%.1f\n", problem_.rows(), what, eps,
           (int)std::ranges::count(state_.row_to_col, kFree), orphans, s.scans / n, s.bids / n, s.visits / n);
  }

  void guess_prices() {
    if (guess_monge(problem_, state_, context_)) return;
    if (!rows_crowd(problem_, lists_)) return;
    problem_.costs.arrange(context_.control);
    const auto solve = [this](const Problem& sample, State<double>& state) {
      Context context(context_.control, context_.threads);
      context.reports = false;
      if (suits_jonker_volgenant(sample)) {
        DenseWorkspace space;
        return jonker_volgenant(sample, state, Start::cold, context, space);
      }
      ShortlistMethod smaller(sample, state, context);
      smaller.run(Start::cold);
      first_epsilon_ = smaller.first_epsilon_ * TUNE(INHERIT, 0.15);
    };
    if (guess_from_sample(problem_, state_, context_, solve)) lists_.forget();
  }

  bool finish(double patience) {
    if (problem_.integral) {
      for (double& price : state_.price) price = std::ceil(price);
      state_.level = std::ceil(state_.level);
      lists_.round_floors_up();
    }
    paths_.keep_tight_pairs();
    trace("tight", 0);
    const bool done = paths_.match_free_rows(patience);
    trace("finish", 0);
    return done;
  }

  void bid_and_finish() {
    problem_.costs.arrange(context_.control);
    const Auction::Spread spread = auction_.spread();
    if (!spread.even && paths_.match_free_rows(TUNE(UNEVEN, 128))) return;
    const double gap = std::max(spread.gap, problem_.integral ? 0.25 : 0.0);
    double epsilon = std::max(gap * TUNE(EPS0, 2), first_epsilon_), divisor = TUNE(DIV, 5);
    const double enough = gap > 0 ? gap * TUNE(EPS1, 1) / (10 + problem_.rows() / (100 + problem_.rows() / 300.0)) : epsilon;
    std::size_t may_stay_free = static_cast<std::size_t>(std::sqrt(problem_.rows()) * TUNE(FEW, 0.1));
    double patience = TUNE(FIN, 16);
    int failed_flattenings = 0;
    for (int phase = 0; phase < kMostPhases && epsilon > 0 && epsilon < kInf; ++phase) {
      if (!run_phase(epsilon, may_stay_free, phase == 0)) break;
      if (phase == 0) first_epsilon_ = epsilon;
      if (epsilon <= (problem_.integral ? TUNE(EPSI, 0.1) : auction_.resolution())) break;
      if (epsilon <= enough) {
        const bool ready = problem_.integral || !has_plateaus(problem_, state_, lists_, epsilon) ||
                           flatten_plateaus(problem_, state_, lists_, context_) ||
                           ++failed_flattenings > 3;
        if (ready && finish(patience)) return;
        patience *= 2;
      }
      epsilon /= divisor;
    }
    finish(kInf);
  }

  // A phase that drags has prices far from their end, which a larger epsilon reaches sooner; or
  // it has no end, because the problem is infeasible. False if the auction is to be given up.
  bool run_phase(double& epsilon, std::size_t may_stay_free, bool first) {
    auction_.begin_phase(epsilon, may_stay_free);
    trace("begin", epsilon);
    std::size_t free_before = problem_.rows();
    while (!auction_.bid(epsilon, first ? TUNE(PAT0, 10) : TUNE(PAT1, 48))) {
      trace("drag", epsilon);
      if (++drags_ == (problem_.costs.sparse() ? 1 : 4)) check_feasible(problem_, state_.row_to_col, context_);
      if (drags_ > kMostDrags || (!first && ++late_drags_ > kMostLateDrags)) return false;
      if (!first) auction_.distrust_floors();
      // A few rows in a price war are placed sooner by paths, which keep the others within epsilon.
      const std::size_t free = auction_.free_rows();
      if (static_cast<int>(free) <= kFewRows && (!first || 3 * free > 2 * free_before)) {
        paths_.match_free_rows();
        break;
      }
      free_before = free;
      epsilon *= TUNE(MUL, 4);
    }
    trace("phase", epsilon);
    return true;
  }

  const Problem& problem_;
  State<double>& state_;
  Context& context_;
  Shortlists<double> lists_;
  Paths<double> paths_;
  Auction auction_;
  int drags_ = 0, late_drags_ = 0;
  double first_epsilon_ = 0;  // a hint before the auction; after it, what its first phase needed
};

}  // namespace

void shortlist(const Problem& problem, State<double>& state, Start start, Context& context) {
  // With columns to spare one scan of each row is often enough, and then no copy is made.
  const bool may_wait = start == Start::cold && problem.costs.stored_by_columns() &&
                        problem.cols() / 2 >= problem.rows();
  if (!may_wait) problem.costs.arrange(context.control);
  ShortlistMethod(problem, state, context).run(start);
}

}  // namespace lsap
