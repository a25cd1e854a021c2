"""Judging a run: its total cost, and each line that has a share of it.

Goldsmith, Aiken and Wilkerson, "Measuring empirical computational complexity", fit each basic block.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from locbench.common.arrays import Floats, Ints
from locbench.complexity.judge.verdicts import (
    MARGIN,
    MIN_SIZES,
    UNJUDGED,
    Judgement,
    judge_times,
    judge_values,
)
from locbench.complexity.source_lines import split_name

JUDGED_SHARE = 0.002  # of the steps at the largest size
SHOWN_LINES = 5


@dataclass(frozen=True)
class Sample:
    """One instance: its cost by some meter, the bound's variables, and its steps by line."""

    size: int
    cost: float
    variables: Mapping[str, float]
    lines: Mapping[str, int] = field(default_factory=dict)


class Line(NamedTuple):
    """A source line's mean steps at each size, and its share of all steps at the largest."""

    where: str
    function: str
    share: float
    steps: list[float]
    outgrows: bool


def judge_by_meter(
    meter: str,
    samples: Sequence[Sample],
    terms: Sequence[Sequence[float]],
    *,
    mixed: bool,
    by_line: bool = True,
) -> tuple[Judgement, list[Line]]:
    """As `judge_samples`, but times are judged as times: the fastest of each size, since noise only adds."""
    if meter != "seconds":
        return judge_samples(samples, terms, mixed=mixed, by_line=by_line)
    fastest = {
        s.size: (s.cost, sum(each))
        for s, each in sorted(zip(samples, terms, strict=True), key=lambda pair: -pair[0].cost)
    }
    sizes = sorted(fastest)
    if len(sizes) < MIN_SIZES:
        return UNJUDGED, []
    return judge_times(sizes, [fastest[n][0] for n in sizes], lambda n: fastest[n][1]), []


def judge_samples(
    samples: Sequence[Sample], terms: Sequence[Sequence[float]], *, mixed: bool = False, by_line: bool = True
) -> tuple[Judgement, list[Line]]:
    """The verdict and the largest lines, of which the first is its `where`.

    `terms` has the bound's additive terms for each sample. A `mixed` bound has variables besides the size.
    """
    sizes, limits = np.array([sample.size for sample in samples], float), np.array(terms, float)
    judgement = _judge(sizes, np.array([sample.cost for sample in samples], float), limits, mixed)
    group = np.unique(sizes, return_inverse=True)[1]
    names = sorted({name for sample in samples for name in sample.lines})
    steps = np.array([[sample.lines.get(name, 0) for sample in samples] for name in names], float)
    means = [_means(row, group) for row in steps]
    total = sum(row[-1] for row in means)
    lines, alone = [], []
    for k in sorted(range(len(names)), key=lambda k: -means[k][-1]):
        if total and (share := float(means[k][-1] / total)) >= JUDGED_SHARE:
            alone.append(_judge_line(sizes, steps[k], limits, group, mixed) if by_line else UNJUDGED)
            lines.append(
                Line(*split_name(names[k]), share, means[k].tolist(), alone[-1].verdict == "refuted")
            )
    ranked, lines = lines, sorted(lines, key=lambda line: not line.outgrows)
    if judgement.verdict != "refuted":
        judgement = next((each for each in alone if each.verdict == "refuted"), judgement)
    # Lower-order lines pull the total's slope down, but it grows no slower than any one line.
    if judgement.verdict == "holds":
        level = (
            each
            for each, line in zip(alone, ranked, strict=True)
            if _keeps_pace(each, line, limits, group, sizes)
        )
        if reaching := next(level, None):
            judgement = replace(reaching, trend="on one line")
    return replace(judgement, where=lines[0].where if lines else None), lines[:SHOWN_LINES]


def _keeps_pace(judgement: Judgement, line: Line, terms: Floats, group: Ints, sizes: Floats) -> bool:
    """A line that starts late may match the bound for a while, so it must also end level."""
    if judgement.verdict != "tight" or (judgement.degree is None and judgement.interval[0] <= -MARGIN / 2):
        return False
    ratios = np.divide(line.steps, _means(terms.sum(axis=1), group))[-MIN_SIZES:]
    log_l = np.log(np.log(np.unique(sizes)[-MIN_SIZES:]))
    return judgement.degree is not None or bool(np.polyfit(log_l, np.log(ratios), 1)[0] > -MARGIN / 2)


def _judge(sizes: Floats, costs: Floats, terms: Floats, mixed: bool) -> Judgement:
    """A cost that keeps within one term keeps the bound, though it may rise while that term takes over."""
    judgement = judge_values(sizes, costs, terms.sum(axis=1), mixed=mixed)
    if judgement.verdict in ("refuted", "inconclusive") and terms.shape[1] > 1 and terms.min() > 0:
        for term in terms.T:
            if (alone := judge_values(sizes, costs, term, mixed=mixed)).verdict in ("tight", "holds"):
                return alone
    return judgement


def _judge_line(sizes: Floats, steps: Floats, terms: Floats, group: Ints, mixed: bool) -> Judgement:
    """From the size at which the line starts to run."""
    means = _means(steps, group)
    first = int(np.flatnonzero(means == 0).max(initial=-1)) + 1
    if len(means) - first < MIN_SIZES + (first > 0):
        return UNJUDGED
    kept = group >= first
    if steps[kept].min() > 0:
        return _judge(sizes[kept], steps[kept], terms[kept], mixed)
    mean_terms = np.column_stack([_means(term, group) for term in terms.T])
    return _judge(np.unique(sizes)[first:], means[first:], mean_terms[first:], mixed)


def _means(values: Floats, group: Ints) -> Floats:
    return np.bincount(group, values) / np.bincount(group)
