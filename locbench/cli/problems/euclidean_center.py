"""`locbench solve euclidean-center`."""

from functools import partial
from typing import TYPE_CHECKING

import locbench as lb
from locbench.cli.answers import Answer, drawn_by, point_answer
from locbench.cli.inputs import MaxWork, Method, Seed, given, planar_vertices
from locbench.cli.solve import problem

if TYPE_CHECKING:
    from locbench.files.points import PointData


@problem("euclidean-center", planar_vertices)
def euclidean_center(
    data: "PointData", method: Method = "auto", seed: Seed = 0, max_work: MaxWork = None
) -> Answer:
    """The point with the least greatest weighted distance: the smallest enclosing circle."""
    call = partial(
        lb.euclidean_center, data.points, data.weights, method=method, seed=seed, **given(max_work=max_work)
    )
    solution = call()
    return point_answer(data, call, solution, drawn_by("plane_plots.draw_center", data, solution))
