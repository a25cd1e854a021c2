"""Measuring claims and races to the end: counts first, perhaps in parallel, then times in this process."""

from collections.abc import Callable, Sequence
from concurrent.futures import Executor, as_completed
from dataclasses import dataclass, field, replace
from typing import Protocol

from locbench.algorithms.primitives.errors import InputError, TooLarge
from locbench.complexity.bounds import Bound
from locbench.complexity.claim import Claim, Race, Workload
from locbench.complexity.journal import Journal
from locbench.complexity.measuring import Count, count, instance_of, median_seconds, require_agreement
from locbench.complexity.results import ClaimResult, RaceResult, Series
from locbench.complexity.verdicts import judge_values

MAX_SEEDS, MAX_SEEDS_FULL = 80, 320
RACE_SECONDS, RACE_SECONDS_FULL = 0.15, 5.0  # a method leaves a race before a call would take longer


class Catalog(Protocol):
    """Finds claims by id. It is what gets sent to workers, since claims hold functions that do not pickle."""

    def claim(self, claim_id: str) -> Claim: ...

    def version(self, item: Claim | Race) -> str:
        """Changes whenever the code that the item runs changes."""


@dataclass(frozen=True)
class Verifier:
    catalog: Catalog
    journal: Journal = field(default_factory=Journal)
    executor: Executor | None = None
    full: bool = False
    machine: str = ""  # saved times are reused only on the machine that took them

    def count(self, claim: Claim, bound: str | None = None) -> ClaimResult:
        """Count and judge every workload. A failure is recorded in the result, not raised."""
        text = bound or claim.bound
        try:
            return ClaimResult(claim, text, [self._series(claim, w, Bound(text)) for w in claim.workloads])
        except Exception as error:
            return ClaimResult(claim, text, error=_describe(error))

    def time(self, result: ClaimResult) -> ClaimResult:
        """Add seconds to a counted claim."""
        if result.error:
            return result
        try:
            timed = [
                replace(series, seconds=self._seconds(result.claim, workload))
                for workload, series in zip(result.claim.workloads, result.series, strict=True)
            ]
        except Exception as error:
            return replace(result, error=_describe(error))
        return replace(result, series=timed)

    def race(self, race: Race) -> RaceResult:
        try:
            runs = {name: self._laps(race, name) for name in race.methods}
            for size in race.sizes:
                objectives = {name: laps[size][1] for name, laps in runs.items() if size in laps}
                require_agreement(dict(objectives), size, race.tolerance)
        except Exception as error:
            return RaceResult(race, error=_describe(error))
        return RaceResult(race, {name: {n: lap[0] for n, lap in laps.items()} for name, laps in runs.items()})

    def _series(self, claim: Claim, workload: Workload, bound: Bound) -> Series:
        """Add seeds until the verdict settles or they run out."""
        counts: list[Count] = []
        done, wanted = 0, claim.seeds
        while True:
            counts += self._counts(claim, workload, range(done, wanted))
            series = judge_counts(workload.name, counts, bound)
            repeats_exactly = wanted > 1 and len(set(series.samples)) == len(series.sizes)
            out_of_seeds = 2 * wanted > min(MAX_SEEDS_FULL if self.full else MAX_SEEDS, 16 * claim.seeds)
            if series.judgement.settled or repeats_exactly or out_of_seeds:
                return series
            done, wanted = wanted, 2 * wanted

    def _counts(self, claim: Claim, workload: Workload, seeds: range) -> list[Count]:
        keys = {
            n: self._key(claim, workload.name, n, seeds.start, seeds.stop) for n in claim.sizes_for(self.full)
        }
        index = claim.workloads.index(workload)
        tasks = {
            key: (self.catalog, claim.id, index, n, seeds)
            for n, key in keys.items()
            if key not in self.journal
        }
        if self.executor is None:
            for key, task in tasks.items():
                self.journal[key] = count_seeds(*task)
        elif tasks:
            # One worker compiles, and the others then find the kernels on disk.
            self.executor.submit(compile_kernels, self.catalog, claim.id, index).result()
            futures = {self.executor.submit(count_seeds, *task): key for key, task in reversed(tasks.items())}
            for future in as_completed(futures):
                if not future.exception():
                    self.journal[futures[future]] = future.result()
            for future in futures:
                future.result()
        return [sample for key in keys.values() for sample in self.journal[key]]

    def _seconds(self, claim: Claim, workload: Workload) -> list[float]:
        def call(instance: object) -> None:
            workload.run(instance, None)

        sizes = claim.sizes_for(self.full)
        keys = [self._key(claim, workload.name, size, self.machine) for size in sizes]
        if not all(key in self.journal for key in keys):
            call(instance_of(workload.make_input, sizes[0], 0))  # compiles
        for size, key in zip(sizes, keys, strict=True):
            if key not in self.journal:
                self.journal[key] = median_seconds(call, workload.make_input, size)[0]
        return [self.journal[key] for key in keys]

    def _laps(self, race: Race, name: str) -> dict[int, tuple[float, float]]:
        """The seconds and the objective of one method at each size that it reaches."""
        method: Callable[[object], float] = race.methods[name]
        limit = RACE_SECONDS_FULL if self.full else RACE_SECONDS
        laps: dict[int, tuple[float, float]] = {}
        for size in race.sizes:
            key = self._key(race, "race", name, size, self.machine)
            if key not in self.journal:
                try:
                    seconds, objective = median_seconds(method, race.make_input, size)
                    if seconds > limit / 4 and (not laps or seconds > 20 * laps[max(laps)][0]):
                        seconds, objective = median_seconds(method, race.make_input, size)  # it compiled
                except TooLarge:
                    break
                self.journal[key] = (seconds, float(objective))
            previous = laps[max(laps)][0] if laps else self.journal[key][0]
            laps[size] = seconds, _ = tuple(self.journal[key])
            if seconds * max(seconds / previous, 1) > limit and len(laps) >= 3:
                break
        return laps

    def _key(self, item: Claim | Race, *parts: object) -> str:
        return "|".join(map(str, (item.id, self.catalog.version(item), *parts)))


def count_seeds(catalog: Catalog, claim_id: str, workload: int, size: int, seeds: range) -> list[Count]:
    """One task for an executor."""
    claim = catalog.claim(claim_id)
    return [count(claim, claim.workloads[workload], size, seed) for seed in seeds]


def compile_kernels(catalog: Catalog, claim_id: str, workload: int) -> None:
    claim = catalog.claim(claim_id)
    chosen, size = claim.workloads[workload], min(claim.sizes)
    count(claim, chosen, size, 0)
    chosen.run(instance_of(chosen.make_input, size, 0), None)


def judge_counts(name: str, counts: Sequence[Count], bound: Bound) -> Series:
    samples = [(c["size"], c["operations"], bound(**c["variables"])) for c in counts]
    sizes, operations, limits = zip(*samples, strict=True)
    return Series(name, samples, [], judge_values(sizes, operations, limits, mixed=len(bound.variables) > 1))


def require_usable_bound(claim: Claim, text: str) -> None:
    """Raise before any measuring if the bound uses a variable that this claim does not have."""
    size = min(claim.sizes)
    values = {claim.variable: float(size)}
    if claim.variables:
        values = dict(claim.variables(instance_of(claim.workloads[0].make_input, size, 0)))
    try:
        Bound(text)(**values)
    except InputError as error:
        raise InputError(f"{claim.id}: {error}") from None


def _describe(error: Exception) -> str:
    return f"{type(error).__name__}: {error}"
