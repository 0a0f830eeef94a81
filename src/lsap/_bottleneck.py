"""The public `solve_bottleneck`."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from lsap import _variants
from lsap._control import Control
from lsap._costs import Costs, DenseCosts, SparseCosts
from lsap._methods import tuned
from lsap._pairing import Pairing, local_problem
from lsap._problem import Problem
from lsap._types import Array

#: Cells compared at a time, which keeps them in cache and lets Ctrl-C in between.
_BLOCK_CELLS = 1 << 18
#: When fewer than one cell in this many is left, a list of them is smaller than a mask.
_SPARSE_BELOW = 12


@dataclass(frozen=True, eq=False, repr=False)
class BottleneckPairing(Pairing):
    """A `Pairing` with `bottleneck`, the worst cost among its pairs, or None if it has none."""

    bottleneck: int | float | None


def solve_bottleneck(cost: Any, *, maximize: bool = False) -> BottleneckPairing:
    """Make the largest cost of any pair as small as it can be, and then the sum.

    Parameters
    ----------
    cost : array_like, sparse array, DataFrame, Distances or Instance
        The costs, as `solve` takes them.
    maximize : bool
        Make the smallest cost as large as it can be, and then the sum.

    Returns
    -------
    result
        With `bottleneck`, `rows`, `cols`, `cost` (the sum), `row_to_col` and `pairs`. Every line
        of the shorter side is matched. With no lines to match, `bottleneck` is None.

    Raises
    ------
    InvalidCostError, InfeasibleError
        As `solve` does.

    Examples
    --------
    >>> answer = solve_bottleneck([[1, 5], [5, 8]])
    >>> answer.pairs, answer.bottleneck, answer.cost
    ([(0, 1), (1, 0)], 5, 10)
    """
    problem, control, bottleneck = (
        local_problem(cost, maximize, "solve_bottleneck"),
        Control(),
        None,
    )
    if min(problem.shape):
        request = tuned.native_request(problem, "auto")
        bottleneck = _variants.least_threshold(request, problem.integral, control.native()) + 0
        problem = problem._replace(costs=_within(problem, bottleneck))
    best = tuned.run(problem, "auto", control)
    labels = problem.row_labels, problem.col_labels
    return BottleneckPairing(best.row_to_col, best.cost, *labels, bottleneck)


def _within(problem: Problem, bottleneck: int | float) -> Costs:
    """The costs with every pair beyond the bottleneck forbidden."""
    costs, (rows, cols) = problem.costs, problem.shape
    compare = np.greater_equal if problem.maximize else np.less_equal
    limit = costs.dtype.type(bottleneck)
    if isinstance(costs, SparseCosts):
        entries = np.flatnonzero(compare(costs.values, limit))
        starts = np.searchsorted(entries, costs.starts).astype(np.int64)
        return SparseCosts(costs.shape, starts, costs.cols[entries], costs.values[entries])

    def blocks() -> Iterator[tuple[int, Array, Array]]:
        step = max(1, _BLOCK_CELLS // cols)
        for first in range(0, rows, step):
            values, mask = costs.block(first, first + step)
            kept = compare(values, limit)
            yield first, values, kept if mask is None else kept & ~mask

    if isinstance(costs, DenseCosts):
        count = sum(np.count_nonzero(kept) for _, _, kept in blocks())
        if count * _SPARSE_BELOW > rows * cols:
            hidden = np.empty(costs.shape, bool)
            for first, _, kept in blocks():
                hidden[first : first + len(kept)] = ~kept
            return DenseCosts(costs.values, hidden)
    counts, partners, amounts = [np.zeros(1, np.int64)], [], []
    for _, values, kept in blocks():
        kept_rows, kept_cols = np.divmod(np.flatnonzero(kept), cols)
        counts.append(np.bincount(kept_rows, minlength=len(kept)))
        partners.append(kept_cols.astype(np.int32))
        amounts.append(values[kept_rows, kept_cols])
    starts = np.concatenate(counts).cumsum()
    return SparseCosts(costs.shape, starts, np.concatenate(partners), np.concatenate(amounts))
