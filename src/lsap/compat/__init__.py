"""Drop-in replacements for other solvers' calls: `lsap.compat.scipy` and `lsap.compat.lap`."""

from lsap.compat import lap, scipy

__all__ = ["lap", "scipy"]
