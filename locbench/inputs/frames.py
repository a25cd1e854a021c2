"""The columns of a table in memory: pandas, Arrow, Polars, a structured array or a mapping."""

from collections.abc import Mapping
from typing import Any


def column_labels(table: Any) -> tuple[Any, ...] | None:
    """None for what is no such table."""
    if isinstance(table, Mapping):
        return tuple(table)
    if hasattr(table, "ndim") and table.ndim == 1:  # a Series would answer to the names of its rows
        return getattr(table.dtype, "names", None)
    if hasattr(type(table), "column_names"):  # Arrow's `columns` are the values, not their names
        return tuple(table.column_names)
    return tuple(table.columns) if hasattr(table, "columns") else None


def column_at(table: Any, labels: tuple[Any, ...], position: int) -> Any:
    """By position where the table allows it, since labels may repeat."""
    if hasattr(table, "iloc"):
        return table.iloc[:, position]
    return table.column(position) if hasattr(table, "num_columns") else table[labels[position]]
