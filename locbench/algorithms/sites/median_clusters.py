"""A plan and a bound for the p-median of very many points, from ever finer clusters of the customers.

At each level, swaps improve the plan for the clusters' centroids, among the sites nearest to them. The
prices of cluster_bound.py are tuned on those sites too, and then measured on all. A site that gains too much
at those prices joins the others. With k clusters for each open site, the gap is about 1 / k.
"""

import contextlib
import math
from collections.abc import Callable
from functools import cached_property

import numpy as np

from locbench.algorithms.costs.nearest_points import nearest_points
from locbench.algorithms.costs.sources import EUCLIDEAN, POWERS, SPHERE, PointSource
from locbench.algorithms.primitives.finishing import is_proved
from locbench.algorithms.runtime.causes import Undecided
from locbench.algorithms.runtime.stopping import GRACE_SECONDS, require_time
from locbench.algorithms.sites.cluster_bound import Blocks, ClusterBound, Offer, blocks_of
from locbench.algorithms.sites.clusters import Clusters, clusters_of
from locbench.algorithms.sites.median_branching import MedianTree
from locbench.algorithms.sites.median_lists import nearer_sites
from locbench.algorithms.sites.problem import Problem, Terms
from locbench.common.arrays import Floats, Ints
from locbench.common.charges import charge

LEAST_PAIRS = 3e7  # with fewer, the search on every customer's list is quick enough
MOST_AXES = 4  # with more, clusters are too wide for their bound to be of use
LEAST_CUSTOMERS_PER_SITE = 32
FIRST_CLUSTERS_PER_SITE, LEAST_CLUSTERS, GROWTH = 6, 400, 3
# Limits on a level's pairs of a cluster and a site nearby: for the Lagrangian's plans, swaps, and prices.
FEW_LISTED, MOST_LISTED, MOST_MEASURED = 1e5, 4e6, 1e8
# For each turn at a level, the softness as a share of the gap for each open site, and the rounds of L-BFGS.
TURNS = ((0.3, 40), (0.1, 60))


def suits_clusters(problem: Problem, count: int) -> bool:
    """Whether the costs are distances among so many points that `ClusterSearch` should go first."""
    source, clients = problem.source, np.count_nonzero(problem.settled)
    return bool(
        isinstance(source, PointSource)
        and len(source.site_axes) <= MOST_AXES
        and clients * source.sites >= LEAST_PAIRS
        and clients >= LEAST_CUSTOMERS_PER_SITE * count
    )


