"""The long differential campaign: seeded problems of every kind, judged by tests/oracles.py.

Tiny problems are compared with an exhaustive search. The others are compared with SciPy, whose
pairs are scored exactly and must never be better, and every answer has to pass `verify`. A failure
prints the options that repeat it. It needs the `test` extra.
"""

import argparse
import faulthandler
import itertools
import sys
import time
import traceback
from collections import Counter, defaultdict
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from scipy.spatial.distance import cdist

import lsap
from lsap import _core
from lsap._costs.distances import METRICS
from lsap._families import FAMILIES
from lsap._methods import METHODS

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))
import oracles
import problems

HANG_SECONDS = 300
MOST_FAILURES = 20
#: The longest side that is searched exhaustively, and the longest that a method is given.
TINY, LONGEST = 8, {"brute-force": 6, "lp": 40, "min-cost-flow": 150, "signature": 200}
LONGEST_CLASSIC = 300
#: Relative to the costs that an answer uses. `cdist` rounds distances in its own way.
ROUNDING, POINT_ROUNDING = 1e-13, 1e-9
DTYPES = ["?", "i1", "u1", "i2", "u2", "i4", "u4", "f2", "f4", ">i4", ">f8"]


def with_nan(cost):
    return np.where(np.isinf(cost), np.nan, cost) if cost.dtype.kind == "f" else cost


FORMS = {
    "by rows": lambda cost: cost,
    "by columns": lambda cost: cost.T.copy().T,
    "strided": lambda cost: cost[::-1].repeat(2, 1)[::-1, ::2],
    "sparse": oracles.to_sparse,
    "nan forbids": with_nan,
}


class Case(NamedTuple):
    cost: Any  #: dense or masked, for the oracles
    given: Any  #: the same costs, for lsap
    options: dict
    traits: dict


def pick(rng, choices):
    return list(choices)[rng.integers(len(choices))]


def draw_shape(rng, large):
    low, high = (
        (200, 1200) if large else pick(rng, [(2, TINY + 1)] * 5 + [(1, 40)] * 4 + [(20, 200)])
    )
    rows, cols = (int(side) for side in np.exp(rng.uniform(np.log(low), np.log(high), 2)))
    return (rows, rows) if rng.random() < 0.5 else (rows, cols)


def options_near(rng, cost, option, maximize):
    """Limits and unmatched costs taken from the costs, so that they bind and tie."""
    options = {"maximize": maximize}
    values = np.sort(np.ma.getdata(cost)[oracles.allowed_cells(cost)])[:: -1 if maximize else 1]
    values = values[: max(1, int(len(values) * rng.random() ** 4))] if len(values) else np.ones(1)
    if option == "partial":
        options["partial"] = True
    elif option == "cost_limit":
        options["cost_limit"] = (values[-1] * 1).item()
    elif option == "unmatched_cost":
        options["unmatched_cost"] = tuple(rng.choice(values, count) / 2 for count in cost.shape)
    return options


def draw_case(rng, large):
    shape, option = draw_shape(rng, large), pick(rng, problems.OPTIONS)
    maximize, source = bool(rng.integers(2)), rng.random()
    shares = (0, 0, 0.3, 0.6, 1 - min(0.5, 8 / max(shape)))
    if source < 0.15:
        metric, dimensions = pick(rng, METRICS), pick(rng, [1, 2, 2, 3, 20])
        x, y = (rng.random((count, dimensions)) for count in shape)
        if rng.random() < 0.4:
            x, y = np.ceil(x * 12), np.ceil(y * 12)
        cost = cdist(x, y, metric)
        traits = {"kind": metric, "form": "Distances", "option": option}
        return Case(
            cost, lsap.Distances(x, y, metric), options_near(rng, cost, option, maximize), traits
        )
    if source < (0.4 if large else 0.7):
        kind = pick(rng, problems.KINDS)
        cost, options = problems.random_problem(rng, kind, option, shape, shares)
    else:
        if source < 0.85:
            kind = pick(rng, FAMILIES)
            cost = lsap.generate(kind, max(*shape, 2), seed=int(rng.integers(2**31)))
            cost = rng.permutation(cost[: shape[0], : shape[1]])
            if cost.dtype.kind == "f":
                cost = problems.forbid(cost, np.isinf(cost), maximize)
        else:
            kind = pick(rng, DTYPES)
            cost = rng.integers(0, pick(rng, [2, 10, 100, 60_000]), shape).astype(kind)
        if share := pick(rng, shares):
            cost = problems.forbid(cost, rng.random(cost.shape) < share, maximize)
        options = options_near(rng, cost, option, maximize)
    form = pick(rng, FORMS)
    given = cost.astype(np.float64) if form == "sparse" and kind in ("f2", ">i4", ">f8") else cost
    return Case(cost, FORMS[form](given), options, {"kind": kind, "form": form, "option": option})


