"""Sending a user's function to a worker. What a script, a notebook or a test defines goes by value."""

import decimal
import functools
import io
import marshal
import pickle
import sys
from dataclasses import dataclass
from importlib.machinery import PathFinder
from operator import attrgetter
from types import CodeType
from typing import Any, NamedTuple

import cloudpickle
import numpy as np

from locbench.complexity.meters.function_caches import MEMO
from locbench.complexity.runs.subject import Subject


class Settings(NamedTuple):
    """The interpreter's settings that change what a function does."""

    recursion_limit: int
    integer_digits: int
    decimals: decimal.Context
    float_errors: Any

    @classmethod
    def here(cls) -> "Settings":
        return cls(sys.getrecursionlimit(), sys.get_int_max_str_digits(), decimal.getcontext(), np.geterr())

    def apply(self) -> None:
        sys.setrecursionlimit(max(self.recursion_limit, sys.getrecursionlimit()))
        sys.set_int_max_str_digits(self.integer_digits)
        decimal.setcontext(self.decimals)
        np.seterr(**self.float_errors)


@dataclass(frozen=True, eq=False)
class Parcel:
    """The address of a user's function. It is `packed` for a worker, unless it is to run in this process."""

    subject: Subject
    packed: bytes | None = None

    @classmethod
    def for_a_worker(cls, subject: Subject) -> "Parcel":
        """Pack a subject, unless it holds what cannot be pickled, such as a lock or a connection."""
        try:
            return cls(subject, _packed((subject, Settings.here())))
        except (pickle.PicklingError, TypeError, ValueError, AttributeError, RecursionError):
            return cls(subject)

    def open(self) -> Subject:
        return self.subject

    def warm_up(self, meter: str) -> int:
        return self.subject.warm_up(meter)

    def __reduce__(self) -> tuple[Any, ...]:
        return _unpacked, (self.packed,)


@functools.cache
def _unpacked(packed: bytes) -> Parcel:
    subject, settings = pickle.loads(packed)
    settings.apply()
    return Parcel(subject)


def _packed(item: Any) -> bytes:
    """Pickle an item for a worker. Libraries and packages go by name, and are imported again from disk."""
    registered, stream = cloudpickle.list_registry_pickle_by_value(), io.BytesIO()
    pickler = _Pickler(stream)
    try:
        pickler.dump(item)
    finally:
        for name in cloudpickle.list_registry_pickle_by_value() - registered:
            cloudpickle.unregister_pickle_by_value(sys.modules[name])
    return stream.getvalue()


def _is_loose(name: Any) -> bool:
    """Whether a module is one that a new process could not import, or only with all of a test's set-up."""
    module = sys.modules.get(name) if isinstance(name, str) else None
    if name == "__main__" or module is None or not getattr(module, "__file__", None):
        return name == "__main__"
    top, last = name.partition(".")[0], name.rpartition(".")[2]
    if last.startswith("test_") or last.endswith("_test") or last == "conftest":
        return True
    is_package = hasattr(sys.modules.get(top), "__path__") and getattr(sys.modules[top], "__file__", None)
    return not is_package and PathFinder.find_spec(top) is None


def _goes_by_its_name(memo: Any) -> bool:
    """Whether a memoised function can be found under its own name, as pickle needs.

    After `g = functools.cache(f)` it cannot: g has the name of f, but that name still leads to f.
    """
    try:
        return attrgetter(memo.__qualname__)(sys.modules.get(memo.__module__)) is memo
    except AttributeError:
        return False


def _memoised(function: Any, parameters: dict[str, Any]) -> Any:
    return functools.lru_cache(**parameters)(function)


class _Pickler(cloudpickle.Pickler):
    def reducer_override(self, item: Any) -> Any:
        if isinstance(item, CodeType):  # cloudpickle may drop the name of its file
            return marshal.loads, (marshal.dumps(item),)
        name = getattr(item, "__module__", None) if callable(item) else None
        if type(item) is MEMO and (_is_loose(name) or not _goes_by_its_name(item)):
            return _memoised, (item.__wrapped__, item.cache_parameters())
        if _is_loose(name):
            cloudpickle.register_pickle_by_value(sys.modules[str(name)])
        return super().reducer_override(item)
