"""The labels, amounts and coordinates that `Costs` accepts."""

from collections.abc import Hashable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from locbench.common import checks
from locbench.common.arrays import Floats, Ints
from locbench.common.errors import InputError
from locbench.inputs import column_names as usual
from locbench.inputs.doubts import index_of
from locbench.inputs.frames import column_labels
from locbench.inputs.points import located, planar_input

Labels = Sequence[Hashable]


class Spots(NamedTuple):
    """Checked points. `geographic` rows are longitude and latitude, in degrees."""

    points: Floats
    labels: Labels
    weights: Any
    geographic: bool


def as_list(values: Any, name: str) -> list[Any]:
    if isinstance(values, str | bytes) or not hasattr(values, "__iter__"):
        raise InputError(f"{name} must be a list of labels, not {values!r}")
    for convert in ("to_pylist", "tolist", "to_list"):
        if hasattr(values, convert):
            return getattr(values, convert)()
    return list(values)


def distinct(labels: Any, size: int, name: str) -> Labels:
    """The labels, which must differ; without any, the positions from 0."""
    if labels is None or isinstance(labels, range):
        return range(size) if labels is None else labels
    found, codes = numbered(labels, name)
    if len(found) < len(codes):
        row = int((codes != np.arange(len(codes))).argmax())
        raise InputError(f"{name}: row {row} repeats the label {found[codes[row]]!r}")
    return found


def numbered(column: Any, name: str) -> tuple[Labels, Ints]:
    """The labels in order of first appearance, and each row's position among them."""
    index: dict[Hashable, int] = {}
    try:
        codes = np.array([index.setdefault(label, len(index)) for label in as_list(column, name)], np.int64)
    except TypeError:
        raise InputError(f"{name} must be labels, such as text or numbers") from None
    for label, code in index.items():
        if label is None or str(label) in ("<NA>", "NaT") or label != label:
            raise InputError(f"{name}: row {(codes == code).argmax()} has no label")
    return tuple(index), codes


def amounts(given: Any, customers: Labels, name: str) -> Floats:
    """A finite amount for each customer: from a mapping or Series by label, or an array in their order."""
    if given is None:
        return np.ones(len(customers))
    if isinstance(given, str):
        raise InputError(f"{name} must be numbers, or a mapping by customer, not {given!r}")
    if isinstance(given, Mapping) or index_of(given) is not None:
        by_label = dict(given.items())
        if len(by_label) < len(given):
            raise InputError(f"{name}: its index repeats a label")
        if missing := [label for label in customers if label not in by_label]:
            raise InputError(
                f"{name}: customer {missing[0]!r} has no value; for a list by position, pass an array"
            )
        given = [by_label[label] for label in customers]
    values = checks.as_vector(given, len(customers), name) + 0.0
    if (bad := ~(np.isfinite(values) & (values >= 0))).any():
        row = int(bad.argmax())
        raise InputError(
            f"{name}: customer {customers[row]!r}, row {row}, has {values[row]}, "
            "but must be finite and not negative"
        )
    if not values.any():
        raise InputError(f"{name}: every customer's is zero, so there is nothing to serve")
    return values


def per_customer(values: Floats, codes: Ints, customers: Labels, name: str) -> Floats:
    """One value for each customer, from a column that repeats it in each of their rows."""
    found = np.empty(len(customers))
    found[codes] = values
    if (differs := found[codes] != values).any():
        row = int(differs.argmax())
        raise InputError(
            f"{name}: customer {customers[codes[row]]!r} has {values[row]:g} in row {row}, "
            f"but {found[codes[row]]:g} in another"
        )
    return found


def spots(points: Any, weights: Any, name: str, *, flat: bool) -> Spots:
    """A DataFrame's index gives the labels. Unless `flat`, its columns may name latitude and longitude."""
    labels = index_of(points) if index_of(points) is not None else getattr(points, "labels", None)
    by_label = isinstance(weights, Mapping) or index_of(weights) is not None
    if flat:
        (array, own), geographic = planar_input(points, None if by_label else weights, name=name), False
    else:
        array, own, geographic = located(points, None if by_label else weights, vertices=False, name=name)
    names = [str(label) for label in column_labels(array) or ()]
    array = checks.as_points(array, name).copy()
    if not flat and len(pairs := usual.paired(names, usual.LONGITUDE, usual.LATITUDE)) == 1:
        array, geographic = np.ascontiguousarray(array[:, list(pairs[0])]), True
    return Spots(array, distinct(labels, len(array), name), weights if by_label else own, geographic)


def on_the_globe(places: Floats, geographic: bool, name: str) -> Floats:
    """Unit vectors, from vectors of any length or from longitude and latitude."""
    if geographic:
        if (beyond := np.abs(places[:, 1]) > 90).any():
            row = beyond.argmax()
            raise InputError(f"{name}: row {row} has the latitude {places[row, 1]}, which is not within ±90")
        east, north = np.radians(places[:, :2]).T
        return np.column_stack([np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)])
    if places.shape[1] != 3:
        raise InputError(
            f"{name} on the globe must be (n, 3) vectors or a table with the columns lat and lon, not of "
            f"shape {places.shape}; make vectors with unit_vectors(lat=..., lon=...)"
        )
    lengths = np.hypot.reduce(np.abs(places), axis=1, keepdims=True)
    if not lengths.all():
        raise InputError(f"{name}: row {lengths.argmin()} is the zero vector, which has no direction")
    return places / lengths
