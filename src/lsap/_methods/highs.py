"""One call of HiGHS, through SciPy. As a script it reads a pickled programme and writes the vertex.

It imports nothing of lsap's, so that it runs as a script however lsap was installed.
"""

from __future__ import annotations

import pickle
import sys
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray


class Programme(NamedTuple):
    """Variable k stands in the equations of column `col[k]` and, unless it is -1, row `row[k]`."""

    rows: int
    cols: int
    row: NDArray[Any]
    col: NDArray[Any]
    costs: NDArray[Any]


class Vertex(NamedTuple):
    values: NDArray[Any]
    duals: NDArray[Any]  #: the rows', then the columns'
    iterations: int
    failure: str | None = None


def solve(programme: Programme) -> Vertex:
    from scipy.optimize import linprog
    from scipy.sparse import csc_array

    rows, cols, row, col, costs = programme
    pairs = np.flatnonzero(row >= 0)
    equation = np.concatenate([row[pairs], rows + col]).astype(np.int32)
    variable = np.concatenate([pairs, np.arange(len(costs))]).astype(np.int32)
    matrix = csc_array((np.ones(len(equation)), (equation, variable)), (rows + cols, len(costs)))
    # The simplex method ends at a vertex. Presolve finds nothing here, and takes long to do it.
    result = linprog(
        costs,
        A_eq=matrix,
        b_eq=np.ones(rows + cols),
        method="highs-ds",
        options={"presolve": False},
    )
    if not result.success:
        return Vertex(np.empty(0), np.empty(0), 0, str(result.message))
    return Vertex(result.x, result.eqlin.marginals, int(result.nit))


if __name__ == "__main__":
    pickle.dump(tuple(solve(Programme(*pickle.load(sys.stdin.buffer)))), sys.stdout.buffer)
