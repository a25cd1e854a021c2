"""The p-median with capacities, as one mixed-integer program. A split customer pays by its shares."""

import math
from typing import Any

import numpy as np

from locbench.algorithms.runtime.causes import OUT_OF_TIME, ROUNDING_LIMIT, Undecided
from locbench.algorithms.runtime.highs import run_highs
from locbench.algorithms.runtime.integer_programs import Program, Rows, minimise
from locbench.algorithms.sites.problem import Loads, Plan, shares_of
from locbench.common.arrays import Floats

METHOD = "auto: capacitated mixed-integer program"
PROGRAM_SCALE = 1e6
FLOW_SLACK_OF_CAPACITY = 1e-9


def capacitated_median(loads: Loads, new: Floats, start: Plan, deadline: float) -> Plan:
    """`start` is any plan that serves all, with a lower bound. It stands if nothing better is found."""
    best, bound, cause = start, start.lower_bound, ROUNDING_LIMIT
    try:
        best = _reassigned(loads, new, best, deadline)
        if len(new) and (total := _total(loads, best)) > bound:
            sizes, counts = np.unique(new, return_counts=True)
            program = _program(loads, sizes, counts, total / PROGRAM_SCALE)
            if (answer := minimise(program, deadline)) is None:
                raise Undecided(ROUNDING_LIMIT)
            bound = max(bound, answer.bound * total / PROGRAM_SCALE)
            cause = ROUNDING_LIMIT if answer.finished else OUT_OF_TIME
            sites, width = np.zeros(len(new), np.int64), len(loads.costs)
            for size, row in zip(sizes, answer.x[: len(sizes) * width].reshape(-1, width), strict=True):
                sites[new == size] = np.repeat(np.arange(width), row.astype(np.int64))
            found = _reassigned(loads, new, start._replace(sites=sites), math.inf)
            best = min(best, found, key=lambda plan: _total(loads, plan))
        else:
            bound = _total(loads, best)
    except Undecided as stop:
        cause = stop.cause
    return best._replace(method=METHOD, lower_bound=min(bound, _total(loads, best)), cause=cause)


def _total(loads: Loads, plan: Plan) -> float:
    assert plan.shares is not None
    center, client, amount = plan.shares
    return float(
        np.vstack([loads.costs[plan.sites], loads.fixed])[center, client] @ (amount / loads.demand[client])
    )


def _sums(groups: Any, values: Any, height: int, first: int = 0) -> Any:
    """The matrix that adds up the variables from `first` on, times the values, by group."""
    from scipy.sparse import csr_array

    columns = first + np.arange(len(groups))
    return csr_array((values * np.ones(len(groups)), (groups, columns)), shape=(height, first + len(groups)))


def _reassigned(loads: Loads, new: Floats, plan: Plan, deadline: float) -> Plan:
    """The cheapest flow to the plan's sites: a transportation problem."""
    costs, demand = np.vstack([loads.costs[plan.sites], loads.fixed]), loads.demand
    capacities = np.append(new, loads.fixed_capacity)
    center, client = np.nonzero(costs < math.inf)
    keywords = {
        "c": costs[center, client] / (costs[center, client].mean() or 1.0) * 1e3,
        "A_ub": _sums(center, demand[client] / capacities[center], len(costs)),
        "b_ub": np.ones(len(costs)),
        "A_eq": _sums(client, 1.0, len(demand)),
        "b_eq": np.ones(len(demand)),
        "options": {"primal_feasibility_tolerance": 1e-10},
    }
    result = run_highs("linprog", keywords, 2 * len(center), deadline)
    if result.status:
        raise Undecided(OUT_OF_TIME if result.status == 1 else ROUNDING_LIMIT)
    flow = np.zeros(costs.shape)
    flow[center, client] = np.where(result.x > 1e-13, result.x, 0.0)
    flow *= demand / flow.sum(axis=0)
    if (flow.sum(axis=1) > capacities * (1 + FLOW_SLACK_OF_CAPACITY)).any():
        raise Undecided(ROUNDING_LIMIT)
    return plan._replace(shares=shares_of(flow), distances=None)


def _program(loads: Loads, sizes: Floats, counts: Any, unit: float) -> Program:
    """How many centers of each size are at each site; then each pair's share of its client."""
    from scipy import sparse

    costs, demand, width = np.vstack(loads[:2]), loads.demand, len(loads.costs)
    place, client = np.nonzero(costs < math.inf)
    opens, pairs, scale = len(sizes) * width, len(place), min(demand.max(), sizes.max())
    site_of, size_of = np.tile(np.arange(width), len(sizes)), np.repeat(np.arange(len(sizes)), width)

    def widened(matrix: Any) -> Any:
        return sparse.hstack([matrix, sparse.csr_array((matrix.shape[0], pairs))], "csr")

    room = widened(_sums(site_of, np.minimum(sizes, demand.sum())[size_of] / scale, len(costs)))
    load = _sums(place, demand[client] / scale, len(costs), opens) - room
    at_sites = np.flatnonzero(place < width)
    needs = _sums(np.arange(pairs), 1.0, pairs, opens) - widened(_sums(site_of, 1.0, len(costs)))[place]
    rows = [
        Rows(_sums(client, 1.0, len(demand), opens), 1, 1),
        Rows(load, -math.inf, np.append(np.zeros(width), loads.fixed_capacity / scale)),
        Rows(needs[at_sites], -math.inf, 0),
        Rows(widened(_sums(size_of, 1.0, len(sizes))), counts, counts, exact=True),
    ]
    prices = np.append(np.zeros(opens), costs[place, client] / unit)
    return Program(prices, np.arange(opens + pairs) < opens, rows)
