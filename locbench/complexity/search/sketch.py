"""A sample of the numbers in an instance, small enough to store in a report and to draw."""

import inspect
from collections.abc import Iterator, Mapping
from contextlib import suppress
from functools import partial
from itertools import count, islice
from typing import Any, Literal, TypedDict

import numpy as np

from locbench.common.arrays import Floats, Ints
from locbench.complexity.meters.measured_call import Args

MOST_ROWS, MOST_PARTS, DEEPEST = 256, 2, 3
LEAST_WIDE = 8  # columns; the first two then say too little of a table, so it is sampled as a whole
MOST_SIDE = 48  # the rows, and the columns, in the sample of such a table

Form = Literal["rows", "edges", "table"]


class Part(TypedDict):
    """Some `columns` of one array of an instance, at the sampled `rows`.

    Of "rows" these are the first two. Of "edges" they are the two ends, and any lengths.
    """

    name: str
    form: Form
    rows: list[int]
    columns: list[list[float]]


def sketch(instance: Any) -> list[Part]:
    """Sample the instance's graphs and its longest arrays. The list is empty if it holds none."""
    found = list(islice(_arrays(instance, "input", 0), 20))
    found.sort(key=lambda each: (each[1] != "edges", -len(each[2]).bit_length()))
    return [_sampled(*each) for each in found[:MOST_PARTS]]


def _sampled(name: str, form: Form, array: Floats) -> Part:
    array = array.reshape(len(array), -1)
    if form == "edges":
        rows = np.arange(min(len(array), MOST_ROWS))  # edges that follow each other tend to be connected
        sample = array[rows]
    elif array.shape[1] >= LEAST_WIDE:
        form = "table"
        rows = _spread(len(array), MOST_SIDE)
        sample = array[np.ix_(rows, _spread(array.shape[1], MOST_SIDE))]
    else:
        rows = _spread(len(array), MOST_ROWS)
        sample = array[rows, :2]
    return Part(name=name, form=form, rows=rows.tolist(), columns=sample.T.tolist())


def _spread(length: int, most: int) -> Ints:
    return np.unique(np.linspace(0, length - 1, min(length, most)).astype(np.int64))


def _arrays(item: Any, name: str, depth: int) -> Iterator[tuple[str, Form, Floats]]:
    if (edges := _as_edges(item)) is not None:
        yield name, "edges", edges
    elif (array := _as_array(item)) is not None:
        yield name, "rows", array
    elif depth < DEEPEST:
        for key, part in islice(named_parts(item), 20):
            if not (isinstance(part, str) and isinstance(item, partial)):  # that is a solver's option
                yield from _arrays(part, key if isinstance(key, str) else f"{name} {key}", depth + 1)


def _as_edges(item: Any) -> Any:
    """Return a row for each edge, if the item is a graph or lists the edges of a tree."""
    with suppress(TypeError, ValueError, AttributeError, IndexError):
        if hasattr(item, "tails"):
            edges = np.column_stack([item.tails, item.heads, item.lengths])
        elif hasattr(item, "edges") and hasattr(item, "nodes"):
            index = {node: k for k, node in enumerate(item.nodes)}
            edges = np.array([(index[edge[0]], index[edge[1]]) for edge in item.edges])
        elif item.dtype.kind == "i" and item.shape[1:] == (2,) and len(np.unique(item)) == len(item) + 1:
            edges = item
        else:
            return None
        return edges.astype(float) if len(edges) else None
    return None


def _as_array(item: Any) -> Any:
    if hasattr(item, "_fields"):
        return None
    with suppress(TypeError, ValueError, OverflowError):
        if isinstance(item, str | bytes):
            item = list(map(ord, item) if isinstance(item, str) else item)
        elif isinstance(item, list | tuple) and all(isinstance(each, str) for each in item):
            item = np.unique(item, return_inverse=True)[1]  # words, by their rank
        array = np.asarray(item, float)
        if array.ndim and array.size and max(array.shape) > 4:
            return array.T if array.ndim == 2 and len(array) <= 4 else array
    return None


def named_parts(item: Any) -> Iterator[tuple[Any, Any]]:
    """Yield what an instance holds one level down, each part with its name or its position."""
    if isinstance(item, partial):
        yield from zip(_parameters(item.func), item.args, strict=False)
        yield from item.keywords.items()
    elif isinstance(item, Args):
        yield from enumerate(item.args, 1)
        yield from item.kwargs.items()
    elif hasattr(item, "_asdict") or isinstance(item, Mapping):
        yield from (item if isinstance(item, Mapping) else item._asdict()).items()
    elif isinstance(item, list | tuple):
        yield from enumerate(item, 1)
    elif not callable(item):
        yield from getattr(item, "__dict__", {}).items()


def _parameters(function: Any) -> Iterator[str | int]:
    """Name a function's positional arguments, and number those that its signature does not name."""
    names: list[str] = []
    with suppress(TypeError, ValueError):
        parameters = inspect.signature(function).parameters.values()
        names = [each.name for each in parameters if each.kind <= each.POSITIONAL_OR_KEYWORD]
    yield from names
    yield from count(len(names) + 1)
