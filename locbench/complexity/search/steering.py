"""A stand-in for `rng` whose draws follow a recipe.

A *place* is a call of `rng` in the generator's source. All that it draws, as an array or a number at a time,
forms one *table*. A first run with random draws, the *rehearsal*, finds the places and their tables' shapes.
"""

import math
import sys
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cache, partial
from itertools import islice
from types import CodeType, FrameType
from typing import Any, NamedTuple

import numpy as np

from locbench.common.errors import InputError
from locbench.complexity.claim import MakeInput
from locbench.complexity.search.distributions import STEERED
from locbench.complexity.search.formulas import Tables
from locbench.complexity.search.recipes import Recipe, as_text, columns_of, parse

Place = tuple[tuple[int, int], ...]  # the line and column of each call on the way to a draw
Shape = tuple[int, ...]
Source = Callable[[Place, Shape, float], Any]  # gives the shares for a draw

REAL_SPAN = 2**20  # for `step`, a real-valued draw counts as having this many values


class Table(NamedTuple):
    """What one place drew in the rehearsal. `span` is the most values that any of its draws could take."""

    shape: Shape
    calls: int
    span: float

    @property
    def rows(self) -> int:
        return max(self.shape, default=1)

    @property
    def width(self) -> int:
        return math.prod(self.shape) // max(self.rows, 1)


class Layout(NamedTuple):
    """A generator's tables at one size, in the order of its source, and the methods it uses unsteered."""

    tables: dict[Place, Table]
    unsteered: list[str]


def steered(make_input: MakeInput, recipe: str) -> MakeInput:
    """A generator like `make_input`, whose random draws follow the formulas of a recipe.

    Args:
        make_input: Builds an instance from a size and a NumPy Generator. It is called once more for each new
            size, with random draws, to see what it draws.
        recipe: Text such as "min(i, n - i)", as `worst_case` finds it. It is parsed, and never run.

    Returns:
        A function of a size and a Generator. That Generator supplies whatever the recipe leaves to chance.

    Raises:
        InputError: If the text is not a recipe.

    Examples:
        >>> import numpy as np
        >>> import locbench as lb
        >>> organ_pipe = lb.steered(lambda n, rng: rng.permutation(n).tolist(), "min(i, n - i)")
        >>> organ_pipe(8, np.random.default_rng(0))
        [0, 1, 3, 5, 7, 6, 4, 2]
    """
    if not callable(make_input):
        raise InputError(f"make_input must be callable, not {make_input!r}")
    return Steered(Rehearsed(make_input), parse(recipe))


@dataclass(eq=False)
class Rehearsed:
    """A generator, with its layout at each size that has been asked for."""

    make_input: MakeInput
    layouts: dict[int, Layout] = field(default_factory=dict)

    def layout(self, size: int) -> Layout:
        if size not in self.layouts:
            rng, drawn = np.random.default_rng(size), defaultdict[Place, list[Any]](list)

            def note(place: Place, shape: Shape, span: float) -> Any:
                drawn[place].append((shape, span))
                return rng.random(shape or None)

            _generate(self.make_input, size, stand_in := StandIn(rng, note))
            if getattr(rng.bit_generator.seed_seq, "n_children_spawned", 0):
                stand_in.unsteered.add("spawn")  # SciPy's `qmc` spawns a generator without calling the method
            tables = {place: _table(*zip(*drawn[place], strict=True)) for place in sorted(drawn)}
            self.layouts[size] = Layout(tables, sorted(stand_in.unsteered))
        return self.layouts[size]


@dataclass(frozen=True, repr=False)
class Steered:
    generator: Rehearsed
    recipe: Recipe

    def __call__(self, n: int, rng: np.random.Generator) -> Any:
        following = _Following(self.recipe, self.generator.layout(n), Tables(n, rng), rng)
        return _generate(self.generator.make_input, n, StandIn(rng, following.shares))

    def __repr__(self) -> str:
        return f"steered({name_of(self.generator.make_input, 'make_input')}, {as_text(self.recipe)!r})"


def steering_notes(layout: Layout, size: int) -> list[str]:
    """Return notes for the user on the draws that a recipe cannot steer."""
    notes = []
    if layout.unsteered:
        methods = " and ".join(f"rng.{name}" for name in layout.unsteered)
        hint = " (SciPy's qmc samplers spawn a generator of their own)" * ("spawn" in layout.unsteered)
        notes.append(f"{methods} cannot be steered, and drew at random{hint}")
    if 0 < (count := sum(math.prod(table.shape) for table in layout.tables.values())) < min(size, 4):
        notes.append(
            f"the generator draws only {count} value(s) at size {size}; if it seeds another generator with "
            "them, pass `rng` itself"
        )
    return notes


