"""Reading large files, against `numpy.loadtxt`. Peak memory needs Linux."""

import tempfile
from functools import partial
from pathlib import Path

import numpy as np
from harness import in_fresh_process, main, megabytes, race, watched

import lsap
from lsap._bench.tables import Table, duration, figure, times


def _memory_to_read(path):
    _, peak, before, _ = watched(partial(lsap.read, path))
    return peak - before


def _loadtxt(path, dtype):
    if path.suffix == ".csv":
        return partial(np.loadtxt, path, dtype, delimiter=",")
    with path.open() as file:
        size_line = next(number for number, line in enumerate(file, 1) if not line.startswith("%"))
    return partial(np.loadtxt, path, dtype, skiprows=size_line)


def _measure(suffix, quick):
    n = 60 if quick else 4000
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        path, quarter = Path(folder, f"cost{suffix}"), Path(folder, f"quarter{suffix}")
        for family in ("wide-int", "random-f64"):
            cost = lsap.generate(family, n)
            lsap.write(path, cost)
            lsap.write(quarter, cost[: n // 2, : n // 2])
            seconds, tables = race(
                {
                    "lsap": partial(lsap.read, path),
                    "numpy": _loadtxt(path, cost.dtype),
                    "quarter": partial(lsap.read, quarter),
                }
            )
            np.testing.assert_array_equal(tables["lsap"].cost, cost)
            np.testing.assert_equal(tables["numpy"].size, cost.size)
            rows.append(
                [
                    family,
                    megabytes(path.stat().st_size),
                    duration(seconds["lsap"]),
                    duration(seconds["numpy"]),
                    times(seconds["numpy"] / seconds["lsap"]),
                    figure(in_fresh_process(_memory_to_read, path) / cost.nbytes),
                    times(seconds["lsap"] / seconds["quarter"]),
                ]
            )
    header = (
        "costs",
        "file",
        "lsap",
        "loadtxt",
        "ratio",
        "peak in matrices",
        "time over a quarter's",
    )
    return Table(f"Reading {n} x {n} from {suffix}", header, rows)


def mm(quick):
    return _measure(".mm", quick)


def csv(quick):
    return _measure(".csv", quick)


if __name__ == "__main__":
    main(__doc__, mm, csv)
