"""Which columns of a table are its coordinates."""

import re

from locbench.files.contents import Selection
from locbench.files.formats.geometry_columns import geometry_columns, with_coordinates
from locbench.files.formats.table import Table, as_label, cell_at
from locbench.files.roles.deciding import decide
from locbench.inputs import column_names as usual

FLAG = "--columns A,B"
ROLE = "the coordinates"


def with_geometry(table: Table, chosen: list[int] | None = None) -> Table:
    """The table with `map_axes`, if a column of geometries places its rows.

    A GIS file's own geometry wins over attributes, but named coordinates win over a column of WKT.
    """
    if table.map_axes or (chosen is not None and len(chosen) > 1):
        return table
    if chosen is None and table.geometry is not None:
        return with_coordinates(table, table.geometry)
    found = [k for k in geometry_columns(table) if chosen is None or k in chosen]
    if found and chosen is None and len(exact_axes(table)) > 1:
        table.source.notes.append(f"left out {table.names[found[0]]!r}; to use it, name it with --columns")
        return table
    if not found:
        return table
    return with_coordinates(table, *decide(table, "the geometry", "--columns COL", sure=[[k] for k in found]))


def exact_axes(table: Table, geographic: bool = False) -> list[int]:
    """The coordinate columns, if they have their usual names."""

    def together(*kinds: tuple[str, ...]) -> list[int]:
        found = [table.named(kind) for kind in kinds]
        return [] if None in found[:2] else [k for k in found if k is not None]

    if geographic and (degrees := together(usual.LONGITUDE, usual.LATITUDE)):
        return degrees
    return together(usual.X, usual.Y, usual.Z) or together(usual.LONGITUDE, usual.LATITUDE)


def named_axes(table: Table, geographic: bool = False) -> list[int]:
    """The geometry; else the usual names, a pair such as stop_lon and stop_lat, or x1, x2, …"""
    axes = table.map_axes or exact_axes(table, geographic) or _paired_axes(table, geographic)
    if len(axes) == 3 and not any(as_label(cell_at(row, axes[2])) for row in table.preview):
        table.source.notes.append(f"left out the column {table.names[axes[2]]!r}, whose first rows are empty")
        return axes[:2]
    matches = [(re.fullmatch(r"x(\d{1,6})", usual.plain(name)), k) for k, name in enumerate(table.names)]
    return axes or [k for _, k in sorted((int(match[1]), k) for match, k in matches if match)]


def _paired_axes(table: Table, geographic: bool) -> list[int]:
    names = table.names if table.has_header else []
    heights = dict(usual.paired(names, usual.X, usual.Z))
    flat = [[x, y, *([heights[x]] if x in heights else [])] for x, y in usual.paired(names, usual.X, usual.Y)]
    degrees = [list(pair) for pair in usual.paired(names, usual.LONGITUDE, usual.LATITUDE)]
    flat = [axes for axes in flat if {*axes[:2]} <= {*table.numeric}]
    found = (degrees or flat) if geographic else (flat or degrees)
    return decide(table, ROLE, FLAG, likely=found) if found else []


def guess_axes(selection: Selection) -> list[int]:
    """Two numeric columns can only be a plane, but a third could be a height or a weight."""
    table = selection.table
    if not table.preview:
        raise table.source.error("has no data rows")
    free = [k for k in selection.free_numeric_columns() if usual.plain(table.names[k]) not in usual.WEIGHT]
    alone = len(free) == len(table.names) - len(selection.roles)
    rows_of_json = table.source.format == "json" and not table.has_header
    sure = free and (rows_of_json or (alone and len(free) <= 2 - table.has_header))
    return decide(table, ROLE, FLAG, sure=[free] if sure else (), likely=[free] if len(free) == 2 else ())
