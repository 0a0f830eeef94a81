"""SciPy's two assignment functions, with its signatures, result types, errors and warnings."""

from lsap.compat._scipy import linear_sum_assignment, min_weight_full_bipartite_matching

__all__ = ["linear_sum_assignment", "min_weight_full_bipartite_matching"]
