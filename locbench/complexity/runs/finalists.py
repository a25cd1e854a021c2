"""Measuring the growth on a recipe that a search has singled out, at sizes and seeds that it never saw."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

from locbench.complexity.judge.evidence import Evidence
from locbench.complexity.judge.judgement import Verdict
from locbench.complexity.judge.thresholds import MIN_SIZES
from locbench.complexity.judge.verdicts import BoundLike
from locbench.complexity.runs.quarry import Quarry
from locbench.complexity.runs.study import study
from locbench.complexity.runs.thresholds import SEED_FACTOR, SLOW_TRIAL
from locbench.complexity.search.evolution import Search
from locbench.complexity.search.scoring import Lead
from locbench.complexity.search.trials import Trial


class TooFewSizes(Exception):
    """Raised where a recipe works at fewer than three of the given sizes."""


@dataclass(frozen=True)
class Finalist:
    """A recipe from a search of so many `seconds`, which may refute the `target`."""

    lead: Lead
    quarry: Quarry
    search: Search
    target: BoundLike
    seconds: float

    def growth(self) -> Evidence:
        """Measure the recipe as one more kind. A fault that this meets is noted in the search.

        A step in the cost, as where a method switches, looks like growth at the end of a range. So a
        refutation at given sizes is judged again with larger ones, if they work: nothing is promised about
        them.
        """
        bench, plan = self.quarry.bench, self.quarry.plan
        if not plan.sizes:
            scale = self.search.scale
            plan = replace(plan, reach=max(scale.sizes.large), avoided=[*scale.typical])
            return study(bench.steered(self.lead.recipe), plan)
        reached = self._affordable(plan.sizes)
        bench = bench.steered(self.lead.recipe, checked=reached[:-1] if bench.checked else ())
        try:
            evidence = study(bench, replace(plan, sizes=reached))
        except Exception:
            self._look_for_a_fault(reached)
            raise
        if self._verdict(evidence) != "refuted" or not (further := self._further(reached)):
            return evidence
        with suppress(Exception):
            wider = study(bench, replace(plan, sizes=[*reached, *further]))
            if self._verdict(wider) == "inconclusive" and len(further) == MIN_SIZES:
                wider = study(bench, replace(plan, sizes=[reached[-1], *further]))
            return evidence if self._verdict(wider) == "refuted" else wider
        return evidence

    def _affordable(self, sizes: Sequence[int]) -> list[int]:
        """Return the first sizes at which the recipe works: up to the search's, and on while it is quick."""
        reached: list[int] = []
        searched = self.search.scale.sizes.large[0]
        for size in sizes:
            trial = self._trial(size, 0, self.search.scale.limit * max(size / searched, 1) ** 2)
            if trial.fault and not trial.fault.hangs:
                self.search.note_fault(self.lead, size, 0, trial.fault)
            if trial.refused or trial.fault:
                break
            reached.append(size)
            if len(reached) > MIN_SIZES and size >= searched and trial.seconds > SLOW_TRIAL * self.seconds:
                break
        if len(reached) < MIN_SIZES:
            raise TooFewSizes(f"it fails, is refused or is too slow at size {sizes[len(reached)]}")
        return reached

    def _further(self, reached: Sequence[int]) -> list[int]:
        """Continue the sizes at their last ratio, for as long as the recipe is quick and has no fault."""
        ratio = reached[-1] / reached[-2]
        size, further = reached[-1], list[int]()
        trial = self._trial(size, 0, self.seconds)
        while len(further) < MIN_SIZES and trial.seconds * ratio**2 < SLOW_TRIAL * self.seconds:
            if (size := round(size * ratio)) > self.quarry.largest:
                break
            trial = self._trial(size, 0, self.seconds)
            if trial.refused or trial.fault:
                break
            further.append(size)
        return further

    def _look_for_a_fault(self, sizes: Sequence[int]) -> None:
        """Find the instance on which the measuring failed, so that its recipe can be shrunk and reported."""
        for seed in range(SEED_FACTOR):
            for size in sizes:
                fault = self._trial(size, seed, self.seconds, check=True).fault
                if fault and not fault.hangs:
                    self.search.note_fault(self.lead, size, seed, fault)
                    return

    def _trial(self, size: int, seed: int, limit: float, *, check: bool = False) -> Trial:
        return self.search.run(self.lead, size, seed, limit, check)

    def _verdict(self, evidence: Evidence) -> Verdict:
        return evidence.judge(self.target).judgement.verdict
