"""How the report groups the built-in claims: by problem, and by the paper that published the bound."""

from typing import Any, NamedTuple

from locbench.claims._papers import paper_of
from locbench.claims._results import result_of


class Family(NamedTuple):
    title: str
    problem: str
    prefixes: tuple[str, ...]


FAMILIES = [
    Family(
        "Weighted 1-center",
        "Find the point whose greatest weighted distance to n given points is least.",
        ("euclidean-center",),
    ),
    Family(
        "Centers on the sphere",
        "Place one center or two on the globe, so that the farthest of n points is as near as can be.",
        ("sphere-center", "sphere-2-center"),
    ),
    Family(
        "L1 fitting", "Find the hyperplane with the least sum of vertical distances to n points.", ("l1-fit",)
    ),
    Family(
        "Sums of norms",
        "Minimise a sum of Euclidean lengths: from one facility, from several, or in a Steiner network.",
        ("sum-of-norms", "geometric-median", "multifacility", "steiner-network"),
    ),
    Family(
        "Chebyshev median",
        "Find the point with the least weighted sum of distances in the maximum norm.",
        ("chebyshev-median",),
    ),
    Family(
        "Centers and covers on networks",
        "Place p centers to serve all within the least radius, or the fewest within a given one.",
        ("p-center", "cover", "cactus", "p-median", "max-cover", "sites"),
    ),
    Family(
        "Ordered median on networks",
        "Place one facility to minimise a sum of distances, each weighted by its rank.",
        ("ordered-median", "discrete-ordered-median"),
    ),
    Family(
        "Ordered median in space",
        "The same sum by rank, in space, under the rectilinear norm or another polyhedral one.",
        ("rectilinear",),
    ),
]


def family_of(claim_id: str) -> Family | None:
    prefix = claim_id.partition("/")[0]
    return next((family for family in FAMILIES if prefix in family.prefixes), None)


def grouping(entry: dict[str, Any]) -> dict[str, Any]:
    """The keys that place a claim or a race in the report, and say what a paper states of it.

    `paper` and `result` are None for our own estimates.
    """
    family = family_of(entry["id"])
    paper = paper_of(entry["id"], entry.get("source", ""))
    return {
        "family": family and {"title": family.title, "problem": family.problem},
        "paper": paper,
        "result": result_of(entry["id"])._asdict() if paper else None,
    }
