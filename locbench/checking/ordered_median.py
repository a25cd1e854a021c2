"""The checkers of the ordered median on a network or a matrix. With no witness, they try other sites."""

import math
from typing import Any

import numpy as np

from locbench.algorithms.costs.costs import Costs
from locbench.algorithms.network.graph import NetworkPoint
from locbench.algorithms.network.inputs import node_values
from locbench.algorithms.ordered.inputs import as_signed_weights
from locbench.algorithms.ordered.lambdas import as_lambdas
from locbench.checking.cost_rows import CostRows
from locbench.checking.evidence import (
    Evidence,
    ordered_sum,
    require,
    some_rows,
)
from locbench.checking.networks import Roads
from locbench.common import checks
from locbench.common.errors import InputError
from locbench.inputs.doubts import aligned, index_of


def check_ordered_median(
    solution: Any,
    graph: Any,
    lambdas: Any,
    *,
    absolute: bool = True,
    length: str | None = None,
    node_weight: Any = None,
    **_: Any,
) -> Evidence:
    roads = Roads(graph, length, obeys_zones=False)
    weights = node_values(graph, roads.network, node_weight, "node_weight", signed=True)
    as_lambdas(lambdas, len(weights))

    def cost(place: NetworkPoint) -> tuple[float, float]:
        return ordered_sum(weights * roads.distances([place]), lambdas)

    objective, rounding = cost(solution.x)
    require(absolute or solution.x.v is None, "x is not at a node")
    tried = [] if solution.lower_bound is None else some_rows(weights)
    ceiling = min((sum(cost(NetworkPoint(roads.network.labels[row]))) for row in tried), default=math.inf)
    return Evidence(objective, ceiling, rounding)


def require_least_on_edge(solution: Any, network: Any, lambdas: Any, weights: Any) -> None:
    """Require that an answer inside an edge gains nothing by moving a little either way."""
    x, roads = solution.x, Roads(network, None, obeys_zones=False)
    for share in () if x.v is None else (-1e-3, -1e-5, 1e-5, 1e-3):
        length = float(network.lengths[x.edge])
        moved = NetworkPoint(x.u, x.v, min(max(x.offset + share * length, 0.0), length), edge=x.edge)
        value = ordered_sum(weights * roads.distances([moved]), lambdas)[0]
        require(value >= solution.objective * (1 - 1e-9), f"{moved} is better than {x}")


def check_discrete_ordered_median(
    solution: Any, distances: Any, lambdas: Any, weights: Any = None, **_: Any
) -> Evidence:
    """Try every site, which proves the best one optimal."""
    if isinstance(distances, Costs):
        table, weights = CostRows(distances).matrix(), distances.weights if weights is None else weights
    else:
        table = checks.as_floats(distances, "distances")
    if table.ndim != 2 or not table.size:
        raise InputError(f"distances must be a matrix of sites by customers, not of shape {table.shape}")
    if not (table >= 0).all():
        raise InputError(f"distances: row {(table >= 0).all(axis=1).argmin()} has a negative value or NaN")
    weights = aligned(weights, index_of(distances, "columns"), "weights", "distances")
    weights = as_signed_weights(weights, table.shape[1])
    as_lambdas(lambdas, table.shape[1])
    require(
        np.ndim(solution.x) == 0 and solution.x in range(len(table)), f"x is not one of the {len(table)} rows"
    )
    values, errors = np.transpose(
        [ordered_sum(np.where(weights == 0, 0, row * weights), lambdas) for row in table]
    )
    site, surest = int(solution.x), (values + errors).argmin()
    # Where terms cancel, a tie is as wide as the rounding at the best site, and not at the one under test.
    return Evidence(
        float(values[site]),
        ceiling=float(values[surest] + errors[surest]),
        rounding=float(errors[site]),
        proved=float((values - errors).min() - errors[site]),
        noise=4 * float(errors[surest]),
    )
