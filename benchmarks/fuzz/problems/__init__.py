"""Every problem that the tester knows, by name."""

from benchmarks.fuzz.problems import networks, points, sites

PROBLEMS = points.PROBLEMS | networks.PROBLEMS | sites.PROBLEMS
