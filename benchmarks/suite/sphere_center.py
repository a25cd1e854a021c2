"""One center and two on the sphere."""

from ._benchmarks import benchmarks_of_family

globals().update(benchmarks_of_family("sphere-center", "sphere_center"))
