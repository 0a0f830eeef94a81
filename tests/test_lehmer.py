import itertools
import math

import numpy as np
import pytest

from lsap import lehmer


@pytest.mark.parametrize("n", range(7))
def test_ranks_number_the_permutations_in_lexicographic_order(n):
    for index, permutation in enumerate(itertools.permutations(range(n))):
        assert lehmer.rank(permutation) == index
        assert lehmer.unrank(index, n) == list(permutation)


@pytest.mark.parametrize("n", [13, 21, 2000])
def test_ranks_have_any_length(n):
    permutation = np.random.default_rng(n).permutation(n)
    assert lehmer.unrank(lehmer.rank(permutation), n) == permutation.tolist()
    assert lehmer.rank(range(n)[::-1]) == math.factorial(n) - 1


@pytest.mark.parametrize(
    ("entries", "words"),
    [([0, 0], "0, at place 1, is repeated"), ([0, 2], "out of range"), ([-1, 0], "out of range")],
)
def test_rank_names_the_entry_at_fault(entries, words):
    with pytest.raises(ValueError, match=words):
        lehmer.rank(entries)


@pytest.mark.parametrize(("index", "n"), [(-1, 3), (6, 3), (1, 0), (0, -1)])
def test_unrank_refuses_what_is_out_of_range(index, n):
    with pytest.raises(ValueError, match="must be"):
        lehmer.unrank(index, n)


def test_floats_are_refused():
    with pytest.raises(TypeError):
        lehmer.rank([0.0, 1.0])
    with pytest.raises(TypeError):
        lehmer.unrank(1.0, 3)
