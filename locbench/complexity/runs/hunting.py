"""Hunting for the input that breaks a bound, or on which a function fails."""

import math
import threading
import time
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import Any

import numpy as np

from locbench.complexity.judge.evidence import Evidence
from locbench.complexity.judge.orders import UNKNOWN, order_of
from locbench.complexity.judge.samples import Sample
from locbench.complexity.judge.series import Series, terms_of
from locbench.complexity.judge.verdicts import BoundLike, bound_function
from locbench.complexity.meters.workers import describe_error
from locbench.complexity.runs.finalists import Finalist
from locbench.complexity.runs.quarry import Quarry
from locbench.complexity.runs.subject import Subject
from locbench.complexity.runs.thresholds import (
    DEARER,
)
from locbench.complexity.search.evolution import PATIENCE, PATIENCE_WITH_BOUND, SHRINKING, Search, effort_of
from locbench.complexity.search.recipes import as_text
from locbench.complexity.search.scoring import CLOCK, TOTAL, Lead, Scale, Sizes
from locbench.complexity.search.steering import Layout, steering_notes
from locbench.complexity.search.trials import Failure, Trial


class FailsOnRandomInput(Exception):
    """Raised where random input fails at every range of sizes that a search could use."""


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
        self._usual(self._quarry.least_size, 0)  # starts the workers, and loads the kernels
        self._start = time.perf_counter() - spent
        if search := self._search():
            patience = PATIENCE if self._quarry.plan.bound is None else PATIENCE_WITH_BOUND
            confirm = partial(self._confirm, search)
            search.pursue(
                self._start, self.seconds, self.width, patience, confirm, until_fault=self.ends_at_fault
            )
            failures = search.failures(2 * SHRINKING * self.seconds)
            self._note(search)
            self._update(failures=failures)
        self._update(finished=True)
        return self.found

    def _search(self) -> Search | None:
        """Measure random input at the search's sizes, and set it up. None if no draw can be steered."""
        for sizes in self._quarry.ranges(self._counted, self.seconds):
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
            evidence = Finalist(lead, self.quarries[lead.kind], search, self._target, self.seconds).growth()
        except Exception as error:
            self._leave_open(lead, is_clear, f"its growth could not be measured ({describe_error(error)})")
            return False
        judgement, series, _ = evidence.judge(self._target)
        factor = self._factor(series)
        is_worse = judgement.verdict == "refuted"
        if is_worse and (factor or math.inf) < DEARER:
            if self._quarry.plan.bound is not None and judgement.on_one_line:
                return False
            is_worse = self._quarry.plan.bound is not None
        reached = max(each.sizes[-1] for each in evidence.series)
        if is_clear and judgement.verdict == "inconclusive":
            self._leave_open(lead, is_clear, "the verdict on its growth is inconclusive")
        elif is_clear and not is_worse and 2 * reached < search.scale.sizes.large[0]:
            self._leave_open(lead, is_clear, f"its growth could be measured only up to size {reached}")
        is_dearest = not self.found.evidence or (factor or 0) > (self.found.factor or 0)
        if is_worse or is_dearest:
            self._update(lead=lead, factor=factor, evidence=evidence, is_worse=is_worse)
        return is_worse

    def _leave_open(self, lead: Lead, is_clear: bool, reason: str) -> None:
        finding = "costs far more than random input" if is_clear else "was a finalist"
        self._update(
            notes=[*self.found.notes, f"the recipe {as_text(lead.recipe)!r} {finding}, but {reason}"]
        )
        if is_clear and not self.found.unmeasured:
            self._update(unmeasured=lead)

    def _factor(self, series: Series) -> float | None:
        """Return how many times more a series costs than random input, at its largest size.

        Each cost is divided by its bound. The result is None if random input had no need of this meter.
        """
        if not (typical := self.typical.by(series.meter)):
            return None
        steered, usual = (each.costs / each.by_size(each.limits(self._target)) for each in (series, typical))
        return float(steered[-1] / np.interp(series.sizes[-1], typical.sizes, usual))

    def _note(self, search: Search) -> None:
        seconds, suspicions = time.perf_counter() - self._start, [*search.faults.values()]
        self._update(tried=search.tried, rejected=search.rejected, seconds=seconds, suspicions=suspicions)
        if search.elite and not self.found.evidence:
            best = search.elite[0]
            self._update(lead=best.lead, factor=math.exp(best.high[TOTAL] + max(best.high.get(CLOCK, 0), 0)))
        if not self.stop.is_set():
            self.on_progress()

    def _update(self, **changes: Any) -> None:
        """Record findings. After `stop` there are none, since closing the workers looks like a crash."""
        if not self.stop.is_set():
            self.found = replace(self.found, **changes)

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
    def _counted(self) -> Series:
        """Random input's series by the meter that the study began with."""
        return self.typical.by(self._quarry.bench.home) or self.typical.series[0]

    @cached_property
    def _scored_by(self) -> str:
        return self._quarry.scoring_meter(self._counted)
