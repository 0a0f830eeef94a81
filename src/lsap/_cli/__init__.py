"""The `lsap` command."""

from __future__ import annotations

import click

from lsap._cli.bench import bench
from lsap._cli.failures import Group
from lsap._cli.generate import generate
from lsap._cli.info import info
from lsap._cli.solve import solve
from lsap._cli.verify import verify
from lsap._version import __version__


@click.group(
    "lsap",
    cls=Group,
    commands=[solve, verify, generate, bench, info],
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
@click.version_option(__version__, message="lsap %(version)s")
def main() -> None:
    """Pair rows with columns at the least total cost, and prove it.

    The exit status is 0 when done, 1 when infeasible or not optimal, and 2 for bad input or usage.
    """