class ClusterSearch:
    """The search. `consider(sites, bound)` hears each plan and bound, and returns the best plan and cost.

    On the sphere it works with chords, which are no longer than the arcs. `prices` has each client's price
    for the last bound.
    """

    def __init__(
        self,
        problem: Problem,
        offer: Offer,
        deadline: float,
        seed: int,
        consider: Callable[[Ints, float], tuple[Ints, float]],
    ) -> None:
        source, self.offer, self.deadline, self.seed, self.consider = (
            problem.source,
            offer,
            deadline,
            seed,
            consider,
        )
        assert isinstance(source, PointSource)
        clients, self.metric = (
            np.flatnonzero(problem.settled),
            EUCLIDEAN if source.metric == SPHERE else source.metric,
        )
        self.axes, self.site_axes = source.customer_axes[:, clients], source.site_axes
        self.weights, self.power = problem.weights[clients] * source.unit, POWERS[self.metric]
        self.plan, self.high, self.low = np.empty(0, np.int64), math.inf, 0.0
        self.prices: Floats | None = None

    def run(self, plan: Ints) -> None:
        """Go through the levels, starting from these sites. Raises `Undecided` at the deadline."""
        self.plan, self.high = self.consider(plan, 0.0)
        cells = self._clusters(self.count, None)
        central = np.setdiff1d(
            nearest_points(self.site_axes, cells.centroids, self.power), self.offer.existing
        )
        start = np.append(central, np.setdiff1d(plan, central))[: len(plan)]
        self.plan, self.high = self.consider(np.sort(start), 0.0)
        clusters, size = (
            self._clusters(max(FIRST_CLUSTERS_PER_SITE * self.count, LEAST_CLUSTERS), cells.label),
            0,
        )
        while size < (size := len(clusters.weights)) and size**2 / self.count < MOST_MEASURED:
            finer = self._clusters(GROWTH * size, clusters.label)
            sites = np.unique(nearest_points(self.site_axes, finer.centroids, self.power))
            # The prices start from a fair plan, and from then on they gain more than swaps do.
            steps = [self._swap, self._price] if self.prices is None else [self._price, self._swap]
            for step in steps:
                if is_proved(self.high, self.low):
                    return
                step(clusters, np.union1d(sites, np.append(self.plan, self.offer.existing)))
            clusters = finer

    @property
    def count(self) -> int:
        """The number of open sites, but at least 1."""
        return max(len(self.plan) + len(self.offer.existing), 1)

    @cached_property
    def _every_site(self) -> Blocks:
        return blocks_of(self.site_axes, np.arange(len(self.offer.fees)), self.power)

    def _clusters(self, count: int, label: Ints | None) -> Clusters:
        require_time(self.deadline)
        return clusters_of(self.axes, self.weights, self.power, count, label)

    def _to(self, clusters: Clusters, sites: Ints) -> PointSource:
        return PointSource(self.site_axes[:, sites].T, clusters.centroids.T, self.metric, 1.0)

    def _cell_sizes(self, clusters: Clusters) -> Floats:
        """Return for each cluster a distance that takes in its site, and most of that site's customers."""
        sites, weights = np.append(self.plan, self.offer.existing), clusters.weights
        distance, owner = self._to(clusters, sites).nearest(np.arange(len(sites)))
        distance += clusters.spread
        mean = np.bincount(owner, weights * distance)[owner] / np.bincount(owner, weights)[owner]
        charge(8 * len(weights))
        return np.maximum(distance, 1.4 * mean) + 1e-3 * self.high / weights.sum()

    def _price(self, clusters: Clusters, sites: Ints) -> None:
        """Tune the prices on these sites, and raise the bound by measuring them on all."""
        size, whole = len(clusters.weights), ClusterBound(clusters, self._every_site, self.power, self.offer)
        if self.prices is None:
            prices = self._cell_sizes(clusters)
        else:
            prices = np.bincount(clusters.label, self.prices) / clusters.weights
        for softness, rounds in TURNS:
            require_time(self.deadline)
            if is_proved(self.high, self.low):
                return
            part = ClusterBound(
                clusters, blocks_of(self.site_axes, sites, self.power), self.power, self.offer
            )
            gap = min((self.high - self.low) / self.count, self.high / size)
            prices = part.improved(prices, softness * gap, rounds, self.deadline)
            bound, gains = whole.measure(prices, self.deadline + GRACE_SECONDS)
            self.prices, self.low = prices[clusters.label] * self.weights, max(self.low, bound)
            self.consider(self.plan, self.low)
            sites = np.union1d(sites, _best_of_each_block(self._every_site, gains, size // 4))

    def _swap(self, clusters: Clusters, sites: Ints) -> None:
        """Improve the plan among these sites, for the centroids in place of the customers."""
        existing, weights = self.offer.existing, clusters.weights
        if (pairs := len(weights) * len(sites) / self.count) > MOST_LISTED:
            return
        sites, settled = (
            np.setdiff1d(sites, existing),
            self._to(clusters, existing).nearest(np.arange(len(existing)))[0],
        )
        if not len(sites):  # all of them are open already
            return
        caps = weights * np.minimum(2.5 * self._cell_sizes(clusters), settled)
        choices, _ = nearer_sites(
            self._to(clusters, sites), np.arange(len(caps)), weights, caps, self.deadline
        )
        terms, start = Terms(self.offer.fees[sites], self.offer.p), np.searchsorted(sites, self.plan)
        tree = MedianTree(choices, terms, weights / weights.max(), self.deadline, self.seed)
        tree.offer(start)
        with contextlib.suppress(Undecided):
            if pairs < FEW_LISTED:
                tree.solve(most_nodes=0)
            else:
                tree.swap_from(start)
        self.plan, self.high = self.consider(sites[tree.best], 0.0)


def _best_of_each_block(blocks: Blocks, gains: Floats, count: int) -> Ints:
    """Return the `count` sites of greatest gain, with at most one from each block but for ties."""
    sites, start = blocks.sites, blocks.start
    charge(3 * len(gains))
    best = np.flatnonzero(gains == np.repeat(np.maximum.reduceat(gains, start[:-1]), np.diff(start)))
    return sites[best[np.argsort(-gains[best], kind="stable")[:count]]]
