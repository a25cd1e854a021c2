"""A problem as the tester sees it, and one instance of it."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any, NamedTuple

from numpy.random import Generator

Fields = dict[str, Any]  # plain numbers, strings and arrays, so that a case can be printed and shrunk
Call = partial[Any]


class Problem(NamedTuple):
    """
    Attributes:
        draw: Makes the fields of an instance.
        call: Takes the fields as keywords, and gives the solver's call without a method.
        axes: For each field that is an array, a letter for each axis. Axes with one letter shrink together.
        folders: Those of `algorithms` whose thresholds matter.
        methods: To compare with "auto". One that refuses an instance is passed over.
        fault: Says what is wrong with an answer that `lb.check` accepts, if anything is.
        blur: How far the documented tolerances can move the optimum. It is asked only if answers differ.
        always_proved: Whether even extreme values are no excuse for the status "rounding".
    """

    draw: Callable[[Generator], Fields]
    call: Callable[..., Call]
    axes: Mapping[str, str]
    folders: tuple[str, ...]
    methods: tuple[str, ...] = ("paper", "naive")
    fault: Callable[[Call, Any], str | None] = lambda call, solution: None
    blur: Callable[[Call], float] = lambda call: 0.0
    always_proved: Callable[[Fields], bool] = lambda fields: False


class Case(NamedTuple):
    """`lowered` names the entries of `thresholds.LOWERED` that are in force for one more run of "auto"."""

    problem: str
    fields: Fields
    lowered: tuple[str, ...] = ()
