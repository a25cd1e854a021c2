"""The p-median on lists of choices: branch and bound on the sites, or HiGHS on what the bound leaves.

Where few sets of sites are left, trying each is quicker than a weak bound.
"""

import heapq
import itertools
import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from locbench.algorithms.primitives.compressed_rows import Pairs, owners_of
from locbench.algorithms.primitives.tolerances import CLOSED_GAP
from locbench.algorithms.runtime.causes import OUT_OF_MEMORY, OUT_OF_TIME, OUT_OF_WORK, Undecided
from locbench.algorithms.runtime.integer_programs import Program, Rows, minimise, unit_for
from locbench.algorithms.runtime.stopping import interruptibly, per_slice, require_time
from locbench.algorithms.sites.median_kernels import (
    BOUND,
    STEP,
    Ascent,
    Choices,
    ascend,
    best_subset,
    best_swap,
    paid,
    restrict,
)
from locbench.common.arrays import Bools, Floats, Ints
from locbench.common.charges import charge, sort_cost

ROOT_PATIENCE, NODE_PATIENCE = 30, 6
ROOT_LAST_STEP, NODE_LAST_STEP = 1e-4, 0.05
NODES_BEFORE_HIGHS = 150
FEW_SITES = 12  # with no more to choose than this, branching beats HiGHS
PAIRS_FOR_HIGHS = 150_000
TREE_BYTES = 5e8
# Trying a set of sites on one customer costs this share of a round of the bound on one pair.
TRIAL_SHARE = 0.1
LIKELY_NODES = 4  # that follow one which the bound cannot close
MOST_TRIALS, MOST_TRIED_PAIRS = 2e9, 3e7


class Node(NamedTuple):
    bound: float
    number: int
    is_open: Bools
    is_free: Bools
    prices: Floats


