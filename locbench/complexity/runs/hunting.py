"""Hunting for the input that breaks a bound, or on which a function fails."""

import math
import threading
import time
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import NamedTuple

from locbench.complexity.claim import doubling
from locbench.complexity.judge.evidence import Evidence
from locbench.complexity.judge.judgement import Verdict
from locbench.complexity.judge.orders import UNKNOWN, order_of
from locbench.complexity.judge.samples import Sample
from locbench.complexity.judge.series import Judged, Series, terms_of
from locbench.complexity.judge.thresholds import MIN_SIZES
from locbench.complexity.judge.verdicts import BoundLike, bound_function
from locbench.complexity.meters.workers import describe_error
from locbench.complexity.runs.bench import Bench
from locbench.complexity.runs.study import Plan, study
from locbench.complexity.runs.subject import Subject
from locbench.complexity.runs.thresholds import (
    DEARER,
    LEAST_RANGE,
    QUICK_TRIAL,
    SEED_FACTOR,
    SLOW_TRIAL,
    SMALL_SIZE,
    WATCHED_SIZE,
    WIDE_SIZE,
)
from locbench.complexity.search.evolution import PATIENCE, PATIENCE_WITH_BOUND, SHRINKING, Search, effort_of
from locbench.complexity.search.recipes import as_text
from locbench.complexity.search.scoring import CLOCK, TOTAL, Lead, Scale, Sizes
from locbench.complexity.search.steering import Layout, steering_notes
from locbench.complexity.search.trials import Failure, Trial


class FailsOnRandomInput(Exception):
    """Raised where random input fails at every range of sizes that a search could use."""


class Quarry(NamedTuple):
    """One kind of instance to steer, the plan for measuring a recipe on it, and its range of sizes."""

    bench: Bench
    plan: Plan
    smallest: float = 0
    largest: float = math.inf


@dataclass(frozen=True)
class Hunt:
    """What a hunt has found so far.

    `lead` is the costliest recipe, and `factor` is how many times more it costs than random input of the
    first kind. `evidence` is its growth on new sizes and seeds, once that is measured. `unmeasured` is a
    recipe that was clearly costlier, but got no verdict at the sizes where it was; then the hunt passes
    nothing. `suspicions` are faults that were seen once, and `failures` those that recurred. `error` is what
    ended the search itself early.
    """

    tried: int = 0
    rejected: int = 0
    kinds: int = 0
    seconds: float = 0.0
    size: int = 0  # the smallest that the search used
    lead: Lead | None = None
    factor: float | None = None
    evidence: Evidence | None = None
    is_worse: bool = False
    unmeasured: Lead | None = None
    suspicions: Sequence[tuple[Lead, Failure]] = ()
    failures: Sequence[Failure] = ()
    notes: Sequence[str] = ()
    finished: bool = False
    error: str | None = None

    @property
    def effort(self) -> str:
        has_found = self.is_worse or self.failures or self.unmeasured or not self.finished
        return effort_of(self.tried, self.rejected, found=bool(has_found))


