"""`locbench solve chebyshev-median`."""

from functools import partial
from typing import TYPE_CHECKING, Any

import locbench as lb
from locbench.cli.answers import Answer, drawn_by, point_answer
from locbench.cli.inputs import MaxWork, Method, Seed, given, planar_points
from locbench.cli.solve import problem

if TYPE_CHECKING:
    from locbench.files.points import PointData


@problem("chebyshev-median", planar_points)
def chebyshev_median(
    data: "PointData", method: Method = "auto", seed: Seed = 0, max_work: MaxWork = None
) -> Answer:
    """The point with the least weighted sum of Chebyshev (maximum-coordinate) distances."""
    call = partial(
        lb.chebyshev_median, data.points, data.weights, method=method, seed=seed, **given(max_work=max_work)
    )
    solution = call()

    def objective(x: Any) -> float:
        distances = abs(data.points - x).max(axis=1)
        return distances.sum() if data.weights is None else distances @ data.weights

    return point_answer(
        data, call, solution, drawn_by("plane_plots.draw_contours", data, solution.x, objective)
    )
