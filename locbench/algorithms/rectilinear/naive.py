"""The reference: evaluate at every intersection of d candidate planes, or at every point.

Each weighted distance is the highest or lowest of some linear functions. A candidate plane is where any
two of all those functions are equal.
"""

import itertools
import math

import numpy as np

from locbench.algorithms.primitives.tolerances import SUM_ROUNDING_OF_TERMS
from locbench.algorithms.rectilinear.problem import Problem
from locbench.algorithms.runtime.stopping import require_time
from locbench.common.arrays import Floats
from locbench.common.charges import charge, sort_cost

SITES_AT_ONCE = 4096
SINGULAR_DETERMINANT = 1e-13


def try_every_point(problem: Problem, deadline: float) -> int:
    return int(np.argmin([_objectives(problem, site[None], deadline)[0] for site in problem.points]))


def try_every_intersection(problem: Problem, deadline: float) -> Floats:
    facets, dimension = problem.norm.facets(), problem.points.shape[1]
    forms = np.array(
        [
            [*(w * a), -w * (a @ p)]
            for p, w in zip(problem.points, problem.weights, strict=True)
            for a in facets
        ]
    )
    first, second = np.triu_indices(len(forms), 1)
    planes = forms[first] - forms[second]
    planes = planes[planes[:, :-1].any(axis=1)]
    leading = np.take_along_axis(planes, np.abs(planes[:, :-1]).argmax(axis=1)[:, None], axis=1)
    charge(sort_cost(len(planes)))
    planes = np.unique(planes / leading + 0.0, axis=0)
    best, least = problem.points[0], math.inf
    subsets = itertools.combinations(range(len(planes)), dimension)
    while len(
        chosen := np.fromiter(
            itertools.chain.from_iterable(itertools.islice(subsets, SITES_AT_ONCE)), np.int64
        )
    ):
        systems = planes[chosen.reshape(-1, dimension)]
        charge(systems.size)
        systems = systems[np.abs(np.linalg.det(systems[..., :-1])) > SINGULAR_DETERMINANT]
        sites = np.linalg.solve(systems[..., :-1], -systems[..., -1:])[..., 0]
        values = _objectives(problem, sites, deadline)
        if len(values) and values.min() < least:
            best, least = sites[values.argmin()], values.min()
    return best


def _objectives(problem: Problem, sites: Floats, deadline: float) -> Floats:
    require_time(deadline)
    offsets = sites[:, None] - problem.points
    distances = sum(np.maximum.reduce([offsets @ facet for facet in block]) for block in problem.norm.blocks)
    terms = np.sort(distances * problem.weights, axis=1) * problem.total.lambdas
    charge(len(sites) * sort_cost(len(problem.points)))
    return terms.sum(axis=1) + SUM_ROUNDING_OF_TERMS * np.abs(terms).sum(axis=1)
