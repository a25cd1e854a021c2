"""Measuring one claim or race to the end, and judging it."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from importlib.metadata import version
from pathlib import Path
from platform import python_version

from locbench.common.errors import InputError
from locbench.common.fingerprint import fingerprint
from locbench.complexity.claim import Claim, Race, Workload, instance_of
from locbench.complexity.judge.bounds import Bound
from locbench.complexity.judge.coarse import typical_time
from locbench.complexity.judge.series import Series
from locbench.complexity.judge.thresholds import MIN_SIZES
from locbench.complexity.meters.instructions import BEFOREHAND
from locbench.complexity.meters.measured_call import values_of
from locbench.complexity.meters.workers import PLAIN, describe_error
from locbench.complexity.runs import tasks
from locbench.complexity.runs.bench import Bench, home_of
from locbench.complexity.runs.journal import Journal
from locbench.complexity.runs.minor_kinds import later_sizes, screened
from locbench.complexity.runs.pools import Workers
from locbench.complexity.runs.provenance import Sources
from locbench.complexity.runs.records import Records
from locbench.complexity.runs.results import ClaimResult, KindResult, RaceResult
from locbench.complexity.runs.sampling import Seeds
from locbench.complexity.runs.study import Plan, study
from locbench.complexity.runs.tasks import Catalog, Listed, Raced
from locbench.complexity.runs.thresholds import (
    BRIEF_SECONDS,
    MOST_SEEDS,
    RACE_SECONDS,
    RACE_SECONDS_FULL,
    SEED_FACTOR,
    SKETCHED_SIZE,
)

# Counts differ between versions by constant factors, so a series must never mix them.
METER_VERSION = "-".join(
    [fingerprint(Path(tasks.__file__)), python_version(), *map(version, ("numba", "numpy", "scipy"))]
)


@dataclass(frozen=True)
class Verifier:
    """Measures and judges claims and races, reusing what the journal holds.

    A failure is recorded in the result, not raised.
    """

    catalog: Catalog
    journal: Journal = field(default_factory=Journal)
    full: bool = False
    machine: str = ""
    meter: str | None = None  # in place of each claim's own
    sources: Sources = field(default_factory=Sources)

    def count(self, claim: Claim, bound: str | None, workers: Workers) -> ClaimResult:
        """Measure and judge every workload of a claim."""
        text = bound or claim.bound
        try:
            return ClaimResult(claim, text, list(self.kinds(claim, text, workers))).condensed()
        except Exception as error:
            return ClaimResult(claim, text, error=describe_error(error))

    def kinds(self, claim: Claim, bound: str, workers: Workers) -> Iterator[KindResult]:
        """Measure and judge a claim's workloads one by one. Raises if a call or a check fails."""
        is_refuted = False
        for k in self.chosen(claim):
            workload, bench = claim.workloads[k], self.bench(claim, k, workers)
            plan = self.plan(claim, workload, bound)
            if plan.meter == "instructions" and not bench.is_saved(plan.meter, plan.sizes[0]):
                workers.submit(BEFOREHAND, (tasks.warm_up, bench.address, "seconds")).result()
            judged = partial(KindResult.of, claim, bound, workload.name, minor=workload.minor)
            kind = screened(workload.name, bench, plan, self.full) if workload.screened else None
            kind = kind or judged(study(bench, plan))
            while not is_refuted and (sizes := later_sizes(claim, workload, kind)):
                kind = judged(study(bench, replace(plan, sizes=sizes)))
            is_refuted |= kind.judgement.verdict == "refuted" and not kind.screened
            yield kind

    def chosen(self, claim: Claim) -> list[int]:
        """The indices of the workloads that this run measures."""
        return [k for k, workload in enumerate(claim.workloads) if self.full or not workload.full_only]

    def meter_of(self, claim: Claim, workload: Workload) -> str:
        """The run's meter, or the claim's. "auto" counts work, so it does not replace ticks or memory."""
        own = claim.meter_of(workload)
        if self.meter == "auto" and own in ("ticks", "memory"):
            return own
        return self.meter or own

    def bench(self, claim: Claim, k: int, workers: Workers) -> Bench:
        """Return the bench of a claim's workload, on which the first answer of each size is checked.

        A check costs as much as the run. So there is none under Valgrind, or at the largest default size of
        a minor workload.
        """
        workload, address = claim.workloads[k], Listed(self.catalog, claim.id, k)
        home = home_of(self.meter_of(claim, workload))
        checked = set(claim.sizes_for(self.full, workload) if home != "instructions" else ())
        if workload.minor:
            checked -= {claim.sizes_for(False, workload)[-1]}
        return Bench(address, workers, home, self._records(address, claim.id, k, workload.name), checked)

    def plan(self, claim: Claim, workload: Workload, bound: str) -> Plan:
        meter = self.meter_of(claim, workload)
        return Plan(
            meter,
            bound,
            claim.sizes_for(self.full, workload),
            self._seeds(claim, workload),
            # A bound on iterations says nothing of the steps within them.
            by_line=meter != "ticks" or claim.counts == "operations",
            watches=not self.catalog.declares_library_work,
        )

    def _seeds(self, claim: Claim, workload: Workload) -> Seeds:
        """An open verdict gets few further seeds if the kind is minor, and none if its runs are slow."""
        first, is_thrifty = claim.seeds_for(workload), claim.dear and not self.full
        ceiling = MOST_SEEDS * (SEED_FACTOR if self.full else 1)
        most = max(SEED_FACTOR * first, min(SEED_FACTOR**2 * first, ceiling))
        if workload.minor:
            return Seeds(first, first, most, for_holds=0, for_noise=0 if is_thrifty else SEED_FACTOR)
        return Seeds(first, first, most, for_holds=0 if is_thrifty else SEED_FACTOR * first)

    def compile(self, item: ClaimResult | Race, workers: Workers) -> None:
        """Compile what is still to be timed."""
        if isinstance(item, Race):
            raced = Raced(self.catalog, item.id)
            if not self._records(raced, item.id).get(self._lap_key(list(item.methods), item.sizes[0])):
                for name in item.methods:
                    workers.submit(PLAIN, (tasks.warm_up_racing, raced, name)).result()
            return
        for k, bench in self._timed(item, workers).items():
            if not bench.is_saved("seconds", item.kinds[k].series.sizes[-1]):
                bench.warm_up("seconds")

    def time(self, result: ClaimResult, worker: Workers) -> ClaimResult:
        """Add times to a counted claim, and a sketch of an instance of its deciding workload."""
        if result.error:
            return result
        kinds, instance = list(result.kinds), None
        try:
            for k, bench in self._timed(result, worker).items():
                sizes = kinds[k].series.sizes
                bench.take("seconds", sizes, 1)
                brief = [size for size in sizes if bench.taken("seconds", size)[0].spent < BRIEF_SECONDS]
                bench.take("seconds", brief, SEED_FACTOR)
                samples = [sample for size in sizes for sample in bench.taken("seconds", size)]
                kinds[k] = replace(kinds[k], times=Series("seconds", samples))
                if result.kinds[k] is result.deciding:
                    with suppress(Exception):  # an input that cannot be drawn must not lose the verdict
                        instance = bench.sketch(min(sizes, key=lambda size: abs(size - SKETCHED_SIZE)))
        except Exception as error:
            return replace(result, error=describe_error(error))
        return replace(result, kinds=kinds, instance=instance)

    def _timed(self, result: ClaimResult, workers: Workers) -> dict[int, Bench]:
        """Return the benches of the workloads to time, keyed by their index in `result.kinds`.

        Timing is slow, so a claim with minor workloads times only its first and its deciding one.
        """
        deciding, has_many = result.deciding, any(kind.minor for kind in result.kinds)
        return {
            place: replace(self.bench(result.claim, k, workers), home="seconds", checked=())
            for place, (k, kind) in enumerate(zip(self.chosen(result.claim), result.kinds, strict=True))
            if place == 0 or kind is deciding or not has_many
        }

    def race(self, race: Race, worker: Workers) -> RaceResult:
        """Time the methods at each size. One leaves when it refuses a size, or its next would be too slow."""
        limit = RACE_SECONDS_FULL if self.full else RACE_SECONDS
        seconds: dict[str, dict[int, float]] = {name: {} for name in race.methods}
        running = list(race.methods)
        try:
            for size in race.sizes:
                lap = self._lap(race, running, size, worker) if running else {}
                for name, times in lap.items():
                    seconds[name][size] = typical_time(times)
                running = [name for name in lap if not _would_outlast(list(seconds[name].values()), limit)]
        except Exception as error:
            return RaceResult(race, error=describe_error(error))
        return RaceResult(race, seconds)

    def _lap(self, race: Race, methods: list[str], size: int, worker: Workers) -> dict[str, list[float]]:
        raced, key = Raced(self.catalog, race.id), self._lap_key(methods, size)
        records = self._records(raced, race.id)
        if not (value := records.get(key)):
            task = records.vouched((tasks.run_lap, raced, methods, size, SEED_FACTOR, BRIEF_SECONDS))
            value = records.keep(key, worker.submit(PLAIN, task).result())
        return value["seconds"]

    def _lap_key(self, methods: list[str], size: int) -> str:
        return f"race|{methods}|{size}|{self.machine}"

    def _records(self, item: Listed | Raced, item_id: str, *parts: object) -> Records:
        prefix = "|".join(map(str, (item_id, item.version, METER_VERSION, *parts)))
        return Records(self.journal, self.sources, item, prefix, self.machine)


def _would_outlast(seconds: list[float], limit: float) -> bool:
    return len(seconds) >= MIN_SIZES and seconds[-1] * max(seconds[-1] / seconds[-2], 1) > limit


def require_usable_bound(claim: Claim, text: str) -> None:
    """Raise before any measuring if the bound uses a variable that this claim does not have."""
    size = claim.sizes_for(False, claim.workloads[0])[0]
    values = {claim.variable: float(size)}
    if claim.variables:
        values |= values_of(claim.variables, instance_of(claim.workloads[0].make_input, size, 0))
    try:
        Bound(text)(**values)
    except InputError as error:
        raise InputError(f"{claim.id}: {error}") from None
