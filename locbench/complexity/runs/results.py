"""What a run finds: for each claim, for each of its kinds of instance, and for each race."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import combinations
from typing import Any, NamedTuple

from locbench.complexity.claim import Claim, Race
from locbench.complexity.judge.evidence import Evidence
from locbench.complexity.judge.hidden_work import time_drift
from locbench.complexity.judge.judgement import Judgement, overall
from locbench.complexity.judge.measurements import Line
from locbench.complexity.judge.orders import UNKNOWN, order_of
from locbench.complexity.judge.series import Series
from locbench.complexity.judge.thresholds import MARGIN
from locbench.complexity.judge.verdicts import bound_function, least_of
from locbench.complexity.runs.hunting import Hunt
from locbench.complexity.search.recipes import as_text, parse
from locbench.complexity.search.scoring import Lead
from locbench.complexity.search.sketch import Part
from locbench.complexity.search.trials import Failure

COUNTS_OF_WORK = ("steps", "ticks", "asv")


class Steps(NamedTuple):
    """The mean steps of a run, in all and in compiled code."""

    total: float
    compiled: float

    @classmethod
    def at_largest(cls, series: Series | None) -> "Steps":
        if series is None or series.samples[0].compiled is None:
            return NO_STEPS
        compiled = series.by_size([sample.compiled or 0 for sample in series.samples])
        return cls(float(series.costs[-1]), float(compiled[-1]))

    @property
    def compiled_share(self) -> float | None:
        return self.compiled / self.total if self.total else None


NO_STEPS = Steps(0, 0)


@dataclass(frozen=True)
class KindResult:
    """One workload's evidence and verdict. `series` decided it, and `limits` is the bound on its samples.

    `steps` has how many were counted at the largest size, and how many of those compiled code took. A
    workload is `screened` if it passed its screen, and was measured no further.
    """

    name: str
    evidence: Evidence
    judgement: Judgement
    series: Series
    limits: list[float]
    lines: list[Line]
    minor: bool = False
    times: Series | None = None
    steps: Steps = NO_STEPS
    screened: bool = False

    @classmethod
    def of(cls, claim: Claim, bound: str, name: str, evidence: Evidence, minor: bool = False) -> "KindResult":
        judgement, series, lines = evidence.judge(bound)
        judgement = replace(judgement, detects=evidence.detects(bound))
        swept = claim.id.rpartition(":")[2]
        values = [sample.variables.get(swept) for sample in series.samples]
        if judgement.verdict == "tight" and ":" in claim.id and len(set(values)) == 1 and None not in values:
            judgement = replace(judgement, verdict="holds").noting(f"with {swept} fixed")
        steps = Steps.at_largest(evidence.by("steps"))
        limits = series.limits(bound)
        return cls(name, evidence, judgement, series, limits, lines, minor, steps=steps)

    @classmethod
    def of_screen(cls, bound: str, name: str, evidence: Evidence) -> "KindResult":
        judgement, series, lines = evidence.judge(bound)
        return cls(name, evidence, judgement, series, series.limits(bound), lines, True, screened=True)

    def without_lines(self) -> "KindResult":
        """Drop each sample's steps by line. The main `lines` are kept."""
        evidence = replace(self.evidence, series=[_without_lines(each) for each in self.evidence.series])
        return replace(self, evidence=evidence, series=_without_lines(self.series))

    @property
    def order(self) -> str | None:
        """The usual order that the cost reaches, in the size n, if the verdict says that it is not the bound.

        It is None if no order fits, or if the one that fits cannot be told from the bound.
        """
        direction = {"holds": -1, "refuted": 1}.get(self.judgement.verdict)
        if not direction or (name := order_of(self.evidence).name) == UNKNOWN:
            return None
        sizes, limits = self.series.sizes, self.series.by_size(self.limits)
        of_size = bound_function(name)
        rise = math.log(of_size(sizes[-1]) / of_size(sizes[0]) * limits[0] / limits[-1])
        log_factors = rise / math.log(math.log(sizes[-1]) / math.log(sizes[0]))
        return name if direction * log_factors > MARGIN else None


def _without_lines(series: Series) -> Series:
    return replace(series, samples=[replace(sample, lines={}) for sample in series.samples])


@dataclass(frozen=True)
class HuntResult:
    """A claim's hunt as the report shows it.

    `lead` is the recipe to show: one that refutes the bound, fails or could not be measured, and otherwise
    the costliest. `kind` is its growth, and `input` is a sketch of its instance at `size`.
    """

    found: Hunt
    lead: Lead | None
    workload: str | None
    kind: KindResult | None
    failure: Failure | None
    input: Sequence[Part]

    @classmethod
    def of(cls, found: Hunt, claim: Claim, bound: str, sketch: Sequence[Part]) -> "HuntResult":
        failure = found.failures[0] if found.failures and not found.is_worse else None
        lead = found.lead if found.is_worse else found.unmeasured or found.lead
        if failure:
            lead = Lead(failure.kind, parse(failure.recipe))
        workload = claim.workloads[lead.kind].name if lead else None
        kind = None
        if lead and lead == found.lead and found.evidence and not failure:
            name = f"{workload}, steered by {as_text(lead.recipe)!r}"
            kind = KindResult.of(claim, bound, name, found.evidence)
        return cls(found, lead, workload, kind, failure, sketch)

    @property
    def recipe(self) -> str | None:
        return as_text(self.lead.recipe) if self.lead else None

    @property
    def factor(self) -> float | None:
        return self.found.factor if self.lead == self.found.lead and not self.failure else None

    @property
    def size(self) -> int:
        return self.failure.size if self.failure else self.found.size

    @property
    def breaks(self) -> bool:
        return self.found.is_worse or self.failure is not None

    @property
    def summary(self) -> str:
        found = self.found
        parts = [found.effort]
        if self.recipe and not self.failure:
            dearer = f", costs {self.factor:.3g} times the first kind" if self.factor else ""
            verdict = f" ({self.kind.judgement.verdict})" if self.kind else ""
            parts.append(f"{self.workload}, steered by {self.recipe!r}{dearer}{verdict}")
        if not found.finished:
            parts += ["it was interrupted", *(f"seen once: {each}" for _, each in found.suspicions)]
        return "; ".join(parts + ["it ended early"] * bool(found.error) + list(found.notes))


