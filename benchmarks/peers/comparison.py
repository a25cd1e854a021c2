"""One comparison: locbench and a peer, timed in turn on the same instances in one process."""

import math
import statistics
import time
import tracemalloc
from collections.abc import Callable
from dataclasses import dataclass
from importlib.metadata import version
from typing import Any, NamedTuple

from locbench.complexity.claim import MakeInput, instance_of
from locbench.complexity.meters.clock import timed

MIN_ROUNDS, MAX_ROUNDS, ENOUGH_SECONDS = 3, 15, 3.0
SMALL, LOOP = 10, 200  # calls this small are timed in a loop over this many instances


@dataclass(frozen=True)
class Peer:
    """`run` returns the objective, or None if it is only a yardstick. It imports its package itself."""

    name: str
    package: str
    run: Callable[[Any], float | None]
    prepare: Callable[[Any], Any] = lambda instance: instance  # untimed: its own input format


@dataclass(frozen=True, kw_only=True)
class Comparison:
    name: str
    size: int
    make_input: MakeInput
    ours: Callable[[Any], float]
    peer: Peer | None = None
    tolerance: float = 1e-6  # within which the objectives must agree
    grow: bool = True  # also time locbench at ten times the size


class Outcome(NamedTuple):
    name: str
    size: int
    seconds: float
    peak_bytes: int
    growth: float | None
    peer: str | None
    peer_seconds: float | None


def _each(call: Callable[[Any], Any], instances: list[Any]) -> tuple[float, Any]:
    """The mean time of a call, and the first result."""
    seconds, results = timed(lambda batch: list(map(call, batch)), instances)
    return seconds / len(instances), results[0]


def measure(comparison: Comparison, *, grow: bool = True) -> Outcome:
    """Median times over fresh instances, after one untimed call of each."""
    peer, size = comparison.peer, comparison.size
    ours, theirs = [], []
    deadline, batch = math.inf, LOOP if size <= SMALL else 1
    for seed in range(MAX_ROUNDS + 1):
        instances = [instance_of(comparison.make_input, size, seed * batch + k) for k in range(batch)]
        seconds, objective = _each(comparison.ours, instances)
        ours.append(seconds)
        if peer:
            seconds, other = _each(peer.run, [peer.prepare(instance) for instance in instances])
            theirs.append(seconds)
            if other is not None and not math.isclose(objective, other, rel_tol=comparison.tolerance):
                raise AssertionError(
                    f"{comparison.name}: locbench gives {objective}, {peer.name} gives {other}"
                )
        deadline = min(deadline, time.perf_counter() + ENOUGH_SECONDS)
        if seed >= MIN_ROUNDS and time.perf_counter() > deadline:
            break
    median = statistics.median(ours[1:])
    tracemalloc.start()
    comparison.ours(instances[0])
    peak_bytes = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    growth = None
    if grow and comparison.grow:
        seeds = range(3 if median < 0.05 else 1)
        larger = [timed(comparison.ours, instance_of(comparison.make_input, 10 * size, s))[0] for s in seeds]
        growth = statistics.median(larger) / median
    label = f"{peer.name} ({peer.package} {version(peer.package)})" if peer else None
    peer_seconds = statistics.median(theirs[1:]) if peer else None
    return Outcome(comparison.name, size, median, peak_bytes, growth, label, peer_seconds)
