"""The checked arguments of a call on `Costs`, and the result that a plan makes of them."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from locbench.algorithms.costs import arguments
from locbench.algorithms.costs.costs import Costs
from locbench.algorithms.costs.sources import NOBODY
from locbench.algorithms.primitives.finishing import finish, is_proved
from locbench.algorithms.primitives.tolerances import CLOSED_GAP
from locbench.algorithms.runtime.causes import Undecided
from locbench.algorithms.sites.capacitated import Loads
from locbench.algorithms.sites.problem import NoPlan, Plan, Problem, weighted
from locbench.algorithms.sites.result import Assignment, Siting
from locbench.algorithms.sites.tolerances import LOAD_SLACK
from locbench.common import checks
from locbench.common.arrays import Floats, Ints
from locbench.common.errors import Infeasible, InputError, TooLarge

BYTES_PER_PAIR = 200  # with capacities


def as_capacity(capacity: Any, demand: Floats) -> float | Floats | None:
    if capacity is None:
        return None
    values = checks.as_floats(capacity, "capacity")
    if values.ndim > 1 or not values.size:
        raise InputError(f"capacity must be a number or a list of numbers, not of shape {values.shape}")
    if not (values > 0).all():
        row = int((~(values > 0)).argmax())
        where = f": row {row}" if values.ndim else ""
        raise InputError(f"capacity{where} is {values.flat[row]}, but must be positive")
    with np.errstate(over="ignore"):
        total = 2 * float(demand.sum())
    if total == math.inf:
        raise InputError("demand: its total overflows float64; scale it down")
    values = np.where(values == math.inf, total, values)
    return values if values.ndim else float(values)


class Request:
    """`clients` are the customers who need a site: those with demand if there are capacities, else weight."""

    def __init__(self, costs: Costs, existing: Any, capacity: Any, demand: Any) -> None:
        self.costs, source = costs, costs.source
        self.demand = arguments.amounts(demand, costs.customers, "demand")
        self.capacity = as_capacity(capacity, self.demand)
        self.existing = self._positions(() if existing is None else existing)
        self.clients = np.flatnonzero(costs.weights if capacity is None else self.demand)
        if len(lost := self.clients[~source.reachable()[self.clients]]):
            raise Infeasible(f"no site can reach {self.named(lost)}")
        settled = weighted(costs.weights, source.nearest(self.existing)[0])
        needy = np.zeros(len(settled), np.bool_)
        needy[self.clients] = True
        self.problem = Problem(source, costs.weights, np.where(needy & (costs.weights > 0), settled, 0.0))

    def named(self, customers: Ints) -> str:
        names = ", ".join(repr(self.costs.customers[c]) for c in customers[:5].tolist())
        more = f" and {len(customers) - 5:,} more" if len(customers) > 5 else ""
        return f"customer{'s' * (len(customers) > 1)} {names}{more}"

    def count(self, p: Any) -> int:
        return checks.as_count(p, "p", least=0 if len(self.existing) else 1)

    def new_capacities(self, p: int, max_work: float) -> Floats:
        """Those of p new centers, or of as many as could ever be of use."""
        if isinstance(self.capacity, np.ndarray):
            if len(self.capacity) != p + len(self.existing):
                raise InputError(
                    f"capacity must be one number, or one for each of the {p} new and {len(self.existing)} "
                    f"existing centers, not {len(self.capacity)} numbers"
                )
            new = self.capacity[:p]
        else:
            assert self.capacity is not None
            count = min(p, float(np.ceil(self.demand / self.capacity).sum()))
            checks.require_affordable(f"a list of {count:.3g} centers", 1000 * count, max_work, 400 * count)
            new = np.full(int(count), self.capacity)
        room, total = float(new.sum() + self._old_capacities().sum()), float(self.demand.sum())
        if room * (1 + LOAD_SLACK) < total:
            centers = len(new) + len(self.existing)
            raise Infeasible(
                f"{centers} centers can serve {room:.12g} in all, but the demand is {total:.12g}"
            )
        return new

    def loads(self, max_work: float) -> Loads:
        source, clients = self.costs.source, self.clients
        pairs = source.sites * len(clients)
        what = f"the capacitated program of {len(clients)} customers"
        checks.require_affordable(what, 1000 * pairs, max_work, BYTES_PER_PAIR * pairs)
        costs = weighted(self.costs.weights[clients], np.ascontiguousarray(source.of_customers(clients).T))
        return Loads(costs, costs[self.existing], self._old_capacities(), self.demand[clients])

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
            raise TooLarge(f"no way to serve every customer was found: {stop}") from None

    def result(
        self, plan: Plan, problem: str, new: Floats | None = None, amounts: Floats | None = None
    ) -> Siting:
        """`problem` is the solver's name. `new` are the capacities of the plan's centers."""
        costs, sites = self.costs, np.sort(plan.sites) if plan.flow is None else plan.sites
        if plan.flow is None:
            cost, owner = costs.source.nearest(np.append(self.existing, sites))  # ties go to the existing
            customer = np.flatnonzero(owner != NOBODY)
            center = (owner[customer] - len(self.existing)) % max(len(sites) + len(self.existing), 1)
            rows = Assignment(
                customer, center, (self.demand if amounts is None else amounts)[customer], cost[customer]
            )
            shares: Any = 1.0
        else:
            flow, centers = plan.flow, np.append(sites, self.existing)
            if new is not None and not isinstance(self.capacity, np.ndarray):
                busy = flow.any(axis=1) | (np.arange(len(flow)) >= len(sites))
                flow, centers, new, sites = (
                    flow[busy],
                    centers[busy],
                    new[busy[: len(sites)]],
                    sites[busy[: len(sites)]],
                )
            client, center = np.nonzero(flow.T)
            places, place_of = np.unique(centers, return_inverse=True)
            cost = costs.source.of_sites(places)[place_of[center], self.clients[client]]
            rows = Assignment(self.clients[client], center, flow[center, client], cost)
            shares = rows.amount / self.demand[rows.customer]
        values = costs.weights[rows.customer] * rows.cost
        radius = float(values.max(initial=0.0))
        value = {"p_center": radius, "cover": len(sites), "p_median": float((values * shares).sum())}[problem]
        bound = value if is_proved(value, plan.lower_bound, 2 * CLOSED_GAP) else plan.lower_bound
        draft = Siting(
            [costs.sites[site] for site in sites.tolist()],
            value,
            plan.method,
            lower_bound=bound,
            radius=radius,
            existing=[costs.sites[site] for site in self.existing.tolist()],
            assignment=rows,
            capacities=None if new is None else np.append(new, self._old_capacities()),
            labels=costs.customers,
        )
        return finish(draft, problem, plan.cause)

    def _old_capacities(self) -> Floats:
        if isinstance(self.capacity, np.ndarray):
            return self.capacity[len(self.capacity) - len(self.existing) :].copy()
        return np.full(len(self.existing), self.capacity, np.float64)

    def _positions(self, existing: Any) -> Ints:
        labels = arguments.as_list(existing, "existing")
        index = {label: k for k, label in enumerate(self.costs.sites)} if labels else {}
        for label in labels:
            if not getattr(label, "__hash__", None) or label not in index:
                raise InputError(f"existing: {label!r} is not one of the sites; list it among the candidates")
        return np.array([index[label] for label in labels], np.int64)
