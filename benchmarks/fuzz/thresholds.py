"""Sending small input down the paths that only large, wide or hard input takes.

The tests use this table too, so that a threshold's name stands in one place outside its module.

Numba compiles a kernel's constants into it, and keeps the result on disk. So only what plain Python reads
may be changed here; a test holds the table to that.
"""

import importlib
import math
from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager
from typing import Any
from unittest.mock import patch

from locbench.algorithms.set_cover.depth_first import GAVE_UP
from locbench.algorithms.sites.median_kernels import NO_SITE

# For each path: the names, under `locbench.algorithms`, and the values that lead to it.
LOWERED: dict[str, dict[str, Any]] = {
    "euclidean_center: working set": {"euclidean_center.solve.LEAST_DIMENSION": 1},
    "euclidean_center: small working set": {"euclidean_center.working_set.FIRST_ROWS": 2},
    "chebyshev_median: planar flow": {"chebyshev_median.solve.ROTATE_BELOW": 0},
    "sum_of_norms: wide median": {
        "sum_of_norms.median_wide.LEAST_DIMENSION": 1,
        "sum_of_norms.median_wide.LEAST_ENTRIES": 0,
    },
    "sum_of_norms: sparse systems": {
        "sum_of_norms.general.ALWAYS_DENSE": 0,
        "sum_of_norms.facilities.ALWAYS_DENSE": 0,
        "sum_of_norms.facilities.SPARSE_SHARE": 2,
    },
    "sum_of_norms: LAPACK": {"sum_of_norms.newton_systems.LIBRARY_ORDER": 1},
    "l1_fit: bands": {"l1_fit.portnoy_koenker.FEW_ENTRIES": 100},
    "l1_fit: interior point": {"l1_fit.frisch_newton.LEAST_WIDTH": 1},
    "l1_fit: sparse design": {"l1_fit.wide_design.SPARSE_SHARE": 2},
    "l1_fit: LAPACK": {"l1_fit.wide_design.SMALL_SYSTEM": 0},
    "sphere_center: all over the sphere": {"sphere_center.one_center.MANY_POINTS": 4},
    "sphere_center: cells for any weights": {"sphere_center.one_center.MOST_CAPS": 7},
    "sphere_center: sample first": {"sphere_center.sampling.SAMPLE_FROM": 100},
    "rectilinear: exact cuts": {"rectilinear.cuts._by_pivoting": lambda cuts, low, *_: (low, 0.0, 0.0, True)},
    "rectilinear: boxes first": {"rectilinear.methods.FEWEST_BOXES": 10**4},
    "rectilinear: sample first": {"rectilinear.cutting_planes.SAMPLE_FROM": 30},
    "rectilinear: few origins": {"rectilinear.solve.ORIGINS_TRIED": 3},
    "rectilinear: neighbors": {"rectilinear.discrete.FEW_NEIGHBORS": 3},
    "ordered_median: small world": {
        "ordered_median.cut_searches.LEAST_NODES": 3,
        "ordered_median.cut_searches._mean_hops": lambda *_: 0,
    },
    "ordered_median: one hub": {"ordered_median.cut_searches.FIRST_HUBS": 1},
    "ordered_median: few landmarks": {
        "ordered_median.landmarks.KEPT": 2,
        "ordered_median.landmarks.RECENT": 2,
        "ordered_median.bounded_search.KEPT": 2,
    },
    "ordered_median: sweeps": {
        "ordered_median.bounded_search.KEPT": 1,
        "ordered_median.bounded_search.LANES": 2,
        "ordered_median.bounded_search.SEARCHES_IN_A_SWEEP": 0,
        "ordered_median.bounded_search.TURNS_BEFORE_SWEEPS": 1,
    },
    "ordered_median: no cache": {"ordered_median.bounded_search.CACHE_BYTES": 0},
    "p_center: general search": {"p_center.solve.structure_of": lambda *_: None},
    "p_center: large blocks": {"p_center.chorded.SMALL_BLOCKS": 0},
    "p_center: program for orders": {"p_center.methods.FEW_ORDERS": 0},
    "costs: sweep": {"costs.sources.SWEEP_FROM": 1},
    "set_cover: no branching": {"set_cover.solve.branch": lambda *_: GAVE_UP},
    "set_cover: no local search": {"set_cover.solve.STEPS_PER_ENTRY": 0},
    "sites: growing core": {"sites.core_cover.FEW_CUSTOMERS_EACH": 0},
    "sites: hurried first plan": {"sites.core_cover.ONE_AT_A_TIME": 0},
    "sites: no local search": {
        "sites.center_search.STEPS_PER_PAIR": 1e-9,
        "sites.center_search.STEPS_BEFORE_PROGRAM": 0,
        "sites.center_search.STEPS_AFTER_PROGRAM": 0,
    },
    "sites: no packing": {"sites.center_search.PACKING_ROUNDS": 0},
    "sites: large programs": {"sites.center_search.QUICK_PROGRAM": 0, "sites.center_search.LARGE_PROGRAM": 0},
    "sites: short turns": {"sites.center_search.FIRST_BRANCHING": 1},
    "sites: no greedy radii": {"sites.capacitated_search.GREEDY_RADII": 0},
    "sites: short lists": {"sites.median.ALL_PAIRS": 1},
    "sites: clusters": {
        "sites.median_clusters.LEAST_PAIRS": 0,
        "sites.median_clusters.LEAST_CUSTOMERS_PER_SITE": 0,
        "sites.median_clusters.FIRST_CLUSTERS_PER_SITE": 1,
        "sites.median_clusters.LEAST_CLUSTERS": 2,
        "sites.median_clusters.TURNS": ((0.1, 6),),
    },
    "sites: small districts": {"sites.median_districts.FIRST_DISTRICT": 3},
    "sites: no swaps": {"sites.median_swaps.best_swap": lambda *_: (NO_SITE, NO_SITE)},
    "sites: no trying all": {"sites.median_branching.MOST_TRIALS": 0},
    "sites: weak bound": {"sites.median_branching.ROOT_PACE": (1, 0.9, 0.7)},
    "sites: median by program": {
        "sites.median_branching.NODES_BEFORE_HIGHS": 0,
        "sites.median_branching.FEW_SITES": 0,
    },
    "sites: no moves under capacities": {"sites.capacitated_tree.MOST_FAILED_MOVES": 0},
    "sites: no search for whole assignments": {"sites.capacitated_tree.ROUNDING_STEPS": 1e-9},
    "sites: paused swaps": {"sites.median_swaps.STEPS_OF_SWAPS": 30},
    "sites: early dives": {
        "sites.median_branching.FIRST_DIVE": 1,
        "sites.median_branching.NODES_PER_KICK": 1,
    },
    "sites: assignment by program": {"sites.capacitated_tree.NODES_BEFORE_ASSIGNING": 0},
    "sites: hurried first flow": {"sites.transportation.UNHURRIED_SLICES": 0},
    "sites: lists in parts": {"sites.coverage.FEW_PAIRS": 8},
    "runtime: merged repeats": {"primitives.repeats.FEW_ROWS": 2},
    "runtime: thin slices": {"runtime.stopping.SLICE_STEPS": 300, "runtime.threads.WORTH_THREADS": 0},
}
# With this in force, a search is interrupted for its early bound. Its answer must not change.
EARLY_BOUND = {"sites.center_search.PLAN_SECONDS": -math.inf}


def paths_in(folders: Iterable[str]) -> list[str]:
    return [name for name in LOWERED if name.partition(":")[0] in (*folders, "runtime")]


def taking(*paths: str) -> AbstractContextManager[None]:
    """Return a context within which input takes these paths of `LOWERED`."""
    return in_force(*(LOWERED[path] for path in paths))


@contextmanager
def in_force(*tables: dict[str, Any]) -> Iterator[None]:
    with ExitStack() as undo:
        for table in tables:
            for name, value in table.items():
                module, _, constant = name.rpartition(".")
                owner = importlib.import_module(f"locbench.algorithms.{module}")
                undo.enter_context(patch.object(owner, constant, value))
        yield
