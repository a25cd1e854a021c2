"""Input checks. Each returns the type that kernels take, copies only if it must, and raises `InputError`."""

import math
import numbers
from collections.abc import Collection
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from locbench.common.arrays import Floats
from locbench.common.errors import InputError, TooLarge
from locbench.common.memory import free_bytes

MAX_WORK = 1e11  # the default limit on a call's elementary steps; this many take some minutes
ALWAYS_FITS_BYTES = 2**27


def as_floats(values: Any, name: str) -> Floats:
    """Convert to a contiguous float64 array of any shape, without checking for NaN or infinity."""
    if hasattr(values, "filled") and np.ma.is_masked(values):
        row = np.argwhere(np.atleast_1d(np.ma.getmaskarray(values)))[0, 0]
        raise InputError(f"{name}: row {row} is masked")
    try:
        array = np.asarray(values)
        if array.dtype.kind not in "cmM":
            return np.asarray(array, np.float64, order="C")
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{name}: {_first_unreadable_row(values)}") from None
    raise InputError(f"{name} must hold real numbers, not {array.dtype}")


def as_points(points: ArrayLike, name: str = "points", *, check_values: bool = True) -> Floats:
    """Convert to an (n, d) array with n, d ≥ 1.

    Turn `check_values` off only where the kernel itself detects NaN.
    """
    array = as_floats(points, name)
    if array.size == 0:
        raise InputError(f"{name} is empty: its shape is {array.shape}")
    if array.ndim != 2:
        hint = "; for points on a line, pass one column: values.reshape(-1, 1)" if array.ndim == 1 else ""
        raise InputError(f"{name} must have shape (n, d), a row for each point, not {array.shape}{hint}")
    if check_values:
        require_finite(array, name)
    return array


def as_vector(values: ArrayLike, size: int, name: str) -> Floats:
    """Convert to an array of shape (size,), without checking for NaN or infinity."""
    array = as_floats(values, name)
    if array.shape != (size,):
        raise InputError(f"{name} must have shape ({size},), a value for each row, not {array.shape}")
    return array


def as_weights(weights: ArrayLike | None, size: int, name: str = "weights") -> Floats:
    """Convert to finite, non-negative weights that are not all zero. None gives ones."""
    if weights is None:
        return np.ones(size)
    array = as_vector(weights, size, name)
    require_nonnegative(array, name)
    if not array.max() > 0:
        raise InputError(f"{name}: rows 0 to {size - 1} are all zero; at least one must be positive")
    return array


def require_finite(array: Floats, name: str) -> None:
    finite = np.isfinite(array)
    if not finite.all():
        raise _bad_entry(array, ~finite, name, "must be finite")


def require_nonnegative(array: Floats, name: str) -> None:
    if array.size and not (array.min() >= 0 and array.max() < math.inf):
        require_finite(array, name)
        raise _bad_entry(array, array < 0, name, "must not be negative")


def require_choice(value: str, choices: Collection[str], name: str = "method") -> None:
    if not isinstance(value, str) or value not in choices:
        raise InputError(f"{name} must be one of {', '.join(map(repr, choices))}, not {value!r}")


def as_count(value: Any, name: str, least: int = 1) -> int:
    """Check that the value is a whole number of at least `least`, and return it as an int."""
    whole = isinstance(value, numbers.Real) and not isinstance(value, bool) and value % 1 == 0
    if not whole or value < least:
        raise InputError(f"{name} must be a whole number of at least {least}, not {value!r}")
    return int(value)


def as_positive(value: Any, name: str) -> float:
    """Check that a tolerance, a time limit or the like is above zero. Infinity is allowed."""
    if not isinstance(value, numbers.Real) or not float(value) > 0:
        raise InputError(f"{name} must be a positive number, not {value!r}")
    return float(value)


def require_affordable(what: str, steps: float, max_work: float, memory_bytes: float = 0) -> None:
    """Raise `TooLarge` if a call would take more than `max_work` steps, or more memory than is free.

    An infinite `max_work` lifts both limits.
    """
    if as_positive(max_work, "max_work") == math.inf:
        return
    advice = "Use a faster method, or lift the limit with max_work=math.inf (--max-work inf)"
    if steps > max_work:
        raise TooLarge(
            f"{what} needs about {min(steps, 1e300):.1e} steps; the limit is {max_work:.1e}. {advice}"
        )
    require_memory(what, memory_bytes, advice)


def require_memory(what: str, size: float, advice: str) -> None:
    """Raise `TooLarge`, with this advice, unless `size` bytes are free."""
    if size > ALWAYS_FITS_BYTES and size > (free := free_bytes()):
        raise TooLarge(f"{what} needs {size / 1e9:.1f} GB; {free / 1e9:.1f} GB is free. {advice}")


def _bad_entry(array: Floats, bad: Any, name: str, rule: str) -> InputError:
    place = tuple(np.argwhere(np.atleast_1d(bad))[0])
    column = f", column {place[1]}" if len(place) == 2 else ""
    return InputError(f"{name}: row {place[0]}{column} is {np.atleast_1d(array)[place]}, but {rule}")


def _first_unreadable_row(values: Any) -> str:
    """Say which row kept the values from becoming an array of numbers, and why."""
    rows = values.to_numpy() if hasattr(values, "to_numpy") else values
    if not isinstance(rows, list | tuple | np.ndarray) or getattr(rows, "ndim", 1) == 0:
        return f"expected an array of numbers, not {type(values).__name__}"
    shape = None
    for index, row in enumerate(rows):
        try:
            row_shape = np.asarray(row, np.float64).shape
        except (TypeError, ValueError, OverflowError):
            return f"row {index} is not numeric: {row!r:.80}"
        if shape not in (None, row_shape):
            return f"row {index} has shape {row_shape}, but row 0 has {shape}"
        shape = row_shape
    return "expected an array of numbers"
