"""Ordered medians on networks."""

from ._benchmarks import benchmarks_of_family

globals().update(benchmarks_of_family("ordered-median", "ordered_median"))
