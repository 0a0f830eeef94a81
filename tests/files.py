"""Helpers for the tests of files and of the command."""

from pathlib import Path

import numpy as np
from click.testing import CliRunner

from lsap._cli import main

EXAMPLES = Path(__file__).resolve().parents[1] / "examples"


def saved(folder, content, name="costs.txt"):
    path = folder / name
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def nested(cost):
    """Any costs as nested lists, with None for a forbidden pair."""
    if hasattr(cost, "nnz"):
        entries = cost.tocoo()
        cost = np.ma.masked_all(cost.shape, cost.dtype)
        cost[entries.row, entries.col] = entries.data
    return [[None if value == np.inf else value for value in row] for row in cost.tolist()]


def content(instance):
    return nested(instance.cost), instance.row_labels, instance.col_labels


def run(*arguments, input=None):
    return CliRunner().invoke(main, list(map(str, arguments)), input, catch_exceptions=False)
