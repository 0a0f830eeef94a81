"""Timing calls that take from a microsecond to many seconds."""

from __future__ import annotations

import gc
import itertools
import math
import statistics
import time
from collections.abc import Callable, Mapping
from typing import Any

#: A sample loops over quick calls for this long. Shorter ones would show the clock and the first
#: call's cold caches; longer ones would only slow the run.
SAMPLE_SECONDS = 0.005
#: A first call this long counts as a sample, since warming up could change it but little.
SLOW_SECONDS = 0.5
#: Sampling stops after about this long, once there are enough samples.
SHARE_SECONDS = 0.7
FEWEST_SAMPLES, MOST_SAMPLES = 3, 9


def sample(call: Callable[[], Any], loops: int = 1) -> tuple[float, Any]:
    """The seconds that one of `loops` calls takes, and the last one's result."""
    if loops > 1:
        call()
    others = itertools.repeat(None, loops - 1)
    collecting = gc.isenabled()
    gc.disable()
    try:
        start = time.perf_counter()
        for _ in others:
            call()
        result = call()
        return (time.perf_counter() - start) / loops, result
    finally:
        if collecting:
            gc.enable()


class Series:
    """One solver's samples on one matrix. It says how to take the next, and when to stop."""

    def __init__(self, budget: float = math.inf) -> None:
        self.samples: list[float] = []
        self.loops = 1
        self._budget = budget
        self._spent = self._last = 0.0
        self._warm = False

    def add(self, seconds: float) -> None:
        """Take the seconds for each call of a run of `self.loops` calls."""
        self._last = seconds * self.loops
        self._spent += self._last
        too_short = self._last < SAMPLE_SECONDS / 2
        if too_short:
            self.loops = math.ceil(SAMPLE_SECONDS / max(seconds, 1e-8))
        if (self._warm and not too_short) or seconds >= SLOW_SECONDS:
            self.samples.append(seconds)
        self._warm = True

    def done(self, contender: bool = True) -> bool:
        """Whether to stop. One sample is enough of a slow solver that is out of contention."""
        count, after_next = len(self.samples), self._spent + self._last
        if count == 0:
            return False
        if count >= MOST_SAMPLES or after_next > self._budget:
            return True
        return after_next > SHARE_SECONDS and (count >= FEWEST_SAMPLES or not contender)

    @property
    def median(self) -> float:
        return statistics.median(self.samples)

    @property
    def spread(self) -> float | None:
        """The interquartile range over the median; one sample has none."""
        if len(self.samples) < 2:
            return None
        low, _, high = statistics.quantiles(self.samples, method="inclusive")
        return (high - low) / self.median


def interleave(
    calls: Mapping[str, Callable[[], Any]], budget: float = math.inf
) -> tuple[dict[str, float], dict[str, Any]]:
    """Time trusted calls by turns in this process: each one's median, and its last result."""
    series = {name: Series(budget) for name in calls}
    results = {}
    while running := [name for name in calls if not series[name].done()]:
        for name in running:
            seconds, results[name] = sample(calls[name], series[name].loops)
            series[name].add(seconds)
    return {name: series[name].median for name in calls}, results
