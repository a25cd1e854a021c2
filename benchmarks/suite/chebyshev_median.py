"""The median in the maximum norm."""

from ._benchmarks import benchmarks_of_family

globals().update(benchmarks_of_family("chebyshev-median", "chebyshev_median"))