class MedianTree:
    """`best` costs `high`, and no plan costs less than `low`. `tell` hears of every change in them."""

    def __init__(
        self,
        choices: Choices,
        width: int,
        scale: Floats,
        best: Ints,
        deadline: float,
        tell: Callable[[Ints, float], None],
    ) -> None:
        self.choices, self.width, self.scale, self.deadline, self.tell = choices, width, scale, deadline, tell
        self.best, self.high, self.low, self.p = best, math.inf, 0.0, len(best)
        self.numbers, self.tried = itertools.count(), set[bytes]()
        self.whole = all((part == np.rint(part)).all() for part in _pieces(choices.pairs.cost, choices.caps))
        self.offer(best)

    @property
    def enough(self) -> float:
        """A bound from which nothing better than `best` is possible."""
        return min(self.high * (1 - CLOSED_GAP), self.high - 0.999 if self.whole else math.inf)

    def offer(self, sites: Ints) -> None:
        value = float(self._paid(sites).sum())
        if value < self.high:
            self.best, self.high = sites.copy(), value
            self.tell(self.best, self.low)

    def swap_from(self, sites: Ints) -> None:
        if (key := np.sort(sites).tobytes()) in self.tried:
            return
        self.tried.add(key)
        sites = sites.copy()
        try:
            while best_swap(self.choices, sites, self.width):
                require_time(self.deadline)
        finally:
            self.offer(sites)

    def solve(self, most_nodes: float) -> None:
        self.swap_from(self.best)
        everything, nothing = np.ones(self.width, np.bool_), np.zeros(self.width, np.bool_)
        root = self._bounded(Node(0.0, 0, nothing, everything, self._paid(self.best)), root=True)
        heap = [root[0]] if root else []
        if root:
            self.choices = self._restricted(root[0].is_open, root[0].is_free, keep_open=True)
        for turn in itertools.count():
            if not heap or max(heap[0].bound, 0.0) >= self.enough:
                break
            self._raise(heap[0].bound)
            if turn >= most_nodes:
                raise Undecided(OUT_OF_WORK)
            if root and turn == NODES_BEFORE_HIGHS and self._by_program(*root):
                break
            if len(heap) * (8 * len(self.scale) + 4 * self.width) > TREE_BYTES:
                raise Undecided(OUT_OF_MEMORY)
            if found := self._bounded(heapq.heappop(heap)):
                for child in self._children(*found):
                    heapq.heappush(heap, child)
        self._raise(self.high)

    def _raise(self, bound: float) -> None:
        if bound > self.low:
            self.low = min(bound, self.high)
            self.tell(self.best, self.low)

    def _paid(self, sites: Ints) -> Floats:
        is_open, costs = np.zeros(self.width, np.bool_), np.empty(len(self.scale))
        is_open[sites] = True
        paid(self.choices, is_open, costs)
        return costs

    def _restricted(self, is_open: Bools, is_free: Bools, keep_open: bool = False) -> Choices:
        if keep_open:
            is_open, is_free = np.zeros_like(is_open), is_open | is_free
        if is_free.all():
            return self.choices
        start, sites, _ = self.choices.pairs
        room = Pairs(np.zeros_like(start), np.empty(len(sites) + 1, np.uint32), np.empty(len(sites) + 1))
        caps = np.empty(len(self.scale))
        restrict(self.choices, is_open, is_free, Choices(room, caps))
        return Choices(Pairs(room.start, room.items[: room.start[-1]], room.cost[: room.start[-1]]), caps)

    def _bounded(self, node: Node, root: bool = False) -> tuple[Node, Floats] | None:
        """The node with a better bound and fewer free sites, and their savings; None if it is done with."""
        require_time(self.deadline)
        opened, free = np.flatnonzero(node.is_open), np.flatnonzero(node.is_free)
        count = self.p - len(opened)
        if not 0 < count < len(free):
            self.offer(np.append(opened, free[:count]))
            return None
        choices = self._restricted(node.is_open, node.is_free)
        trial, numbers = np.minimum(node.prices, choices.caps), np.array([1.0, -math.inf, 0.0])
        state = Ascent(
            trial, np.zeros(len(trial)), trial.copy(), np.zeros(self.width), free[:count].copy(), numbers
        )
        patience, last_step = (ROOT_PATIENCE, ROOT_LAST_STEP) if root else (NODE_PATIENCE, NODE_LAST_STEP)
        rounds, swap_below = min(per_slice(len(choices.pairs.items)), 30), 0.3
        spent = 0
        while numbers[STEP] > last_step and numbers[BOUND] < self.enough:
            require_time(self.deadline)
            spent += rounds * (len(choices.pairs.items) + len(trial))
            if self._by_trying_all(choices, opened, free, spent):
                return None
            ascend(choices, free, self.scale, state, self.high, self.enough, rounds, patience)
            self.offer(np.append(opened, state.chosen))
            if root:
                self._raise(numbers[BOUND])
                if numbers[STEP] < swap_below and numbers[BOUND] < self.enough:
                    swap_below = numbers[STEP] / 1.5
                    self.swap_from(state.chosen)
        bound, savings = float(numbers[BOUND]), state.savings
        if bound >= self.enough or self._by_trying_all(choices, opened, free, LIKELY_NODES * spent):
            return None
        if not root and node.number % 16 == 0:
            self.swap_from(np.append(opened, state.chosen))
        # Forcing a site in or out would cost the difference between its saving and that at the margin.
        chosen = np.zeros(self.width, np.bool_)
        chosen[state.chosen] = True
        last_in, first_out = savings[chosen].min(), savings[node.is_free & ~chosen].max()
        fixed = node.is_free & (
            bound + np.where(chosen, savings - first_out, last_in - savings) >= self.enough
        )
        charge(self.width)
        is_open, is_free = node.is_open | (fixed & chosen), node.is_free & ~fixed
        return Node(
            bound if root else max(bound, node.bound), node.number, is_open, is_free, state.prices
        ), savings

    def _by_trying_all(self, choices: Choices, opened: Ints, free: Ints, spent: float) -> bool:
        """Settle a node by every set of its free sites, if that is no more work than has been spent on it."""
        (start, sites, cost), caps = choices
        count = self.p - len(opened)
        if min(count, len(free) - count) > 32 or len(free) * len(caps) > MOST_TRIED_PAIRS:
            return False
        # Each set takes one pass over the customers, and so does each start that some sets share.
        trials = (math.comb(len(free) + 1, count) + 4 * len(free)) * len(caps)
        if trials > min(spent / TRIAL_SHARE, MOST_TRIALS):
            return False
        table, row_of = np.tile(caps, (len(free), 1)), np.zeros(self.width, np.int64)
        row_of[free] = np.arange(len(free))
        table[row_of[sites], owners_of(start)] = cost
        charge(table.size)
        chosen = interruptibly(trials, best_subset, table, count, deadline=self.deadline)
        self.offer(np.append(opened, free[chosen]))
        return True

    def _children(self, node: Node, savings: Floats) -> list[Node]:
        if not node.is_free.any() or node.is_open.sum() == self.p:
            return [node]
        site = np.where(node.is_free, savings, -1).argmax()
        is_open, is_free = node.is_open.copy(), node.is_free.copy()
        is_open[site], is_free[site] = True, False
        return [
            Node(node.bound, -next(self.numbers), side, is_free, node.prices)
            for side in (node.is_open, is_open)
        ]

    def _by_program(self, root: Node, savings: Floats) -> bool:
        """Settle it by HiGHS, on the pairs that a better plan could use, unless branching suits it better."""
        from scipy import sparse

        count = self.p - int(root.is_open.sum())
        if count <= FEW_SITES:
            return False
        (start, sites, cost), caps = self._restricted(root.is_open, root.is_free)
        customer, last_in = owners_of(start), np.sort(savings[root.is_free])[-count]
        penalty = np.maximum(cost - root.prices[customer], 0) + np.maximum(last_in - savings, 0)[sites]
        kept = np.flatnonzero(root.bound + penalty < self.enough)
        charge(sort_cost(self.width) + len(cost))
        if len(kept) > PAIRS_FOR_HIGHS:
            return False
        capped = np.flatnonzero(root.bound + (caps - root.prices) < self.enough)
        free = np.flatnonzero(root.is_free)
        opens, pairs = len(free), np.arange(len(kept))
        # What a customer pays in any case is left out, or it would drown the differences.
        floors = np.where(np.diff(start) > 0, np.append(cost, 0.0)[start[:-1]], caps)
        if (base := float(floors.sum())) >= self.enough:
            return True
        costs = np.concatenate([np.zeros(opens), (cost - floors[customer])[kept], (caps - floors)[capped]])

        def matrix(rows: Ints, columns: Ints, height: int) -> sparse.csr_array:
            return sparse.csr_array((np.ones(len(rows)), (rows, columns)), shape=(height, len(costs)))

        served = matrix(np.append(customer[kept], capped), np.arange(opens, len(costs)), len(caps))
        needs = matrix(pairs, opens + pairs, len(kept)) - matrix(
            pairs, np.searchsorted(free, sites[kept]), len(kept)
        )
        total = matrix(np.zeros(opens, np.int64), np.arange(opens), 1)
        rows = [Rows(served, 1, 1), Rows(needs, -math.inf, 0), Rows(total, 0, count, exact=True)]
        unit = unit_for(self.high - base, len(caps) + count)
        answer = minimise(
            Program(np.minimum(costs, 2 * (self.high - base)) / unit, np.arange(len(costs)) < opens, rows),
            self.deadline,
        )
        if answer is not None:
            chosen = free[np.argsort(-answer.x[:opens], kind="stable")[:count]]
            self.offer(np.append(np.flatnonzero(root.is_open), chosen))
            if not answer.finished:
                self._raise(base + answer.bound * unit)
                raise Undecided(OUT_OF_TIME)
        return answer is None or base + answer.bound * unit >= self.enough


def _pieces(costs: Floats, caps: Floats) -> list[Floats]:
    charge(len(costs))
    return [caps, *np.array_split(costs, len(costs) // 2**20 + 1)]
