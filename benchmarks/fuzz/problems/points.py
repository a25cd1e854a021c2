"""The problems whose input is points or rows."""

from functools import partial
from typing import Any

import numpy as np
from numpy.random import Generator
from scipy import sparse

import locbench as lb
from benchmarks.fuzz import troubles
from benchmarks.fuzz.case import Call, Fields, Problem
from benchmarks.fuzz.troubles import chance, count, one_of
from locbench.algorithms.l1_fit.naive import independent_columns
from locbench.checking.check import CHECKERS
from locbench.common.arrays import Floats
from locbench.generators.norms import any_tree, full_topology

POINTS = {"points": "nd", "weights": "n"}
HEXAGON = [[2, 0], [1, 2], [-1, 2], [-2, 0], [-1, -2], [1, -2]]


def points(rng: Generator, dimensions: tuple[int, ...], small: int, large: int) -> Fields:
    places, weights = troubles.weighted_points(rng, troubles.size(rng, small, large), one_of(rng, dimensions))
    return {"points": places, "weights": None if chance(rng, 0.2) else weights}


def keywords(solver: Any) -> Any:
    """The call of a solver whose arguments are the fields themselves."""
    return partial(partial, solver)


def on_the_sphere(rng: Generator) -> Fields:
    p = one_of(rng, (1, 1, 2, 3))
    fields = points(rng, (3,), 8, 3000 if p == 1 else 20)
    if chance(rng, 0.3):  # all over it
        fields["points"] = rng.normal(size=fields["points"].shape)
    fields["points"][~fields["points"].any(axis=1)] = 1
    return fields | {"p": p} | ({"weights": None} if chance(rng, 0.5) else {})


def fit(rng: Generator) -> Fields:
    rows = count(rng, 400, 1500) if chance(rng, 0.1) else troubles.size(rng, 14, 400)
    table, weights = troubles.weighted_points(rng, rows, count(rng, 2, 4 if rows < 30 else 9))
    if chance(rng, 0.2):  # the levels of a category
        levels = count(rng, 2, 5)
        table = np.column_stack([table[:, :2], np.eye(levels)[rng.integers(levels, size=rows)]])
    if chance(rng, 0.2):
        table *= 10.0 ** rng.integers(-6, 7, table.shape[1])
    options = {"quantile": one_of(rng, (0.5, 0.5, 0.1, 0.75)), "intercept": chance(rng, 0.8)}
    return {"X": table[:, 1:], "y": table[:, 0], "weights": None if chance(rng, 0.4) else weights} | options


def dependent_fit(rng: Generator) -> Fields:
    columns = count(rng, 60, 90) if chance(rng, 0.05) else count(rng, 3, 12)
    rows = columns + count(rng, -1, 4) if chance(rng, 0.6) else columns * count(rng, 2, 10)
    if columns < 20 and chance(rng, 0.1):
        rows = count(rng, 400, 3000)
    X = troubles.dependent_matrix(rng, rows, columns)
    y = rng.integers(0, 10, rows) * 1.0 if chance(rng, 0.7) else rng.normal(size=rows)
    if chance(rng, 0.15):  # most rows, or all, lie on a plane
        y = X @ rng.integers(-3, 4, columns) + y * (rng.random(rows) < one_of(rng, (0, 0.2)))
    return {
        "X": X,
        "y": y,
        "weights": None if chance(rng, 0.7) else troubles.amounts(rng, rows),
        "quantile": one_of(rng, (0.5, 0.5, 0.1, 0.75)),
        "intercept": chance(rng, 0.6),
        "is_sparse": chance(rng, 0.4),
    }


def dependent_fit_call(X: Floats, is_sparse: bool, **options: Any) -> Call:
    return partial(lb.l1_fit, sparse.csr_array(X) if is_sparse else X, **options)


def has_steady_columns(fields: Fields) -> bool:
    """Whether the columns that earlier ones do not explain are well conditioned. A fit uses only those."""
    design = np.column_stack([np.ones((len(fields["X"]), int(fields["intercept"]))), fields["X"]])
    design = design / np.abs(design).max(axis=0).clip(1e-300)
    kept = independent_columns(design, np.ones(design.shape[1]))
    return not kept or bool(np.linalg.cond(design[:, kept]) < 1e5)


def weighted_targets(fields: Fields) -> float:
    return float(np.abs(fields["y"] * (1 if fields["weights"] is None else fields["weights"])).sum())


def norms(rng: Generator) -> Fields:
    c, weights = troubles.weighted_points(rng, count(rng, 1, 10), count(rng, 1, 3))
    A = rng.integers(-2, 3, (*c.shape, count(rng, 1, 4))) * (
        1.0 if chance(rng, 0.5) else rng.random((*c.shape, 1))
    )
    return {"A": A * weights[:, None, None], "c": c * weights[:, None], "stacked": chance(rng, 0.4)}


def dependent_norms(rng: Generator) -> Fields:
    unknowns, dimension = count(rng, 3, 12), count(rng, 1, 3)
    terms = unknowns // dimension + count(rng, 1, 2 * unknowns)
    A = troubles.dependent_matrix(rng, terms * dimension, unknowns).reshape(terms, dimension, unknowns)
    c = rng.integers(-9, 10, (terms, dimension)) * 1.0
    if chance(rng, 0.15):  # most terms, or all, can vanish
        c = A @ rng.integers(-3, 4, unknowns) + c * (rng.random((terms, 1)) < one_of(rng, (0, 0.2)))
    return {"A": A, "c": c, "stacked": chance(rng, 0.5)}


