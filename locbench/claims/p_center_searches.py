"""Claims about the searches over radii of the thesis's Tables 3.1 and 3.2, with capacities and without."""

from collections.abc import Mapping
from functools import partial
from typing import Any, NamedTuple

from numpy.random import Generator

from locbench.claims._center_checks import EQUAL_CAPACITIES, call
from locbench.claims._center_instances import Instance, instances, kinds, sizes_of
from locbench.claims._checks import Measured, capped, with_naive, with_witness
from locbench.claims._kinds import Kinds, prepared, with_forms
from locbench.claims._networks import ANY_TREES
from locbench.claims._sources import CENTER_THESIS
from locbench.complexity.claim import Claim, MakeInput, doubling
from locbench.generators.forms import FORMS, UNWEIGHTED_FORMS
from locbench.generators.networks import random_tree
from locbench.generators.points import equal_weights, geometric_weights

MANY_CENTERS = "random tree, p = n/8"
# The cases of the tables' columns, as arguments of `instances`.
ANYWHERE: dict[str, Any] = {}
AT_NODES: dict[str, Any] = {"absolute": False}
UNWEIGHTED: dict[str, Any] = {"weights": equal_weights}


class Search(NamedTuple):
    """One row of the tables. Every tree is tried in its `case`, and two of them in each of its `others`."""

    name: str
    authors: str
    what: str
    plain_bound: str
    capacitated_bound: str
    scope: str
    case: Mapping[str, Any]
    others: Mapping[str, Mapping[str, Any]]
    largest: int
    note: str = ""


SEARCHES = [
    Search(
        "sorted",
        "Kariv and Hakimi",
        "bisection of the sorted radii",
        "n^2 log n",
        "n^2 log n",
        "Any non-negative weights, with centers at nodes or anywhere.",
        ANYWHERE,
        {"at nodes": AT_NODES, "geometric weights": {"weights": geometric_weights}},
        largest=512,
    ),
    Search(
        "centroids",
        "Megiddo, Tamir, Zemel and Chandrasekaran",
        "sorted lists from a centroid decomposition",
        "n log^2 n",
        "n log n (p + log n)",
        "Equal weights, or else centers at nodes.",
        AT_NODES,
        {"unweighted, anywhere": UNWEIGHTED, "geometric weights": AT_NODES | {"weights": geometric_weights}},
        largest=2**13,
        note="The bound lets every list last for all O(log n) rounds. Most lists belong to small parts, "
        "and end sooner.",
    ),
    Search(
        "matrices",
        "Frederickson and Johnson",
        "sorted matrices from a centroid decomposition",
        "n log n",
        "p n log n",
        "Equal weights, with centers at nodes or anywhere.",
        UNWEIGHTED,
        {"at nodes": UNWEIGHTED | AT_NODES},
        largest=2**13,
    ),
    Search(
        "parametric",
        "Megiddo and Tamir",
        "parametric sorting at each centroid, in expected time",
        "n log^2 n log log n",
        "p n log^2 n log log n",
        "Any non-negative weights, with centers anywhere.",
        ANYWHERE,
        {"geometric weights": {"weights": geometric_weights}},
        largest=2**13,
        note="Quicksort stands in for Valiant's sort, and needs no factor of log log n. The bound lets each "
        "phase of the sort take O(log n) covering tests, but the earlier phases spare most of them.",
    ),
]


def an_eighth_as_centers(options: Mapping[str, Any], n: int, rng: Generator) -> Instance:
    return instances(random_tree, p=max(n // 8, 1), **options)(n, rng)


def kinds_of(search: Search, capacitated: bool) -> Kinds:
    options = {**search.case, "capacitated": capacitated}
    among: dict[str, MakeInput] = kinds(ANY_TREES, **options)
    for name, case in search.others.items():
        for tree in ("random tree", "path"):
            among[f"{tree}, {name}"] = instances(ANY_TREES[tree], capacitated=capacitated, **case)
    among[MANY_CENTERS] = partial(an_eighth_as_centers, options)
    forms = UNWEIGHTED_FORMS if search.case is UNWEIGHTED else FORMS
    return prepared(lambda instance: instance._replace(search=search.name), with_forms(among, forms=forms))


def with_few_centers(instance: Instance) -> Instance:
    """Give an instance two centers, so that `naive` can solve it."""
    capacity = instance.problem.capacity and len(instance.problem.network) // 2 + 1.0
    return instance._replace(problem=instance.problem._replace(capacity=capacity), p=2)


def measured(search: Search, capacitated: bool) -> Measured:
    among = kinds_of(search, capacitated)
    if not capacitated:
        return with_witness(call, "paper", among)
    checked = with_naive(call, "paper", among, (9, 12), prepared(with_few_centers, among))
    return capped(checked, {MANY_CENTERS: 1024})


def claim(search: Search, capacitated: bool) -> Claim:
    table = "3.2" if capacitated else "3.1"
    return Claim(
        id=f"p-center/{'capacitated' if capacitated else 'tree'}-{search.name}",
        bound=search.capacitated_bound if capacitated else search.plain_bound,
        summary=search.what + ", with capacities; p = 5, or n/8" * capacitated,
        source=f"{CENTER_THESIS}, Table {table}, after {search.authors}",
        hypotheses=f"{EQUAL_CAPACITIES if capacitated else 'A tree.'} {search.scope}",
        note=search.note,
        naive=None if capacitated else "p-center/naive",
        minor_largest=min(search.largest, 2048),
        sizes=doubling(max(search.largest // 128, 32), search.largest),
        full_sizes=doubling(max(search.largest // 128, 32), 8 * search.largest),
        seeds=2,
        variables=sizes_of,
        **measured(search, capacitated),
    )


CLAIMS = [claim(search, capacitated) for capacitated in (False, True) for search in SEARCHES]
