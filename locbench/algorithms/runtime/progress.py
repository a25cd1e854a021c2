"""Telling whoever waits for a long search how it stands."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

listener: ContextVar[Callable[[float, float], None] | None] = ContextVar("listener", default=None)


def report(best: float, bound: float) -> None:
    if tell := listener.get():
        tell(best, bound)


@contextmanager
def silenced() -> Iterator[None]:
    """For the search of a simpler problem, whose best value is not one of the caller's."""
    token = listener.set(None)
    try:
        yield
    finally:
        listener.reset(token)
