"""The table of methods."""

from __future__ import annotations

import importlib
from collections.abc import Callable
from typing import NamedTuple, TypeAlias

from lsap._assignment import Assignment
from lsap._control import Control
from lsap._problem import Problem

Runner: TypeAlias = Callable[[Problem, str, Control], Assignment]


class Method(NamedTuple):
    """`module` has `run(problem, name, control)`, and is imported when the method is first used."""

    module: str
    summary: str


METHODS = {
    "auto": Method("tuned", "whichever tuned method suits the problem"),
    "jonker-volgenant": Method("tuned", "reductions, then vectorised shortest paths"),
    "shortlist": Method("tuned", "an auction and shortest paths on each row's best columns"),
}


def check_method(name: str) -> None:
    if name not in METHODS:
        raise ValueError(f"unknown method {name!r}; the methods are {', '.join(METHODS)}")


def runner(name: str) -> Runner:
    run: Runner = importlib.import_module(f"{__name__}.{METHODS[name].module}").run
    return run
