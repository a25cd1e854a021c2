"""A subject in its workers, with the samples that have been taken of it."""

import time
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Mapping
from concurrent.futures import as_completed
from dataclasses import dataclass, field, replace
from typing import Any

from locbench.complexity.judge.samples import Sample
from locbench.complexity.meters.catalog import kind_of
from locbench.complexity.meters.workers import Kind, TimedOut, WorkerLost
from locbench.complexity.runs import tasks
from locbench.complexity.runs.budget import Budget
from locbench.complexity.runs.pools import Workers
from locbench.complexity.runs.records import Records
from locbench.complexity.runs.subject import Address, Subject
from locbench.complexity.runs.tasks import Packed, Task
from locbench.complexity.runs.thresholds import LEAST_LIMIT, WARM_UP_SECONDS
from locbench.complexity.search.recipes import Recipe, as_text
from locbench.complexity.search.trials import Trial, surviving

OF_THE_MACHINE = ("instructions", "seconds")  # the meters whose readings do not carry over to another machine


def home_of(meter: str) -> str:
    """Return the meter that a study by this one starts with."""
    return "steps" if meter == "auto" else meter


@dataclass
class Bench:
    """Takes a subject's readings, and keeps them so that none is taken twice.

    Every meter but "instructions" runs in the workers of the `home` meter, which spares compiling again.
    With `records`, readings are saved in the journal. The answers at the `checked` sizes are checked.
    """

    address: Address
    workers: Workers
    home: str
    records: Records | None = None
    checked: Collection[int] = ()
    recipe: Recipe = ()
    _samples: dict[tuple[str, int], list[Sample]] = field(default_factory=lambda: defaultdict(list))
    _first_size: dict[str, int] = field(default_factory=dict)  # for each meter whose worker is warm

    def steered(self, recipe: Recipe, checked: Collection[int] = ()) -> "Bench":
        """Return a bench on the same workers, whose generator follows the recipe."""
        return replace(self, recipe=recipe, checked=checked, _samples=defaultdict(list))

    def warm_up(self, meter: str, timeout: float | None = None) -> int:
        """Make the first calls in one worker, and return the least size that the subject accepts.

        Other workers then find its kernels on disk.
        """
        if meter not in self._first_size:
            # Sizes that were given are measured however long they take.
            timeout = timeout or (None if self.address.open().sizes else WARM_UP_SECONDS)
            task = tasks.warm_up, self.address, self._read_as(meter)
            self._first_size[meter] = self.workers.submit(self._kind(meter), task, timeout).result()
        return self._first_size[meter]

    def taken(self, meter: str, size: int) -> list[Sample]:
        """The samples so far at one size, in the order of their seeds."""
        return self._samples[meter, size]

    def take(self, meter: str, sizes: Iterable[int], seeds: int) -> None:
        """Bring the samples at each size up to so many seeds, on all workers at once."""
        self._take(meter, sizes, seeds, None)

    def take_within(self, meter: str, size: int, seeds: int, budget: Budget, limit: float | None) -> None:
        """Do the same at one size, and charge the budget. Raises `TimedOut` after `limit` seconds."""
        before, start = len(self.taken(meter, size)), time.thread_time()
        limit = None if limit is None else max(limit, LEAST_LIMIT)
        try:
            self._take(meter, [size], seeds, limit)
        except TimedOut:
            budget.charge(limit or 0)
            raise
        spent = sum(sample.spent for sample in self.taken(meter, size)[before:])
        budget.charge(max(spent - (time.thread_time() - start), 0))  # it counts this thread's work itself

    def logarithmic_calls(self, size: int) -> list[str]:
        task = self._asking(self.home, tasks.packed_calls, size)
        return self._values(self.home, {self._key("calls", size): task}, None)[0]["calls"]

    def sketch(self, size: int) -> Packed:
        """Return the `size`, and the `parts` from which to draw the instance of that size."""
        task = self._asking(self.home, tasks.packed_sketch, size)
        return self._values(self.home, {self._key("sketch", size): task}, None)[0]

    def ask(self, method: Callable[..., Any], *arguments: Any, timeout: float | None = None) -> Any:
        """Call a method of the subject in a worker."""
        task = self._asking(self._native, method, *arguments)
        try:
            return self.workers.submit(self._kind(self._native), task, timeout).result()
        except WorkerLost:
            self._first_size.clear()
            raise

    def trial(self, meter: str, size: int, seed: int, limit: float | None, check: bool) -> Trial:
        """Run one trial of a search. A crash, or a run beyond `limit` seconds, is its fault."""
        limit = limit if self.workers.is_apart else None
        arguments = self._read_as(meter), size, seed, limit, check
        timeout = None if limit is None else limit + WARM_UP_SECONDS  # a new worker may have to compile
        return surviving(lambda: self.ask(Subject.trial, *arguments, timeout=timeout), limit)

    def is_saved(self, meter: str, size: int) -> bool:
        """Whether the journal has the first sample of this size."""
        return bool(self.records and self.records.get(self._sampling(meter, size, range(1))[0]))

    def _take(self, meter: str, sizes: Iterable[int], seeds: int, timeout: float | None) -> None:
        missing = {size: range(len(self.taken(meter, size)), seeds) for size in sizes}
        missing = {size: wanted for size, wanted in missing.items() if wanted}
        wanted = dict(self._sampling(meter, size, each) for size, each in missing.items())
        for size, value in zip(missing, self._values(meter, wanted, timeout), strict=True):
            self.taken(meter, size).extend(tasks.samples_in(value, size))

    def _sampling(self, meter: str, size: int, seeds: range) -> tuple[str, Task]:
        """The journal's key and the task for some seeds of one size."""
        check = size in self.checked and meter == self.home
        machine = self.records.machine if self.records and meter in OF_THE_MACHINE else ""
        task = self._asking(meter, tasks.packed_samples, self._read_as(meter), size, seeds, check)
        return self._key(meter, machine, seeds.start, seeds.stop, check, size), task

    def _values(self, meter: str, wanted: Mapping[str, Task], timeout: float | None) -> list[Packed]:
        """The value of each task, from the journal if it is there."""
        records = self.records
        values = {key: value for key in wanted if records and (value := records.get(key))}
        futures = {}
        try:
            for key, task in wanted.items():
                if key not in values:
                    self.warm_up(meter)
                    sent = records.vouched(task) if records else task
                    futures[self.workers.submit(self._kind(meter), sent, timeout)] = key
            for future in as_completed(futures):
                key = futures[future]
                values[key] = records.keep(key, future.result()) if records else future.result()
        except WorkerLost:
            self._first_size.clear()
            raise
        finally:
            for future in futures:
                future.cancel()
        return [values[key] for key in wanted]

    def _asking(self, meter: str, method: Callable[..., Any], *arguments: Any) -> Task:
        return (tasks.ask, self.address, self._read_as(meter), self.recipe, method, *arguments)

    def _key(self, *parts: object) -> str:
        return "|".join(map(str, (self.home, as_text(self.recipe), *parts)))

    def _kind(self, meter: str) -> Kind:
        return kind_of(meter if meter == "instructions" else self._native)

    @property
    def _native(self) -> str:
        """The meter whose workers do all that needs no Valgrind."""
        return "seconds" if self.home == "instructions" else self.home

    def _read_as(self, meter: str) -> str:
        """In a process whose compiled code has no counters, only Python's steps can be counted."""
        return "python" if meter == "steps" and not self.workers.counts_compiled else meter
