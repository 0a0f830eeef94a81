"""A program that reads a `.mm` file and writes a `.sol` file, timed as a whole process."""

from __future__ import annotations

import contextlib
import os
import shlex
import shutil
import signal
import subprocess
import sys
import tempfile
import threading
import time
from pathlib import Path
from typing import Any

import numpy as np

import lsap
from lsap._bench import outcome
from lsap._bench.outcome import Failure
from lsap._bench.solvers import EXTERNAL, Solver, stored_values
from lsap._bench.worker import unpickle
from lsap._formats.solutions import read_solution

_INPUT, _OUTPUT = "{input}", "{output}"
_LAST_BYTES = 200


def parse(given: str) -> Solver:
    """The solver for `NAME=COMMAND`. A path that has no place in the command goes at its end."""
    name, _, command = given.partition("=")
    try:
        words = shlex.split(command.replace("\\", "\\\\") if os.name == "nt" else command)
    except ValueError as error:
        raise ValueError(f"--external {given!r}: {error}") from None
    if not (name.strip() and name.isprintable() and words):
        raise ValueError(f"--external takes NAME=COMMAND, not {given!r}")
    if shutil.which(words[0]) is None:
        raise ValueError(f"--external {name!r}: there is no program {words[0]!r} to run")
    words += [place for place in (_INPUT, _OUTPUT) if place not in command]
    return Solver(name.strip(), EXTERNAL, threads=None, device="", command=tuple(words))


class External:
    """Offers the calls of a `Worker`."""

    def __init__(self, solver: Solver) -> None:
        self._folder = tempfile.TemporaryDirectory(prefix="lsap-", ignore_cleanup_errors=True)
        self._input, self._output, self._errors = (
            Path(self._folder.name, name) for name in ("costs.mm", "pairs.sol", "errors.txt")
        )
        self._command = [
            word.replace(_INPUT, str(self._input)).replace(_OUTPUT, str(self._output))
            for word in solver.command
        ]

    def load(self, file: Path, maximize: bool) -> None:
        cost = unpickle(file)
        if maximize:  # the program only minimises; ~c is a constant less c, and cannot overflow
            cost = cost.copy()
            values = stored_values(cost)
            (np.negative if values.dtype.kind == "f" else np.invert)(values, out=values)
        lsap.write(self._input, cost)

    def sample(self, loops: int, budget: float) -> tuple[float, Any]:
        runs = [self._run(budget) for _ in range(loops)]
        return sum(seconds for seconds, _ in runs) / loops, runs[-1][1]

    def close(self) -> None:
        self._folder.cleanup()

    def _run(self, budget: float) -> tuple[float, Any]:
        self._output.unlink(missing_ok=True)
        seconds, code = self._execute(budget)
        if seconds >= budget:
            raise outcome.over_budget(budget)
        if code != 0:
            raise outcome.crashed(code, self._last_words())
        if not self._output.is_file():
            raise Failure(outcome.CRASHED, "it wrote no .sol file")
        try:
            return seconds, read_solution(self._output)[:2]
        except ValueError as error:
            reason = str(error).replace(str(self._output), "its .sol file")
            raise Failure(outcome.WRONG, reason) from None

    def _execute(self, budget: float) -> tuple[float, int]:
        quiet = subprocess.DEVNULL
        with self._errors.open("wb") as errors:
            start = time.perf_counter()
            try:
                process = subprocess.Popen(
                    self._command, stdin=quiet, stdout=quiet, stderr=errors, start_new_session=True
                )
            except OSError as error:
                raise Failure(outcome.CRASHED, str(error)) from None
        # `wait` with a timeout polls, which would add up to 50 ms to the time.
        alarm = threading.Timer(budget, _kill, [process])
        try:
            alarm.start()
            code = process.wait()
            return time.perf_counter() - start, code
        finally:
            alarm.cancel()
            _kill(process)
            process.wait()

    def _last_words(self) -> str:
        with self._errors.open("rb") as errors:
            errors.seek(max(0, self._errors.stat().st_size - _LAST_BYTES))
            return errors.read().decode(errors="replace").strip().rpartition("\n")[2]


def _kill(process: subprocess.Popen[bytes]) -> None:
    """Ends the program together with any that it started."""
    with contextlib.suppress(ProcessLookupError, PermissionError):
        if sys.platform == "win32":
            process.kill()
        else:
            os.killpg(process.pid, signal.SIGKILL)
