"""Handing a call over to the default method, when `naive` runs out of time before it has any plan."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import wraps
from typing import Any, TypeVar, cast

from locbench.algorithms.runtime.stopping import GRACE_SECONDS
from locbench.algorithms.sites.request import NothingFound

Solver = TypeVar("Solver", bound=Callable[..., Any])


def handing_over(solver: Solver) -> Solver:
    """Make a solver on candidate sites return the default method's first plan in that case."""

    @wraps(solver)
    def solve(*arguments: Any, **options: Any) -> Any:
        if isinstance(options.get("existing"), Iterator):  # it may be read twice
            options["existing"] = list(options["existing"])
        try:
            return solver(*arguments, **options)
        except NothingFound:
            if options.get("method") != "naive":
                raise
        plan = solver(*arguments, **options | {"method": "auto", "time_limit": GRACE_SECONDS})
        return replace(plan, method=f"naive: cut short; finished by {plan.method}", fallback=plan.method)

    return cast(Solver, solve)
