"""Every set of sites, straight from the definitions."""

import itertools
import math
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

from locbench.algorithms.runtime.causes import OUT_OF_TIME, Undecided
from locbench.algorithms.runtime.stopping import expired, require_time
from locbench.algorithms.sites.max_flow import NOBODY, first_unserved
from locbench.algorithms.sites.problem import Loads, NoPlan, Plan, Problem, shares_of, weighted
from locbench.common import checks
from locbench.common.arrays import Floats
from locbench.common.charges import charge

STEPS_PER_SET = 5000  # Python's own


def best_set(
    problem: Problem, p: int, measure: Callable[[Floats], Any], deadline: float, max_work: float
) -> Plan:
    """The p sites for which the `measure` of all weighted costs is least."""
    width, size = problem.source.sites, problem.source.customers
    p = min(p, width)
    _require_few(math.comb(width, p), p * size, max_work, 24 * width * size)
    costs = weighted(problem.weights, problem.source.of_sites(np.arange(width)))
    best, least = None, math.inf
    for sites in itertools.combinations(range(width), p):
        charge(p * size)
        value = float(measure(np.minimum(costs[list(sites)].min(axis=0, initial=math.inf), problem.settled)))
        if value < least:
            best, least = np.array(sites, np.int64), value
        if expired(deadline):
            if best is None:
                raise Undecided(OUT_OF_TIME)
            return Plan(best, "naive: cut short", 0.0, OUT_OF_TIME)
    if best is None:
        raise NoPlan
    return Plan(best, "naive", least)


def fewest(plan_of: Callable[[int], Plan], radius: float, most: int) -> Plan:
    """The first plan within the radius, as the count rises. `plan_of` gives the best of each count."""
    for count in range(most + 1):
        try:
            plan = plan_of(count)
        except NoPlan:
            continue
        if plan.cause:
            raise Undecided(plan.cause)
        if plan.lower_bound <= radius:
            return plan._replace(lower_bound=count)
    raise NoPlan


def best_with_capacities(loads: Loads, new: Floats, deadline: float, max_work: float) -> Plan:
    """A site for each new capacity, in every way, with the least radius at which a flow serves all."""
    width, size = loads.costs.shape
    _require_few(width ** min(len(new), 200), len(new) ** 2 * size**2, max_work)
    ways: Iterable[tuple[int, ...]] = itertools.product(range(width), repeat=len(new))
    if len(set(new.tolist())) == 1:
        ways = itertools.combinations_with_replacement(range(width), len(new))
    best, capacities = None, np.append(new, loads.fixed_capacity)
    for sites in ways:
        require_time(deadline)
        costs = np.vstack([loads.costs[list(sites)], loads.fixed])
        for radius in np.unique(costs[costs < (best.lower_bound if best else math.inf)])[::-1].tolist():
            flow = np.empty(costs.shape)
            if (
                first_unserved(costs, math.nextafter(radius, math.inf), capacities, loads.demand, flow)
                != NOBODY
            ):
                break
            best = Plan(np.array(sites, np.int64), "naive", radius, shares=shares_of(flow))
    if best is None:
        raise NoPlan
    return best


def _require_few(sets: int, steps_each: int, max_work: float, memory: float = 0) -> None:
    steps = float(min(sets * (steps_each + STEPS_PER_SET), 10**300))
    checks.require_affordable("trying every set of sites", steps, max_work, memory)
