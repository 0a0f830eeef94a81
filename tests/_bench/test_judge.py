import numpy as np
import pytest
from scipy.sparse import csr_array

import lsap
from lsap._bench.judge import Judge
from lsap._bench.outcome import Failure

DIAGONAL, CROSSED = ([0, 1], [0, 1]), ([0, 1], [1, 0])


@pytest.mark.parametrize("told", [False, True])
@pytest.mark.parametrize(
    "cost",
    [
        np.eye(2, dtype=np.int64) + 2**60,
        np.eye(2) * 1e-9 + 1,
        np.eye(2) * 1e-30,
        np.array([[np.inf, 1], [1, 0]]),
        np.ma.masked_equal([[2, 1], [1, 0]], 2),
        csr_array([[0, 1], [1, 2]]),
    ],
)
def test_only_the_optimum_passes(cost, told):
    judge = Judge(cost, False)
    if told:
        judge.total(lsap.solve(cost))
    with pytest.raises(Failure, match="wrong"):
        judge.total(DIAGONAL)
    assert judge.total(CROSSED) == 2 * cost[0, 1]


@pytest.mark.parametrize(
    "pairs", [([0], [0]), ([0, 1], [1, 1]), ([0, 0], [0, 1]), ([0, 1], [0, -1]), ([0, 1], [0, 2])]
)
def test_the_right_total_does_not_excuse_a_bad_assignment(pairs):
    judge = Judge(np.zeros((2, 2)), False)
    judge.total(DIAGONAL)
    with pytest.raises(Failure, match="wrong"):
        judge.total(pairs)


def test_our_answers_need_their_duals_too():
    cost = np.eye(2)
    judge, right = Judge(cost, False), lsap.solve(cost)
    judge.total(right)
    with pytest.raises(Failure, match="wrong"):
        judge.total(lsap.Assignment(right.row_to_col, np.ones(2), np.ones(2), 0.0, "auto", {}))
