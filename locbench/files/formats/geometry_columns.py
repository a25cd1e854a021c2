"""Geometries in a table, as WKT or from a GIS file, and the coordinates that stand for them."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from locbench.files.formats.source import Source
from locbench.files.formats.table import Field, Row, Table, as_label, cell_at
from locbench.inputs import geometries

_WKT = re.compile(
    r"\s*(SRID=\d+;)?((MULTI)?(POINT|LINESTRING|POLYGON)|GEOMETRYCOLLECTION) *Z?M? *(\(|EMPTY)", re.I
)
_IN_DEGREES = re.compile(r"CRS:?8[34]|\b(4326|4269|4258|4267|4283|4617|4612|4674|4490|4979|6668|7844)\b")


def is_geometry(cell: Any) -> bool:
    return bool(_WKT.match(cell)) if isinstance(cell, str) else hasattr(cell, "geom_type")


def geometry_columns(table: Table) -> list[int]:
    found = []
    for column in range(len(table.names)):
        cells = [cell for row in table.preview[:20] if (cell := cell_at(row, column)) not in (None, "")]
        if cells and 2 * sum(map(is_geometry, cells)) >= len(cells):
            found.append(column)
    return found


def named_crs(name: str) -> dict[str, Any]:
    """GeoJSON's `crs` member, for a name such as EPSG:27700."""
    name = re.sub(r"^(EPSG|ESRI|OGC):", r"urn:ogc:def:crs:\1::", name)
    return {"type": "name", "properties": {"name": name}}


def axis_names(crs: Any, in_degrees: bool | None = None) -> tuple[str, str]:
    """Where the reader cannot say whether it is `in_degrees`, the usual systems are known by their codes."""
    if in_degrees is None:
        in_degrees = bool(_IN_DEGREES.search(str(crs)))
    return ("longitude", "latitude") if in_degrees else ("x", "y")


def places_of(source: Source, shapes: NDArray[Any]) -> tuple[NDArray[Any], NDArray[Any]]:
    """The points that stand for the shapes, and the index of each one's shape."""
    if count := int(geometries.is_extended(shapes).sum()):
        source.has_extended_shapes = True
        used = "vertices" if source.vertices else "centroids"
        source.notes.append(f"lines and polygons ({count}) count by their {used}")
    if geometries.heights_differ(shapes):
        source.notes.append("the heights in the geometries are left out")
    return (geometries.vertices_of if source.vertices else geometries.centroids_of)(shapes)


def with_coordinates(table: Table, column: int) -> Table:
    """The table with a row for each point of this column's geometries, and two more columns to place it."""
    import shapely

    given, width = list(table.rows()), len(table.names)
    shapes = np.fromiter((cell_at(cells, column) for _, cells in given), object, len(given))
    written = np.flatnonzero([not hasattr(cell, "geom_type") for cell in shapes])
    parts = [as_label(cell).rpartition(";") for cell in shapes[written]]
    with np.errstate(all="ignore"):
        shapes[written] = shapely.from_wkt(np.array([part[2] for part in parts], object), on_invalid="ignore")
    systems = {part[0].upper() for part in parts if part[0].upper().startswith("SRID=")}
    if len(systems) > 1:
        raise table.source.error(f"mixes coordinate systems: {', '.join(sorted(systems)):.100}")
    crs = named_crs(systems.pop().replace("SRID=", "EPSG:")) if systems else table.crs
    shapes[shapely.is_empty(shapes)] = None
    places, owners = places_of(table.source, shapes)
    found: list[list[Any]] = [[] for _ in given]
    for place, owner in zip(places.tolist(), owners.tolist(), strict=True):
        found[owner].append(place)
    rows: list[Row] = [
        # Cells beyond the header stay last, so that the row still fails as too long.
        (line, [*(cell_at(cells, k) for k in range(width)), *place, *cells[width:]])
        for (line, cells), own in zip(given, found, strict=True)
        for place in own or [[as_label(cell_at(cells, column))] * 2]
    ]

    def read_clean(fields: Sequence[Field], decimal: str) -> list[NDArray[Any]] | None:
        whole = len(rows) == len(places) and all(len(cells) == width for _, cells in given)
        if not whole or any(field.column < width or field.text for field in fields):
            return None
        return [places[:, field.column - width] for field in fields]

    names = [*table.names, *axis_names(crs, table.in_degrees)]
    return replace(
        table, names=names, rows=lambda: rows, read_clean=read_clean, crs=crs, map_axes=[width, width + 1]
    )
