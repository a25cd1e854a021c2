"""The checkers of the p-center, the cover and the p-median, on a graph or on `Costs`."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from locbench.algorithms.sites.arguments import as_capacity, as_new_count, as_radius
from locbench.checking.evidence import EXCESS_OF_LIMIT, Evidence, require
from locbench.checking.packings import require_apart
from locbench.checking.territories import NetworkTerritory, Territory, territory_of
from locbench.common.arrays import Bools, Floats, Ints

EXCESS_OF_RADIUS = 1e-9  # a distance may differ from the stated one, or pass a radius, by this share
WITNESS_MARGIN_OF_RADIUS = 1e-10  # a witness is tried at a radius that is smaller by this share
MOST_SWAPS = 100  # of the sites, and of the centers, that are tried in each other's place
MEASURED_PAIRS, LEAST_MEASURED = 10**6, 16  # see `_sampled`


class Service(NamedTuple):
    """What a plan achieves: the greatest weighted cost, and the sum of them."""

    radius: float
    total: float


def check_p_center(solution: Any, graph: Any, p: int, **options: Any) -> Evidence:
    territory = territory_of(graph, **options)
    _require_count(solution, territory, p, options.get("capacity"))
    radius = service(solution, territory, **options).radius
    if not isinstance(territory, NetworkTerritory):
        return Evidence(radius, best_swap(solution, territory, np.max, **options), proved=0.0)
    if solution.witness is None or solution.lower_bound is None or options.get("capacity") is not None:
        return Evidence(radius, proved=0.0)
    require(len(solution.witness) > p, "the witness has too few nodes")
    below = solution.lower_bound * (1 - WITNESS_MARGIN_OF_RADIUS)
    _require_packing(solution, territory, below, **options)
    return Evidence(radius, proved=below)


def check_cover(solution: Any, graph: Any, radius: float, **options: Any) -> Evidence:
    territory, radius = territory_of(graph, **options), as_radius(radius)
    reached = service(solution, territory, largest_first=True, **options).radius
    require(
        reached <= radius * (1 + EXCESS_OF_RADIUS), f"the centers need a radius of {reached}, not {radius}"
    )
    if solution.witness is None or not isinstance(territory, NetworkTerritory):
        return Evidence(len(solution.x), proved=0)
    _require_packing(solution, territory, radius, **options)
    return Evidence(len(solution.x), len(solution.witness), proved=len(solution.witness))


def check_p_median(solution: Any, costs: Any, p: int | None, **options: Any) -> Evidence:
    territory = territory_of(costs, by_label=True, by_weight=True, **options)
    _require_count(solution, territory, p, options.get("capacity"))
    total = service(solution, territory, **options).total
    return Evidence(total, best_swap(solution, territory, np.sum, **options), proved=0.0)


def _require_packing(
    solution: Any,
    territory: NetworkTerritory,
    radius: float,
    *,
    absolute: bool = True,
    capacity: Any = None,
    **_: Any,
) -> None:
    needs = territory.weights if capacity is None else territory.demand
    require_apart(solution, territory.roads, territory.weights, needs > 0, radius, absolute)


def _require_count(solution: Any, territory: Territory, p: int | None, capacity: Any) -> None:
    p = as_new_count(p, as_capacity(capacity, territory.demand), len(territory.existing))
    require(len(solution.x) <= p, f"there are {len(solution.x)} new centers, but p is {p}")


def service(
    solution: Any,
    territory: Territory,
    *,
    absolute: bool = True,
    capacity: Any = None,
    largest_first: bool = False,
    **_: Any,
) -> Service:
    """Measure the plan, and require that its assignment is true and keeps every constraint."""
    weights, centers = territory.weights, [*solution.x, *territory.existing]
    require(list(solution.existing) == territory.existing, "the existing centers are not those given")
    if isinstance(territory, NetworkTerritory) and not absolute:
        require(all(place.v is None for place in solution.x), "a center is not at a node")
    if capacity is None:
        costs = territory.nearest(centers)
        require_of_each(territory, (weights == 0) | (costs < math.inf), "is reached by no center")
        values = weights[weights > 0] * costs[weights > 0]
        found = Service(float(values.max(initial=0)), float(values.sum()))
        if solution.assignment is not None:
            require_nearest(solution, territory, costs, weights > 0)
    else:
        require(solution.assignment is not None, "there is no assignment to hold to the capacities")
        limits = _limits(solution, territory, capacity, largest_first)
        found = shared(solution, territory, limits * (1 + EXCESS_OF_LIMIT))
        require_capacities(solution, limits)
    if solution.assignment is not None:
        require_radius(solution, found.radius)
    return found


def require_radius(solution: Any, radius: float) -> None:
    agrees = abs(solution.radius - radius) <= EXCESS_OF_RADIUS * radius < math.inf
    require(agrees, f"the radius is given as {solution.radius}, but x has {radius}")


def require_capacities(solution: Any, given: Floats | None) -> None:
    """Require that the plan states the capacities that its centers were given, or None if there are none."""
    stated = solution.capacities
    agrees = stated is None if given is None else np.array_equal(stated, given)
    require(agrees, f"the capacities are given as {stated}, but the centers have {given}")


def _rows(solution: Any, territory: Territory, centers: list[Any]) -> tuple[Ints, Ints, Floats, Floats]:
    """The assignment's four columns, once its indices are in range and its amounts are not negative."""
    customer, center, amount, cost = solution.assignment
    require(
        customer.ndim == 1 and customer.shape == center.shape == amount.shape == cost.shape,
        "the assignment's columns differ in length",
    )
    require(list(solution.labels) == list(territory.customers), "the labels are not those of the customers")
    fits = (customer >= 0) & (customer < len(territory.customers)) & (center >= 0) & (center < len(centers))
    require(fits, "the assignment names a customer or a center that does not exist")
    require(amount >= 0, "the assignment has a negative amount")
    return customer, center, amount, cost


