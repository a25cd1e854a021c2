"""The order of a run: count everything in parallel, and only then take times, on a quiet machine."""

import hashlib
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any, TypeVar

from locbench.complexity.claim import Claim, Race
from locbench.complexity.runs.bench import home_of
from locbench.complexity.runs.claim_hunt import ClaimHunt
from locbench.complexity.runs.pools import Pools
from locbench.complexity.runs.results import ClaimResult, RaceResult
from locbench.complexity.runs.verification import Verifier

CLAIMS_AT_ONCE_ON_A_CLUSTER = 4  # so that its workers have tasks while one claim waits for its slowest
Item = TypeVar("Item")
Result = TypeVar("Result")


@dataclass(frozen=True)
class Run:
    """One run of `locbench verify`: its claims and races, and its workers.

    `timeout` limits each measurement, in seconds.
    """

    verifier: Verifier
    claims: Sequence[Claim]
    races: Sequence[Race]
    bound: str | None = None
    jobs: int = 1
    scheduler: str | None = None
    timeout: float | None = None

    @property
    def needed(self) -> list[Claim]:
        """The claims, and then those that are measured only to be drawn beside them."""
        ids = [claim.id for claim in self.claims] + [claim.naive for claim in self.claims if claim.naive]
        return [self.verifier.catalog.claim(claim_id) for claim_id in dict.fromkeys(ids)]

    @property
    def length(self) -> int:
        return 2 * len(self.needed) + len(self.races)

    def measure(self, finished: Callable[[str, str], None]) -> tuple[list[ClaimResult], list[RaceResult]]:
        """Count every claim, then time them, and then run the races.

        `finished(phase, id)` is called each time that a claim or a race ends a phase.
        """
        counted = {}
        for result in self._count_all():
            counted[result.claim.id] = result
            finished("counted", result.claim.id)
        results, raced = [], []
        if self.jobs > 1:
            sound = [counted[claim.id] for claim in self.needed if not counted[claim.id].error]
            self._compile([*sound, *self.races])
        with Pools(timeout=self.timeout) as worker:
            for claim in self.needed:
                results.append(self.verifier.time(counted[claim.id], worker))
                finished("timed", claim.id)
            for race in self.races:
                raced.append(self.verifier.race(race, worker))
                finished("raced", race.id)
        return with_naive(results[: len(self.claims)], results), raced

    def hunt(
        self,
        results: Sequence[ClaimResult],
        seconds: float,
        report: Callable[[Sequence[ClaimHunt], ClaimHunt], None],
    ) -> tuple[list[ClaimResult], bool]:
        """Hunt each claim that is neither refuted nor failed, for `seconds` each.

        Returns the new results, and whether Ctrl-C cut the hunt short. `report(hunts, hunt)` is called
        whenever one hunt makes progress.
        """
        standing = [result for result in results if result.verdict not in ("refuted", "failed")]
        hunts, stop, interrupted = dict[str, ClaimHunt](), threading.Event(), False
        with self._pools() as pools:
            workers = self._unless_timed(pools.width)
            at_once = max(min(workers, len(standing)), 1)

            def hunt(result: ClaimResult) -> None:
                def moved() -> None:
                    report(list(hunts.values()), hunts[result.claim.id])

                width = workers // at_once
                hunts[result.claim.id] = ClaimHunt(self.verifier, result, pools, seconds, width, stop, moved)
                hunts[result.claim.id].hunt()
                moved()

            try:
                list(side_by_side(hunt, standing, at_once))
            except KeyboardInterrupt:
                interrupted = True
            finally:
                stop.set()  # first, so that closing the workers is not reported as a crash
        return [
            r.after(hunts[r.claim.id].outcome) if r.claim.id in hunts else r for r in results
        ], interrupted

    @property
    def _meters(self) -> set[str]:
        return {home_of(self.verifier.meter_of(claim, w)) for claim in self.needed for w in claim.workloads}

    def _pools(self) -> Pools:
        return Pools(self._meters, self.jobs, self.scheduler, self.timeout)

    def _unless_timed(self, tasks: int) -> int:
        """How many tasks may run at once: just one, if any claim is judged by time."""
        return 1 if "seconds" in self._meters else tasks

    def _count_all(self) -> Iterator[ClaimResult]:
        with self._pools() as pools:

            def count(claim: Claim) -> ClaimResult:
                return self.verifier.count(claim, self.bound if claim in self.claims else None, pools)

            at_once = max(self.jobs, CLAIMS_AT_ONCE_ON_A_CLUSTER) if self.scheduler else self.jobs
            yield from side_by_side(count, self.needed, self._unless_timed(at_once))

    def _compile(self, items: Sequence[ClaimResult | Race]) -> None:
        """Compile the kernels in parallel, before they are timed in one process.

        Errors are ignored: whatever fails here fails again when it is timed, and is reported then.
        """
        with Pools(jobs=self.jobs, timeout=self.timeout, timers=self.jobs) as pools:

            def compile_for(item: ClaimResult | Race) -> None:
                with suppress(Exception):
                    self.verifier.compile(item, pools)

            list(side_by_side(compile_for, items, self.jobs))


def side_by_side(work: Callable[[Item], Result], items: Sequence[Item], at_once: int) -> Iterator[Result]:
    """Run `work` on the items in `at_once` threads, and yield the results as they finish.

    Items that run together come from far apart in the list, so that workers compile different families.
    """
    stride = max(-(-len(items) // at_once), 1)
    threads = ThreadPoolExecutor(at_once)
    try:
        order = sorted(range(len(items)), key=lambda k: k % stride)
        yield from (
            future.result() for future in as_completed([threads.submit(work, items[k]) for k in order])
        )
    finally:
        threads.shutdown(wait=False, cancel_futures=True)


def with_naive(results: Sequence[ClaimResult], measured: Sequence[ClaimResult]) -> list[ClaimResult]:
    by_id = {result.claim.id: result for result in measured}
    return [replace(result, naive=by_id.get(result.claim.naive or "")) for result in results]


def digest(machine: dict[str, Any]) -> str:
    return hashlib.sha256(repr(machine).encode()).hexdigest()[:12]
