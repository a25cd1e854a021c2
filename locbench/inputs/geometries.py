"""The points that stand for shapely geometries."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from locbench.common.arrays import Floats, Ints


def vertices_of(shapes: NDArray[Any]) -> tuple[Floats, Ints]:
    """Every vertex, and the row of its shape. No point of a shape is farther from a place than all these."""
    import shapely

    return shapely.get_coordinates(shapes, return_index=True)


def centroids_of(shapes: NDArray[Any]) -> tuple[Floats, Ints]:
    """Points and multipoints as they are, and the centroid of any other shape; and the row of each."""
    import shapely

    shapes, extended = shapes.copy(), is_extended(shapes)
    shapes[extended] = shapely.centroid(shapes[extended])
    return vertices_of(shapes)


def is_extended(shapes: NDArray[Any]) -> NDArray[np.bool_]:
    """Which are lines or polygons, or hold some."""
    import shapely

    return shapely.get_dimensions(shapes) > 0


def heights_differ(shapes: NDArray[Any]) -> bool:
    import shapely

    heights = shapely.get_coordinates(shapes[shapely.has_z(shapes)], include_z=True)[:, 2]
    return bool(len(heights) and heights.min() < heights.max())


def may_be_degrees_and_height(rows: Floats) -> bool:
    """Whether (n, 3) numbers could be longitude, latitude and height, and are not plainly directions."""
    if not (np.abs(rows[:, :2]) <= (360, 90)).all() or not np.isfinite(rows).all():
        return False
    norms = np.hypot.reduce(rows, axis=1)
    return bool(np.abs(rows).max() > 1.001 and np.ptp(norms) > 1e-9 * norms.max())
