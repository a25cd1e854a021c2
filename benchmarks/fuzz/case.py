"""A problem as the tester sees it, and one instance of it."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator

Fields = dict[str, Any]  # plain numbers, strings and arrays, so that a case can be printed and shrunk
Call = partial[Any]


class Problem(NamedTuple):
    """
    Attributes:
        draw: Makes the fields of an instance.
        call: Takes the fields as keywords, and gives the solver's call without a method.
        axes: For each field that is an array, a letter for each axis. Axes with one letter shrink together,
            and "-" never does.
        folders: Those of `algorithms` whose thresholds matter.
        methods: To compare with "auto". One that refuses an instance is passed over.
        fault: Says what is wrong with an answer that `lb.check` accepts, if anything is.
        blur: How far the documented tolerances can move the optimum. It is asked only if answers differ.
        always_proved: Whether even extreme values are no excuse for the status "rounding".
        cancelling: The size of any terms that cancel in the objective. Their rounding excuses a gap.
        is_well_conditioned: False excuses the status "rounding" even where no value is extreme.
    """

    draw: Callable[[Generator], Fields]
    call: Callable[..., Call]
    axes: Mapping[str, str]
    folders: tuple[str, ...]
    methods: tuple[str, ...] = ("paper", "naive")
    fault: Callable[[Call, Any], str | None] = lambda call, solution: None
    blur: Callable[[Call], float] = lambda call: 0.0
    always_proved: Callable[[Fields], bool] = lambda fields: False
    cancelling: Callable[[Fields], float] = lambda fields: 0.0
    is_well_conditioned: Callable[[Fields], bool] = lambda fields: True

    def sizes(self, fields: Fields) -> dict[str, int]:
        """The length of each axis that may shrink."""
        arrays = (name for name in self.axes if isinstance(fields.get(name), np.ndarray))
        pairs = (pair for name in arrays for pair in zip(self.axes[name], fields[name].shape, strict=True))
        return {letter: size for letter, size in pairs if letter != "-"}

    def without(self, fields: Fields, letter: str, rows: Any) -> Fields:
        """The instance less these rows of one axis."""
        fields = dict(fields)
        for name, letters in self.axes.items():
            for axis, each in enumerate(letters if isinstance(fields.get(name), np.ndarray) else ""):
                fields[name] = np.delete(fields[name], rows, axis) if each == letter else fields[name]
        return fields

    def weighted_part(self, fields: Fields) -> Fields:
        """Without the rows of no weight, whose values excuse nothing."""
        weights = fields.get("weights")
        if weights is None or weights.ndim > 1 or {"capacity", "site_capacity", "share"} & fields.keys():
            return fields
        return self.without(fields, self.axes["weights"], weights == 0)


class Case(NamedTuple):
    """`lowered` names the entries of `thresholds.LOWERED` that are in force for one more run of "auto"."""

    problem: str
    fields: Fields
    lowered: tuple[str, ...] = ()
