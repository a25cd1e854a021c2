"""Measuring one workload to the end: choosing its sizes and its meters, and gathering the evidence."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from locbench.common.errors import InputError
from locbench.complexity.judge.evidence import Evidence
from locbench.complexity.judge.hidden_work import time_drift
from locbench.complexity.judge.samples import ALLOCATED
from locbench.complexity.judge.series import Series
from locbench.complexity.judge.thresholds import MARGIN, MIN_SIZES
from locbench.complexity.judge.verdicts import BoundLike
from locbench.complexity.meters.instructions import has_valgrind
from locbench.complexity.meters.workers import describe_error
from locbench.complexity.runs.bench import Bench
from locbench.complexity.runs.budget import Budget
from locbench.complexity.runs.ladder import Ladder
from locbench.complexity.runs.sampling import SEEDS_OF_METER, Sampler, Seeds, mostly_waits
from locbench.complexity.runs.thresholds import (
    AMPLE_SECONDS,
    AMPLE_SIZE,
    FEW_READINGS,
    LAST_SIZE,
    MANY_READINGS,
    SIDE_SHARE,
    VALGRIND_SECONDS,
    WATCHED_SIZE,
)

# Where the meters that look for signs stop. Copies outweigh all else that is allocated long before that.
LAST_WATCHED = {"seconds": WATCHED_SIZE, ALLOCATED: AMPLE_SIZE}


@dataclass(frozen=True)
class Plan:
    """What a study is to find out, and when it stops.

    With no `bound` it names the order. With no `sizes` it chooses them: up to `reach` if it can, and not
    among the `avoided`. It stops when the `seeds` or any `seconds` run out. One that `watches` steps also
    looks for signs of work inside C.
    """

    meter: str
    bound: BoundLike | None
    sizes: Sequence[int] = ()
    seeds: Seeds = field(default_factory=Seeds)
    seconds: float | None = None
    by_line: bool = True
    watches: bool = True
    reach: int = 0
    avoided: Collection[int] = ()


class Signs(NamedTuple):
    """Signs of work inside C: bytes and times that outgrow the steps, and calls that cost a log factor."""

    copies: Series | None
    times: Series | None
    called: list[str]

    @property
    def unseen(self) -> str | None:
        """The greatest factor that the steps may be missing."""
        return "n" if self.copies or self.times else "log n" if self.called else None

    @property
    def note(self) -> str:
        if self.copies or self.times:
            sign = f"{'the bytes allocated grow' if self.copies else 'time grows'} faster than the steps"
        else:
            sign = f"it calls {', '.join(self.called)}"
        return f"{sign}, so some of the work is inside C"

    @property
    def caveat(self) -> str:
        return f"{self.note}, where steps are not counted" if self.unseen else ""


def study(bench: Bench, plan: Plan) -> Evidence:
    """Measure the bench's subject. Raises `InputError` if fewer than three sizes fit in the time."""
    return _Study(bench, plan).run()


