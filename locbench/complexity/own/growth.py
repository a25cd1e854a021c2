"""What `measure` finds: readings by one meter or more, their order of growth, and verdicts on them."""

import base64
import html
import io
import os
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from locbench.complexity.judge.evidence import Evidence
from locbench.complexity.judge.judgement import Judgement
from locbench.complexity.judge.measurements import Line
from locbench.complexity.judge.orders import UNKNOWN, Order, in_size, order_of
from locbench.complexity.judge.series import Series
from locbench.complexity.judge.verdicts import BoundLike
from locbench.complexity.search.trials import Failure

BASES = {"ticks": "operations"}  # what a verification calls the meter


@dataclass(frozen=True, kw_only=True)
class Verification(Judgement):
    """A judgement with its evidence. `costs` are in `basis`: a meter, or "operations" for ticks.

    `caveat` names work that the evidence could have missed. After a hunt, `recipe` is that of the input which
    broke the bound, caused the `failure`, or cost far more than random input and could not be measured.
    """

    basis: str
    sizes: list[int] = field(repr=False)
    costs: list[float] = field(repr=False)
    order: str = UNKNOWN
    lines: list[Line] = field(default_factory=list, repr=False)
    caveat: str = ""
    recipe: str | None = None
    failure: Failure | None = None

    def __str__(self) -> str:
        if self.failure:
            return f"failed: {self.failure}"
        found = f"{super().__str__()}, by {self.basis} at sizes {min(self.sizes)} to {max(self.sizes)}"
        found += f", on input steered by {self.recipe!r}" * (self.recipe is not None)
        return "; ".join(filter(None, [found, self.strength * (self.verdict != "refuted"), self.caveat]))


@dataclass(frozen=True, repr=False)
class Growth:
    """How the cost of a function grows with the size of its input. `measure` returns one.

    Attributes:
        name: The function's name.
        evidence: The series of each meter. The first sees the most, but any can refute a bound.
        notes: Why the meter was chosen, and what ended the measurement early.
        caveat: Any sign of work that the meters have missed. It goes with every verdict but "refuted".

    Examples:
        >>> import locbench as lb
        >>> def pairs(items, ops):
        ...     lb.tick(ops, len(items) ** 2)
        >>> growth = lb.measure(pairs, lambda n, rng: range(n), "ticks", sizes=[8, 16, 32, 64, 128])
        >>> growth.order, growth.judge("n log n").verdict
        ('n^2', 'refuted')
    """

    name: str
    evidence: Sequence[Series]
    notes: Sequence[str] = ()
    caveat: str = ""

    @property
    def meter(self) -> str:
        return self.evidence[0].meter

    @property
    def sizes(self) -> list[int]:
        return [sample.size for sample in self.evidence[0].samples]

    @property
    def costs(self) -> list[float]:
        return [sample.cost for sample in self.evidence[0].samples]

    @property
    def order(self) -> str:
        """The order of growth in the size, such as "n log n".

        It is the least of the usual classes that is not refuted, if the cost reaches that class. Otherwise it
        is a fitted power or exponential, or "unknown".
        """
        return self._order.name

    @property
    def power(self) -> float:
        """The power of the size that fits the larger sizes best."""
        return self.evidence[0].power

    def refutes(self, order: str) -> bool:
        """Tell whether the cost outgrows an order.

        Args:
            order: Text such as "n log n", in which n is the size whatever the `variables` say.

        Returns:
            True only for the verdict "refuted".
        """
        return in_size(self._evidence, order).judgement.verdict == "refuted"

    def judge(self, bound: BoundLike) -> Verification:
        """Judge the readings against a bound.

        Args:
            bound: Text in n or in the `variables`, or a function of the size.

        Returns:
            The verdict with its evidence, as from `verify`.
        """
        judgement, series, lines = self._evidence.judge(bound)
        return Verification(
            **vars(replace(judgement, detects=self._evidence.detects(bound))),
            basis=BASES.get(series.meter, series.meter),
            sizes=[sample.size for sample in series.samples],
            costs=[sample.cost for sample in series.samples],
            order=self.order,
            lines=lines,
            caveat=self.caveat * (judgement.verdict != "refuted"),
        )

    def is_settled(self, bound: BoundLike | None) -> bool:
        """Tell whether there are enough readings.

        Args:
            bound: The bound that is to be judged, or None if the order is wanted.

        Returns:
            True if more instances would be wasted.
        """
        return self.order != UNKNOWN if bound is None else self._evidence.judge(bound).judgement.settled

    def plot(self, path: str | os.PathLike[str] | None = None) -> Any:
        """Draw the costs and the largest lines.

        Args:
            path: Where to save the picture, if anywhere.

        Returns:
            The Matplotlib figure.
        """
        from locbench.complexity.own.growth_plot import draw

        order = None if self.order == UNKNOWN else self.order
        total = self._order.series
        by_line = total if total.samples[0].lines else self._evidence.by("steps")
        return draw(self.name, order, total, by_line, path)

    def __repr__(self) -> str:
        series, where = self._order.series, None
        sizes = series.sizes
        if self.order == UNKNOWN:
            found = "has a growth that cannot be told"
            found += f" (about n^{self.power:.1f})" if len(sizes) > 2 else ""
        else:
            found = f"grows as {self.order}"
            where = in_size(self._evidence, self._order.above or self.order).judgement.where
        summary = f"{self.name} {found}, by {series.meter} at sizes {sizes[0]} to {sizes[-1]}"
        summary += f", most of all at {where}" * bool(where)
        notes = [self.caveat if note in self.caveat else note for note in self.notes]  # it may restate them
        return "; ".join(filter(None, dict.fromkeys([summary, *notes, self.caveat])))

    def _repr_html_(self) -> str:
        self.plot().savefig(picture := io.BytesIO(), format="png")
        source = f"data:image/png;base64,{base64.b64encode(picture.getvalue()).decode()}"
        return f'<p>{html.escape(repr(self))}</p><img src="{source}" alt="Cost against size">'

    @cached_property
    def _order(self) -> Order:
        return order_of(self._evidence)

    @property
    def _evidence(self) -> Evidence:
        return Evidence(self.evidence, self.notes, self.caveat)
