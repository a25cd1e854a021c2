"""The evidence on one workload: a series by each meter that saw some of its work, and their joint verdict."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from locbench.complexity.judge.samples import ALLOCATED
from locbench.complexity.judge.series import Judged, Series
from locbench.complexity.judge.thresholds import MARGIN
from locbench.complexity.judge.verdicts import BoundLike, least_of


@dataclass(frozen=True)
class Evidence:
    """The series of one workload. The first is by the meter that sees most, and the others back it up.

    `notes` say why the meters were chosen, and what ended the measuring early. `caveat` names a sign of work
    that no series measures well.
    """

    series: Sequence[Series]
    notes: Sequence[str] = ()
    caveat: str = ""

    def judge(self, bound: BoundLike) -> Judged:
        """Judge every series. Any can refute the bound, and any can show that the cost reaches it."""
        each = [series.judge(bound) for series in self.series]
        chosen = _deciding(each)
        # Instructions and seconds have no lines, but work inside C is called from one.
        where = next((j.judgement.where for j in (chosen, *each) if j.judgement.where), None)
        return chosen._replace(judgement=replace(chosen.judgement, where=where))

    def detects(self, bound: BoundLike) -> str | None:
        """The least extra factor that some series would refute."""
        return least_of(series.detects(bound) for series in self.series)

    def by(self, meter: str) -> Series | None:
        return next((series for series in self.series if series.meter == meter), None)


def _deciding(each: list[Judged]) -> Judged:
    """Choose among the judgements of several series. The first stands, unless another shows more."""
    if refuting := [judged for judged in each if judged.judgement.verdict == "refuted"]:
        return next((judged for judged in refuting if judged.lines), refuting[0])  # it has the line at fault
    for judged in each:
        is_rising = not judged.judgement.passes and judged.judgement.excess > MARGIN
        if judged.series.meter == ALLOCATED and is_rising:
            return judged
    reaching = (judged for judged in each if judged.judgement.verdict == "tight")
    return next(reaching, each[0]) if each[0].judgement.passes else each[0]
