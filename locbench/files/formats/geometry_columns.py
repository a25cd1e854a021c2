"""Geometries in a table, as WKT or from a GIS file, and the coordinates that stand for them."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from locbench.files.formats.cells import as_label, cell_at
from locbench.files.formats.source import Source
from locbench.files.formats.table import Field, Row, Table
from locbench.inputs import geometries, systems

_WKT = re.compile(
    r"\s*(SRID=\d+;)?((MULTI)?(POINT|LINESTRING|POLYGON)|GEOMETRYCOLLECTION) *Z?M? *(\(|EMPTY)", re.I
)
HEIGHTS_LEFT_OUT = "the heights in the geometries are left out"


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
    name = re.sub(r"^(EPSG|ESRI|OGC):", lambda m: f"urn:ogc:def:crs:{m[1].upper()}::", name, flags=re.I)
    return {"type": "name", "properties": {"name": name}}


def axis_names(crs: Any) -> tuple[str, str]:
    return ("longitude", "latitude") if systems.in_degrees(systems.name_of(crs)) else ("x", "y")


def places_of(source: Source, shapes: NDArray[Any]) -> tuple[NDArray[Any], NDArray[Any]]:
    """The points that stand for the shapes, and the index of each one's shape."""
    if count := int(geometries.is_extended(shapes).sum()):
        source.has_extended_shapes = True
        used = "vertices" if source.vertices else "centroids"
        source.notes.append(f"lines and polygons ({count}) count by their {used}")
    if geometries.heights_differ(shapes):
        source.notes.append(HEIGHTS_LEFT_OUT)
    return (geometries.vertices_of if source.vertices else geometries.centroids_of)(shapes)


def shapes_in(table: Table, cells: Sequence[Any]) -> tuple[NDArray[Any], Any]:
    """The geometries in these cells, with None for any that is empty or damaged; and their system."""
    import shapely

    shapes = np.fromiter(cells, object, len(cells))
    written = np.flatnonzero([not hasattr(cell, "geom_type") for cell in shapes])
    parts = [as_label(cell).rpartition(";") for cell in shapes[written]]
    with np.errstate(all="ignore"):
        shapes[written] = shapely.from_wkt(np.array([part[2] for part in parts], object), on_invalid="ignore")
    codes = {part[0].upper() for part in parts if part[0].upper().startswith("SRID=")}
    if len(codes) > 1:
        raise table.source.error(f"mixes coordinate systems: {', '.join(sorted(codes)):.100}")
    shapes[shapely.is_empty(shapes)] = None
    return shapes, named_crs(codes.pop().replace("SRID=", "EPSG:")) if codes else table.crs


def with_coordinates(table: Table, column: int) -> Table:
    """The table with a row for each point of this column's geometries, and two more columns to place it."""
    given, width = list(table.rows()), len(table.names)
    shapes, crs = shapes_in(table, [cell_at(cells, column) for _, cells in given])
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

    names = [*table.names, *axis_names(crs)]
    return replace(
        table,
        names=names,
        rows=lambda: rows,
        read_clean=read_clean,
        read_codes=None,
        geometry=column,
        crs=crs,
        map_axes=[width, width + 1],
    )
