"""The checked arguments of a call on `Costs`, and the result that a plan makes of them."""

import math
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

import numpy as np

from locbench.algorithms.costs import arguments
from locbench.algorithms.costs.costs import Costs
from locbench.algorithms.costs.sources import NOBODY
from locbench.algorithms.runtime.causes import Undecided
from locbench.algorithms.runtime.stopping import GRACE_SECONDS, interruptibly
from locbench.algorithms.sites.arguments import as_capacity, capacities_of
from locbench.algorithms.sites.candidates import Candidates
from locbench.algorithms.sites.problem import Loads, NoPlan, Plan, Problem, Shares, weighted
from locbench.algorithms.sites.result import Assignment, Siting, closed_bound, finish_plan
from locbench.algorithms.sites.tolerances import loosened
from locbench.common.arrays import Floats, Ints
from locbench.common.errors import Infeasible, InputError, TooLarge
from locbench.inputs.doubts import warn_caller


class NothingFound(TooLarge):
    """Raised when a search has to stop before it has any plan."""


class Request:
    """The checked arguments of one call. `clients` are the customers who need a site.

    Those are the ones with weight or, if there are capacities or `by_demand` is set, the ones with demand.
    With `optional`, some may be out of every site's reach.
    """

    def __init__(
        self,
        costs: Costs,
        existing: Any,
        capacity: Any,
        demand: Any,
        *,
        by_demand: bool = False,
        optional: bool = False,
    ) -> None:
        self.costs, source = costs, costs.source
        self.demand = arguments.amounts(demand, costs.customers, "demand")
        self.capacity = as_capacity(capacity, self.demand)
        self.existing = self._positions(() if existing is None else existing)
        self.clients = np.flatnonzero(self.demand if by_demand or capacity is not None else costs.weights)
        if not optional and len(lost := self.clients[~source.reachable()[self.clients]]):
            raise Infeasible(f"no site can reach {self.named(lost)}")
        settled = weighted(costs.weights, source.nearest(self.existing)[0])
        needy = np.zeros(len(settled), np.bool_)
        needy[self.clients] = True
        self.problem = Problem(source, costs.weights, np.where(needy & (costs.weights > 0), settled, 0.0))

    def named(self, customers: Ints) -> str:
        """These customers in words, for a message."""
        names = ", ".join(repr(self.costs.customers[c]) for c in customers[:5].tolist())
        more = f" and {len(customers) - 5:,} more" if len(customers) > 5 else ""
        return f"customer{'s' * (len(customers) > 1)} {names}{more}"

    def require_within(self, radius: float, deadline: float) -> None:
        """Raise if some clients have no site within the radius. At the deadline it gives up in silence."""
        with suppress(Undecided):
            self.require_reach(radius, deadline + GRACE_SECONDS)

    def require_reach(self, radius: float, deadline: float, allowance: float = 0.0) -> None:
        """Raise `Infeasible` if more demand than the allowance has no site within the radius.

        At the deadline it raises `Undecided`.
        """
        source, clients, demand = self.costs.source, self.clients, self.demand[self.clients]
        steps = source.sites * (source.customers + source.steps_per_row)
        least = interruptibly(steps, source.least_costs, deadline=deadline)[clients]
        least = weighted(self.costs.weights[clients], least)
        if not (lost := least > loosened(radius)).any() or (allowance and demand[lost].sum() <= allowance):
            return
        rest = f"all the sites together reach a share of {1 - demand[lost].sum() / (demand.sum() or 1):.6g}"
        rest = rest if allowance else f"it takes a radius of {least.max():.12g}"
        raise Infeasible(f"no site is within {radius:g} of {self.named(clients[lost])}; {rest}")

    def candidates(self) -> Candidates:
        source, clients = self.costs.source, self.clients
        return Candidates(
            source, clients, self.costs.weights[clients], source.of_sites(self.existing)[:, clients]
        )

    def capacities(self, new: int) -> Floats:
        """Those of so many new centers, and then of the existing ones."""
        assert self.capacity is not None
        return capacities_of(self.capacity, new, len(self.existing))

    def loads(self, candidates: Candidates, max_work: float, deadline: float) -> Loads:
        """The whole table of weighted costs."""
        candidates.require_affordable(max_work)
        costs = weighted(
            candidates.weights, np.ascontiguousarray(candidates.table(deadline + GRACE_SECONDS).T)
        )
        return Loads(costs, costs[self.existing], self.capacities(0), self.demand[self.clients])

    @contextmanager
    def explaining(self, what: str) -> Iterator[None]:
        """Turn a search's failure to find any plan into the user's error. `what` names the centers."""
        try:
            yield
        except NoPlan as failure:
            if failure.sites is None and self.capacity is not None:
                raise Infeasible(f"{what} cannot be placed so that all the demand is served") from None
            sites = np.empty(0, np.int64) if failure.sites is None else failure.sites
            lost = np.flatnonzero(self.problem.evaluate(sites)[0] == math.inf)
            raise Infeasible(
                f"{what} cannot reach everyone: one attempt leaves out {self.named(lost)}"
            ) from None
        except Undecided as stop:
            raise NothingFound(f"no way to serve every customer was found: {stop}") from None

    def result(
        self, plan: Plan, problem: str, amounts: Floats | None = None, *, within: float = math.inf
    ) -> Siting:
        """Measure the plan on all customers. `problem` is the solver's name, and `within` a cover's radius.

        Without capacities, the amounts served are these or the demand.
        """
        costs, shares = self.costs, plan.shares
        if shares is None:
            sites = np.sort(plan.sites)
            rows = self.to_the_nearest(sites, self.demand if amounts is None else amounts)
        else:
            sites, rows = self._as_shared(plan.sites, shares)
        values = weighted(costs.weights[rows.customer], rows.cost)
        radius = float(values.max(initial=0.0))
        if problem == "p_median":  # a customer who is split pays by its shares
            paid = values if shares is None else values * (rows.amount / self.demand[rows.customer])
            value = float(paid.sum())
        else:
            value = len(sites) if problem == "cover" else radius
        self._warn_of_shared_site(sites)
        draft = Siting(
            [costs.sites[site] for site in sites.tolist()],
            value,
            plan.method,
            lower_bound=closed_bound(value, plan.lower_bound),
            radius=radius,
            existing=[costs.sites[site] for site in self.existing.tolist()],
            assignment=rows,
            capacities=None if shares is None else self.capacities(len(sites)),
            labels=costs.customers,
        )
        return finish_plan(draft, problem, self.clients, self.demand, plan.cause, radius=within)

    def _warn_of_shared_site(self, sites: Ints) -> None:
        counts = np.bincount(np.append(sites, self.existing), minlength=1)[sites]
        if self.capacity is not None and (most := counts.max(initial=0)) > 1:
            warn_caller(
                f"{most} centers stand at {self.costs.sites[sites[counts.argmax()]]!r}, since "
                "capacity belongs to centers. For one on each site, pass site_capacity (--site-capacity)"
            )

    def to_the_nearest(self, sites: Ints, amounts: Floats) -> Assignment:
        """Assign each customer to the nearest of these sites and the existing ones."""
        cost, owner = self.costs.source.nearest(np.append(self.existing, sites))  # ties go to the existing
        customer = np.flatnonzero(owner != NOBODY)
        center = (owner[customer] - len(self.existing)) % max(len(sites) + len(self.existing), 1)
        return Assignment(customer, center, amounts[customer], cost[customer])

    def _as_shared(self, sites: Ints, shares: Shares) -> tuple[Ints, Assignment]:
        """The sites and the measured assignment. Idle centers are left out, unless capacities are listed."""
        order = np.lexsort((shares.center, shares.client))
        center, customer = shares.center[order], self.clients[shares.client[order]]
        places, place_of = np.unique(np.append(sites, self.existing), return_inverse=True)
        cost = self.costs.source.of_sites(places)[place_of[center], customer]
        if not isinstance(self.capacity, np.ndarray):
            kept = np.union1d(center, len(sites) + np.arange(len(self.existing)))
            sites, center = sites[kept[kept < len(sites)]], np.searchsorted(kept, center)
        return sites, Assignment(customer, center, shares.amount[order], cost)

    def _positions(self, existing: Any) -> Ints:
        """The numbers of the sites with these labels."""
        labels = arguments.as_list(existing, "existing")
        index = {label: k for k, label in enumerate(self.costs.sites)} if labels else {}
        for label in labels:
            if not getattr(label, "__hash__", None) or label not in index:
                raise InputError(f"existing: {label!r} is not one of the sites; list it among the candidates")
        return np.array([index[label] for label in labels], np.int64)
