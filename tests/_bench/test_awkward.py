import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment

import lsap
from lsap._bench.awkward import AWKWARD
from lsap._bench.cases import Case


@pytest.mark.parametrize("name", AWKWARD)
@pytest.mark.parametrize("n", [2, 37, 300])
def test_an_awkward_matrix_is_repeatable_and_solved_exactly(name, n):
    cost, maximize = Case(name, n).make(), AWKWARD[name].maximize
    np.testing.assert_array_equal(cost, Case(name, n).make())
    assert cost.flags.c_contiguous
    answer = lsap.solve(cost, maximize=maximize)
    assert lsap.verify(cost, answer, maximize=maximize)
    theirs = cost[linear_sum_assignment(cost, maximize)].sum(dtype=float)
    assert answer.cost == pytest.approx(theirs, rel=1e-9, abs=0)


def test_the_matrices_are_what_their_names_say():
    made = {name: Case(name, 200).make() for name in AWKWARD}
    for name, cost in made.items():
        assert (cost.dtype == np.float32) == name.startswith("f32-")
        assert (cost.shape[0] > cost.shape[1]) == name.startswith("tall-")
        assert AWKWARD[name].maximize == name.startswith("max-")
    assert len(np.unique(made["duplicated-points"], axis=0)) <= 40
    assert len(np.unique(made["popular-few"].argmin(axis=1))) < 20
    assert (made["mostly-equal"] == 1000).mean() > 0.98
    assert np.ptp(np.log10(made["magnitudes-by-cell"])) > 39.9
    assert lsap.solve(made["blockers-spared"]).cost < 200
    assert lsap.solve(made["blockers-used"]).cost > 1e9
