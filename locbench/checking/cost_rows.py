"""The rows of `Costs`, worked out again from the matrix, the points or the network behind them."""

from functools import cached_property
from typing import Any

import numpy as np

from locbench.algorithms.costs import sources
from locbench.algorithms.costs.costs import Costs
from locbench.algorithms.costs.listed_pairs import ListedSource
from locbench.checking.evidence import lengths
from locbench.checking.networks import Roads
from locbench.common.arrays import Floats


class CostRows:
    def __init__(self, costs: Costs) -> None:
        self.source: Any = costs.source

    def row(self, site: int) -> Floats:
        """The cost to each customer from the site at this position."""
        if isinstance(self.source, sources.MatrixSource):
            return self.source.costs[site]
        if isinstance(self.source, ListedSource):
            (start, customer, cost), row = self.source.by_site, np.full(self.source.customers, np.inf)
            row[customer[start[site] : start[site + 1]]] = cost[start[site] : start[site + 1]]
            return row
        if isinstance(self.source, sources.PointSource):
            return self._between_points(site) * self.source.unit
        return self._along_streets(site)[self.source.customer_nodes]

    def matrix(self) -> Floats:
        return np.array([self.row(site) for site in range(self.source.sites)])

    def _between_points(self, site: int) -> Floats:
        here, there, metric = self.source.site_axes[:, site], self.source.customer_axes.T, self.source.metric
        if metric == sources.SPHERE:
            return 2 * np.arctan2(lengths(there - here), lengths(there + here))
        if metric == sources.EUCLIDEAN:
            return lengths(there - here)
        return np.abs(there - here).sum(axis=1) if metric == sources.L1 else np.abs(there - here).max(axis=1)

    def _along_streets(self, site: int) -> Floats:
        node, direction = int(self.source.site_nodes[site]), self.source.direction
        there = self._roads.one_way(node, backwards=direction == "inward")
        is_round_trip = direction == "round-trip" and self.source.network.directed
        return there + self._roads.one_way(node, backwards=True) if is_round_trip else there

    @cached_property
    def _roads(self) -> Roads:
        return Roads(self.source.network, None, obeys_zones=True)
