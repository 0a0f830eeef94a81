import gc

import pytest

from lsap._bench import timing
from lsap._bench.timing import Series


@pytest.fixture
def taking(monkeypatch):
    """Makes calls that advance a pretended clock by each of the given times, and then the last."""
    now = [0.0]
    monkeypatch.setattr(timing.time, "perf_counter", lambda: now[0])

    def make(log, name, *seconds):
        left = list(seconds)

        def call():
            now[0] += left.pop(0) if len(left) > 1 else left[0]
            log.append(name)
            return name

        return call

    return make


def test_solvers_take_turns_and_warming_up_is_left_out(taking):
    log = []
    calls = {"a": taking(log, "a", 0.4, 0.1), "b": taking(log, "b", 0.3, 0.2)}
    medians, results = timing.interleave(calls)
    assert medians == pytest.approx({"a": 0.1, "b": 0.2})
    assert results == {"a": "a", "b": "b"}
    assert log == ["a", "b"] * 4
    assert gc.isenabled()


def test_a_microsecond_is_timed_in_loops(taking):
    log = []
    medians, _ = timing.interleave({"a": taking(log, "a", 0.02, 1e-6)})
    assert medians["a"] == pytest.approx(1e-6)
    assert len(log) > 5000 * timing.MOST_SAMPLES


@pytest.mark.parametrize(
    ("seconds", "budget", "contender", "calls", "samples"),
    [(0.01, 10, False, 10, 9), (2, 10, True, 3, 3), (2, 10, False, 1, 1), (8, 10, True, 1, 1)],
)
def test_slow_solvers_get_few_repeats(seconds, budget, contender, calls, samples):
    series, made = Series(budget), 0
    while not series.done(contender):
        series.add(seconds)
        made += 1
    assert (made, len(series.samples)) == (calls, samples)


def test_one_outlier_moves_neither_median_nor_spread():
    series = Series()
    for seconds in (4, 1, 100, 3, 2):
        series.add(seconds)
    assert (series.median, series.spread) == (3, 2 / 3)
