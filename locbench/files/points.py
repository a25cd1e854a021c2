"""`read_points`: coordinates, and weights if they are asked for, from any table."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from locbench.common.arrays import Floats
from locbench.files.contents import Contents, Selection
from locbench.files.formats.loading import read_table
from locbench.files.formats.source import FilePath, ReadOptions, open_source
from locbench.files.formats.table import ColumnName, Field, Table, cell_at
from locbench.files.roles.coordinates import guess_axes, named_axes, with_geometry
from locbench.inputs import column_names as usual
from locbench.inputs.degrees import hemisphere, parse_degrees
from locbench.inputs.doubts import warn_caller
from locbench.inputs.geometries import may_be_degrees_and_height
from locbench.inputs.numerals import parse_number


@dataclass(frozen=True, eq=False)
class PointData(Contents):
    """Points from a file. Where they are `geographic`, each row is (longitude, latitude) in degrees.

    `weights` has a column for each name if a list of names was asked for. The object itself can be
    passed wherever an array of points is expected.
    """

    points: Floats
    weights: Floats | None
    geographic: bool
    labels: Sequence[Any] | None = field(default=None, kw_only=True)

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> NDArray[Any]:
        return np.array(self.points, dtype, copy=copy)

    def split(self) -> dict[str, "PointData"]:
        """The points of each group of the `by` column."""
        return {
            name: replace(
                self,
                points=self.points[rows],
                weights=None if self.weights is None else self.weights[rows],
                labels=None if self.labels is None else [self.labels[row] for row in rows],
                groups=None,
            )
            for name, rows in self.group_rows().items()
        }


def read_points(
    path: FilePath,
    *,
    columns: str | Sequence[ColumnName] | None = None,
    weight: ColumnName | Sequence[ColumnName] | None = None,
    by: ColumnName | None = None,
    geographic: bool = False,
    signed: bool = False,
    **options: Any,
) -> PointData:
    """Read points from a table in any format, a GIS file, TSPLIB or SteinLib.

    Args:
        path: The file, or "-" for standard input.
        columns: The coordinates, by name or by position from 1. By default they are found by name.
        weight: The column of weights. Without it there are none.
        by: A column to group the rows by; see `PointData.split`.
        geographic: Look for latitude and longitude first, and check their ranges. Two `columns` given
            by position, or with other names, are latitude and then longitude.
        signed: Accept negative weights, as the ordered median does.
        options: Those of `ReadOptions`, such as `skip_bad_rows=True` or `decimal=","`. Also `vertices`:
            whether lines and polygons count by their vertices, as a center needs, or by their centroids.
            By default the centroids, with a warning.
            And `labelled`: whether to keep a column of ids or names as `labels`.
    """
    vertices, labelled = options.pop("vertices", None), options.pop("labelled", False)
    source = open_source(path, ReadOptions(**options))
    source.vertices = bool(vertices)
    table = read_table(source)
    chosen = None if columns is None else table.find_all(columns)
    if (placed := with_geometry(table, chosen)) is not table:
        table, chosen, columns = placed, None, None
    if vertices is None and source.has_extended_shapes:
        warn_caller(
            f"{source.name}: lines and polygons count by their centroids; a center needs vertices=True"
        )
    selection = Selection(table, by)
    several = isinstance(weight, Sequence) and not isinstance(weight, str)
    if weight is not None:
        wanted = [weight] if isinstance(weight, str | int) else weight
        selection.add_amounts("weight", table.find_all(wanted, "--weight"), signed=signed)
    axes = chosen or named_axes(table, geographic) or guess_axes(selection)
    crs = table.crs if table.map_axes and set(axes[:2]) == set(table.map_axes) else None
    fields = [Field(k) for k in axes]
    kinds = [usual.plain(table.names[k]) for k in axes]
    if len(axes) == 2 and (
        pairs := usual.paired([table.names[k] for k in axes], usual.LATITUDE, usual.LONGITUDE)
    ):
        kinds = ["lat", "lon"] if pairs[0] == (0, 1) else ["lon", "lat"]
    if crs and geographic and columns is None and kinds == ["x", "y"]:
        raise source.error("its crs is not known to be in degrees; convert it, or use euclidean-center")
    letters = [{hemisphere(cell_at(row, k)) for row in table.preview} - {""} for k in axes[:2]]
    if len(axes) == 2 and all(letters) and not set(kinds) & set(usual.LATITUDE):
        kinds = ["lat", "lon"] if letters[0] <= {"N", "S"} else ["lon", "lat"]
    in_degrees = len(axes) == 2 and (geographic or any(kind in usual.LATITUDE for kind in kinds))
    if in_degrees:
        by_name = kinds[0] in (*usual.LONGITUDE, *usual.X) or kinds[1] in (*usual.LATITUDE, *usual.Y)
        if not by_name or (geographic and columns is not None and _are_positions(columns)):
            axes.reverse()
        if geographic and not any(kind in usual.LATITUDE for kind in kinds):
            longitude, latitude = (table.names[k] for k in axes)
            table.source.notes.append(f"took {latitude!r} for latitude and {longitude!r} for longitude")
        fields = _degree_fields(table, *axes, checked=geographic)
    selection.roles = {"coordinates": fields, **selection.roles}
    if labelled:
        selection.roles["label"] = [Field(k, text=True, optional=True) for k in _label_columns(selection)]
    values, contents = selection.read()
    labels = _labels(values, contents) if labelled else None
    if (
        geographic
        and columns is None
        and kinds == ["x", "y", "z"]
        and may_be_degrees_and_height(np.column_stack(values["coordinates"]))
    ):
        raise table.ambiguous(
            "these could be vectors, or longitude, latitude and height",
            "--columns X,Y for degrees, or --columns X,Y,Z for vectors",
        )
    weights = (
        None if weight is None else np.column_stack(values["weight"]) if several else values["weight"][0]
    )
    return PointData(
        np.column_stack(values["coordinates"]), weights, in_degrees, labels=labels, crs=crs, **contents
    )


def _label_columns(selection: Selection) -> list[int]:
    """The free columns that may name the rows: ids and names first, then other text."""
    table = selection.table
    taken = {used.column for fields in selection.roles.values() for used in fields}
    free = [k for k, name in enumerate(table.names) if k not in taken and k != table.geometry and name]
    named = [
        k
        for k in free
        if usual.is_identifier(table.names[k])
        or usual.plain(table.names[k]) in (*usual.LABEL, "site", "customer")
    ]
    return named + [k for k in free if k not in named and k not in table.numeric][:1]


def _labels(values: dict[str, list[NDArray[Any]]], contents: dict[str, Any]) -> Sequence[Any]:
    """The first of those columns in which every row has a label of its own."""
    names = contents["columns"].pop("label", [])
    for name, column in zip(names, values["label"], strict=True):
        labels = column.tolist()
        if len(set(labels) - {"", None}) == len(labels):
            contents["columns"]["label"] = [name]
            return labels
    if names:
        contents["notes"].append(
            f"{names[0]!r} has repeats or gaps, so rows are named by their position from 0"
        )
    return range(len(values["coordinates"][0]))


def _are_positions(columns: str | Sequence[ColumnName]) -> bool:
    """Positions overrule the header, which is how a file with swapped names is read."""
    return all(
        str(name).strip().isdecimal()
        for name in (columns.split(",") if isinstance(columns, str) else columns)
    )


def _degree_fields(table: Table, longitude: int, latitude: int, *, checked: bool) -> list[Field]:
    east = Field(longitude, parse=partial(parse_degrees, "EW"), kind="a finite number or a longitude")
    north = Field(latitude, parse=partial(parse_degrees, "NS"), kind="a finite number or a latitude")
    if not checked:
        return [east, north]
    rule = "is not a latitude, which lies within ±90"
    if not any(abs(parse_number(cell_at(row, longitude), ".")) > 90 for row in table.preview):
        rule += f" (the columns look swapped; --columns takes latitude first: {longitude + 1},{latitude + 1})"
    return [
        east._replace(low=-360, high=360, rule="is not a longitude, which lies within ±360"),
        north._replace(low=-90, high=90, rule=rule),
    ]
