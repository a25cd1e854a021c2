"""Which of a cost table's two axes holds the sites. Files and DataFrames are judged by the same evidence."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from locbench.inputs import column_names as usual

SAMPLED_LABELS = 20


class Axis(NamedTuple):
    """The `labels` along one side of a table, and the `name` that heads them, if any does."""

    name: str
    labels: Sequence[Any]


def lean_of_name(name: str) -> int:
    """1 if the name speaks of sites, as "depot_id" does; -1 if of customers; and 0 otherwise."""
    words = [word for word in usual.singular_words(name) if word not in usual.QUALIFIERS | usual.WAYS]
    return 0 if not words else (words[0] in usual.SITES) - (words[0] in usual.CUSTOMERS)


def lean(first: Axis, second: Axis) -> int:
    """Above 0 if names and labels say that the first axis holds the sites, and below 0 if the second."""

    def of(axis: Axis) -> int:
        by_label = {lean_of_name(str(label)) for label in axis.labels[:SAMPLED_LABELS]}
        return lean_of_name(axis.name) or (by_label.pop() if len(by_label) == 1 else 0)

    return of(first) - of(second)
