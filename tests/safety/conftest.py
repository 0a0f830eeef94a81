import faulthandler
import os
import subprocess
import sys
import textwrap

import pytest

HANG_SECONDS = 300
PRELUDE = "import os, sys\nimport numpy as np\nimport lsap\nrng = np.random.default_rng(0)\n"


@pytest.fixture(autouse=True)
def hang_guard():
    """Ends the run, where a hang in compiled code would stall it for good."""
    faulthandler.dump_traceback_later(2 * HANG_SECONDS, exit=True, file=sys.__stderr__)
    yield
    faulthandler.cancel_dump_traceback_later()


@pytest.fixture
def child():
    """Runs a script in a process of its own, which has to succeed, and gives what it printed."""

    def run(script, prelude=PRELUDE, **environment):
        done = subprocess.run(
            [sys.executable, "-X", "faulthandler", "-c", prelude + textwrap.dedent(script)],
            env=os.environ | {"OPENBLAS_NUM_THREADS": "1"} | environment,
            capture_output=True,
            text=True,
            timeout=HANG_SECONDS,
        )
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout.strip()

    return run