def whole(number):
    """A number in units of the smallest float, so that sums are exact and quick."""
    numerator, denominator = oracles.exact(number).as_integer_ratio()
    return (numerator << 1074) // denominator


def best_pairs(cost, maximize, partial=False, cost_limit=None, unmatched_cost=None):
    """An optimal (rows, cols), from the best matching onto each set of columns."""
    savings = unmatched_cost or (cost_limit or 0, 0)
    row_savings, col_savings = (
        [whole(saving) for saving in np.broadcast_to(given, count)]
        for given, count in zip(savings, cost.shape, strict=True)
    )
    best = {0: (0, (), ())}
    for row, allowed in enumerate(oracles.allowed_cells(cost)):
        before = list(best.items())
        for col in np.flatnonzero(allowed).tolist():
            step = whole(np.ma.getdata(cost)[row, col]) - row_savings[row] - col_savings[col]
            for taken, (value, rows, cols) in before:
                longer = value + (-step if maximize else step), (*rows, row), (*cols, col)
                if not taken >> col & 1:
                    best[taken | 1 << col] = min(longer, best.get(taken | 1 << col, longer))
    any_size = cost_limit is not None or unmatched_cost is not None
    return min(best.values(), key=lambda one: (0 if any_size else -len(one[1]), one[0]))[1:]


def rival_score(cost, options):
    """The score of the optimum if the problem is tiny, else SciPy's; None if it is infeasible."""
    if max(cost.shape) <= TINY:
        return oracles.score(cost, *best_pairs(cost, **options), **options)
    maximize = options["maximize"]
    if options.get("partial"):
        allowed = np.ma.getdata(cost)[oracles.allowed_cells(cost)].astype(np.float64)
        penalty = (2 * np.abs(allowed).max(initial=0) or 1) * (min(cost.shape) + 1)
        sides = -penalty if maximize else penalty, 0
    elif "cost_limit" in options:
        sides = options["cost_limit"], 0
    else:
        sides = options.get("unmatched_cost")
    if sides is None:
        pairs = oracles.scipy_pairs(cost, maximize)
    else:
        pairs = oracles.scipy_pairs_leaving_out(cost, *sides, maximize)
    return pairs and oracles.score(cost, *pairs, **options)


def draw_call(rng, case):
    """How to solve it: the keywords that must not change the optimum."""
    side = max(case.cost.shape)
    classics = [
        name
        for name in METHODS
        if name not in oracles.TUNED_METHODS and side <= LONGEST.get(name, LONGEST_CLASSIC)
    ]
    classic = classics and rng.random() < 0.3
    call = {"method": pick(rng, classics if classic else oracles.TUNED_METHODS)}
    if not classic and rng.random() < 0.2:
        noise = rng.random(case.cost.shape)
        like = np.where(oracles.allowed_cells(case.cost), np.ma.getdata(case.cost), 0) * (1 + noise)
        call["start"] = lsap.solve(pick(rng, [like, noise]), maximize=case.options["maximize"])
    return call


def solve(rng, case, options, call, traits):
    traits["threads"] = threads = pick(rng, [1, 2, 3])
    traits["instruction set"] = pick(rng, _core.instruction_sets())
    _core.use_instruction_set(traits["instruction set"])
    traits["call"] = "start" if "start" in call else pick(rng, ["solve"] * 4 + ["solve_batch"])
    if traits["call"] == "solve_batch":
        return lsap.solve_batch([case.given] * 2, threads=threads, **options, **call)[1]
    return lsap.solve(case.given, threads=threads, **options, **call)


