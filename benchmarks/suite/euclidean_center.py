"""The weighted 1-center: Megiddo and Zemel's algorithm, all triples, and the default."""

from ._benchmarks import benchmarks_of_family

globals().update(benchmarks_of_family("euclidean-center", "euclidean_center"))
