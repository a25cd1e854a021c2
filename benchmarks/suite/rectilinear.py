"""Ordered medians in space, under polyhedral norms."""

from ._benchmarks import benchmarks_of_family

globals().update(benchmarks_of_family("rectilinear", "rectilinear"))