def require_nearest(solution: Any, territory: Territory, least: Floats, needy: Bools) -> None:
    """Require that each `needy` customer is assigned once, in full and at its `least` cost."""
    centers = [*solution.x, *territory.existing]
    customer, center, amount, cost = _rows(solution, territory, centers)
    require_capacities(solution, None)
    counts = np.bincount(customer, minlength=len(least))
    require_of_each(territory, (needy <= counts) & (counts <= 1), "is not assigned to just one center")
    in_full = np.ones(len(least), np.bool_)
    in_full[customer] = amount == territory.amounts[customer]
    require_of_each(territory, in_full, "is assigned with another amount than it has")
    _require_stated(territory, customer, cost, least[customer])
    for k in _sampled(territory, len(centers)):
        mine = center == k
        _require_stated(
            territory, customer[mine], cost[mine], territory.distances(centers[k])[customer[mine]]
        )


def _sampled(territory: Territory, count: int) -> range:
    """The centers whose customers are measured. Each costs a search, so on a large network not all are."""
    most = max(MEASURED_PAIRS // len(territory.customers), LEAST_MEASURED)
    return range(0, count, count // most + 1 if isinstance(territory, NetworkTerritory) else 1)


def _limits(solution: Any, territory: Territory, capacity: Any, largest_first: bool) -> Floats:
    """The capacity of each center, from the arguments and not from the answer."""
    given, new, old = as_capacity(capacity, territory.demand), len(solution.x), len(territory.existing)
    if not isinstance(given, np.ndarray):
        return np.full(new + old, given)
    offered = given[: len(given) - old]
    require(new <= len(offered), f"there are {new} new centers, but {len(offered)} capacities for them")
    return np.append((np.sort(offered)[::-1] if largest_first else offered)[:new], given[len(offered) :])


def shared(solution: Any, territory: Territory, limits: Floats, *, in_part: bool = False) -> Service:
    """Measure an assignment under capacities. With `in_part`, a customer may get less than its demand."""
    centers = [*solution.x, *territory.existing]
    (customer, center, amount, cost), demand = _rows(solution, territory, centers), territory.demand
    excess = np.bincount(customer, amount, len(demand)) - demand
    fits = (excess if in_part else np.abs(excess)) <= EXCESS_OF_LIMIT * demand
    require_of_each(territory, fits, "is not served its demand")
    loads = np.bincount(center, amount, len(centers))
    if not (loads <= limits).all():
        k = int((loads <= limits).argmin())
        require(False, f"center {centers[k]!r} serves {loads[k]:.12g}, but its capacity is {limits[k]:.8g}")
    measured, rows_at = np.empty(len(cost)), dict[Any, list[int]]()
    for row, k in enumerate(center.tolist()):
        rows_at.setdefault(centers[k], []).append(row)
    for place, rows in rows_at.items():
        measured[rows] = territory.distances(place)[customer[rows]]
    _require_stated(territory, customer, cost, measured)
    values = (territory.weights[customer] * measured)[amount > 0]
    return Service(float(values.max(initial=0)), float(values @ (amount / demand[customer])[amount > 0]))


def _require_stated(territory: Territory, customers: Ints, stated: Floats, measured: Floats) -> None:
    """Require that the assignment's costs for these customers are the measured ones, up to rounding."""
    if not (agrees := np.isclose(stated, measured, EXCESS_OF_RADIUS, territory.grain)).all():
        row = int(agrees.argmin())
        name = territory.customers[customers[row]]
        require(
            False, f"customer {name!r} is assigned at a cost of {stated[row]}, but x gives {measured[row]}"
        )


def require_of_each(territory: Territory, holds: Bools, fault: str) -> None:
    require(holds, f"customer {territory.customers[int(holds.argmin())]!r} {fault}")


def best_swap(
    solution: Any, territory: Territory, measure: Callable[..., Any], *, capacity: Any = None, **_: Any
) -> float:
    """The least objective among some plans that differ in one site. No lower bound may be above it."""
    if capacity is not None or not solution.x or solution.lower_bound is None:
        return math.inf
    counted = territory.weights > 0

    def costs_from(site: Any) -> Floats:
        return territory.weights[counted] * territory.distances(site)[counted]

    first, second = np.full((2, np.count_nonzero(counted)), math.inf)
    owner = np.full(len(first), -1)
    for k, costs in enumerate(map(costs_from, [*solution.x, *territory.existing])):
        owner, second = np.where(costs < first, k, owner), np.minimum(second, np.maximum(first, costs))
        first = np.minimum(first, costs)
    least, dropped = math.inf, range(0, len(solution.x), len(solution.x) // MOST_SWAPS + 1)
    rests = np.array([np.where(owner == k, second, first) for k in dropped])
    for costs in map(costs_from, territory.sites[:: len(territory.sites) // MOST_SWAPS + 1]):
        least = min(least, float(measure(np.minimum(rests, costs), axis=1).min()))
    return least
