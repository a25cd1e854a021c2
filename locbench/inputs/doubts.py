"""Warnings about input that is read as documented, but may not be meant so."""

import inspect
import warnings
from typing import Any


def warn_caller(message: str, category: type[Warning] = UserWarning) -> None:
    """Issue a warning that points at the caller's own line."""
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_globals.get("__name__", "").startswith("locbench."):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)


def warn_if_misaligned(**indexes: Any) -> None:
    """Takes the `index_of` each argument whose rows are matched by position."""
    labelled = [(name, index) for name, index in indexes.items() if index is not None]
    for name, index in labelled[1:]:
        if len(index) == len(labelled[0][1]) and not index.equals(labelled[0][1]):
            warn_caller(
                f"{labelled[0][0]} and {name} have different pandas indexes, but are matched by position. "
                f"To match by label, reindex {name}; to match by position, pass {name}.to_numpy()"
            )


def index_of(values: Any, axis: str = "index") -> Any:
    """The labels of a pandas object's rows, or of its "columns". None for anything else."""
    index = getattr(values, axis, None)
    return index if hasattr(index, "equals") else None
