import contextlib
import os

import numpy as np
import pytest

from lsap._bench.cases import Case
from lsap._bench.outcome import Failure
from lsap._bench.solvers import OURS, Solver
from lsap._bench.worker import Worker, _on_new_pages

# The worker's process imports a module by this name, in place of the peer.
FICKLE_LAP = """
import os, numpy
def lapjv(cost, **options):
    while len(cost) == 3:
        pass
    if len(cost) == 4:
        os._exit(7)
    if len(cost) == 5:
        raise OverflowError("too big")
    return numpy.full(len(cost), int(os.environ["OPENBLAS_NUM_THREADS"])), None
"""


def test_a_hang_or_a_crash_costs_one_cell(tmp_path, monkeypatch):
    (tmp_path / "lap.py").write_text(FICKLE_LAP)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setenv("OPENBLAS_NUM_THREADS", "2")
    file = tmp_path / "costs"
    with contextlib.closing(Worker(Solver("lap", "peer"))) as worker:

        def answer(n, budget=60):
            worker.make(Case("uniform", n), file)
            worker.load(file, False)
            return worker.sample(1, budget)[1]

        with pytest.raises(Failure, match="over-budget"):
            answer(3, budget=0.1)
        with pytest.raises(Failure, match=r"crashed.*exit status 7"):
            answer(4)
        with pytest.raises(Failure, match=r"crashed.*OverflowError: too big"):
            answer(5)
        assert answer(6)[1].tolist() == [1] * 6
    assert os.environ["OPENBLAS_NUM_THREADS"] == "2"


def test_a_method_may_refuse(tmp_path):
    with contextlib.closing(Worker(Solver("brute-force", OURS))) as worker:
        worker.make(Case("uniform", 40), tmp_path / "costs")
        worker.load(tmp_path / "costs", False)
        with pytest.raises(Failure, match="refused"):
            worker.sample(1, 60)


@pytest.mark.parametrize("order", "CF")
@pytest.mark.parametrize("n", [5, 800])
def test_a_solvers_copy_keeps_the_values_and_their_layout(n, order):
    cost = np.arange(n * (n + 1)).reshape(n, -1, order=order)
    copy = _on_new_pages(cost)
    np.testing.assert_array_equal(copy, cost, strict=True)
    assert copy.strides == cost.strides
