"""`locbench solve sphere-center`."""

from functools import partial
from typing import TYPE_CHECKING, Annotated

import locbench as lb
from locbench.cli.answers import Answer, drawn_by, named_rows
from locbench.cli.inputs import (
    By,
    File,
    MaxWork,
    Method,
    Seed,
    Settings,
    TimeLimit,
    Tolerance,
    Weight,
    given,
    option,
)
from locbench.cli.solve import problem

if TYPE_CHECKING:
    from locbench.files.points import PointData


def places_on_the_globe(
    settings: Settings,
    file: File,
    columns: Annotated[
        str | None, option("Latitude and longitude in degrees, or three for vectors.", "LAT,LON")
    ] = None,
    weight: Weight = None,
    by: By = None,
) -> "PointData":
    return lb.read_points(
        file, columns=columns, weight=weight, by=by, geographic=True, vertices=True, **settings
    )


@problem("sphere-center", places_on_the_globe)
def sphere_center(
    data: "PointData",
    p: Annotated[int, option("The number of centers.", "P", "-p")] = 1,
    method: Method = "auto",
    tol: Tolerance = 1e-9,
    time_limit: TimeLimit = None,
    seed: Seed = 0,
    max_work: MaxWork = None,
) -> Answer:
    """The p places on the globe with the least greatest weighted distance. The objective is in radians."""
    import numpy as np

    from locbench.algorithms.sphere_center.coordinates import EARTH_RADIUS_KM, as_directions, nearest_centers

    given_points = data.points
    points = as_directions(
        lb.unit_vectors(lat=given_points[:, 1], lon=given_points[:, 0]) if data.geographic else given_points
    )
    limits = given(time_limit=time_limit, max_work=max_work)
    call = partial(lb.sphere_center, points, data.weights, p=p, method=method, tol=tol, seed=seed, **limits)
    solution = call()
    nearest, angles = nearest_centers(points, solution.x.copy())
    if data.weights is not None:
        angles[data.weights == 0] = 0
    radii = np.zeros(p)
    np.maximum.at(radii, nearest, angles)
    rows = named_rows(
        ["latitude", "longitude", "farthest_km"],
        np.column_stack([*lb.lat_lon(solution.x), radii * EARTH_RADIUS_KM]),
    )
    for row, served in zip(rows, np.bincount(nearest, minlength=p).tolist(), strict=True):
        row["points"] = served
    facts = {"radius_km" if data.weights is None else "weighted_km": solution.objective * EARTH_RADIUS_KM}
    draw = drawn_by("sphere_plots.draw_caps", points, data.weights, solution.x, radii)
    return Answer(call, solution, rows, draw, ("longitude", "latitude"), facts)
