"""The p-median of a graph's nodes. No plan one swap away may cost less than the bound."""

from typing import Any

import numpy as np

from locbench.algorithms.network.graph import NetworkPoint
from locbench.algorithms.network.inputs import node_values
from locbench.checking.evidence import Findings, require
from locbench.checking.networks import Roads

MOST_SWAPS = 100  # of the nodes tried in place of each site


def p_median(
    solution: Any, graph: Any, p: int, *, length: str | None = None, node_weight: Any = None, **_: Any
) -> Findings:
    roads = Roads(graph, length)
    weights, labels = node_values(graph, roads.network, node_weight, "node_weight"), roads.network.labels
    require(len(solution.x) <= p, f"there are more than {p} sites")

    def costs_from(label: Any) -> Any:
        return weights[weights > 0] * roads.distances([NetworkPoint(label)])[weights > 0]

    rows = np.array([*map(costs_from, solution.x + solution.existing)])
    others = np.array([*map(costs_from, labels[:: len(labels) // MOST_SWAPS + 1])])
    rests = (np.delete(rows, k, axis=0).min(axis=0, initial=np.inf) for k in range(len(solution.x)))
    ceiling = min((float(np.minimum(others, rest).sum(axis=1).min()) for rest in rests), default=np.inf)
    return Findings(float(rows.min(axis=0).sum()), ceiling)