def unproved(call: Call, solution: Any) -> str | None:
    """On a plain matrix, the check's own lower bound must confirm the solver's, if not to every digit."""
    matrix = call.args[0].toarray() if sparse.issparse(call.args[0]) else call.args[0]
    if call.keywords.get("weights") is not None or not troubles.is_mild({"matrix": matrix}):
        return None
    with np.errstate(all="ignore"):
        proved = CHECKERS[call.func](solution, *call.args, **call.keywords).proved
    is_short = solution.status == "optimal" and proved < solution.lower_bound * (1 - 1e-6)
    return f"the check proves a bound of only {proved!r}" if is_short else None


def norms_call(A: Floats, c: Floats, stacked: bool) -> Call:
    return partial(lb.sum_of_norms, sparse.csr_array(A.reshape(c.size, -1)) if stacked else A, c)


def facilities(rng: Generator) -> Fields:
    places, weights = troubles.weighted_points(rng, count(rng, 1, 7), count(rng, 1, 3))
    number = count(rng, 1, 4)
    ties = np.triu(troubles.amounts(rng, (number, number)), 1) * np.median(weights)
    return {
        "points": places,
        "weights": weights * rng.integers(0, 3, (number, len(weights))),
        "interactions": ties,
    }


def terminals(rng: Generator) -> Fields:
    places = troubles.weighted_points(rng, count(rng, 1, 6), one_of(rng, (1, 2, 2, 2, 3)))[0]
    return {"terminals": places, "topology": one_of(rng, ("best", "best", "full", "any"))}


def steiner_call(terminals: Floats, topology: str) -> Call:
    make = {"full": full_topology, "any": any_tree}.get(topology) if len(terminals) > 2 else None
    return partial(
        lb.steiner_network, terminals, make(len(terminals), np.random.default_rng(0)) if make else None
    )


def rectilinear(rng: Generator) -> Fields:
    dimension, discrete = one_of(rng, (1, 2, 2, 2, 3)), chance(rng, 0.3)
    rows = troubles.size(rng, 7, 60 if discrete else 12) if dimension < 3 else count(rng, 1, 4)
    if convex := dimension == 2 and chance(rng, 0.1):  # these stay quick at any size
        rows = count(rng, 30, 400)
    places, weights = troubles.weighted_points(rng, rows, dimension)
    lambdas = troubles.lambdas(rng, rows)
    return {
        "points": places,
        "lambdas": np.sort(lambdas) if convex else lambdas,
        "weights": None if chance(rng, 0.3) else weights if convex else troubles.with_repulsion(rng, weights),
        "discrete": discrete,
        "norm": HEXAGON
        if dimension == 2 and rows < 7 and chance(rng, 0.2)
        else one_of(rng, ("l1", "chebyshev")),
    }


_FIT = Problem(
    fit,
    keywords(lb.l1_fit),
    {"X": "nd", "y": "n", "weights": "n"},
    ("l1_fit",),
    cancelling=weighted_targets,
)
_NORMS = Problem(
    norms,
    norms_call,
    {"A": "ndk", "c": "nd"},
    ("sum_of_norms",),
    ("paper", "naive", "weiszfeld"),
    cancelling=lambda fields: np.abs(fields["c"]).sum(),
)
PROBLEMS = {
    "euclidean_center": Problem(
        partial(points, dimensions=(1, 2, 2, 2, 3, 5, 30), small=12, large=2000),
        keywords(lb.euclidean_center),
        POINTS,
        ("euclidean_center",),
    ),
    "geometric_median": Problem(
        partial(points, dimensions=(1, 2, 2, 3, 5, 30), small=12, large=700),
        keywords(lb.geometric_median),
        POINTS,
        ("sum_of_norms",),
        ("paper", "naive", "weiszfeld", "hap"),
    ),
    "chebyshev_median": Problem(
        partial(points, dimensions=(1, 2, 2, 3, 5, 12), small=12, large=3000),
        keywords(lb.chebyshev_median),
        POINTS,
        ("chebyshev_median",),
        ("paper", "flow", "naive"),
    ),
    "sphere_center": Problem(
        on_the_sphere,
        keywords(lb.sphere_center),
        {"points": "n-", "weights": "n"},
        ("sphere_center", "set_cover"),
    ),
    "l1_fit": _FIT,
    "l1_fit on dependent columns": _FIT._replace(
        draw=dependent_fit, call=dependent_fit_call, fault=unproved, is_well_conditioned=has_steady_columns
    ),
    "sum_of_norms": _NORMS,
    "sum_of_norms on dependent columns": _NORMS._replace(draw=dependent_norms, fault=unproved),
    "multifacility": Problem(
        facilities,
        keywords(lb.multifacility),
        {"points": "nd", "weights": "kn", "interactions": "kk"},
        ("sum_of_norms",),
        ("paper", "naive", "weiszfeld", "hap"),
    ),
    "steiner_network": Problem(terminals, steiner_call, {"terminals": "nd"}, ("sum_of_norms", "steiner")),
    "rectilinear": Problem(
        rectilinear,
        keywords(lb.rectilinear_ordered_median),
        POINTS | {"lambdas": "n"},
        ("rectilinear",),
        ("paper", "naive", "boxes"),
    ),
}
