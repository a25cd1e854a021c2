"""Checking the arguments of `p_center`, `cover` and `p_median`, on a graph and on `Costs` alike.

A capacity is one number for every center, or an array: the new centers' and then the existing ones'.
"""

import math
import numbers
from typing import Any, NamedTuple

import numpy as np

from locbench.algorithms.primitives.randomness import as_seed
from locbench.algorithms.runtime.stopping import deadline_after
from locbench.algorithms.sites.tolerances import SLACK_OF_CAPACITY
from locbench.common import checks
from locbench.common.arrays import Floats
from locbench.common.errors import Infeasible, InputError
from locbench.inputs.doubts import refuse_labels

METHODS = ("auto", "paper", "naive")
TIME_LIMIT = 300.0
BYTES_PER_CENTER = 400
Capacity = float | Floats


class Options(NamedTuple):
    method: str
    deadline: float
    max_work: float
    seed: int


def as_options(method: str, time_limit: float | None, max_work: float, seed: int | None) -> Options:
    checks.require_choice(method, METHODS)
    return Options(
        method, deadline_after(time_limit), checks.as_positive(max_work, "max_work"), as_seed(seed)
    )


def as_radius(radius: Any) -> float:
    if not isinstance(radius, numbers.Real) or not float(radius) >= 0:
        raise InputError(f"radius must be a number that is not negative, not {radius!r}")
    return float(radius)


def as_capacity(capacity: Any, demand: Floats) -> Capacity | None:
    if capacity is None:
        return None
    refuse_labels(capacity, "capacity", "belongs to the centers, wherever they stand, and not to sites")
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


def as_new_count(p: Any, capacity: Capacity | None, existing: int) -> int:
    """The number of new centers, which a list of capacities must match."""
    p = checks.as_count(p, "p", least=0 if existing else 1)
    if isinstance(capacity, np.ndarray) and len(capacity) != p + existing:
        raise InputError(
            f"capacity must be one number, or one for each of the {p} new and {existing} "
            f"existing centers, not {len(capacity)} numbers"
        )
    return p


def as_offer(capacity: Capacity, existing: int) -> Capacity:
    """The capacities for `cover`, which takes up the largest first."""
    if not isinstance(capacity, np.ndarray):
        return capacity
    if (offered := len(capacity) - existing) < 0:
        raise InputError(f"capacity must end with one for each of the {existing} existing centers")
    return np.append(-np.sort(-capacity[:offered]), capacity[offered:])


def capacities_of(capacity: Capacity, new: int, existing: int) -> Floats:
    """Those of the first `new` centers, and then of the existing ones."""
    if isinstance(capacity, np.ndarray):
        return np.append(capacity[:new], capacity[len(capacity) - existing :])
    return np.full(new + existing, capacity, np.float64)


def usable_count(p: float, capacity: Capacity, demand: Floats, existing: int, max_work: float) -> int:
    """How many of p new centers can be of use. Raises unless they and the existing ones have room for all."""
    total = float(demand.sum())
    if isinstance(capacity, np.ndarray):
        count, room = min(p, len(capacity) - existing), float(capacity.sum())
    else:
        with np.errstate(over="ignore"):
            count = min(p, float(np.ceil(demand / capacity).sum()), 1e300)  # enough for a radius of zero
        room = (count + existing) * capacity if count == p else total
    if room * (1 + SLACK_OF_CAPACITY) < total:
        raise Infeasible(
            f"{count + existing:.0f} centers can serve {room:.12g} in all, but the demand is {total:.12g}"
        )
    least = count if isinstance(capacity, np.ndarray) else min(count, total / capacity)
    checks.require_affordable(
        f"a list of {least:.3g} centers", 1000 * least, max_work, BYTES_PER_CENTER * least
    )
    return int(count)


def refuse_graph_options(length: Any, node_weight: Any) -> None:
    if length is not None or node_weight is not None:
        raise InputError("length= and node_weight= are for graphs; give Costs its weights= when you build it")
