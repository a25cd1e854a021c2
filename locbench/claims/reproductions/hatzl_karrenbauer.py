"""Hatzl and Karrenbauer's Theorem 4.1: whole-number points have a half-integral Chebyshev median."""

import numpy as np

from locbench.algorithms.chebyshev_median.solve import chebyshev_median
from locbench.claims.reproductions.comparison import (
    Cell,
    Comparison,
    Difference,
    Reproduction,
    exact,
    require_own_optimum,
)

DIMENSIONS = (2, 3, 5, 8)
INSTANCES = 10  # in each dimension
POINTS = 12
LARGEST_COORDINATE = 20
EXCESS_OVER_PROGRAM = 1e-9  # relative; what every exact solver here promises


def _row(dimension: int) -> list[Cell]:
    rng = np.random.default_rng(dimension)
    medians, excesses = [], []
    for _ in range(INSTANCES):
        points = rng.integers(0, LARGEST_COORDINATE + 1, (POINTS, dimension))
        weights = rng.uniform(0.5, 1.5, POINTS)
        solution = chebyshev_median(points, weights, method="paper")
        require_own_optimum(solution)
        # "naive" rounds its x by this very theorem, so only the bound from its dual is evidence.
        optimum = chebyshev_median(points, weights, method="naive").lower_bound
        cost = weights @ np.abs(points - solution.x).max(axis=1)
        medians.append(solution.x)
        excesses.append(abs(cost / optimum - 1))
    doubled = 2 * np.array(medians)
    off_halves = np.abs(doubled - doubled.round()).max() / 2
    excess = float(np.max(excesses))
    with_a_half = (doubled.round() % 2 == 1).any(axis=1).sum()
    return [
        exact(0, off_halves, "in the distance from a multiple of ½"),
        Cell("0", f"{excess:.1e}", Difference(excess, EXCESS_OVER_PROGRAM, "in the cost, relative")),
        Cell("", f"{with_a_half} of {INSTANCES}"),
    ]


def _theorem_4_1() -> Comparison:
    columns = [
        "distance from multiples of ½",
        "relative cost above the optimum",
        "medians that are not whole",
    ]
    return Comparison("dimension", columns, {str(dimension): _row(dimension) for dimension in DIMENSIONS})


REPRODUCTIONS = [
    Reproduction(
        "hatzl-karrenbauer/theorem-4.1",
        "Theorem 4.1: the median is half-integral",
        "The theorem says that points with whole coordinates have a median whose coordinates are multiples "
        f"of ½, whatever the weights. In each dimension we solve {INSTANCES} seeded sets of {POINTS} such "
        "points, with real weights, by the paper's method. A linear program gives the optimum.",
        f"rng = np.random.default_rng(3)\npoints = rng.integers(0, {LARGEST_COORDINATE + 1}, ({POINTS}, 3))\n"
        f'lb.chebyshev_median(points, rng.uniform(0.5, 1.5, {POINTS}), method="paper").x',
        "The paper has no numerical example, so the instances are ours, and the zeros are what the theorem "
        "states. Each row gives its worst instance. The multiples of ½ must be exact, and the cost must be "
        "right to 10⁻⁹, as for every exact solver here.",
        _theorem_4_1,
    )
]
