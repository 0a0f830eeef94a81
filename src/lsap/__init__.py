"""Exact, fast and certified solutions of the linear sum assignment problem."""

import importlib as _importlib
import typing as _typing

from lsap._assignment import Assignment
from lsap._costs.distances import Distances
from lsap._errors import FormatError, InfeasibleError, InvalidCostError, LsapError
from lsap._instance import Instance
from lsap._solve import solve
from lsap._version import __version__

if _typing.TYPE_CHECKING:
    from lsap import compat, lehmer
    from lsap._batch import solve_batch
    from lsap._bottleneck import solve_bottleneck
    from lsap._capacitated import solve_capacitated
    from lsap._certificate import Verdict, verify
    from lsap._families import generate
    from lsap._formats import read, write
    from lsap._k_best import k_best
    from lsap.compat.scipy import linear_sum_assignment

__all__ = [
    "Assignment",
    "Distances",
    "FormatError",
    "InfeasibleError",
    "Instance",
    "InvalidCostError",
    "LsapError",
    "Verdict",
    "__version__",
    "compat",
    "generate",
    "k_best",
    "lehmer",
    "linear_sum_assignment",
    "read",
    "solve",
    "solve_batch",
    "solve_bottleneck",
    "solve_capacitated",
    "verify",
    "write",
]

# Loaded on first use, to keep `import lsap` quick.
_HOMES = {
    "Verdict": "_certificate",
    "generate": "_families",
    "k_best": "_k_best",
    "linear_sum_assignment": "compat.scipy",
    "read": "_formats",
    "solve_batch": "_batch",
    "solve_bottleneck": "_bottleneck",
    "solve_capacitated": "_capacitated",
    "verify": "_certificate",
    "write": "_formats",
}

if not _typing.TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name in ("compat", "lehmer"):
            return _importlib.import_module(f"lsap.{name}")
        if name not in _HOMES:
            raise AttributeError(f"module 'lsap' has no attribute {name!r}")
        found = globals()[name] = getattr(_importlib.import_module(f"lsap.{_HOMES[name]}"), name)
        return found

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})
