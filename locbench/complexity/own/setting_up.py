"""Checking a user's arguments, and putting the function on a bench."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Any, NamedTuple

from locbench.common import checks
from locbench.common.errors import InputError
from locbench.complexity.claim import METERS, MakeInput
from locbench.complexity.judge.bounds import Bound
from locbench.complexity.judge.evidence import Evidence
from locbench.complexity.judge.thresholds import MIN_SIZES
from locbench.complexity.judge.verdicts import BoundLike, bound_function
from locbench.complexity.meters.measured_call import has_parameter
from locbench.complexity.own import patches
from locbench.complexity.own.growth import Growth
from locbench.complexity.own.parcel import Parcel
from locbench.complexity.runs.bench import Bench, home_of
from locbench.complexity.runs.pools import InProcess, Pools
from locbench.complexity.runs.study import Plan
from locbench.complexity.runs.subject import FIRST_SIZES, Subject, Variables


class Setup(NamedTuple):
    """A user's function on a warm bench. `caveats` say how it runs otherwise than the caller would expect."""

    bench: Bench
    plan: Plan
    caveats: list[str]

    def growth(self, evidence: Evidence) -> Growth:
        caveat = "; ".join(filter(None, [evidence.caveat, *self.caveats]))
        return Growth(
            self.bench.address.open().name, evidence.series, [*self.caveats, *evidence.notes], caveat
        )


@contextmanager
def set_up(
    function: Callable[..., Any],
    make_input: MakeInput,
    bound: BoundLike | None,
    meter: str | None,
    variables: Variables | None,
    budget: float,
    sizes: Sequence[int] | None,
    *,
    for_a_search: bool = False,
) -> Iterator[Setup]:
    """Warm the function up. It runs in this process if no meter is named, or if it ticks outside a search."""
    subject = _subject(function, make_input, variables, sizes)
    if variables and isinstance(bound, str):
        Bound(bound)
    elif bound is not None:
        bound_function(bound)(FIRST_SIZES[0])
    is_here = meter is None or (meter == "ticks" and not for_a_search)
    if meter is None:
        meter = "ticks" if subject.takes_ops else "seconds"
    checks.require_choice(meter, METERS, "meter")
    if meter == "ticks" and not subject.takes_ops:
        raise InputError("meter='ticks' needs a function with a parameter named `ops`")
    plan = Plan(meter, bound, subject.sizes, seconds=checks.as_positive(budget, "budget"))

    home = home_of(meter)
    parcel = Parcel(subject) if is_here else Parcel.for_a_worker(subject)
    if parcel.packed is None:
        reason = "the function or its generator cannot be pickled"
        if meter == "instructions":
            raise InputError(f"{reason}, so it cannot run under Valgrind")
        bench = Bench(parcel, InProcess(), home)
        bench.warm_up(home)
        caveat = f"{reason}, so it ran in this process, where compiled loops are not counted"
        yield Setup(bench, plan, [] if is_here else [caveat])
        return
    with Pools([home]) as pools:
        bench = Bench(parcel, pools, home)
        yield Setup(bench, plan, _not_carried(bench))


def _subject(
    function: Callable[..., Any],
    make_input: MakeInput,
    variables: Variables | None,
    sizes: Sequence[int] | None,
) -> Subject:
    for name, given in (("function", function), ("make_input", make_input), ("variables", variables or id)):
        if not callable(given):
            raise InputError(f"{name} must be callable, not {given!r}")
    subject = Subject(
        function_name(function),
        function,
        make_input,
        variables=variables,
        takes_ops="by name" if has_parameter(function, "ops") else "",
        ticks_alone=True,
        trusts_raise=True,
    )
    if sizes is None:
        return subject
    chosen = sorted({checks.as_count(size, "sizes", 2) for size in sizes})
    if len(chosen) < MIN_SIZES:
        raise InputError(f"sizes must hold three or more different sizes, not {chosen}")
    return replace(subject, sizes=chosen)


def _not_carried(bench: Bench) -> list[str]:
    """Warm up the worker, and name what the function reaches there that the caller has patched."""
    names = patches.patched(bench.ask(patches.reached, bench.warm_up(bench.home)))
    if not names:
        return []
    return [f"it was measured in a new process, without the changes made here to {', '.join(names)}"]


def function_name(function: Callable[..., Any]) -> str:
    wrapped = getattr(function, "func", None)
    return str(getattr(function, "__name__", None) or getattr(wrapped, "__name__", "the function"))
