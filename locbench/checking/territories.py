"""The customers and the possible centers of a graph or of `Costs`, in one form for their checkers."""

import math
from abc import ABC, abstractmethod
from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np

from locbench.algorithms.costs.arguments import amounts, as_list
from locbench.algorithms.costs.costs import Costs
from locbench.algorithms.network.graph import NetworkPoint
from locbench.algorithms.network.inputs import node_values
from locbench.algorithms.network.places import as_places, each, to_point
from locbench.algorithms.primitives.tolerances import EPSILON
from locbench.algorithms.sites.arguments import refuse_graph_options
from locbench.checking.cost_rows import CostRows
from locbench.checking.evidence import require
from locbench.checking.networks import Roads
from locbench.common.arrays import Floats


class Territory(ABC):
    """The customers, and the `sites` that a center may take.

    `grain` is the absolute rounding in a distance. Without capacities, an assignment lists `amounts`.
    """

    customers: Sequence[Hashable]
    sites: Sequence[Any]
    weights: Floats
    demand: Floats
    amounts: Floats
    existing: list[Any]
    grain = 0.0

    @abstractmethod
    def distances(self, center: Any) -> Floats:
        """The distance to each customer from one center, given as it stands in a solution."""

    def nearest(self, centers: list[Any]) -> Floats:
        least = np.full(len(self.customers), math.inf)
        for center in centers:
            least = np.minimum(least, self.distances(center))
        return least


class CostTerritory(Territory):
    def __init__(self, costs: Costs, demand: Any, existing: Any) -> None:
        self.customers, self.sites, self.weights = costs.customers, costs.sites, costs.weights
        self.demand, self.existing = amounts(demand, costs.customers, "demand"), as_list(existing, "existing")
        self._rows, self._position = CostRows(costs), {label: k for k, label in enumerate(costs.sites)}

    def distances(self, center: Any) -> Floats:
        require(
            isinstance(center, Hashable) and center in self._position, f"{center!r} is not one of the sites"
        )
        return self._rows.row(self._position[center])


class NetworkTerritory(Territory):
    """The territory of a graph. A center is a `NetworkPoint` or, with `by_label`, a node's label."""

    def __init__(
        self, graph: Any, demand: Any, existing: Any, length: str | None, node_weight: Any, by_label: bool
    ) -> None:
        self.roads, self.by_label = Roads(graph, length, obeys_zones=by_label), by_label
        network = self.roads.network
        self.customers = self.sites = network.labels
        self.weights = node_values(graph, network, node_weight, "node_weight")
        self.demand = node_values(graph, network, demand, "demand")
        if by_label:
            self.existing = as_list(existing, "existing")
        else:
            self.existing = [
                to_point(network, place) for place in each(as_places(network, existing, "existing"))
            ]
            # A distance may be an offset along an edge, or the difference of two long paths.
            self.grain = 4 * EPSILON * float(network.lengths.sum())

    def distances(self, center: Any) -> Floats:
        return self.nearest([center])

    def nearest(self, centers: list[Any]) -> Floats:
        return self.roads.distances([*map(NetworkPoint, centers)] if self.by_label else centers)


def territory_of(
    given: Any,
    *,
    by_label: bool = False,
    by_weight: bool = False,
    demand: Any = None,
    existing: Any = (),
    length: str | None = None,
    node_weight: Any = None,
    **_: Any,
) -> Territory:
    """With `by_weight`, a customer for whom no demand is given is assigned by its weight."""
    existing = () if existing is None else existing
    if isinstance(given, Costs):
        refuse_graph_options(length, node_weight)
        territory: Territory = CostTerritory(given, demand, existing)
    else:
        territory = NetworkTerritory(given, demand, existing, length, node_weight, by_label)
    territory.amounts = territory.weights if by_weight and demand is None else territory.demand
    return territory