def name_of(function: Callable[..., Any], otherwise: str) -> str:
    """The name by which the user's code probably knows a function."""
    name = getattr(function, "__name__", "")
    return name if isinstance(name, str) and name.isidentifier() else otherwise


def is_generating(frame: FrameType) -> bool:
    """Whether this is the frame from which a steered generator was called."""
    return frame.f_code is _generate.__code__


class StandIn(np.random.Generator):
    """A NumPy Generator that takes its draws from `source` while the instance is being made.

    After that it draws at random, since the measured function may use it for its own coin flips.
    """

    def __init__(self, plain: np.random.Generator, source: Source) -> None:
        super().__init__(plain.bit_generator)
        self.plain, self.unsteered = plain, set[str]()
        self.source: Source | None = source

    @property
    def bit_generator(self) -> Any:
        """The plain bit generator. Compiled code draws from it directly, and so cannot be steered."""
        self.unsteered.add("bit_generator")
        return self.plain.bit_generator


def _method(name: str) -> Callable[..., Any]:
    def method(self: StandIn, /, *args: Any, **kwargs: Any) -> Any:
        if self.source is None or name not in STEERED:
            self.unsteered.add(name)
            return getattr(self.plain, name)(*args, **kwargs)
        source = partial(self.source, _place(sys._getframe(1)))
        return STEERED[name](self.plain, lambda shape, span=REAL_SPAN: source(shape, span), *args, **kwargs)

    return method


for _name in vars(np.random.Generator):
    if not _name.startswith("_") and _name != "bit_generator":
        setattr(StandIn, _name, _method(_name))


class _Following:
    """Hands out each table's shares in the order in which the generator draws them.

    Draws beyond the end of a table are random, so that a loop that draws until it gets a new value will end.
    """

    def __init__(self, recipe: Recipe, layout: Layout, tables: Tables, rng: np.random.Generator) -> None:
        self._recipe, self._layout, self._tables, self._rng = recipe, layout, tables, rng
        self._left: dict[Place, Any] = {}

    def shares(self, place: Place, shape: Shape, span: float) -> Any:
        if place not in self._left:
            self._left[place] = self._whole_table(place, shape)
        left, count = self._left[place], math.prod(shape)
        if len(left) < count:
            return self._rng.random(shape or None)
        self._left[place] = left[count:]
        return left[:count].reshape(shape) if shape else float(left[0])

    def _whole_table(self, place: Place, shape: Shape) -> Any:
        if not (table := self._layout.tables.get(place)):
            return np.empty(0)
        columns = columns_of(self._recipe, list(self._layout.tables).index(place))
        return self._tables.shares(columns, shape if table.calls == 1 else table.shape, table.span).ravel()


def _generate(make_input: MakeInput, size: int, stand_in: StandIn) -> Any:
    try:
        return make_input(size, stand_in)
    finally:
        stand_in.source = None


def _table(shapes: tuple[Shape, ...], spans: tuple[float, ...]) -> Table:
    """Combine the draws of one place into a table.

    Calls of one shape are stacked along a new axis. If the shapes differ, all values go into one column.
    """
    shape = (len(shapes), *shapes[0]) if len(set(shapes)) == 1 else (sum(map(math.prod, shapes)),)
    return Table(shape, len(shapes), float(max(spans)))


def _place(frame: FrameType | None) -> Place:
    """Identify a draw by the chain of calls that leads to it from the generator.

    So a helper that is called from two lines is two places. In a recursion, only the innermost call counts.
    """
    calls: dict[int, tuple[int, int]] = {}
    while frame and not is_generating(frame):
        if id(frame.f_code) not in calls:
            calls[id(frame.f_code)] = _position(frame.f_code, frame.f_lasti)
        frame = frame.f_back
    return tuple(reversed(calls.values()))


@cache
def _position(code: CodeType, offset: int) -> tuple[int, int]:
    """Return the line, within its function, and the column of a bytecode offset.

    The offset itself cannot identify a call, since Python may compile one call twice.
    """
    line, _, column, _ = next(islice(code.co_positions(), offset // 2, None))
    return (line or 0) - code.co_firstlineno, column or 0