@dataclass
class Hunter:
    """Searches kinds of instance for `seconds`, on `width` workers. `typical` is the first kind's evidence.

    `found` is kept up to date, so an interrupted hunt loses nothing. The recipes in `first` are tried first.
    """

    quarries: Mapping[int, Quarry]
    typical: Evidence
    seconds: float
    seed: int = 0
    width: int = 1
    first: Sequence[Lead] = ()
    ends_at_fault: bool = False
    stop: threading.Event = field(default_factory=threading.Event)
    on_progress: Callable[[], None] = lambda: None
    found: Hunt = field(default_factory=Hunt)

    def hunt(self, spent: float = 0.0) -> Hunt:
        """Run the hunt, of whose time `spent` seconds have gone already."""
        self._kind, self._quarry = next(iter(self.quarries.items()))
        self._usual(self._least_size, 0)  # starts the workers, and loads the kernels
        self._start = time.perf_counter() - spent
        if search := self._search():
            patience = PATIENCE if self._quarry.plan.bound is None else PATIENCE_WITH_BOUND
            confirm = partial(self._confirm, search)
            search.pursue(
                self._start, self.seconds, self.width, patience, confirm, until_fault=self.ends_at_fault
            )
            failures = search.failures(2 * SHRINKING * self.seconds)
            self._note(search)
            if self.stop.is_set():
                return self.found
            self.found = replace(self.found, failures=failures)
        self.found = replace(self.found, finished=True)
        return self.found

    def _search(self) -> Search | None:
        """Measure random input at the search's sizes, and set it up. None if no draw can be steered."""
        for sizes in self._ranges():
            if scale := Scale.measure(sizes, self._usual, self._bound_value, SHRINKING * self.seconds):
                break
        else:
            raise FailsOnRandomInput
        layouts = self._layouts(sizes)
        tables = {k: list(layout.tables.values()) for k, layout in layouts.items() if layout.tables}
        size = sizes.large[0] if len(self.quarries) == 1 else 0  # of several kinds, some may draw little
        notes = {note for layout in layouts.values() for note in steering_notes(layout, size)}
        if not tables:
            notes.add("its generators draw nothing from `rng` that can be steered")
        if not self._quarry.bench.workers.is_apart:
            notes.add("in this process, a hang or a crash cannot be stopped")
        self.found = Hunt(kinds=len(tables), size=sizes.small[0], notes=sorted(notes))
        if not tables:
            return None
        first = [lead for lead in self.first if lead.kind in tables]
        numbers = self._quarry.bench.ask(Subject.numbers)
        return Search(self._trial, scale, tables, numbers, self.seed, first, self._note, self.stop)

    def _ranges(self) -> list[Sizes]:
        """The sizes to search at. A generator may take only even ones, or only those already measured."""
        least, most, known = self._least_size, self._largest_size(), self._counted.sizes
        ranges = [Sizes.between(least, most, self._quarry.plan.sizes)]
        if most > 2 * LEAST_RANGE * least:
            top = most - most % 4
            ranges.append(Sizes([least + 4], [top - 4, top - 12]))
        return [*ranges, Sizes(known[:1], [max(size for size in known if size <= max(most, known[1]))] * 2)]

    def _largest_size(self) -> int:
        """Return the largest size at which a trial is quick."""
        known, given = self._counted.sizes, self._quarry.plan.sizes
        if not given and known[-1] < SMALL_SIZE:
            return known[-MIN_SIZES]
        by_clock = self._scored_by == "seconds"
        sizes = given[1:] or doubling(SMALL_SIZE, min(WATCHED_SIZE if by_clock else WIDE_SIZE, known[-1]))
        most = sizes[0]
        for size in sizes[1:]:
            trial = min((self._usual(most, seed) for seed in range(2)), key=lambda each: each.seconds)
            whole, call = (
                seconds * size / most
                for seconds in (trial.seconds, trial.cost if by_clock else trial.seconds)
            )
            allowed = SLOW_TRIAL if given and size <= LEAST_RANGE * given[0] else QUICK_TRIAL
            # Where the sizes are ours to choose, a recipe that costs n times the usual must be bearable too.
            is_bearable = given or call * min(size, WIDE_SIZE) <= SLOW_TRIAL * self.seconds
            if whole > allowed * self.seconds or not is_bearable:
                break
            most = size
        return most

    def _layouts(self, sizes: Sizes) -> dict[int, Layout]:
        """Return the layout of each kind that exists at these sizes."""
        layouts = {}
        for k, quarry in self.quarries.items():
            if quarry.smallest <= min(sizes.small) and max(sizes.large) <= quarry.largest:
                with suppress(ValueError):
                    layouts[k] = quarry.bench.ask(Subject.layout, sizes.large[0])
        return layouts

    def _confirm(self, search: Search, lead: Lead, is_clear: bool) -> bool:
        """Measure a finalist, and keep it if it is the costliest. Returns whether it breaks the bound."""
        try:
            evidence = self._growth(search, lead)
        except Exception as error:
            self._leave_open(lead, is_clear, f"its growth could not be measured ({describe_error(error)})")
            return False
        judged = evidence.judge(self._target)
        factor = self._factor(judged.series)
        is_worse = self._is_worse(judged, factor)
        if judged.judgement.verdict == "refuted" and not is_worse and self._quarry.plan.bound is not None:
            return False
        reached = max(series.sizes[-1] for series in evidence.series)
        if is_clear and judged.judgement.verdict == "inconclusive":
            self._leave_open(lead, is_clear, "the verdict on its growth is inconclusive")
        elif is_clear and not is_worse and 2 * reached < search.scale.sizes.large[0]:
            self._leave_open(lead, is_clear, f"its growth could be measured only up to size {reached}")
        is_dearest = not self.found.evidence or (factor or 0) > (self.found.factor or 0)
        if (is_worse or is_dearest) and not self.stop.is_set():
            self.found = replace(self.found, lead=lead, factor=factor, evidence=evidence, is_worse=is_worse)
        return is_worse

    def _leave_open(self, lead: Lead, is_clear: bool, reason: str) -> None:
        finding = "costs far more than random input" if is_clear else "was a finalist"
        notes = [*self.found.notes, f"the recipe {as_text(lead.recipe)!r} {finding}, but {reason}"]
        if not self.stop.is_set():
            self.found = replace(
                self.found, notes=notes, unmeasured=self.found.unmeasured or (lead if is_clear else None)
            )

    def _growth(self, search: Search, lead: Lead) -> Evidence:
        """Measure a recipe as one more kind, at as many of the given sizes as there is time for.

        A step in the cost, as where a method switches, looks like growth at the end of a range. So a
        refutation is judged again with larger sizes, if they work: nothing is promised about them.
        """
        quarry = self.quarries[lead.kind]
        if not quarry.plan.sizes:
            plan = replace(quarry.plan, reach=max(search.scale.sizes.large), avoided=[*search.scale.typical])
            return study(quarry.bench.steered(lead.recipe), plan)
        reached = self._affordable(search, lead, quarry.plan.sizes)
        bench = quarry.bench.steered(lead.recipe, checked=reached[:-1] if quarry.bench.checked else ())
        try:
            evidence = study(bench, replace(quarry.plan, sizes=reached))
        except Exception:
            self._look_for_faults(search, lead, reached)
            raise
        if self._verdict(evidence) != "refuted" or not (further := self._further(lead, reached)):
            return evidence
        with suppress(Exception):
            wider = study(bench, replace(quarry.plan, sizes=[*reached, *further]))
            if self._verdict(wider) == "inconclusive" and len(further) == MIN_SIZES:
                wider = study(bench, replace(quarry.plan, sizes=[reached[-1], *further]))
            return evidence if self._verdict(wider) == "refuted" else wider
        return evidence

    def _verdict(self, evidence: Evidence) -> Verdict:
        return evidence.judge(self._target).judgement.verdict

    def _affordable(self, search: Search, lead: Lead, sizes: Sequence[int]) -> list[int]:
        """Return the first sizes at which the recipe runs in good time, and note any fault."""
        reached: list[int] = []
        large = search.scale.sizes.large[0]
        for size in sizes:
            trial = self._trial(lead, size, 0, SEED_FACTOR * search.scale.limit * max(size / large, 1))
            if trial.fault and not trial.fault.hangs:
                search.note_fault(lead, size, 0, trial.fault)
            if trial.refused or trial.fault:
                break
            reached.append(size)
            if len(reached) > MIN_SIZES and size >= large and trial.seconds > SLOW_TRIAL * self.seconds:
                break
        if len(reached) < MIN_SIZES:
            raise ValueError(f"it fails, is refused or is too slow at size {sizes[len(reached)]}")
        return reached

    def _look_for_faults(self, search: Search, lead: Lead, sizes: Sequence[int]) -> None:
        """Find the instance on which measuring a recipe failed, so that it can be shrunk and reported."""
        for seed in range(SEED_FACTOR):
            for size in sizes:
                if (
                    fault := self._trial(lead, size, seed, self.seconds, check=True).fault
                ) and not fault.hangs:
                    search.note_fault(lead, size, seed, fault)
                    return

    def _further(self, lead: Lead, reached: Sequence[int]) -> list[int]:
        """Continue the sizes at their last ratio, for as long as the recipe is quick and has no fault."""
        limit, ratio = SLOW_TRIAL * self.seconds, reached[-1] / reached[-2]
        sizes = [reached[-1]]
        trial = self._trial(lead, sizes[-1], 0, self.seconds)
        while len(sizes) <= MIN_SIZES and trial.seconds * ratio**2 < limit:
            if (size := round(sizes[-1] * ratio)) > self.quarries[lead.kind].largest:
                break
            trial = self._trial(lead, size, 0, SEED_FACTOR * limit)
            if trial.refused or trial.fault:
                break
            sizes.append(size)
        return sizes[1:]

    def _is_worse(self, judged: Judged, factor: float | None) -> bool:
        breaks_a_stated_bound = self._quarry.plan.bound is not None and not judged.judgement.on_one_line
        return judged.judgement.verdict == "refuted" and (
            breaks_a_stated_bound or (factor or math.inf) >= DEARER
        )

    def _factor(self, series: Series) -> float | None:
        """Return how many times more a series costs than random input, at its largest size.

        Each cost is divided by its bound. The result is None if random input had no need of this meter.
        """
        if not (typical := self.typical.by(series.meter)):
            return None
        return self._beside_bound(series).costs[-1] / self._beside_bound(typical).curve()(series.sizes[-1])

    def _beside_bound(self, series: Series) -> Series:
        limits = series.limits(self._target)
        return replace(
            series,
            samples=[
                Sample(s.size, s.cost / limit, {}) for s, limit in zip(series.samples, limits, strict=True)
            ],
        )

    def _note(self, search: Search) -> None:
        if self.stop.is_set():
            return
        found = replace(self.found, tried=search.tried, rejected=search.rejected)
        found = replace(
            found, seconds=time.perf_counter() - self._start, suspicions=[*search.faults.values()]
        )
        if search.elite and not found.evidence:
            best = search.elite[0]
            found = replace(
                found, lead=best.lead, factor=math.exp(best.high[TOTAL] + max(best.high.get(CLOCK, 0), 0))
            )
        self.found = found
        self.on_progress()

    def _trial(self, lead: Lead, size: int, seed: int, limit: float | None, check: bool = False) -> Trial:
        bench = self.quarries[lead.kind].bench.steered(lead.recipe)
        return bench.trial(self._scored_by, size, seed, limit, check)

    def _usual(self, size: int, seed: int) -> Trial:
        return self._trial(Lead(self._kind, ()), size, seed, None)

    def _bound_value(self, trial: Trial, size: int) -> float:
        bound = self._quarry.plan.bound
        return 1.0 if bound is None else sum(terms_of(bound, [Sample(size, 0, trial.variables)])[0])

    @cached_property
    def _target(self) -> BoundLike:
        """What a worse input refutes: the bound, or else the order of random input."""
        if self._quarry.plan.bound is not None:
            return self._quarry.plan.bound
        order = order_of(self.typical).name
        return bound_function(order if order != UNKNOWN else f"n^{max(self.typical.series[0].power, 0):.2f}")

    @cached_property
    def _least_size(self) -> int:
        bench = self._quarry.bench
        return self._quarry.plan.sizes[0] if self._quarry.plan.sizes else bench.warm_up(bench.home)

    @cached_property
    def _counted(self) -> Series:
        """Random input's series by the meter that the study began with."""
        return self.typical.by(self._quarry.bench.home) or self.typical.series[0]

    @cached_property
    def _scored_by(self) -> str:
        """The meter of the trials. The clock scores where the steps are too few to be the function's work."""
        counted = self._counted
        is_inside_c = (
            self._quarry.plan.meter == "auto"
            and counted.unseen
            and SEED_FACTOR * counted.costs[-1] < counted.sizes[-1]
        )
        return "seconds" if is_inside_c or counted.meter == "instructions" else counted.meter
