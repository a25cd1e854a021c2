"""Fits by least absolute error."""

from ._benchmarks import benchmarks_of_family

globals().update(benchmarks_of_family("l1-fit", "l1_fit"))
