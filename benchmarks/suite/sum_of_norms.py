"""Sums of norms: geometric medians, several facilities and Steiner networks, and Xue and Ye's iterations."""

from ._benchmarks import benchmarks_of_family

globals().update(
    benchmarks_of_family("sum-of-norms", "sum_of_norms", "sum_of_norms_iterations", "sum_of_norms_steps")
)
