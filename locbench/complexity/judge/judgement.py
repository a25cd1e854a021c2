"""A verdict, with the measured growth behind it."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from enum import Enum
from typing import Literal

from locbench.complexity.judge.thresholds import MARGIN, RISING

Verdict = Literal["tight", "holds", "refuted", "inconclusive", "failed"]  # the judge never gives the last


class Course(Enum):
    """What a rising ratio of cost to bound was found to do. The value says it in words."""

    UNREMARKABLE = ""
    LEVELS_OFF = "levelling off"
    MAY_KEEP_RISING = "perhaps not levelling off"
    KEEPS_RISING = "not levelling off"
    TURNS_UPWARDS = "but turning upwards"
    STARTS_LATE = "rising at the last two sizes"


@dataclass(frozen=True)
class Judgement:
    """A verdict, with the excess of the cost over the bound and its interval, both in `unit`.

    `degree` is set where the costs are exactly a polynomial; then its leading term alone is judged.
    Where steps were counted, `where` is the `file:line` that outgrows the bound, or else the one with the
    most steps. `detects` says how much the verdict shows: it is the least of the factors "log n", "n^0.25",
    "n^0.5" and "n" by which worse costs would have been refuted, or None.

    `trend` is for people. It puts `course`, `before_a_jump`, `on_one_line` and any `remarks` into words.
    """

    verdict: Verdict
    excess: float
    interval: tuple[float, float]
    degree: int | None = None
    unit: str = "log factors"
    where: str | None = None
    detects: str | None = None
    course: Course = Course.UNREMARKABLE
    before_a_jump: bool = False
    on_one_line: bool = False
    remarks: tuple[str, ...] = ()

    def __str__(self) -> str:
        return f"{self.verdict}: {self.growth}" + f", at {self.where}" * bool(self.where)

    def noting(self, remark: str) -> "Judgement":
        """Return a copy with a remark added to its `trend`."""
        return replace(self, remarks=(*self.remarks, remark))

    @property
    def trend(self) -> str:
        """What a rising ratio of cost to bound does, any jump, and whether one line decided."""
        return ", ".join(filter(None, [self.course.value, *self.remarks, "on one line" * self.on_one_line]))

    @property
    def passes(self) -> bool:
        """Whether the verdict is "tight" or "holds"."""
        return self.verdict in ("tight", "holds")

    @property
    def is_level(self) -> bool:
        """Whether the ratio of cost to bound does not rise, or rises to a limit."""
        return self.interval[0] <= RISING or self.course is Course.LEVELS_OFF

    @property
    def settled(self) -> bool:
        """Whether more seeds would be wasted. A "holds" that reaches above −0.5 may yet become "tight"."""
        is_clear = self.verdict == "holds" and self.interval[1] < -MARGIN
        return self.verdict in ("tight", "refuted") or is_clear or self.degree is not None

    @property
    def is_only_noisy(self) -> bool:
        """Whether it is inconclusive for want of seeds, with no sign that the cost outgrows the bound."""
        is_level = self.excess < 2 * MARGIN and self.interval[0] <= RISING
        has_a_sign = self.course is Course.TURNS_UPWARDS or self.before_a_jump
        return self.verdict == "inconclusive" and is_level and not has_a_sign

    @property
    def growth(self) -> str:
        """The measured growth as text, such as "+0.12 [+0.07, +0.17] log factors"."""
        if math.isnan(self.excess):
            return self.trend or "too few sizes"
        low, high = self.interval
        measured = f"{self.excess:+.2f} [{low:+.2f}, {high:+.2f}] {self.unit}"
        exact = f"exactly degree {self.degree}"
        return ", ".join(filter(None, [measured if self.degree is None else exact, self.trend]))

    @property
    def strength(self) -> str:
        """What a pass rules out, in words."""
        if self.detects:
            return f"an extra factor of {self.detects} would be refuted"
        return "not even an extra factor of n would be refuted"


UNJUDGED = Judgement("inconclusive", math.nan, (-math.inf, math.inf))


def overall(verdicts: Iterable[Verdict]) -> Verdict:
    """Combine the verdicts on several kinds of instance.

    A bound covers them all, so one kind that breaks it refutes it, and one that reaches it makes it tight.
    """
    order: list[Verdict] = ["refuted", "inconclusive", "tight", "holds"]
    return min(verdicts, key=order.index)
