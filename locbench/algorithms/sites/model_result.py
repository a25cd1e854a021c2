"""The result of a `Model`: its plan, measured on all customers from the problem's definition."""

import math
from typing import Any

import numpy as np

from locbench.algorithms.sites.model import Model, missed_parts
from locbench.algorithms.sites.problem import Plan, Shares, weighted
from locbench.algorithms.sites.result import Assignment, PartialCover, Siting, closed_bound, finish_plan
from locbench.algorithms.sites.tolerances import ROUNDING_OF_AMOUNT, loosened
from locbench.common.arrays import Floats, Ints


def siting(model: Model, plan: Plan, problem: str, amounts: Floats, radius: float = math.inf) -> Siting:
    """Measure a plan, and build the result of the solver that `problem` names.

    `amounts` are what the assignment lists for each customer where there are no capacities.
    """
    costs, demand, sites = model.costs, model.demand, np.sort(plan.sites)
    scale = np.ones(len(demand)) if problem == "max_cover" else costs.weights
    is_partial = problem == "max_cover" or model.share is not None
    if plan.shares is None:
        rows = model.to_the_nearest(sites, amounts)
        kept = weighted(scale[rows.customer], rows.cost) <= (loosened(radius) if is_partial else math.inf)
        rows = Assignment._make(column[kept] for column in rows)
        parts = np.ones(len(rows.customer))
    else:
        rows = _by_site(model, sites, plan.shares)
        parts = rows.amount / demand[rows.customer]
    values = weighted(scale[rows.customer], rows.cost)
    fields = _fields(model, sites, rows, float(values.max(initial=0.0)))
    fee = 0.0 if model.fees is None else float(model.fees[sites].sum())
    objectives = {
        "p_center": fields["radius"],
        "p_median": float((values * parts).sum()) + fee,
        "cover": len(sites) if model.fees is None else fee,
    }
    noise, fault = 0.0, None
    if is_partial:
        worth = np.zeros(len(demand))
        worth[model.clients] = (costs.weights if problem == "max_cover" else demand)[model.clients]
        missed = missed_parts(rows.customer, parts, len(worth)) * (worth > 0)
        covered, objectives["max_cover"] = float(worth @ (1 - missed)), float(worth @ missed)
        share = covered / (covered + objectives["max_cover"]) if worth.any() else 1.0
        fields |= {"covered": covered, "share": share, "missed": missed}
        if problem == "max_cover":  # the parts of a customer add up only to within their rounding
            noise = ROUNDING_OF_AMOUNT * float(worth[np.unique(rows.customer[parts != 1])].sum())
        elif objectives["max_cover"] > model.allowance + ROUNDING_OF_AMOUNT * covered * (model.share != 1):
            fault = f"the sites reach a share of {share:.12g}, not {model.share:.12g}"
    if model.limits and not model.limits.split and (is_part := parts < 1 - ROUNDING_OF_AMOUNT).any():
        fault = f"customer {costs.customers[rows.customer[is_part.argmax()]]!r} is split"
    labels, value = [costs.sites[site] for site in sites.tolist()], objectives[problem]
    fields["lower_bound"] = closed_bound(value, plan.lower_bound)
    draft = (PartialCover if is_partial else Siting)(labels, value, plan.method, **fields)
    needy = model.clients[:0] if is_partial else model.clients
    return finish_plan(draft, problem, needy, demand, plan.cause, radius=radius, noise=noise, fault=fault)


def _fields(model: Model, sites: Ints, rows: Assignment, radius: float) -> dict[str, Any]:
    capacities = model.capacities_of_sites
    return {
        "radius": radius,
        "existing": [model.costs.sites[site] for site in model.existing.tolist()],
        "assignment": rows,
        "capacities": None if capacities is None else capacities[np.append(sites, model.existing)],
        "labels": model.costs.customers,
    }


def _by_site(model: Model, sites: Ints, shares: Shares) -> Assignment:
    """The shares as an `Assignment`. An existing site that is listed twice serves under its first listing."""
    places, first = np.unique(np.append(sites, model.existing), return_index=True)
    position = np.full(len(model.offer), len(model.offer) + len(model.existing))
    position[places] = first
    center, cost = position[shares.center], model.distances(shares)
    order = np.lexsort((center, shares.client))
    return Assignment(model.clients[shares.client[order]], center[order], shares.amount[order], cost[order])
