"""Numbering the permutations of 0 ... n-1 in lexicographic order, for any n.

A permutation's Lehmer code holds, for each place, how many later entries are smaller. Read as
digits in the factorial number system, the code is the permutation's rank.
"""

import bisect as _bisect
import operator as _operator
from collections.abc import Iterable as _Iterable
from typing import SupportsIndex as _SupportsIndex

__all__ = ["rank", "unrank"]


def rank(permutation: _Iterable[_SupportsIndex]) -> int:
    """The place of a permutation in lexicographic order.

    Parameters
    ----------
    permutation : iterable of int
        Each of 0 ... n-1, once.

    Returns
    -------
    int
        From 0, for the identity, to n! - 1.

    Raises
    ------
    ValueError
        An entry is repeated or out of range.

    Examples
    --------
    >>> rank([2, 0, 1])
    4
    """
    entries = [_operator.index(entry) for entry in permutation]
    n = len(entries)
    unused = list(range(n))
    index = 0
    for place, entry in enumerate(entries):
        digit = _bisect.bisect_left(unused, entry)
        if unused[digit : digit + 1] != [entry]:
            fault = "repeated" if 0 <= entry < n else "out of range"
            raise ValueError(
                f"not a permutation of 0 ... {n - 1}: {entry}, at place {place}, is {fault}"
            )
        index = index * len(unused) + digit
        del unused[digit]
    return index


def unrank(index: _SupportsIndex, n: _SupportsIndex) -> list[int]:
    """The permutation of 0 ... n-1 at a place in lexicographic order: the inverse of `rank`.

    Parameters
    ----------
    index : int
        From 0 to n! - 1.
    n : int
        The permutation's length.

    Returns
    -------
    list of int

    Raises
    ------
    ValueError
        `n` is negative, or `index` is out of range.

    Examples
    --------
    >>> unrank(4, 3)
    [2, 0, 1]
    """
    rest, n = _operator.index(index), _operator.index(n)
    if n < 0:
        raise ValueError(f"n must be 0 or more, not {n}")
    digits = []
    for radix in range(1, n + 1):
        rest, digit = divmod(rest, radix)
        digits.append(digit)
    if rest != 0:
        side = "negative" if rest < 0 else "too large"
        raise ValueError(f"index is {side}: it must be from 0 to {n}! - 1")
    unused = list(range(n))
    return [unused.pop(digit) for digit in reversed(digits)]
