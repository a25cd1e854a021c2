"""Coordinate reference systems. pyproj compares them and converts between them."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from locbench.common.arrays import Floats
from locbench.common.errors import InputError
from locbench.common.extras import how_to_install
from locbench.inputs import column_names as usual

WGS84 = "OGC:CRS84"
# The usual systems in degrees, so that a plain install knows them too.
_IN_DEGREES = re.compile(
    r"(?i).*(CRS:?8[34]|EPSG\W+(4326|4269|4258|4267|4283|4617|4612|4674|4490|4979|6668|7844))$|.*=longlat"
)


def system_of(holder: Any) -> str | None:
    """Return the coordinate system of a GeoDataFrame, an OSMnx graph or a reader's result, or None."""
    crs = holder.graph.get("crs") if hasattr(holder, "is_multigraph") else getattr(holder, "crs", None)
    return name_of(crs) or (WGS84 if getattr(holder, "geographic", None) is True else None)


def name_of(crs: Any) -> str | None:
    """Return the name of a coordinate system given as text, as a pyproj object, or as GeoJSON writes it."""
    if isinstance(crs, Mapping):
        about = crs.get("properties")
        code = about.get("code") if isinstance(about, Mapping) else None
        crs = f"EPSG:{code}" if code else about.get("name") if isinstance(about, Mapping) else None
    return str(crs) or None if isinstance(crs, str) or hasattr(crs, "to_wkt") else None


def in_degrees(system: str | None) -> bool:
    if not system or _IN_DEGREES.match(system):
        return bool(system)
    try:
        from pyproj import CRS

        return CRS.from_user_input(system).is_geographic
    except (ImportError, RuntimeError):
        return False


def axes_in_degrees(axes: Sequence[str], crs: Any) -> bool:
    """Whether coordinates of these names, in this system, are longitude and latitude."""
    return in_degrees(name_of(crs)) or bool(usual.paired(axes, usual.LONGITUDE, usual.LATITUDE))


def converted(points: Floats, source: str | None, target: str | None, name: str) -> Floats:
    """Convert points, east first, to the target system. They are left alone unless both systems are known."""
    if not source or not target or source == target:
        return points
    problem = f"{name} are not in the same system of coordinates as the rest: {source:.60} and {target:.60}"
    try:
        from pyproj import Transformer

        east, north = Transformer.from_crs(source, target, always_xy=True).transform(
            *points[:, :2].T.tolist()
        )
    except ImportError:
        if in_degrees(source) and in_degrees(target):
            return points
        raise InputError(
            f"{problem}. Converting them needs pyproj. {how_to_install('pyproj', 'formats')}"
        ) from None
    except RuntimeError as error:
        raise InputError(f"{problem}. They cannot be converted: {error}") from None
    moved = np.column_stack([east, north, points[:, 2:]])
    if not np.isfinite(moved).all():
        raise InputError(f"{problem}. Row {np.isfinite(moved).all(axis=1).argmin()} cannot be converted")
    return moved


def shared_system(first: str | None, second: str | None, *, on_globe: bool) -> str | None:
    """Choose the system in which to measure between two sets of points.

    On the globe it is one in degrees, and otherwise a projected one if either is.
    """
    if on_globe:
        return next((system for system in (first, second) if in_degrees(system)), WGS84)
    if not first or not second:
        return None
    return second if in_degrees(first) and not in_degrees(second) else first