@dataclass(frozen=True)
class ClaimResult:
    claim: Claim
    bound: str  # what was judged: the claim's own, unless another was asked for
    kinds: list[KindResult] = field(default_factory=list)
    error: str | None = None
    naive: "ClaimResult | None" = None  # drawn beside this one
    hunt: HuntResult | None = None
    instance: dict[str, Any] | None = None  # a sketch of one of the deciding workload's

    def condensed(self) -> "ClaimResult":
        """Keep the steps by line of the deciding workload alone. A whole run's would take gigabytes."""
        deciding = self.deciding
        return replace(self, kinds=[k if k is deciding else k.without_lines() for k in self.kinds])

    def after(self, hunt: HuntResult) -> "ClaimResult":
        """Return this result with a hunt added. A recipe that refutes the bound becomes one more kind."""
        refuting = [hunt.kind] if hunt.kind and hunt.found.is_worse else []
        error = f"{hunt.workload}: {hunt.failure}" if hunt.failure else None
        instance = None if refuting else self.instance  # the hunt has a picture of its own
        return replace(self, hunt=hunt, kinds=self.kinds + refuting, error=error, instance=instance)

    @property
    def verdict(self) -> str:
        if self.error:
            return "failed"
        is_open = self.hunt and self.hunt.found.unmeasured
        return overall([self.deciding.judgement.verdict, "inconclusive" if is_open else "holds"])

    @property
    def deciding(self) -> KindResult:
        """Of the workloads with the verdict that decides, the one that grows fastest.

        A minor workload only looks for a counterexample, so it is left out if it shows nothing but noise.
        """
        measured = [kind for kind in self.kinds if not kind.screened] or self.kinds
        kinds = [kind for kind in measured if not (kind.minor and kind.judgement.is_only_noisy)] or measured
        verdict = overall(kind.judgement.verdict for kind in kinds)
        alike = [kind for kind in kinds if kind.judgement.verdict == verdict]
        return max(alike, key=lambda kind: kind.judgement.excess)

    @property
    def detects(self) -> str | None:
        """The least extra factor that some workload would refute, since one is enough to refute a claim."""
        return least_of(kind.judgement.detects for kind in self.kinds)

    @property
    def compiled(self) -> float | None:
        """The share of the steps that compiled code took, over the workloads that reach the largest size."""
        largest = max((kind.series.sizes[-1] for kind in self.kinds), default=0)
        steps = [kind.steps for kind in self.kinds if kind.series.sizes[-1] == largest]
        return Steps(sum(each.total for each in steps), sum(each.compiled for each in steps)).compiled_share

    @property
    def finding(self) -> str:
        """Why the bound is known to be false, unless another bound was judged in its place."""
        return self.claim.finding if self.bound == self.claim.bound else ""

    @property
    def warnings(self) -> list[str]:
        error = self.hunt and self.hunt.found.error
        found = [f"the hunt ended early: {error}"] if error else []
        for kind in self.kinds:
            counts_work = self.claim.counts == "operations" and kind.series.meter in COUNTS_OF_WORK
            if kind.evidence.caveat and kind.judgement.verdict != "refuted":
                found.append(f"on {kind.name}, {kind.evidence.caveat}")
            elif counts_work and kind.times and (power := time_drift(kind.times, kind.series)):
                found.append(
                    f"on {kind.name}, time per counted operation grows like "
                    f"{self.claim.variable}^{power:.1f}; some work may go uncounted"
                )
        return found


@dataclass(frozen=True)
class RaceResult:
    race: Race
    seconds: dict[str, dict[int, float]] = field(default_factory=dict)  # by method, then by size
    error: str | None = None

    @property
    def overtakes(self) -> list[tuple[str, str, int | None]]:
        """For each pair of methods: the faster, the slower, and about the size from which that holds.

        The size is None if the faster one leads at every size.
        """
        found = []
        for first, second in combinations(self.seconds, 2):
            sizes = sorted(self.seconds[first].keys() & self.seconds[second].keys())
            leads = [math.log(self.seconds[second][n] / self.seconds[first][n]) for n in sizes]
            behind = [k for k, lead in enumerate(leads) if (lead > 0) != (leads[-1] > 0)]
            size = None
            if behind:
                k = behind[-1]
                crossing = sizes[k] * (sizes[k + 1] / sizes[k]) ** (leads[k] / (leads[k] - leads[k + 1]))
                size = round(float(f"{crossing:.2g}"))
            found.append((first, second, size) if leads[-1] > 0 else (second, first, size))
        return found
