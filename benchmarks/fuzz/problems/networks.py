"""The problems on a network.

Node i hangs from node parents[i] mod i by an edge of length stems[i], unless that is infinite. Further edges
join `ends` mod n. So what is left after dropping any node or edge is still such a network.
"""

import math
from functools import partial
from typing import Any

import numpy as np
from numpy.random import Generator

import locbench as lb
from benchmarks.fuzz import troubles
from benchmarks.fuzz.case import Call, Fields, Problem
from benchmarks.fuzz.troubles import chance, count, one_of
from locbench.common.arrays import Bools, Floats, Ints

NETWORK = {"parents": "n", "stems": "n", "ends": "m-", "lengths": "m", "node_weight": "n"}
CENTERS = NETWORK | {"demand": "n", "is_open": "n", "capacity": "k"}


def draw_network(rng: Generator, nodes: int) -> Fields:
    extra = one_of(rng, (0, 0, 1, 1, 2, nodes // 2, 2 * nodes if nodes > 7 else nodes))
    parents = one_of(
        rng, (rng.integers(nodes, size=nodes),) * 2 + (np.arange(nodes) - 1, np.zeros(nodes, int))
    )
    lengths, weights = troubles.amounts(rng, nodes + extra), troubles.amounts(rng, nodes)
    if chance(rng, 0.2) and nodes > 1:  # a far leaf
        factor = troubles.huge(rng)
        lengths[nodes - 1] = lengths.max() * factor
        weights[-1] *= one_of(rng, (0, 0, 1 / factor, 1)) if weights[:-1].any() else 1
    ends = rng.integers(max(nodes - 1, 1), size=(extra, 2))
    if extra and chance(rng, 0.3):
        ends[0] = 0, max(nodes - 2, 0)  # on a path, a long cycle
    return {
        "parents": parents,
        "stems": lengths[:nodes],
        "ends": ends,
        "lengths": lengths[nodes:],
        "directed": chance(rng, 0.15),
        "node_weight": None if chance(rng, 0.25) else weights,
    }


def network_of(parents: Ints, stems: Floats, ends: Ints, lengths: Floats, directed: bool) -> lb.Network:
    nodes = np.flatnonzero(stems[1:] < math.inf) + 1
    edges = [(nodes, parents[nodes] % nodes, stems[nodes]), (*(ends % len(stems)).T, lengths)]
    if directed:
        edges.append((parents[nodes] % nodes, nodes, 2 * stems[nodes]))
    u, v, length = map(np.concatenate, zip(*edges, strict=True))
    return lb.Network.from_edges(u, v, length, directed=directed, labels=range(len(stems)))


def on_network(solver: Any, is_open: Bools | None = None, **fields: Any) -> Call:
    network = network_of(*(fields.pop(name) for name in ("parents", "stems", "ends", "lengths", "directed")))
    return partial(solver, network, **with_existing(is_open, fields))


def with_existing(is_open: Bools | None, options: Fields) -> Fields:
    """A list of capacities is repeated or cut to fit the centers, so that it can shrink."""
    if is_open is None:
        return options
    existing = np.flatnonzero(is_open).tolist()
    if isinstance(capacity := options.get("capacity"), np.ndarray):
        options["capacity"] = np.resize(capacity, options.get("p", len(capacity)) + len(existing))
    return options | {"existing": existing}


def draw_service(rng: Generator, sites: int, customers: int, most: int, capacities: bool) -> Fields:
    """How many new centers there are, which exist, and any capacities: often just enough for the demand."""
    is_open = rng.random(sites) < (min(1.5 / sites, 0.5) if chance(rng, 0.35) else 0)
    p = count(rng, 0 if is_open.any() else 1, most)
    if not capacities:
        return {"p": p, "is_open": is_open}
    demand, centers = troubles.amounts(rng, customers), p + int(is_open.sum())
    shares = np.ones(centers) if chance(rng, 0.6) else troubles.amounts(rng, centers)
    shares[shares == 0] = shares.max()
    room = shares / shares.sum() * demand.sum() * one_of(rng, (1, 1, 1.0001, 1.1, 1.5, 3))
    room = np.ceil(room) if (demand % 1 == 0).all() and chance(rng, 0.7) else room
    if chance(rng, 0.15) and (part := demand[troubles.some(rng, customers)].sum()) >= room.min():
        room = np.where(room == room.min(), part * (1 - 1e-8), room)  # HiGHS cannot see that it is too little
    capacity = float(room[0]) if np.ptp(room) == 0 else room
    return {"p": p, "is_open": is_open, "demand": demand, "capacity": capacity}


def slack_of_capacities(call: Call) -> float:
    """A load may pass its capacity by 10⁻¹², which spares a tight plan a sliver of a huge cost."""
    if "capacity" not in call.keywords:
        return 0.0
    looser = call(method="naive", capacity=call.keywords["capacity"] * (1 + 2e-12))
    return call(method="naive").objective - looser.objective


def center(rng: Generator) -> Fields:
    capacities = chance(rng, 0.35)
    nodes = count(rng, 1, 6) if capacities else troubles.size(rng, 10, 40)
    fields = draw_network(rng, nodes) | draw_service(rng, nodes, nodes, 3 if nodes < 11 else 6, capacities)
    if chance(rng, 0.08):
        fields["stems"][rng.integers(nodes)] = math.inf
    return fields | {"absolute": chance(rng, 0.5)}


def cover(rng: Generator) -> Fields:
    fields = center(rng)
    del fields["p"]
    weights, stems = fields["node_weight"], np.nan_to_num(fields["stems"], posinf=0)
    radius = rng.choice(stems) * (1 if weights is None else rng.choice(weights))
    return fields | {"radius": float(radius * one_of(rng, (0.5, 1, 1, 2, 3, 3.7)))}


def p_median(rng: Generator) -> Fields:
    fields = center(rng)
    del fields["absolute"]
    return fields


def median(rng: Generator) -> Fields:
    fields = draw_network(rng, nodes := troubles.size(rng, 10, 60))
    if fields["node_weight"] is not None:
        fields["node_weight"] = troubles.with_repulsion(rng, fields["node_weight"])
    return fields | {"lambdas": troubles.lambdas(rng, nodes), "absolute": chance(rng, 0.6)}


PROBLEMS = {
    "p_center on a network": Problem(
        center, partial(on_network, lb.p_center), CENTERS, ("p_center", "sites", "set_cover")
    ),
    "cover on a network": Problem(
        cover, partial(on_network, lb.cover), CENTERS, ("p_center", "sites", "set_cover")
    ),
    "p_median on a network": Problem(
        p_median, partial(on_network, lb.p_median), CENTERS, ("sites",), ("naive",), blur=slack_of_capacities
    ),
    "ordered_median": Problem(
        median, partial(on_network, lb.ordered_median), NETWORK | {"lambdas": "n"}, ("ordered_median",)
    ),
}
