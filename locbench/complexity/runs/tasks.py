"""What workers are asked to do, and the form in which the journal keeps their answers."""

import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache, partial
from typing import Any, Protocol, TypedDict

from locbench.common.errors import TooLarge
from locbench.complexity.claim import Claim, Race, instance_of
from locbench.complexity.judge.samples import Sample
from locbench.complexity.meters.answers import require_agreement
from locbench.complexity.meters.catalog import loading
from locbench.complexity.meters.clock import timed
from locbench.complexity.meters.measured_call import answer_of
from locbench.complexity.meters.profiling import logarithmic_calls
from locbench.complexity.runs.provenance import sources_run
from locbench.complexity.runs.subject import Address, Subject
from locbench.complexity.search.recipes import Recipe

Task = tuple[Any, ...]  # a function and its arguments
Packed = dict[str, Any]  # a task's value, fit for JSON; its "lines", if any, are keyed by their names
COLUMNS = ("cost", "variables", "spent", "waits", "elapsed", "compiled")  # of a sample, beside its lines


class Catalog(Protocol):
    """Finds claims and races by id, in any process."""

    @property
    def declares_library_work(self) -> bool:
        """Whether the claims' code declares its calls into C by `charge`, so that steps see them."""

    def claim(self, claim_id: str) -> Claim: ...

    def race(self, race_id: str) -> Race: ...

    def version(self, item: Claim | Race) -> str:
        """Return a hash of the item's own file, and of every locbench module that the file imports."""

    def __hash__(self) -> int: ...


@dataclass(frozen=True)
class Listed:
    """The address of one of a claim's workloads, by its index."""

    catalog: Catalog
    claim_id: str
    workload: int

    @property
    def version(self) -> str:
        return self.catalog.version(self.catalog.claim(self.claim_id))

    def open(self) -> Subject:
        return _subject_at(self)

    def warm_up(self, meter: str) -> int:
        """A claim may have dozens of minor workloads, so the first with the same function stands for them."""
        workloads = self.catalog.claim(self.claim_id).workloads
        own = workloads[self.workload]
        first = next(k for k, other in enumerate(workloads) if other.run is own.run)
        Listed(self.catalog, self.claim_id, first if own.minor else self.workload).open().warm_up(meter)
        return self.open().sizes[0]


@cache
def _subject_at(address: Listed) -> Subject:
    claim = address.catalog.claim(address.claim_id)
    return Subject.of(claim, claim.workloads[address.workload])


@dataclass(frozen=True)
class Raced:
    """The address of a race."""

    catalog: Catalog
    race_id: str

    @property
    def version(self) -> str:
        return self.catalog.version(self.catalog.race(self.race_id))


class Reply(TypedDict):
    """A measurement as the journal keeps it, with the code that it ran."""

    value: Packed
    version: str
    sources: dict[str, str | None]


def vouched(item: Listed | Raced, function: Callable[..., Packed], *arguments: Any) -> Reply:
    """Run a task for the journal."""
    value = function(*arguments)
    return Reply(value=value, version=item.version, sources=sources_run(value.get("lines", ())))


def warm_up(address: Address, meter: str) -> int:
    return address.warm_up(meter)


def ask(address: Address, meter: str, recipe: Recipe, method: Callable[..., Any], *arguments: Any) -> Any:
    """Call a method of a subject, which is steered by the recipe and warmed up for the meter."""
    address.warm_up(meter)
    return method(address.open().steered(recipe), *arguments)


def packed_samples(subject: Subject, meter: str, size: int, seeds: range, check: bool) -> Packed:
    """Measure several instances of one size. With `check`, the answer to that of seed 0 is checked."""
    samples = [subject.take(meter, size, seed, check=check and seed == 0) for seed in seeds]
    names = sorted({name for sample in samples for name in sample.lines})
    return {
        **{column: [getattr(sample, column) for sample in samples] for column in COLUMNS},
        "lines": {name: [sample.lines.get(name, 0) for sample in samples] for name in names},
    }


def samples_in(value: Packed, size: int) -> list[Sample]:
    """Unpack what `packed_samples` returned."""
    return [
        Sample(
            size,
            lines={name: row[k] for name, row in value["lines"].items()},
            **{column: value[column][k] for column in COLUMNS},
        )
        for k in range(len(value["cost"]))
    ]


def packed_calls(subject: Subject, size: int) -> Packed:
    return {"calls": logarithmic_calls(subject.uncached_call(size))}


def packed_sketch(subject: Subject, size: int) -> Packed:
    return {"size": size, "parts": subject.sketch(size)}


@cache
def warm_up_racing(raced: Raced, method: str) -> None:
    race = raced.catalog.race(raced.race_id)
    answer_of(race.methods[method], instance_of(race.make_input, race.sizes[0], 0))


def run_lap(raced: Raced, methods: Sequence[str], size: int, calls: int, brief_seconds: float) -> Packed:
    """Time methods of a race at one size, and raise unless their answers agree.

    The value has the seconds of each call by each method, but for those that refuse the size. A method gets
    up to so many `calls`, for as long as they have been brief.
    """
    race = raced.catalog.race(raced.race_id)
    seconds, answers = {}, {}

    def timed_calls(method: str) -> list[tuple[float, Any]]:
        """Each call gets a fresh instance: on a repeated one the processor learns the branches."""
        deadline, runs = time.perf_counter() + brief_seconds, list[tuple[float, Any]]()
        while not runs or (len(runs) < calls and time.perf_counter() < deadline):
            instance = instance_of(race.make_input, size, len(runs))
            runs.append(timed(partial(answer_of, race.methods[method]), instance))
        return runs

    for method in methods:
        try:
            warm_up_racing(raced, method)
            with loading() as loaded:
                runs = timed_calls(method)
            if loaded:
                runs = timed_calls(method)
        except TooLarge:
            continue
        seconds[method] = [taken for taken, _ in runs]
        answers[method] = runs[0][1]
    require_agreement(answers, size, race.tolerance)
    return {"seconds": seconds}
