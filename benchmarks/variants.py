"""Re-solving, the k best, bottleneck and capacities, on one thread."""

from functools import partial

import numpy as np
from harness import agree, certified, main, race
from scipy.optimize import linear_sum_assignment

import lsap
from lsap._bench.tables import Table, duration, figure, times


def re_solve(quick):
    n = 100 if quick else 2000
    rng = np.random.default_rng(0)
    rows = []
    for family in ("clustered", "low-rank"):
        # Spare rows of the same matrix are new members of the family, facing the same columns.
        drawn = lsap.generate(family, n + n // 100)[:, :n]
        cost = drawn[:n].copy()
        earlier = lsap.solve(cost)
        cost[rng.choice(n, n // 100, replace=False)] = drawn[n:]
        cold = partial(lsap.solve, cost, threads=1)
        seconds, answers = race({"warm": partial(cold, start=earlier), "cold": cold})
        agree(certified(cost, answers["warm"]), answers["cold"].cost)
        ratio = times(seconds["cold"] / seconds["warm"])
        rows.append([family, *map(duration, seconds.values()), ratio])
    header = "family", "with start", "cold", "ratio"
    return Table(f"Re-solving with 1% of the rows replaced, n = {n}", header, rows)


def _against_scipy(title, cost, call):
    seconds, answers = race({"lsap": call, "scipy": partial(linear_sum_assignment, cost)})
    row = [*map(duration, seconds.values()), figure(seconds["lsap"] / seconds["scipy"])]
    table = Table(title, ("lsap", "one SciPy solve", "in SciPy solves"), [row])
    return table, answers["lsap"], cost[answers["scipy"]]


def k_best(quick):
    n, k = (10, 20) if quick else (100, 1000)
    cost = lsap.generate("random-f64", n)
    title = f"The {k} best of random-f64, n = {n}"
    table, best, optimal = _against_scipy(title, cost, lambda: list(lsap.k_best(cost, k)))
    agree(best[0].cost, optimal.sum())
    assert len({answer.cols.tobytes() for answer in best}) == k
    assert (np.diff([answer.cost for answer in best]) >= 0).all()
    return table


def bottleneck(quick):
    n = 50 if quick else 2000
    cost = lsap.generate("random-f64", n)
    title = f"Bottleneck on random-f64, n = {n}"
    table, answer, _ = _against_scipy(title, cost, partial(lsap.solve_bottleneck, cost))
    too_dear = cost >= answer.bottleneck
    assert too_dear[linear_sum_assignment(too_dear)].any(), "a lower bottleneck exists"
    agree(answer.cost, lsap.solve(np.where(cost > answer.bottleneck, np.inf, cost)).cost)
    return table


def _min_cost_flow(arcs, supplies):
    from ortools.graph.python.min_cost_flow import SimpleMinCostFlow

    flow = SimpleMinCostFlow()
    flow.add_arcs_with_capacity_and_unit_cost(*arcs)
    flow.set_nodes_supplies(np.arange(len(supplies), dtype=np.int32), supplies)
    assert flow.solve() == flow.OPTIMAL
    return flow.optimal_cost()


def capacitated(quick):
    n, bins = (200, 5) if quick else (100_000, 50)
    rng = np.random.default_rng(0)
    gaps = np.linalg.norm(rng.random((n, 1, 2)) - rng.random((bins, 2)), axis=2)
    capacities = np.full(bins, n // bins)
    tails, heads = np.indices((n, bins), np.int32).reshape(2, -1)
    supplies = np.concatenate([np.ones(n, np.int64), -capacities])
    rows = []
    for name, values in (("random", rng.random((n, bins))), ("distances in 2-D", gaps)):
        cost = (values * 1e6).astype(np.int64)
        arcs = tails, heads + n, np.ones(cost.size, np.int64), cost.ravel()
        ours = partial(lsap.solve_capacitated, cost, capacities)
        seconds, answers = race({"lsap": ours, "flow": partial(_min_cost_flow, arcs, supplies)})
        agree(answers["lsap"].cost, answers["flow"], 0)
        ratio = times(seconds["flow"] / seconds["lsap"])
        rows.append([name, *map(duration, seconds.values()), ratio])
    header = "integer costs", "lsap", "OR-Tools' min-cost flow", "ratio"
    return Table(f"{n:,} rows into {bins} columns of {n // bins}", header, rows)


if __name__ == "__main__":
    main(__doc__, re_solve, k_best, bottleneck, capacitated)
