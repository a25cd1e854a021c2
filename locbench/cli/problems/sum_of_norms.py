"""`locbench solve` for geometric medians, multifacility location, Steiner networks and sums of norms."""

from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Annotated

import locbench as lb
from locbench.cli.answers import Answer, drawn_by, named_rows, point_answer
from locbench.cli.inputs import (
    By,
    Columns,
    File,
    MaxWork,
    Seed,
    Settings,
    TimeLimit,
    Tolerance,
    given,
    option,
    planar_points,
    warn_if_geographic,
)
from locbench.cli.solve import problem

if TYPE_CHECKING:
    from locbench.files.norm_problems import FacilityData, NormData, SteinerData
    from locbench.files.points import PointData

Iteration = Annotated[str, option("auto, paper, naive, weiszfeld or hap.", "M")]


@problem("geometric-median", planar_points)
def geometric_median(
    data: "PointData", method: Iteration = "auto", tol: Tolerance = 1e-9, max_work: MaxWork = None
) -> Answer:
    """The point with the least weighted sum of Euclidean distances."""
    call = partial(
        lb.geometric_median, data.points, data.weights, method=method, tol=tol, **given(max_work=max_work)
    )
    solution = call()
    return point_answer(
        data, call, solution, drawn_by("plane_plots.draw_medians", data, solution.x, "median")
    )


def facilities_and_points(
    settings: Settings,
    file: File,
    weight: Annotated[str, option("A column for each new facility: its weight to each point.", "A,B,…")],
    edges: Annotated[str | None, option("Weights between facilities: from, to, weight.", "FILE")] = None,
    columns: Columns = None,
    by: By = None,
) -> "FacilityData":
    from locbench.files.norm_problems import read_facilities

    return warn_if_geographic(
        read_facilities(file, weight.split(","), edges, columns=columns, by=by, vertices=False, **settings)
    )


@problem("multifacility", facilities_and_points)
def multifacility(
    data: "FacilityData", method: Iteration = "auto", tol: Tolerance = 1e-9, max_work: MaxWork = None
) -> Answer:
    """Several facilities with the least weighted sum of distances to the points and to one another."""
    call = partial(
        lb.multifacility,
        data.points,
        data.weight_matrix,
        data.interactions,
        method=method,
        tol=tol,
        **given(max_work=max_work),
    )
    solution = call()
    draw = drawn_by("plane_plots.draw_medians", data, solution.x, "facilities", data.interactions)
    return point_answer(data, call, solution, draw, labels={"facility": data.columns["weight"]})


def terminals(
    settings: Settings,
    file: File,
    edges: Annotated[
        str | None,
        option("The tree: terminals count from 0, and Steiner points follow. Default: find one.", "FILE"),
    ] = None,
    columns: Columns = None,
    by: By = None,
) -> "SteinerData":
    from locbench.files.norm_problems import read_terminals

    return warn_if_geographic(read_terminals(file, edges, columns=columns, by=by, vertices=False, **settings))


@problem("steiner-network", terminals)
def steiner_network(
    data: "SteinerData",
    method: Iteration = "auto",
    tol: Tolerance = 1e-9,
    max_work: MaxWork = None,
    exact: Annotated[
        bool, option("Prove the tree shortest, however many terminals there are.", None, "--exact")
    ] = False,
    time_limit: TimeLimit = None,
    seed: Seed = 0,
) -> Answer:
    """The shortest network that joins the points, with junctions anywhere."""
    limits = given(max_work=max_work, exact=exact or None, time_limit=time_limit, seed=seed)
    call = partial(lb.steiner_network, data.points, data.edges, method=method, tol=tol, **limits)
    solution = call()
    numbering = range(len(data.points), len(data.points) + len(solution.x))
    draw = drawn_by("plane_plots.draw_steiner_network", data, solution)
    return replace(
        point_answer(data, call, solution, draw, labels={"steiner_point": numbering}),
        details=lambda: {"edges": solution.edges},
    )


def norm_terms(settings: Settings, file: File) -> "NormData":
    from locbench.files.norm_problems import read_norm_terms

    return read_norm_terms(file, **settings)


@problem("sum-of-norms", norm_terms)
def sum_of_norms(
    data: "NormData", method: Iteration = "auto", tol: Tolerance = 1e-9, max_work: MaxWork = None
) -> Answer:
    """The x with the least Σ ‖c_i − A_i x‖, from an .npz file with the arrays A and c."""
    call = partial(lb.sum_of_norms, data.A, data.c, method=method, tol=tol, **given(max_work=max_work))
    solution = call()
    return Answer(
        call,
        solution,
        named_rows(["x"], solution.x),
        drawn_by("fit_plots.draw_bars", solution.x, "index", "x"),
    )
