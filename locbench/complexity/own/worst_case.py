"""Searching for the worst input of a user's function, within a budget."""

import math
import os
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

from locbench.common import checks
from locbench.common.errors import InputError
from locbench.complexity.claim import MakeInput
from locbench.complexity.judge.orders import UNKNOWN
from locbench.complexity.judge.verdicts import BoundLike
from locbench.complexity.own.growth import Growth
from locbench.complexity.own.setting_up import Setup, set_up
from locbench.complexity.runs.hunting import FailsOnRandomInput, Hunter
from locbench.complexity.runs.quarry import Quarry
from locbench.complexity.runs.study import study
from locbench.complexity.runs.subject import FIRST_SIZES, Subject, Variables
from locbench.complexity.runs.thresholds import MEASURING
from locbench.complexity.search.evolution import effort_of
from locbench.complexity.search.recipes import RANDOM, Recipe, as_text
from locbench.complexity.search.sketch import Part
from locbench.complexity.search.steering import steered
from locbench.complexity.search.trials import Failure

PICTURED = 128  # the size of the input that the plot shows: few enough points to tell apart


@dataclass(frozen=True, repr=False)
class WorstCase:
    """What `worst_case` found.

    Attributes:
        typical: The growth on random input.
        growth: The growth on the dearest recipe, at sizes and seeds that the search never saw.
        recipe: That recipe as text. It is "random" if nothing was dearer than random input.
        make_input: The generator steered by it, as from `steered`.
        is_worse: Whether `growth` refutes the bound, or with no bound the order of `typical`.
        failures: Where the function hung or crashed. Each has a `recipe`, `size`, `seed` and `message`.
        tried: How many recipes were tried.
        rejected: How many of them the function or the generator refused.
        notes: What could not be steered or measured.
        unmeasured: A recipe that cost far more than random input, but whose growth could not be measured; or
            None. With one, the search supports no bound.

    Examples:
        >>> import locbench as lb
        >>> def tied_pairs(values, ops):
        ...     lb.tick(ops, int((values == values[:, None]).sum()))
        >>> options = {"bound": "n", "meter": "ticks", "sizes": [20, 40, 80, 160, 320]}
        >>> found = lb.worst_case(tied_pairs, lambda n, rng: rng.random(n), **options)
        >>> found.typical.order, found.growth.order, found.is_worse
        ('n', 'n^2', True)
    """

    typical: Growth
    growth: Growth
    recipe: str
    make_input: MakeInput
    is_worse: bool
    failures: Sequence[Failure]
    tried: int
    rejected: int
    notes: Sequence[str]
    _sketch: Sequence[Part] = ()
    unmeasured: str | None = None

    @property
    def effort(self) -> str:
        """What the search tried, in words."""
        return effort_of(
            self.tried, self.rejected, found=bool(self.is_worse or self.failures or self.unmeasured)
        )

    def plot(self, path: str | os.PathLike[str] | None = None) -> Any:
        """Draw both growths and the input.

        Args:
            path: Where to save the picture, if anywhere.

        Returns:
            The Matplotlib figure.
        """
        from locbench.common.figures import styled
        from locbench.common.worst_case_figure import Curve, draw_worst_case

        curves = []
        for name, growth in (("random input", self.typical), (self.recipe, self.growth)):
            series = growth.evidence[0]
            curves.append(Curve(f"{name}: {_described(growth)}", series.sizes, series.costs, series.meter))
        with styled(9.6, 4) as figure:
            draw_worst_case(figure, self.typical.name, curves, self._sketch, "n")
            if path is not None:
                figure.savefig(path)
        return figure

    def __repr__(self) -> str:
        found = f"{self.typical.name} has {_described(self.typical)} on random input"
        if self.recipe != as_text((RANDOM,)):
            found += f", {'but' if self.is_worse else 'and'} {_described(self.growth)} on {self.recipe!r}"
        return "; ".join([found, *(f"it failed: {each}" for each in self.failures), self.effort, *self.notes])


