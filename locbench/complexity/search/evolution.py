"""The search among recipes: breed from those whose cost grows most, then shrink the best and confirm them.

Evolving a pattern, and not one input, is from Wei and others, "Singularity: pattern fuzzing for worst case
complexity". Keeping a champion for each source line is from Lemieux and others, "PerfFuzz: automatically
generating pathological inputs".
"""

import random
import threading
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from itertools import chain, islice, zip_longest

import numpy as np

from locbench.complexity.search.breeding import Breeder, simpler
from locbench.complexity.search.formulas import Tables
from locbench.complexity.search.recipes import MAX_DEPTH, RANDOM, as_text, columns_of
from locbench.complexity.search.scoring import CLOCK, DEAR_GAIN, STEEP_POWER, TOTAL, Lead, Scale, Scored
from locbench.complexity.search.steering import Table
from locbench.complexity.search.trials import HANG, Failure, Fault, Trial

ELITE, FINALISTS = 12, 3  # how many of the best recipes are kept for breeding, and how many are measured
SEARCHING, SHRINKING = 0.7, 0.05  # shares of the budget: for the search, and for shrinking one recipe
# How many recipes must fail to beat a clear finding before it is measured. With no bound to refute, the
# search waits longer, since it wants the worst order of all.
PATIENCE, PATIENCE_WITH_BOUND = 600, 30
LONGEST = 120  # characters in a recipe that is tried
FIRST_OPENINGS = 30  # after so many trials, the remaining openings are mixed with bred recipes
PATTERN_ROWS = 211
LEAST_GAIN = 0.05  # with a smaller gain, a recipe counts as no costlier than random input
KEPT_SCORE = 0.85  # the share of its score that a shrunk recipe must keep
PATIENT_HANG = 6  # a hang is confirmed with this many times a trial's time limit
FIRST_SEED = 10**6  # measurements use seeds from 0 up, so they share none with a search


