"""The table of candidate sites in docs/speed.md: `python -m benchmarks.sites FOLDER [PATTERN...]`.

FOLDER has the TSPLIB, OR-Library and TNTP files, which are not part of this project.
"""

import math
import resource
import sys
import time
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

import locbench as lb
from locbench.algorithms.runtime.progress import listener
from locbench.generators.networks import one_way_streets, roads

POINT_SETS = [("rl1323", 50, 3), ("pcb3038", 100, 10), ("u1060", 50, 20)]  # p, and the time limit
PEER_SECONDS = 20


def timed(solve: Callable[[], Any]) -> str:
    heard: list[tuple[float, float]] = []
    start = time.perf_counter()
    listener.set(lambda best, _: heard.append((best, time.perf_counter() - start)))
    solution = solve()
    seconds, best, bound = time.perf_counter() - start, solution.objective, solution.lower_bound
    found = min((when for value, when in heard if value <= best * (1 + 1e-9)), default=seconds)
    return f"{best:.7g} after {found:.2f} s; gap {1 - bound / best:.2%} after {seconds:.2f} s"


def tsplib(path: Path, p: int, seconds: float) -> str:
    points = lb.read_points(path).points
    return timed(lambda: lb.p_center(lb.Costs.from_points(points), p, time_limit=seconds))


def or_library(solver: Any, path: Path, **options: Any) -> str:
    data = lb.read_network(path)
    return timed(lambda: solver(data.network, data.p, **options))


def spopt_median(path: Path) -> str:
    import pulp
    from spopt.locate import PMedian

    data = lb.read_network(path)
    size, start = len(data.network), time.perf_counter()
    matrix = lb.Costs.from_network(data).source.of_sites(np.arange(size))
    model = PMedian.from_cost_matrix(matrix, np.ones(size), p_facilities=data.p)
    problem = model.solve(pulp.PULP_CBC_CMD(msg=False, timeLimit=PEER_SECONDS), results=False).problem
    proved = problem.sol_status == pulp.LpSolutionOptimal
    seconds = time.perf_counter() - start
    return f"{problem.objective.value():.7g}, {'' if proved else 'not '}proved, {seconds:.2f} s"


def large(solver: Any, p: int) -> str:
    rng = np.random.default_rng(0)
    costs = lb.Costs.from_points(rng.random((10**5, 2)), rng.random((10**3, 2)))
    report = timed(lambda: solver(costs, p, time_limit=15))
    return f"{report}; peak {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6:.2f} GB"


def few_sites() -> str:
    costs = lb.Costs.from_matrix(np.random.default_rng(0).integers(1, 100, (20, 20_000)) * 1.0)
    return timed(lambda: lb.p_median(costs, 4, time_limit=5))


def capacitated() -> str:
    rng = np.random.default_rng(0)
    costs, demand = lb.Costs.from_points(rng.random((300, 2)), rng.random((30, 2))), rng.integers(1, 20, 300)
    return timed(lambda: lb.p_median(costs, 6, capacity=demand.sum() / 5.8, demand=demand, time_limit=15))


def covering(path: Path, radius: float) -> str:
    return timed(lambda: lb.cover(lb.Costs.from_points(lb.read_points(path).points), radius, time_limit=15))


def streets(make: Callable[[], Any], **options: Any) -> str:
    network = make()
    return timed(lambda: lb.p_center(network, 50, time_limit=15, **options))


def cases(folder: Path) -> Iterator[tuple[str, Callable[[], str]]]:
    for name, p, seconds in POINT_SETS:
        yield f"{name}, p = {p}", partial(tsplib, folder / f"{name}.tsp", p, seconds)
    yield (
        "Philadelphia",
        partial(streets, lambda: lb.read_network(folder / "Philadelphia_net.tntp", through_zones=True)),
    )
    generated = partial(roads, 10**5, np.random.default_rng(0))
    yield "roads", partial(streets, generated)
    for path in sorted(folder.glob("pmed[0-9]*.txt"), key=lambda path: int(path.stem[4:])):
        yield f"center of {path.name}", partial(or_library, lb.p_center, path, absolute=False)
        yield f"median of {path.name}", partial(or_library, lb.p_median, path)
        yield f"spopt on {path.name}", partial(spopt_median, path)
    yield "cover of u1060", partial(covering, folder / "u1060.tsp", 1000)
    yield "few sites", few_sites
    yield "capacitated median", capacitated
    yield "large center", partial(large, lb.p_center, 20)
    yield "large median", partial(large, lb.p_median, 20)


def main(folder: str, *patterns: str) -> None:
    warnings.simplefilter("ignore", lb.NotConverged)
    rng = np.random.default_rng(0)
    for small in (roads(300, rng), one_way_streets(300, rng), lb.Costs.from_points(rng.random((300, 2)))):
        lb.p_center(small, 4, time_limit=math.inf), lb.p_median(small, 4)  # compiles
    lb.p_center(lb.Costs.from_points(rng.random((300, 2))), 60)  # and the sweep for the nearest of many sites
    lb.p_median(lb.Costs.from_matrix(rng.random((9, 30))), 3, capacity=11)
    for name, run in cases(Path(folder)):
        if not patterns or any(pattern in name for pattern in patterns):
            print(f"{name}: {run()}", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
