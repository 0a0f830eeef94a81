"""Right answers found without lsap, for tests to compare with."""

import math
from fractions import Fraction

import numpy as np
import scipy.optimize
import scipy.sparse

TUNED_METHODS = ("auto", "jonker-volgenant", "shortlist")


def exact(number):
    """A number as an `int` or a `Fraction`, so that sums do not round. Infinities stay."""
    number = number.item() if isinstance(number, np.generic) else number
    if isinstance(number, float):
        return Fraction(number) if math.isfinite(number) else number
    return int(number)


def allowed_cells(cost):
    """Where a dense or masked matrix has neither a mask, nor an infinity, nor NaN."""
    return ~np.ma.getmaskarray(cost) & np.isfinite(np.ma.getdata(cost))


def to_sparse(cost):
    """The allowed cells of a dense or masked matrix as a COO array, zeros included."""
    cells = allowed_cells(cost).nonzero()
    return scipy.sparse.coo_array((np.ma.getdata(cost)[cells], cells), shape=cost.shape)


def matchings(cost):
    """Every set of allowed pairs that share no line, the empty one too, as (rows, cols)."""
    found = [((), ())]
    for row, allowed in enumerate(allowed_cells(cost).tolist()):
        found += [
            ((*rows, row), (*cols, col))
            for rows, cols in found
            for col, is_allowed in enumerate(allowed)
            if is_allowed and col not in cols
        ]
    return found


def total(cost, rows, cols):
    """The exact sum over the pairs."""
    cells = np.asarray(rows, int), np.asarray(cols, int)
    return sum(map(exact, np.ma.getdata(cost)[cells].tolist()))


def score(cost, rows, cols, *, maximize=False, partial=False, cost_limit=None, unmatched_cost=None):
    """An exact key that is least for the optimal matchings; None for one that is no answer."""
    sign = -1 if maximize else 1
    value = total(cost, rows, cols)
    if partial:
        return -len(rows), sign * value
    if cost_limit is not None:
        return 0, sign * (value - len(rows) * exact(cost_limit))
    if unmatched_cost is None:
        return (0, sign * value) if len(rows) == min(cost.shape) else None
    for given, count, matched in zip(unmatched_cost, cost.shape, (rows, cols), strict=True):
        paid = np.delete(np.broadcast_to(given, count), np.asarray(matched, int))
        if np.isinf(paid).any():
            return None
        value += sum(map(exact, paid.tolist()))
    return 0, sign * value


def best_score(cost, **options):
    """The least `score`, by trying every matching; None if the problem is infeasible."""
    scores = (score(cost, *matching, **options) for matching in matchings(cost))
    return min((key for key in scores if key is not None), default=None)


def scipy_pairs(cost, maximize=False):
    """SciPy's (rows, cols) for a dense or masked matrix; None if it is infeasible."""
    values = np.ma.getdata(cost).astype(np.float64)
    values[~allowed_cells(cost)] = -np.inf if maximize else np.inf
    try:
        return scipy.optimize.linear_sum_assignment(values, maximize)
    except ValueError:
        return None


def scipy_pairs_leaving_out(cost, row_costs, col_costs, maximize=False):
    """SciPy's (rows, cols) under unmatched costs, from the matrix padded with a line for each."""
    rows, cols = cost.shape
    padded = np.full((rows + cols, cols + rows), np.nan)
    padded[:rows, :cols] = np.where(allowed_cells(cost), np.ma.getdata(cost), np.nan)
    padded[rows:, cols:] = 0
    padded[np.arange(rows), cols + np.arange(rows)] = row_costs
    padded[rows + np.arange(cols), np.arange(cols)] = col_costs
    found_rows, found_cols = scipy_pairs(padded, maximize)
    real = (found_rows < rows) & (found_cols < cols)
    return found_rows[real], found_cols[real]


def assert_hall_witness(cost, error):
    """The error names lines of the shorter side, and fewer lines that hold all their partners."""
    allowed, many, few = allowed_cells(cost), error.rows, error.cols
    if cost.shape[0] > cost.shape[1]:
        allowed, many, few = allowed.T, few, many
    assert len(set(many)) > len(set(few))
    assert set(np.flatnonzero(allowed[list(many)].any(axis=0)).tolist()) <= set(few)