@dataclass
class Search:
    """An evolutionary search for the recipes on which a function's cost grows most.

    `run(lead, size, seed, limit, check)` makes one trial. `tables` lists what each kind of generator draws.
    The *elite* are the best recipes by total cost. A *champion* is the best by one source line, or by the
    clock.
    """

    run: Callable[[Lead, int, int, float, bool], Trial]
    scale: Scale
    tables: Mapping[int, Sequence[Table]]
    numbers: Sequence[float]
    seed: int
    first: Sequence[Lead] = ()  # recipes to try before all others
    on_progress: Callable[["Search"], None] = lambda _: None
    stop: threading.Event = field(default_factory=threading.Event)

    def __post_init__(self) -> None:
        self.tried = self.rejected = 0
        self.elite: list[Scored] = []
        self.faults: dict[str, tuple[Lead, Failure]] = {}  # the shortest recipe for each sort of fault
        self._champions: dict[str, Scored] = {}
        self._rng, self._lock, self._seen = random.Random(self.seed), threading.Lock(), set[int]()
        self._breeders = {k: Breeder(tables, self.numbers, self._rng) for k, tables in self.tables.items()}
        by_kind = [[Lead(k, recipe) for recipe in b.openings()] for k, b in self._breeders.items()]
        others = list(chain(*by_kind[2:]))
        self._rng.shuffle(others)
        self._openings = filter(None, chain(self.first, *zip_longest(*by_kind[:2]), others))
        self._improved_at, self._finished = 0, set[Lead]()

    def pursue(
        self,
        start: float,
        seconds: float,
        width: int,
        patience: int,
        confirm: Callable[[Lead, bool], bool],
        *,
        until_fault: bool = False,
    ) -> None:
        """Search on `width` workers until `confirm` accepts a finalist, or the time is spent.

        `confirm` is also told whether the finalist is a clear finding. Such a one goes to it early, once
        `patience` recipes in a row have failed to beat it.
        """
        deadline = start + SEARCHING * seconds

        def has_fault() -> bool:
            return until_fault and any(sort != HANG for sort in list(self.faults))

        while True:
            self._evolve(deadline, width, lambda: has_fault() or self._has_stood(patience))
            is_last = time.perf_counter() >= deadline
            if has_fault() or self.stop.is_set():
                return
            for lead, is_clear in islice(self._finalists(SHRINKING * seconds), None if is_last else 1):
                if confirm(lead, is_clear) or time.perf_counter() > start + seconds:
                    return
            if is_last:
                return

    def _evolve(self, deadline: float, width: int, is_done: Callable[[], bool]) -> None:
        def work() -> None:
            while time.perf_counter() < deadline and not (self.stop.is_set() or is_done()):
                with self._lock:
                    lead = self._next_lead()
                scored = self._scored(lead, self._is_promising)
                with self._lock:
                    self.tried += 1
                    if scored:
                        self._keep(scored)
                    self.on_progress(self)

        if width == 1:
            return work()
        with ThreadPoolExecutor(width) as threads:
            for future in [threads.submit(work) for _ in range(width)]:
                future.result()
        return None

    def _has_stood(self, trials: int) -> bool:
        """Whether the best recipe is ready to be measured.

        Its cost must rise steeply, it must not have been measured yet, and the last `trials` recipes must
        have failed to beat it.
        """
        best = self.elite[0] if self.elite else None
        is_clear = best and best.lead not in self._finished and best.rises(TOTAL, STEEP_POWER)
        return bool(is_clear) and self.tried - self._improved_at >= trials

    def _finalists(self, seconds: float) -> Iterator[tuple[Lead, bool]]:
        """Yield the recipes worth measuring, each with whether it is a clear finding.

        They are the best one and any others whose cost rises, each shrunk for up to `seconds`; and any that
        hung, whose cost may be exponential.
        """
        champions = sorted(self._champions.items(), key=lambda pair: -pair[1].score(pair[0]))
        elite = [(TOTAL, each) for each in self.elite]
        rising = [
            pair
            for pairs in zip_longest(self._rising(elite), self._rising(champions))
            for pair in pairs
            if pair
        ]
        best = [pair for pair in elite[:1] if pair[1].high[TOTAL] > LEAST_GAIN]
        hung = [(self.faults[HANG][0], False)] if HANG in self.faults else []
        measured = islice(self._each_shrunk(best + rising, seconds), FINALISTS)
        return chain(measured, hung) if rising else chain(hung, measured)

    def _each_shrunk(self, chosen: list[tuple[str, Scored]], seconds: float) -> Iterator[tuple[Lead, bool]]:
        """Shrink each chosen recipe, and yield it unless it shrinks to one that was measured before."""
        for signal, scored in chosen:
            if scored.lead not in self._finished and not self.stop.is_set():
                lead = self._shrunk_for_cost(scored, signal, time.perf_counter() + seconds)
                is_new = lead not in self._finished
                self._finished |= {scored.lead, lead}
                if is_new:
                    yield lead, signal in (TOTAL, CLOCK) and scored.is_clear(signal)

    def failures(self, seconds: float) -> list[Failure]:
        """Shrink the recipe of each fault, for up to `seconds` in all, and return the faults that recur."""
        deadline, confirmed = time.perf_counter() + seconds, []
        for sort, (lead, failure) in list(self.faults.items()):

            def repeats(other: Lead, patience: float = 1, sort: str = sort, at: Failure = failure) -> str:
                fault = self.run(other, at.size, at.seed, patience * self.scale.limit, True).fault
                return fault.message if fault and fault.sort == sort else ""

            lead = self._shrunk(lead, lambda other: bool(repeats(other)), deadline)
            if message := repeats(lead, PATIENT_HANG):
                confirmed.append(failure._replace(recipe=as_text(lead.recipe), message=message))
            else:
                del self.faults[sort]
        return confirmed

    def note_fault(self, lead: Lead, size: int, seed: int, fault: Fault) -> None:
        """Record a fault for `failures`, unless a shorter recipe has one of the same sort."""
        failure, sort = Failure(as_text(lead.recipe), size, seed, fault.message, lead.kind), fault.sort
        if sort not in self.faults or len(failure.recipe) < len(self.faults[sort][1].recipe):
            self.faults[sort] = lead, failure

    def _rising(self, pairs: list[tuple[str, Scored]]) -> list[tuple[str, Scored]]:
        return [(signal, scored) for signal, scored in pairs if scored.rises(signal)]

    def _next_lead(self) -> Lead:
        """Pick the next recipe to try: an opening or a bred one, whose values are new."""
        while True:
            opens = self.tried < FIRST_OPENINGS + len(self.first) or self._rng.random() < 0.3
            lead = (next(self._openings, None) if opens else None) or self._bred()
            formulas = [formula for columns in lead.recipe for formula in columns]
            is_small = len(as_text(lead.recipe)) <= LONGEST and max(f.depth for f in formulas) <= MAX_DEPTH
            # A generator with one small draw soon runs out of patterns, so a few may be tried again.
            if is_small and ((pattern := self._pattern(lead)) not in self._seen or self._rng.random() < 0.01):
                self._seen.add(pattern)
                return lead

    def _bred(self) -> Lead:
        (kind, recipe), mate = self._parent(), self._parent()
        for _ in range(self._rng.choice([1, 1, 1, 2, 3])):
            recipe = self._breeders[kind].child(recipe, mate.recipe)
        return Lead(kind, recipe)

    def _parent(self) -> Lead:
        chance = self._rng.random()
        if chance < 0.2 or not self.elite:
            return Lead(self._rng.choice(list(self.tables)), (RANDOM,))
        if chance < 0.5 and self._champions:
            weights = [max(each.score(signal), 0) + 0.01 for signal, each in self._champions.items()]
            return self._rng.choices(list(self._champions.values()), weights)[0].lead
        return self.elite[int(len(self.elite) * self._rng.random() ** 2)].lead

    def _pattern(self, lead: Lead) -> int:
        """Hash the recipe's values on small tables, so that formulas that mean the same hash alike."""
        tables = Tables(PATTERN_ROWS, np.random.default_rng(0))
        values = [
            tables.shares(columns_of(lead.recipe, k), (min(t.rows, PATTERN_ROWS), min(t.width, 4)), t.span)
            for k, t in enumerate(self.tables[lead.kind][: len(lead.recipe) + 1])
        ]
        return hash((lead.kind, *(each.astype(np.float32).tobytes() for each in values)))

    def _scored(self, lead: Lead, is_promising: Callable[[Scored], bool]) -> Scored | None:
        """Score a recipe at a small size and a large one. Returns None if it fails or is not promising.

        A promising recipe runs again at another size and seed, and keeps the lesser gain.
        """
        scale = self.scale
        small, (large, other) = self._rng.choice(scale.sizes.small), self._rng.sample(scale.sizes.large, 2)
        if not (first := self._trial(lead, small, check=True)):
            return None
        low = scale.gains(first, small)
        is_dear = max(low[TOTAL], low[CLOCK]) > DEAR_GAIN
        if is_dear and first.seconds * (large / small) ** 2 > scale.limit:
            return scale.extrapolated(lead, low)
        if not (second := self._trial(lead, large, is_dear=is_dear)):
            return scale.extrapolated(lead, low) if is_dear else None
        if not is_promising(scale.scored(lead, low, high := scale.gains(second, large))):
            return None
        if not (third := self._trial(lead, other, check=True, is_dear=is_dear)):
            return None
        again = scale.gains(third, other)
        return scale.scored(
            lead, low, {signal: min(high[signal], again[signal]) for signal in high if signal in again}
        )

    def _trial(self, lead: Lead, size: int, *, check: bool = False, is_dear: bool = False) -> Trial | None:
        """Run a recipe once, and record any refusal or fault. In either case the result is None.

        A recipe that `is_dear` is known to be slow, so running out of time does not count as a hang.
        """
        seed = FIRST_SEED + self._rng.randrange(FIRST_SEED)
        trial = self.run(lead, size, seed, self.scale.limit, check)
        with self._lock:
            if trial.refused:
                self.rejected += 1
            elif trial.fault and not (is_dear and trial.fault.hangs):
                self.note_fault(lead, size, seed, trial.fault)
        return None if trial.refused or trial.fault else trial

    def _is_promising(self, scored: Scored) -> bool:
        with self._lock:
            is_elite = len(self.elite) < ELITE or scored.score(TOTAL) > self.elite[-1].score(TOTAL)
            return is_elite or bool(self._titles(scored))

    def _titles(self, scored: Scored) -> list[str]:
        """List the signals (source lines and the clock) on which this recipe beats the champion."""
        return [
            signal
            for signal in scored.high
            if signal != TOTAL
            and scored.score(signal)
            > (self._champions[signal].score(signal) if signal in self._champions else 0)
        ]

    def _keep(self, scored: Scored) -> None:
        """Enter a scored recipe among the champions and the elite, where it earns a place.

        Of recipes that cost nearly the same, the elite keeps only the best, so that it stays varied.
        """
        self._champions |= dict.fromkeys(self._titles(scored), scored)
        if not self.elite or scored.score(TOTAL) > self.elite[0].score(TOTAL) + 0.1:
            self._improved_at = self.tried
        alike = [each for each in self.elite if abs(each.high[TOTAL] - scored.high[TOTAL]) < 0.01]
        kept = [each for each in self.elite if each not in alike]
        kept.append(max([*alike, scored], key=lambda each: each.score(TOTAL)))
        self.elite = sorted(kept, key=lambda each: -each.score(TOTAL))[:ELITE]

    def _shrunk_for_cost(self, scored: Scored, signal: str, deadline: float) -> Lead:
        def is_as_dear(other: Scored) -> bool:
            return signal in other.high and other.merit(signal) >= KEPT_SCORE * scored.merit(signal)

        def keeps_cost(lead: Lead) -> bool:
            return (other := self._scored(lead, is_as_dear)) is not None and is_as_dear(other)

        return self._shrunk(scored.lead, keeps_cost, deadline)

    def _shrunk(self, lead: Lead, will_do: Callable[[Lead], bool], deadline: float) -> Lead:
        """Replace the recipe by its simplest variant that passes `will_do`, until none does or time is up."""
        failed = set[int]()
        while True:
            options = {Lead(lead.kind, each) for each in simpler(lead.recipe, len(self.tables[lead.kind]))}
            for option in sorted(
                (o for o in options if o.intricacy < lead.intricacy), key=lambda o: o.intricacy
            ):
                if time.perf_counter() > deadline or self.stop.is_set():
                    return lead
                if (pattern := self._pattern(option)) not in failed and will_do(option):
                    lead = option
                    break
                failed.add(pattern)
            else:
                return lead


def effort_of(tried: int, rejected: int, *, found: bool) -> str:
    """Say how many recipes a search tried. If it found nothing, add that this proves no bound."""
    effort = "1 recipe was tried" if tried == 1 else f"{tried:,} recipes were tried"
    effort += f", of which {rejected:,} {'was' if rejected == 1 else 'were'} rejected" * bool(rejected)
    return effort if found else f"{effort}, and none was shown to grow faster, which proves no bound"
