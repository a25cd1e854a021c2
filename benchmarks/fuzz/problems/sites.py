"""The problems over candidate sites, with costs from a matrix, from points or from streets."""

import math
from functools import partial
from typing import Any

import numpy as np
from numpy.random import Generator

import locbench as lb
from benchmarks.fuzz import troubles
from benchmarks.fuzz.case import Call, Fields, Problem
from benchmarks.fuzz.problems.networks import (
    draw_network,
    draw_service,
    network_of,
    slack_of_capacities,
    with_existing,
)
from benchmarks.fuzz.troubles import chance, count, one_of
from locbench.algorithms.costs.streets import NetworkSource
from locbench.common.arrays import Bools

# Sites are "s" and customers "c"; streets have nodes "n" and further edges "m".
AXES = {"matrix": "sc", "weights": "c", "demand": "c", "is_open": "s", "capacity": "k"}
AXES |= {"candidates": "sd", "customers": "cd", "site_nodes": "s", "customer_nodes": "c"}
AXES |= {"parents": "n", "stems": "n", "ends": "m-", "lengths": "m"}
FOLDERS = ("sites", "set_cover", "costs")


def draw_costs(rng: Generator, sites: int, customers: int) -> Fields:
    kind, weights = rng.random(), None if chance(rng, 0.4) else troubles.amounts(rng, customers)
    if kind < 0.7:
        return {"matrix": troubles.cost_table(rng, sites, customers), "weights": weights}
    if kind < 0.85:
        metric = one_of(rng, ("euclidean", "l1", "chebyshev", "sphere"))
        places = troubles.weighted_points(
            rng, sites + customers, 3 if metric == "sphere" else count(rng, 1, 3)
        )[0]
        places[~places.any(axis=1)] = metric == "sphere"
        return {
            "candidates": places[:sites],
            "customers": places[sites:],
            "metric": metric,
            "weights": weights,
        }
    streets = draw_network(rng, nodes := count(rng, sites + 1, sites + customers + 1))
    del streets["node_weight"]
    return streets | {
        "site_nodes": rng.permutation(nodes)[:sites],
        "customer_nodes": rng.integers(nodes, size=customers),
        "direction": one_of(rng, ("round-trip", "outward", "inward")),
        "weights": weights,
    }


def costs_of(fields: Fields) -> lb.Costs:
    """Takes the fields that it uses out of the mapping."""
    weights = fields.pop("weights")
    if "matrix" in fields:
        return lb.Costs.from_matrix(fields.pop("matrix"), weights)
    if "metric" in fields:
        return lb.Costs.from_points(
            fields.pop("customers"), fields.pop("candidates"), weights, fields.pop("metric")
        )
    network = network_of(*(fields.pop(name) for name in ("parents", "stems", "ends", "lengths", "directed")))
    sites, customers = (fields.pop(name) % len(network) for name in ("site_nodes", "customer_nodes"))
    source = NetworkSource(network, sites, customers, fields.pop("direction"))
    return lb.Costs(
        source, range(len(sites)), range(len(customers)), weights, 2 * float(network.lengths.sum())
    )


def on_costs(solver: Any, is_open: Bools, **fields: Any) -> Call:
    return partial(solver, costs_of(fields), **with_existing(is_open, fields))


def choice(rng: Generator) -> Fields:
    capacities = chance(rng, 0.4)
    sites, customers = (count(rng, 1, 4), count(rng, 1, 7)) if capacities else (count(rng, 1, 13), 0)
    customers = customers or troubles.size(rng, 25, 300)
    service = draw_service(rng, sites, customers, 3 if capacities else 5, capacities)
    return draw_costs(rng, sites, customers) | service


def cover(rng: Generator) -> Fields:
    """The radius is mostly one of the costs, and one at which every customer has a site."""
    fields = choice(rng)
    del fields["p"]
    costs = costs_of(dict(fields))
    with np.errstate(invalid="ignore"):
        table = np.nan_to_num(costs.matrix() * costs.weights, posinf=math.inf)
    least = table.min(axis=0).max() if chance(rng, 0.9) else 0
    radii = np.sort(table[(least <= table) & (table < math.inf)])
    return fields | {"radius": float(radii[int(rng.random() ** 3 * len(radii))]) if len(radii) else 1.0}


def too_few_sites(call: Call, solution: Any) -> str | None:
    options = call.keywords
    wanted = min(options["p"], len(call.args[0].sites) - len(options["existing"]))
    opened = len(set(solution.x) - set(options["existing"]))
    return (
        f"it opens {opened} new sites, not {wanted}"
        if "capacity" not in options and opened != wanted
        else None
    )


def one_site(rng: Generator) -> Fields:
    table = troubles.cost_table(rng, count(rng, 1, 8), customers := count(rng, 1, 10))
    weights = troubles.with_repulsion(rng, troubles.amounts(rng, customers))
    return {"distances": table, "lambdas": troubles.lambdas(rng, customers), "weights": weights}


def has_no_capacities(fields: Fields) -> bool:
    return "capacity" not in fields


_CHOICE = Problem(choice, on_costs, AXES, FOLDERS, ("naive",), too_few_sites, always_proved=has_no_capacities)
PROBLEMS = {
    "p_center on costs": _CHOICE._replace(call=partial(on_costs, lb.p_center)),
    "p_median on costs": _CHOICE._replace(call=partial(on_costs, lb.p_median), blur=slack_of_capacities),
    "cover on costs": Problem(
        cover, partial(on_costs, lb.cover), AXES, FOLDERS, ("naive",), always_proved=has_no_capacities
    ),
    "discrete_ordered_median": Problem(
        one_site,
        partial(partial, lb.discrete_ordered_median),
        {"distances": "sc", "lambdas": "c", "weights": "c"},
        ("ordered_median",),
        always_proved=lambda fields: True,
    ),
}
