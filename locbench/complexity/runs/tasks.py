"""What workers are asked to do. A task names its claim, since claims hold functions that do not pickle."""

from functools import cache, partial
from typing import Any, NamedTuple, Protocol, TypedDict

from locbench.common.errors import TooLarge
from locbench.complexity.claim import Claim, Race, Workload
from locbench.complexity.judge.samples import Sample
from locbench.complexity.meters.function_caches import memos
from locbench.complexity.meters.one_measurement import count, instance_of, median_seconds, uncounted
from locbench.complexity.runs.provenance import sources_run


class Catalog(Protocol):
    """Finds claims and races by id, in any process."""

    def claim(self, claim_id: str) -> Claim: ...

    def race(self, race_id: str) -> Race: ...

    def version(self, item: Claim | Race) -> str:
        """Changes with the item's own file, and with all of locbench that this imports."""

    def __hash__(self) -> int: ...


class Subject(NamedTuple):
    """One workload of a claim."""

    catalog: Catalog
    claim_id: str
    workload: int
    meter: str | None = None  # in place of the claim's own

    def find(self) -> tuple[Claim, Workload]:
        claim = self.catalog.claim(self.claim_id)
        return claim, claim.workloads[self.workload]

    @property
    def measured_by(self) -> str:
        claim, workload = self.find()
        return self.meter or claim.meter_of(workload)


class Reply(TypedDict):
    """A measurement as the journal keeps it, with the code that it ran."""

    value: Any
    version: str
    sources: dict[str, str | None]


@cache
def warm_up_counting(subject: Subject) -> None:
    """Compile with no meter running, which is faster. A first run is counted twice, so let it be small."""
    claim, workload = subject.find()
    first = next(k for k, other in enumerate(claim.workloads) if other.run is workload.run)
    if workload.minor and first != subject.workload:
        return warm_up_counting(subject._replace(workload=first))
    call, sizes = uncounted(claim, workload), claim.sizes_for(False, workload)[:2]
    memos.warm_up(*(partial(call, instance_of(workload.make_input, size, 0)) for size in sizes))
    count(claim, workload, sizes[0], 0, subject.measured_by)
    return None


@cache
def warm_up_timing(subject: Subject) -> None:
    claim, workload = subject.find()
    uncounted(claim, workload)(instance_of(workload.make_input, claim.sizes_for(False, workload)[0], 0))


def count_seeds(subject: Subject, size: int, seeds: range) -> Reply:
    warm_up_counting(subject)
    claim, workload = subject.find()
    samples = [count(claim, workload, size, seed, subject.measured_by) for seed in seeds]
    names = sorted({name for sample in samples for name in sample.lines})
    value = {
        "costs": [sample.cost for sample in samples],
        "variables": [sample.variables for sample in samples],
        "lines": {name: [sample.lines.get(name, 0) for sample in samples] for name in names},
    }
    return Reply(value=value, version=subject.catalog.version(claim), sources=sources_run(names))


def samples_in(value: dict[str, Any], size: int) -> list[Sample]:
    """What `count_seeds` packed."""
    return [
        Sample(size, cost, value["variables"][k], {name: row[k] for name, row in value["lines"].items()})
        for k, cost in enumerate(value["costs"])
    ]


def time_size(subject: Subject, size: int) -> Reply:
    warm_up_timing(subject)
    claim, workload = subject.find()
    seconds = median_seconds(uncounted(claim, workload), workload.make_input, size)[0]
    return Reply(value=seconds, version=subject.catalog.version(claim), sources=sources_run())


@cache
def warm_up_racing(catalog: Catalog, race_id: str, method: str) -> None:
    race = catalog.race(race_id)
    race.methods[method](instance_of(race.make_input, race.sizes[0], 0))


def run_lap(catalog: Catalog, race_id: str, method: str, size: int) -> Reply:
    """The seconds and the objective, or None if the method refuses this size."""
    race = catalog.race(race_id)
    try:
        warm_up_racing(catalog, race_id, method)
        seconds, objective = median_seconds(race.methods[method], race.make_input, size)
        lap = [seconds, float(objective)]
    except TooLarge:
        lap = None
    return Reply(value=lap, version=catalog.version(race), sources=sources_run())