@dataclass
class _Study:
    bench: Bench
    plan: Plan
    notes: list[str] = field(default_factory=list)
    ladders: dict[str, Ladder] = field(default_factory=dict)

    def run(self) -> Evidence:
        meter, budget = self.bench.home, None
        if self.plan.seconds is not None:
            self.bench.warm_up(meter)  # outside the budget
            budget = Budget(self.plan.seconds)
        watches = meter == "steps" and (self.plan.watches or self.plan.meter == "auto")
        sampler = self._sampler(meter, self.plan.bound)
        series = self._series(sampler, budget.part(1 / 2) if budget and watches else budget)
        if series is None and watches:  # the steps come before any look for signs
            series = self._series(sampler, budget)
        if series is None:
            name, notes = self.bench.address.open().name, "".join(f"{note}. " for note in self._notes(meter))
            raise InputError(
                f"{name} is too slow for a budget of {self.plan.seconds:g} s: fewer than three sizes fit. "
                f"{notes}Raise the budget"
            )
        if not watches:
            return self._evidence([series])

        spare = budget or Budget(AMPLE_SECONDS)
        signs = self._signs(series, spare)
        if signs.unseen and self.plan.meter == "auto":
            return self._inside_c(replace(series, unseen=signs.unseen), signs, spare)
        if budget:  # the time that was kept for work inside C
            series = self._series(sampler, budget) or series
        return self._evidence([replace(series, unseen=signs.unseen)], signs.caveat)

    def _sampler(self, meter: str, bound: BoundLike | None, unseen: str | None = None) -> Sampler:
        return Sampler(self.bench, meter, bound, self.plan.seeds, self.plan.by_line, unseen)

    def _series(self, sampler: Sampler, budget: Budget | None) -> Series | None:
        """Measure by one meter. The result is None if fewer than three sizes fit in the budget.

        A second call for the same meter goes on from the samples and the sizes of the first.
        """
        meter = sampler.meter
        if budget is None or (self.plan.sizes and meter == self.bench.home):
            return sampler.sample(self.plan.sizes, budget)
        if self.plan.sizes:
            sizes = sampler.affordable(self.plan.sizes, budget)
            return sampler.sample(sizes, budget) if len(sizes) >= MIN_SIZES else None
        if not (ladder := self._ladder(meter, budget)).sizes:
            return None
        share = 0 if meter == ALLOCATED else SIDE_SHARE  # bytes have no noise, so sizes come before seeds
        limit = budget.seconds  # a size between two rungs may hang too
        while sampler.needs_larger_sizes(sampler.sample(ladder.sizes, budget.part(share), limit)):
            if not ladder.extend(budget):
                break
        return sampler.sample(ladder.sizes, budget, limit)

    def _ladder(self, meter: str, budget: Budget) -> Ladder:
        """Return the meter's ladder, and climb it unless it already has sizes."""
        is_home = meter == self.bench.home
        last = LAST_SIZE if is_home else LAST_WATCHED.get(meter, LAST_SIZE)
        ladder = self.ladders.setdefault(meter, Ladder(self.bench, meter, last, self.plan.avoided))
        if not ladder.sizes:
            is_a_glance = meter == "seconds" and not is_home
            readings = FEW_READINGS if meter in SEEDS_OF_METER and not is_a_glance else MANY_READINGS
            reach = self.plan.reach if is_home or is_a_glance else 0
            ladder.climb(budget, min(budget.seconds, AMPLE_SECONDS) / readings, reach)
        return ladder

    def _signs(self, steps: Series, budget: Budget) -> Signs:
        copies, times = self._copying(steps, budget), self._slowing(steps, budget)
        return Signs(copies, times, self.bench.logarithmic_calls(steps.sizes[len(steps.sizes) // 2]))

    def _copying(self, steps: Series, budget: Budget) -> Series | None:
        """Return the bytes allocated, if they outgrow the steps. They show copying, on a busy machine too."""
        curve = steps.curve()
        sampler = self._sampler(ALLOCATED, curve)
        copies = self._series(sampler, budget.part(SIDE_SHARE))
        if copies and copies.judge(curve).judgement.verdict == "inconclusive":
            copies = self._series(sampler, budget.part(1 - SIDE_SHARE))
        judgement = copies.judge(curve).judgement if copies else None
        return copies if judgement and not judgement.passes and judgement.excess > MARGIN else None

    def _slowing(self, steps: Series, budget: Budget) -> Series | None:
        """Return the times, if they outgrow the steps. With no counter running, they reach larger sizes."""
        times = self._series(self._sampler("seconds", steps.curve()), budget.part(SIDE_SHARE))
        return times if times and (time_drift(times, steps) or _outgrows(times, steps)) else None

    def _inside_c(self, steps: Series, signs: Signs, budget: Budget) -> Evidence:
        """Add the meters that see the work inside C."""
        copies, times = signs.copies, signs.times
        self.notes.append(signs.note)
        # Copying that the clock does not show is too small a share of the instructions too.
        is_only_copying = copies and not times and _outgrows(copies, steps)
        is_waiting = times and mostly_waits(times.samples)
        if not (is_only_copying or is_waiting) and (instructions := self._instructions(signs, budget)):
            return self._evidence([instructions, steps, *filter(None, [copies, times])])
        if times:
            times = self._series(self._sampler("seconds", self.plan.bound), budget) or times
        # Time can be disturbed, so it leads only if it outgrows the steps by more than any load explains.
        if times and _outgrows(times, steps):
            return self._evidence([times, steps, *filter(None, [copies])], "time cannot show a log factor")
        return self._evidence([steps, *filter(None, [copies, times])], signs.caveat)

    def _instructions(self, signs: Signs, budget: Budget) -> Series | None:
        """Count instructions. The result is None, with the reason in the notes, if Valgrind cannot.

        Whether to try depends on the whole budget, and not on what is left, which varies with the machine.
        """
        if not has_valgrind():
            reason = "it is not installed"
        elif not self.bench.workers.is_apart:
            reason = "it needs a process of its own"
        elif budget.seconds < VALGRIND_SECONDS:
            reason = f"it needs a budget of {VALGRIND_SECONDS} s"
        else:
            # A log factor on a small part of the instructions would not show.
            sampler = self._sampler("instructions", self.plan.bound, "log n" if signs.called else None)
            seconds = max(budget.left - VALGRIND_SECONDS / 2, SIDE_SHARE * budget.seconds)
            try:
                self.bench.warm_up("instructions", 2 * budget.seconds)
                if series := self._series(sampler, Budget(seconds)):
                    return series
                reason = "too few sizes fit in the budget"
            except Exception as error:  # the function has just run well without Valgrind
                reason = f"it failed ({describe_error(error)})"
        self.notes.append(f"Valgrind would count that work, but {reason}")
        return None

    def _evidence(self, series: list[Series], caveat: str = "") -> Evidence:
        notes = [*self._notes(series[0].meter), *self.notes]
        if any(each.meter == "seconds" and mostly_waits(each.samples) for each in series):
            notes.append("the call mostly waits, so it is timed on the wall, which other jobs disturb")
        return Evidence(series, notes, caveat)

    def _notes(self, meter: str) -> list[str]:
        """Why the sizes of a meter end where they do."""
        return self.ladders[meter].notes if meter in self.ladders else []


def _outgrows(series: Series, steps: Series) -> bool:
    return series.judge(steps.curve()).judgement.verdict == "refuted"
