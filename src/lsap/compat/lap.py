"""The calls of the `lap` package: write ``from lsap.compat import lap`` for ``import lap``."""

from lsap.compat._lap import lapjv, lapmod

__all__ = ["lapjv", "lapmod"]

#: The release of `lap` whose interface this follows, for callers that check it.
__version__ = "0.5.13"
