import multiprocessing
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import numpy as np
import oracles
import pytest

import lsap

STACK = np.random.default_rng(1).integers(100, size=(300, 9, 12))


@pytest.fixture(scope="module", params=["threads", "processes"])
def executor(request):
    spawning = multiprocessing.get_context("spawn")
    threads = request.param == "threads"
    with ThreadPoolExecutor(2) if threads else ProcessPoolExecutor(1, spawning) as pool:
        yield pool


def test_answers_come_in_order(executor):
    wanted = [cost[oracles.scipy_pairs(cost, True)].sum() for cost in STACK]
    first = lsap.solve_batch(STACK, executor=executor, maximize=True)
    mixed = [oracles.to_sparse(cost) if at % 50 else cost.tolist() for at, cost in enumerate(STACK)]
    second = lsap.solve_batch(mixed, executor=executor, maximize=True, start=first)
    assert [one.cost for one in first] == [one.cost for one in second] == wanted
    assert len(lsap.solve_batch([], executor=executor)) == 0


def test_the_first_error_has_its_index_in_the_whole_batch(executor):
    stack = STACK.astype(float)
    stack[170, 4], stack[290, 0, 0] = np.inf, np.nan
    with pytest.raises(lsap.InfeasibleError, match=r"^problem 170: no full") as caught:
        lsap.solve_batch(stack, executor=executor)
    oracles.assert_hall_witness(stack[170], caught.value)


def test_what_is_no_executor_is_refused():
    with pytest.raises(TypeError, match="Executor"):
        lsap.solve_batch(STACK, executor=4)
