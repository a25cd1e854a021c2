"""The worked examples of the thesis on center location whose graphs can be had from its text."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from locbench.algorithms.costs.costs import Costs
from locbench.algorithms.network.graph import Network
from locbench.algorithms.p_center.solve import p_center
from locbench.claims.reproductions.comparison import (
    Cell,
    Comparison,
    Difference,
    Reproduction,
    exact,
    listed,
    require_own_optimum,
)

Edges = Sequence[tuple[int, int]]

# Every edge has length 1, and every vertex has weight 1 and demand 1.
CYCLE = [(1, 2), (2, 4), (4, 3), (3, 1)]
BROOM = [(1, 2), (2, 3), (3, 4), (3, 5), (3, 6)]
STAR = [(1, 2), (1, 3), (1, 4), (1, 5), (1, 6)]
MIDDLE = 1  # of the star
CENTERS = 2
CAPACITY = 3

COVERING_MATRIX = [[1, 1, 1, 0], [1, 1, 0, 1], [1, 0, 1, 1], [0, 1, 1, 1]]  # Appendix 2.5, at radius 1
FIGURE_3_1_REGIONS = {2: {1, 2, 3}, 3: {4, 5, 6}}  # the vertices that the center on each vertex serves

BROOM_LAYOUT = [(0, 0), (1, 0), (2, 0), (2.6, 0.8), (3, 0), (2.6, -0.8)]
STAR_LAYOUT = [(0, 0), *((math.sin(0.4 * math.pi * k), math.cos(0.4 * math.pi * k)) for k in range(5))]


def _network(edges: Edges) -> Network:
    return Network.from_edges(*zip(*edges, strict=True))


def _network_code(edges: Edges) -> str:
    tails, heads = zip(*edges, strict=True)
    return f"lb.Network.from_edges({list(tails)}, {list(heads)})"


def _appendix_2_5() -> Comparison:
    costs = Costs.from_network(_network(CYCLE))
    by_label = np.ix_(np.array(costs.sites).argsort(), np.array(costs.customers).argsort())
    covers = (costs.matrix()[by_label] <= 1).T
    rows = {
        str(customer): [exact(*pair, "in an entry of the matrix") for pair in zip(theirs, ours, strict=True)]
        for customer, (theirs, ours) in enumerate(zip(COVERING_MATRIX, covers, strict=True), start=1)
    }
    return Comparison("customer", [f"site {site}" for site in range(1, len(covers) + 1)], rows)


def _regions(edges: Edges) -> list[tuple[int | None, set[int]]]:
    """Place the centers. Return each one's vertex, or None inside an edge, and the vertices it serves."""
    plan: Any = p_center(_network(edges), CENTERS, capacity=CAPACITY, method="paper")
    require_own_optimum(plan)
    vertices = [place.u if place.v is None else None for place in plan.x]
    return list(zip(vertices, map(set, plan.served), strict=True))


def _service_figure(
    edges: Edges, layout: Sequence[tuple[float, float]], regions: list[tuple[int | None, set[int]]]
) -> dict[str, Any]:
    """Vertices are numbered from 1, in the order of `places`."""
    centers = [{"vertex": vertex, "serves": sorted(served)} for vertex, served in regions]
    return {"kind": "service", "places": layout, "edges": edges, "centers": centers}


def _names(vertices: set[int]) -> str:
    return ", ".join(f"v{vertex}" for vertex in sorted(vertices)) or "none"


def _figure_3_1() -> Comparison:
    regions = _regions(BROOM)
    rows = {}
    for vertex, theirs in FIGURE_3_1_REGIONS.items():
        here = [served for center, served in regions if center == vertex]
        ours = set[int]().union(*here)
        misplaced = Difference(float(len(ours ^ theirs)), 0.0, "in the vertices that a center serves")
        rows[f"v{vertex}"] = [
            exact(1, len(here), "in the centers on a vertex"),
            Cell(_names(theirs), _names(ours), misplaced),
        ]
    figure = _service_figure(BROOM, BROOM_LAYOUT, regions)
    return Comparison("vertex", ["centers on it", "vertices served from it"], rows, figure)


def _figure_3_2() -> Comparison:
    regions = _regions(STAR)
    on_middle = sum(center == MIDDLE for center, _ in regions)
    leaves_with_middle = sum(len(served) - 1 for _, served in regions if MIDDLE in served)
    leaves_apart = sum(len(served) for _, served in regions if MIDDLE not in served)
    values = {
        "centers on the middle": exact(2, on_middle, "in the centers on the middle"),
        "leaves of the center that serves the middle": exact(2, leaves_with_middle, "in the leaves served"),
        "leaves of the other center": exact(3, leaves_apart, "in the leaves served"),
    }
    return listed(values, _service_figure(STAR, STAR_LAYOUT, regions))


def _center_call(edges: Edges) -> str:
    return f'tree = {_network_code(edges)}\nlb.p_center(tree, {CENTERS}, capacity={CAPACITY}, method="paper")'


REPRODUCTIONS = [
    Reproduction(
        "thesis/appendix-2.5",
        "Appendix 2.5: the covering matrix of a cycle",
        "The thesis prints which vertices of a 4-cycle cover which at radius 1. Without its first row and "
        "last column, the matrix has two ones in each row and column, so it is not totally balanced. "
        "We compute it from the cycle's distances.",
        f"cycle = {_network_code(CYCLE)}\nlb.Costs.from_network(cycle).matrix() <= 1",
        "The text does not give the order of the vertices around the cycle. "
        "We take 1, 2, 4, 3, the only one that fits the matrix, and sort rows and columns by vertex.",
        _appendix_2_5,
    ),
    Reproduction(
        "thesis/figure-3.1",
        "Figure 3.1: a center that does not serve its own vertex",
        "Two centers of capacity 3 serve a tree of six vertices. The thesis says that one stands on v3, "
        "although the other serves v3. We solve it by the thesis's algorithm, with centers allowed anywhere.",
        _center_call(BROOM),
        "The scan lacks the picture. We take the tree from the text: it is the only one in which each vertex "
        "is within one edge of the center that is said to serve it.",
        _figure_3_1,
    ),
    Reproduction(
        "thesis/figure-3.2",
        "Figure 3.2: two centers on one vertex",
        "Two centers of capacity 3 serve a star. The thesis says that both stand on its middle, and that one "
        "serves three leaves, which are not connected. We solve it by the thesis's algorithm.",
        _center_call(STAR),
        "The scan lacks the picture. The text's two regions of three vertices give the star five leaves.",
        _figure_3_2,
    ),
]
