"""The p-median. Each customer gets a list of its nearer sites, and pays no more than the end of that list.

That can only lower the cost, so its optimum is a bound. If the plan serves everyone from their lists, it
is optimal; otherwise the lists of the others grow.
"""

import math

import numpy as np

from locbench.algorithms.costs.sources import FARTHEST
from locbench.algorithms.primitives.compressed_rows import Pairs
from locbench.algorithms.primitives.finishing import is_proved
from locbench.algorithms.runtime.causes import OUT_OF_MEMORY, ROUNDING_LIMIT, Undecided
from locbench.algorithms.runtime.progress import report, silenced
from locbench.algorithms.runtime.stopping import slices
from locbench.algorithms.sites.center_search import SmallestRadius
from locbench.algorithms.sites.core_cover import with_spares
from locbench.algorithms.sites.median_branching import MedianTree
from locbench.algorithms.sites.median_kernels import Choices
from locbench.algorithms.sites.problem import Plan, Problem
from locbench.common.arrays import Floats, Ints
from locbench.common.charges import charge

METHOD = "auto: swaps, and branch and bound on a Lagrangian bound"
ALL_PAIRS = 2e6  # up to this many, every list is whole
MOST_PAIRS = 3.5e7


class Median:
    def __init__(self, problem: Problem, deadline: float, seed: int, existing: Ints) -> None:
        self.problem, self.deadline, self.seed, self.existing = problem, deadline, seed, existing
        self.clients = np.flatnonzero(problem.settled > 0)
        self.best, self.high, self.low = np.empty(0, np.int64), math.inf, 0.0
        self.values, self.last = problem.settled, self.best

    def solve(self, p: int, most_nodes: float = math.inf) -> Plan:
        """Raises `NoPlan`, or `Undecided` if time runs out before any plan reaches everyone."""
        source, cause = self.problem.source, None
        most = source.sites - len(np.unique(self.existing))
        p = min(p, most)
        self._consider(self._first_plan(p), 0.0)
        if p in (0, most) or self.high == 0:
            return Plan(self.best, METHOD, self.high)
        pairs = len(self.clients) * source.sites
        try:
            if pairs > ALL_PAIRS:
                self._improve_on_a_sample(int(ALL_PAIRS / source.sites) + 10 * p)
            weights = self.problem.weights[self.clients]
            margin = 2 * self.high / weights.sum()
            reach = self.values[self.clients] / weights + (margin if pairs > ALL_PAIRS else FARTHEST)
            while True:
                choices, truncated = self._choices(self.clients, reach)
                tree = MedianTree(
                    choices, source.sites, weights / weights.max(), self.best, self.deadline, self._consider
                )
                tree.solve(most_nodes)
                values = self.problem.evaluate(tree.best)[0][self.clients]
                beyond = (values > choices.caps) & ~truncated & (reach < FARTHEST)
                if is_proved(self.high, self.low) or not beyond.any():
                    cause = OUT_OF_MEMORY if truncated.any() else ROUNDING_LIMIT
                    break
                reach = np.minimum(np.where(beyond, values / weights, reach) + margin, FARTHEST)
        except Undecided as stop:
            cause = stop.cause
        return Plan(self.best, METHOD, self.low, cause)

    def _first_plan(self, p: int) -> Ints:
        """p sites that reach everyone."""
        search = SmallestRadius(self.problem, self.deadline, self.seed)
        with silenced():
            sites = search.solve(p, enough=FARTHEST).sites
        return with_spares(self.problem, sites, self.existing, p, self.deadline)

    def _consider(self, sites: Ints, bound: float) -> None:
        if sites is not self.last:
            self.last, values = sites, self.problem.evaluate(sites)[0]
            if (total := float(values.sum())) < self.high:
                self.best, self.high, self.values = sites, total, values
        self.low = max(self.low, float(bound))
        report(self.high, self.low)

    def _improve_on_a_sample(self, size: int) -> None:
        """A fair plan keeps the lists short."""
        sample = np.sort(np.random.default_rng(self.seed).permutation(self.clients)[:size])
        choices, _ = self._choices(sample, np.full(len(sample), FARTHEST))
        tree = MedianTree(
            choices,
            self.problem.source.sites,
            np.ones(len(sample)),
            self.best,
            self.deadline,
            lambda *_: None,
        )
        try:
            tree.swap_from(self.best)
        finally:
            self._consider(tree.best, 0.0)

    def _choices(self, clients: Ints, reach: Floats) -> tuple[Choices, np.ndarray]:
        """The lists up to each reach, and which of them memory cut shorter."""
        source, weights = self.problem.source, self.problem.weights[clients]
        longest = min(max(int(MOST_PAIRS / len(clients)), 1), source.sites)
        with np.errstate(over="ignore"):  # paying twice the best total is as bad as being out of reach
            caps = np.minimum(np.minimum(reach * weights, self.problem.settled[clients]), 2 * self.high)
        room, truncated = longest * len(clients), np.zeros(len(clients), np.bool_)
        pairs = Pairs(np.zeros(len(clients) + 1, np.int64), np.empty(room, np.uint32), np.empty(room))
        for first, stop in slices(len(clients), 100 * source.sites, self.deadline):
            start, sites, cost = source.within(
                clients[first:stop],
                np.minimum(caps[first:stop] / weights[first:stop], FARTHEST),
                self.deadline,
            )
            for c, a, b in zip(range(first, stop), start[:-1].tolist(), start[1:].tolist(), strict=True):
                order = cost[a:b].argsort()
                ranked = cost[a:b][order] * weights[c]
                if len(order) > longest:
                    caps[c], truncated[c] = min(ranked[longest], caps[c]), True
                size, at = min(ranked.searchsorted(caps[c]), longest), pairs.start[c]
                pairs.items[at : at + size], pairs.cost[at : at + size] = (
                    sites[a:b][order[:size]],
                    ranked[:size],
                )
                pairs.start[c + 1] = at + size
            charge(len(cost) * math.log2(source.sites))
        return Choices(
            Pairs(pairs.start, pairs.items[: pairs.start[-1]], pairs.cost[: pairs.start[-1]]), caps
        ), truncated
