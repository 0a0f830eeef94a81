"""The proof checker. It uses NumPy alone, and nothing of the solvers' searches."""

from lsap._certificate.verdict import Verdict
from lsap._certificate.verification import verify

__all__ = ["Verdict", "verify"]