def check(rng, case):
    """Raises unless lsap is right. Returns the answer's counters, and adds to the case's traits."""
    cost, given, options, traits = case
    best, call = rival_score(cost, options), draw_call(rng, case)
    traits |= {"method": call["method"], "maximize": options["maximize"]}
    traits["oracle"] = "exhaustive" if max(cost.shape) <= TINY else "SciPy"
    stated = options | ({"nan": "forbid"} if traits["form"] == "nan forbids" else {})
    try:
        answer = solve(rng, case, stated, call, traits)
    except lsap.InfeasibleError as error:
        traits["outcome"] = "infeasible"
        assert best is None, "the oracle found an assignment"
        oracles.assert_hall_witness(cost, error)
        return {}
    traits["outcome"] = "optimal"
    rows, cols = answer.rows, answer.cols
    assert len(set(cols.tolist())) == len(cols), "a column is used twice"
    assert oracles.allowed_cells(cost)[rows, cols].all(), "a pair is forbidden"
    size, value = oracles.score(cost, rows, cols, **options)
    slack = 0
    if cost.dtype.kind == "f":
        used = problems.used_magnitude(cost, rows, cols, options)
        slack = POINT_ROUNDING * (used + 1) if traits["form"] == "Distances" else ROUNDING * used
    assert size == best[0], "the number of pairs is not the oracle's"
    assert value - best[1] <= slack, f"worse than the oracle by {float(value - best[1])}"
    assert abs(oracles.exact(answer.cost) - oracles.total(cost, rows, cols)) <= slack, "wrong cost"
    verdict = lsap.verify(given, answer, **stated)
    assert verdict, verdict.reason
    if rng.random() < 0.25:
        again = solve(rng, case, stated, call, {})
        assert again.pairs == answer.pairs, "threads or the instruction set changed the pairs"
    return answer.stats if call["method"] in oracles.TUNED_METHODS else {}


def schedule(small, large):
    """(size, index) with the large ones spread evenly, so that a run cut short has its share."""
    indices = {"small": itertools.count(), "large": itertools.count()}
    total = small + large
    for step in range(total):
        size = "large" if (step + 1) * large // total > step * large // total else "small"
        yield size, next(indices[size])


def parse_arguments():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--small", type=int, default=1_000_000, help="problems of up to 200 a side")
    parser.add_argument("--large", type=int, default=3000, help="problems of 200 to 1200 a side")
    parser.add_argument("--seconds", type=float, default=np.inf, help="stop after this long")
    parser.add_argument("--seed", type=int, default=0, help="runs with other seeds share nothing")
    parser.add_argument("--only", nargs=2, metavar=("SIZE", "INDEX"), help="repeat one problem")
    return parser.parse_args()


def main():
    arguments, started = parse_arguments(), time.monotonic()
    plan = [arguments.only] if arguments.only else schedule(arguments.small, arguments.large)
    covered, failures = defaultdict(Counter), 0
    for size, index in plan:
        if time.monotonic() - started > arguments.seconds or failures == MOST_FAILURES:
            print("Stopped before the end.")
            break
        faulthandler.dump_traceback_later(HANG_SECONDS, exit=True)
        rng = np.random.default_rng([arguments.seed, size == "large", int(index)])
        case = draw_case(rng, size == "large")
        try:
            stats = check(rng, case)
        except Exception:
            failures, stats = failures + 1, {}
            print(f"FAILED: --seed {arguments.seed} --only {size} {index}", case.cost.shape)
            print(case.traits, traceback.format_exc(-2), sep="\n", flush=True)
        covered["engine's paths"].update(name for name, count in stats.items() if count)
        for trait, value in {"size": size, **case.traits}.items():
            covered[trait][value] += 1
    faulthandler.cancel_dump_traceback_later()
    for trait, counts in sorted(covered.items()):
        print(f"{trait}:", ", ".join(f"{name} {count:,}" for name, count in sorted(counts.items())))
    count, seconds = covered["size"].total(), time.monotonic() - started
    passed = count > 0 and not failures
    print(f"{'PASSED' if passed else 'FAILED'}: {failures} of {count:,} failed ({seconds:.0f}s)")
    return 0 if passed else 1


if __name__ == "__main__":
    faulthandler.enable()
    sys.exit(main())