def worst_case(
    function: Callable[..., Any],
    make_input: MakeInput,
    budget: float = 60.0,
    seed: int = 0,
    *,
    bound: BoundLike | None = None,
    meter: str = "auto",
    variables: Variables | None = None,
    sizes: Sequence[int] | None = None,
) -> WorstCase:
    """Search for the input on which `function(make_input(n, rng))` grows fastest.

    The search steers `rng`, so it tries only inputs that the generator could have made. Finding nothing
    proves no bound.

    Args:
        function: As for `measure`. To refuse an input, it raises an error; that input is skipped.
        make_input: Builds the argument, or `Args`, from a size and a NumPy Generator.
        budget: The seconds to spend, after a first call that may compile. Confirming a hang adds a few.
        seed: Chooses the recipes that are tried.
        bound: If given, the search scores cost ÷ bound, and ends as soon as it has refuted the bound.
        meter: As for `measure`.
        variables: Gives the values on an instance for a bound such as "m + n log n".
        sizes: The sizes at which growth is measured. The search uses others between them.

    Returns:
        A `WorstCase`, with the `typical` and the worst `growth`, and the `recipe` of the input.

    Raises:
        InputError: If an argument is bad, or the generator draws nothing from `rng`.

    Examples:
        >>> import locbench as lb
        >>> def count_equal(values):
        ...     seen = {}
        ...     for value in values:
        ...         seen[value] = [earlier + 1 for earlier in seen.get(value, [])] + [0]
        >>> def keys(n, rng):
        ...     return rng.integers(10**9, size=n).tolist()
        >>> lb.worst_case(count_equal, keys, bound="n", sizes=[20, 40, 80, 160, 320]).growth.order
        'n^2'
    """
    if checks.as_positive(budget, "budget") == math.inf:
        raise InputError("budget must be finite, since a search has no other end")
    seed = checks.as_count(seed, "seed", 0)
    with set_up(function, make_input, bound, meter, variables, budget, sizes, for_a_search=True) as setup:
        return _searched(setup, make_input, float(budget), seed)


def _searched(setup: Setup, make_input: MakeInput, budget: float, seed: int) -> WorstCase:
    bench, plan = setup.bench, replace(setup.plan, seconds=MEASURING * budget)
    layout = bench.ask(Subject.layout, max(plan.sizes or FIRST_SIZES))
    if not (layout.tables or layout.unsteered):
        raise InputError(
            "make_input draws nothing from `rng` while it runs, so there is nothing to steer. Take its "
            "random numbers from its second argument, and not from a module or a generator of its own"
        )
    evidence = study(bench, plan)
    try:
        found = Hunter({0: Quarry(bench, plan)}, evidence, budget, seed).hunt(spent=MEASURING * budget)
    except FailsOnRandomInput:
        raise InputError("the function fails on some random input, so mend that before any search") from None

    growth = typical = setup.growth(evidence)
    recipe: Recipe = (RANDOM,)
    is_broken = plan.bound is not None and evidence.judge(plan.bound).judgement.verdict == "refuted"
    if found.lead and found.evidence and (found.is_worse or not is_broken):
        growth, recipe = setup.growth(found.evidence), found.lead.recipe
    is_worse = found.is_worse or is_broken
    pictured = min(growth.sizes, key=lambda size: abs(size - PICTURED))
    return WorstCase(
        typical,
        growth,
        as_text(recipe),
        steered(make_input, as_text(recipe)),
        is_worse,
        found.failures,
        found.tried,
        found.rejected,
        [*setup.caveats, *found.notes],
        bench.steered(recipe).ask(Subject.sketch, pictured),
        as_text(found.unmeasured.recipe) if found.unmeasured and not is_worse else None,
    )


def _described(growth: Growth) -> str:
    return (
        f"order {growth.order}" if growth.order != UNKNOWN else f"about n^{growth.power:.1f} {growth.meter}"
    )
