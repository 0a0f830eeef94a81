"""One pass over the costs, for the cells that break u + v <= cost.

Nearly all cells are cleared in float64, against bounds that are rounded to the safe side. Only the
rest are put on the grid and judged exactly.
"""

from __future__ import annotations

import functools
import sys
from typing import NamedTuple

import numpy as np

from lsap._certificate.grid import Grid
from lsap._certificate.matching import forbidden_among
from lsap._certificate.tiles import Tile, map_tiles
from lsap._costs import SparseCosts
from lsap._problem import Problem
from lsap._types import Array, Indices

#: The cells a row that a wide scan adds. Fewer mean more scans; more, a slower search between them.
_BREADTH = 8


class Cells(NamedTuple):
    rows: Indices
    cols: Indices
    values: Array


class Duals:
    """Duals on a grid, in the minimising sense."""

    def __init__(self, grid: Grid, sign: int, u: Array, v: Array) -> None:
        self.grid, self.sign = grid, sign
        self.u, self.v = u - grid.allowance, v
        # A cell that fails does so by at least half a step.
        self.u_above = _rounded_up(grid.reals(self.u)) - grid.step / 4
        self.v_above = _rounded_up(grid.reals(self.v))

    def priced(self, values: Array, cols: slice | Array) -> Array:
        """cost - v in float64. Only where this is under `u_above` can a cell fail."""
        priced = values.astype(np.float64, order="C")
        if self.sign < 0:
            return np.subtract(-self.v_above[cols], priced, out=priced)
        return np.subtract(priced, self.v_above[cols], out=priced)

    def slack(self, rows: Array, cols: Array, values: Array) -> Array:
        return np.asarray(self.sign * self.grid.steps(values) - self.u[rows] - self.v[cols])


def _rounded_up(reals: Array) -> Array:
    reals = np.maximum(reals, -sys.float_info.max)
    return np.asarray(reals + np.abs(reals) * 2.0**-50)


def scan(problem: Problem, duals: Duals, wide: bool) -> Cells:
    """Allowed cells, among them the worst of each row that has one that fails.

    A wide scan adds cells that may come to fail when the duals are corrected.
    """
    if isinstance(problem.costs, SparseCosts):
        return _scan_entries(problem, problem.costs, duals, wide)
    found = map_tiles(problem, functools.partial(_scan_tile, duals, wide))
    none = Cells(np.empty(0, np.int64), np.empty(0, np.int64), np.empty(0, problem.costs.dtype))
    parts = [none, *(cells for tile in found for cells in tile)]
    return Cells(*map(np.concatenate, zip(*parts, strict=True)))


def _scan_entries(problem: Problem, costs: SparseCosts, duals: Duals, wide: bool) -> Cells:
    rows = costs.entry_rows()
    allowed = ~forbidden_among(problem, rows, costs.cols, costs.values)
    slack = duals.priced(costs.values, costs.cols)
    slack -= duals.u_above[rows]
    # Correcting the duals moves none by more than all the failures together.
    reach = -slack[slack < 0].sum() if wide else 0.0
    entries = np.flatnonzero(allowed & ~(slack >= reach))
    return Cells(rows[entries], costs.cols[entries].astype(np.int64), costs.values[entries])


def _scan_tile(duals: Duals, wide: bool, tile: Tile) -> list[Cells]:
    values = tile.costs.values
    priced = duals.priced(values, tile.cols)
    lowest = priced.min(axis=1)
    # The infinity that forbids needs no care, and all other odd values show in the minimum.
    if tile.costs.mask is not None or not (lowest > -np.inf).all():
        np.putmask(priced, tile.forbidden(), np.inf)
        lowest = priced.min(axis=1)
    bounds = duals.u_above[tile.rows]
    overflowed = bounds == np.inf
    doubtful = (lowest < bounds) | overflowed
    if not (wide or doubtful.any()):
        return []

    def cells(rows: Array, cols: Array) -> Cells:
        return Cells(rows + tile.first_row, cols + tile.first_col, values[rows, cols])

    rows, cols = _take_lowest(priced, _BREADTH if wide else 1)
    found = [cells(rows, cols)]
    doubtful[rows[duals.slack(*found[0]) < 0]] = False
    if doubtful.any():
        # Here float64 cannot tell which cell is the worst, or whether any fails.
        suspects = (priced < bounds[:, None]) | overflowed[:, None]
        suspects &= doubtful[:, None] & ~tile.forbidden()
        found.append(_worst_failures(duals, cells(*suspects.nonzero()), _BREADTH if wide else 1))
    return found


def _take_lowest(priced: Array, count: int) -> tuple[Indices, Indices]:
    """Up to `count` cells of each row, which are struck out of `priced`."""
    rows = np.arange(len(priced))
    cols = np.empty((count, len(priced)), np.int64)
    allowed = np.empty(cols.shape, bool)
    for rank in range(count):
        cols[rank] = best = priced.argmin(axis=1)
        allowed[rank] = priced[rows, best] < np.inf
        priced[rows, best] = np.inf
    return allowed.nonzero()[1], cols[allowed]


def _worst_failures(duals: Duals, cells: Cells, count: int) -> Cells:
    slack = duals.slack(*cells)
    failing = np.flatnonzero(slack < 0)
    failing = failing[np.lexsort((duals.grid.reals(slack[failing]), cells.rows[failing]))]
    rows = cells.rows[failing]
    worst = failing[np.arange(len(rows)) - np.searchsorted(rows, rows) < count]
    return Cells(*(field[worst] for field in cells))
