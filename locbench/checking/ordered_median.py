"""The ordered median of a network or a matrix. It has no witness, so other sites are tried."""

import math
from typing import Any

from locbench.algorithms.network.graph import NetworkPoint
from locbench.algorithms.network.inputs import node_values
from locbench.checking.evidence import (
    Findings,
    floats,
    ordered_sum,
    require,
    some_rows,
    weights_or_ones,
)
from locbench.checking.networks import Roads


def ordered_median(
    solution: Any,
    graph: Any,
    lambdas: Any,
    *,
    absolute: bool = True,
    length: str | None = None,
    node_weight: Any = None,
    **_: Any,
) -> Findings:
    roads = Roads(graph, length)
    weights = node_values(graph, roads.network, node_weight, "node_weight", signed=True)
    require(absolute or solution.x.v is None, "x is not at a node")

    def cost(place: NetworkPoint) -> tuple[float, float]:
        return ordered_sum(weights * roads.distances([place]), lambdas)

    objective, rounding = cost(solution.x)
    tried = [] if solution.lower_bound is None else some_rows(weights)
    ceiling = min((cost(NetworkPoint(roads.network.labels[row]))[0] for row in tried), default=math.inf)
    return Findings(objective, ceiling, rounding)


def require_least_on_edge(solution: Any, network: Any, lambdas: Any, weights: Any) -> None:
    """That an answer inside an edge gains nothing by moving a little either way."""
    x, roads = solution.x, Roads(network, None)
    for share in () if x.v is None else (-1e-3, -1e-5, 1e-5, 1e-3):
        length = float(network.lengths[x.edge])
        moved = NetworkPoint(x.u, x.v, min(max(x.offset + share * length, 0.0), length), edge=x.edge)
        value = ordered_sum(weights * roads.distances([moved]), lambdas)[0]
        require(value >= solution.objective * (1 - 1e-9), f"{moved} is better than {x}")


def discrete_ordered_median(
    solution: Any, distances: Any, lambdas: Any, weights: Any = None, **_: Any
) -> Findings:
    table = floats(distances)
    sums = [ordered_sum(row * weights_or_ones(weights, len(row)), lambdas) for row in table]
    (objective, rounding), (least, other_rounding) = sums[solution.x], min(sums)
    require(objective <= least + rounding + other_rounding, "another site is better")
    return Findings(objective, least, rounding)
