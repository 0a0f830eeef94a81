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
#include "engine/tune.hpp"
#include "methods/tuned/tuned.hpp"

namespace lsap {
namespace {

// Bounds on the auction as a whole; no ordinary problem comes near them.
constexpr int kMostPhases = 64, kMostDrags = 64;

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
    const double first_patience = start == Start::careful ? kInf : start == Start::warm ? TUNE(WARM, 64) : TUNE(TRY, 4);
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
    if (problem_.balanced() && guess_monge(problem_, state_, context_)) return;
    if (!rows_crowd(problem_, lists_)) return;
    const auto solve = [this](const Problem& sample, State<double>& state) {
      Context context(context_.control, context_.threads);
      context.reports = false;
      DenseWorkspace space;
      if (suits_jonker_volgenant(sample)) {
        jonker_volgenant(sample, state, Start::cold, context, space);
      } else {
        shortlist(sample, state, Start::cold, context);
      }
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
    double gap = auction_.spread();
    if (gap == 0 && problem_.integral) gap = 1;
    double epsilon = gap * TUNE(EPS0, 2), enough = gap * TUNE(EPS1, 0.02);
    if (problem_.integral) enough = std::max(enough, TUNE(EPSI, 0.1));
    for (int phase = 0; phase < kMostPhases && drags_ < kMostDrags; ++phase) {
      if (!(epsilon > 0 && epsilon < kInf)) break;
      run_phase(epsilon, phase == 0 ? TUNE(PAT0, 16) : TUNE(PAT1, 64));
      if (epsilon <= enough) {
        if (problem_.integral && epsilon <= TUNE(EPSI, 0.1)) break;
        if (finish(TUNE(FIN, 16))) return;
        enough = epsilon / 25;
      }
      epsilon /= TUNE(DIV, 5);
    }
    finish(kInf);
  }

  // A phase that drags has prices far from their end, which a larger epsilon reaches sooner; or
  // it has no end, because the problem is infeasible.
  void run_phase(double& epsilon, double patience) {
    auction_.begin_phase(epsilon);
    trace("begin", epsilon);
    while (!auction_.bid(epsilon, patience) && ++drags_ < kMostDrags) {
      trace("drag", epsilon);
      if (drags_ == (problem_.costs.sparse() ? 1 : 4)) check_feasible();
      epsilon *= TUNE(MUL, 4);
    }
    trace("phase", epsilon);
  }

  void check_feasible() {
    const Cardinality most = largest_matching(problem_, state_.row_to_col, context_);
    if (most.witness) throw *most.witness;
  }

  const Problem& problem_;
  State<double>& state_;
  Context& context_;
  Shortlists<double> lists_;
  Paths<double> paths_;
  Auction auction_;
  int drags_ = 0;
};

}  // namespace

void shortlist(const Problem& problem, State<double>& state, Start start, Context& context) {
  problem.costs.arrange(context.control);
  ShortlistMethod(problem, state, context).run(start);
}

}  // namespace lsap
