"""Whether several methods gave the same answer, whatever its type."""

import cmath
import dataclasses
import reprlib
from collections.abc import Mapping, Sequence
from numbers import Number
from typing import Any

import numpy as np


class Disagreement(Exception):
    """Two methods gave different answers on one instance."""


def require_agreement(answers: Mapping[str, Any], size: int, tolerance: float) -> None:
    """Raise unless the methods' answers are the same. An answer of None or NaN agrees with nothing."""
    first = _plain(next(iter(answers.values()), None))
    is_missing = first is None or (isinstance(first, float) and cmath.isnan(first))
    if not all(not is_missing and _same(first, other, tolerance) for other in answers.values()):
        given = ", ".join(f"{name} gives {_shown(answer)}" for name, answer in answers.items())
        raise Disagreement(f"methods disagree at size {size}: {given}")


def _same(first: Any, second: Any, tolerance: float) -> bool:
    """Compare numbers within a relative tolerance, containers by their parts, and all else by `==`."""
    first, second = _plain(first), _plain(second)
    if first is second:
        return True
    if isinstance(first, Number) and isinstance(second, Number):
        return first == second or _are_close(first, second, tolerance)
    if isinstance(first, Mapping) and isinstance(second, Mapping):
        return first.keys() == second.keys() and all(_same(first[k], second[k], tolerance) for k in first)
    if _is_a_row(first) and _is_a_row(second):
        pairs = zip(first, second, strict=True)
        return len(first) == len(second) and all(_same(a, b, tolerance) for a, b in pairs)
    return bool(first == second)


def _are_close(first: Any, second: Any, tolerance: float) -> bool:
    try:
        return cmath.isclose(first, second, rel_tol=tolerance) or (cmath.isnan(first) and cmath.isnan(second))
    except OverflowError:  # whole numbers beyond float64
        return False


def _plain(answer: Any) -> Any:
    """Turn an array, a frame, a graph or an object that `==` cannot compare into Python's own containers."""
    if hasattr(answer, "toarray"):
        answer = answer.toarray()
    if hasattr(answer, "__array__"):
        return np.asarray(answer).tolist()
    if hasattr(answer, "adj"):
        return answer.adj
    is_record = dataclasses.is_dataclass(answer) or type(answer).__eq__ is object.__eq__
    return getattr(answer, "__dict__", answer) if is_record and not callable(answer) else answer


def _is_a_row(answer: Any) -> bool:
    return isinstance(answer, Sequence) and not isinstance(answer, str | bytes)


def _shown(answer: Any) -> str:
    return str(answer) if isinstance(answer, Number) else reprlib.repr(answer)
