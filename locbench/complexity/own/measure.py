"""The public calls that measure a user's own function, and judge it against a bound."""

import linecache
import warnings
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

from locbench.common import checks
from locbench.complexity.claim import MakeInput, instance_of
from locbench.complexity.judge.orders import UNKNOWN
from locbench.complexity.judge.verdicts import BoundLike
from locbench.complexity.meters.measured_call import Args
from locbench.complexity.own.growth import BASES, Growth, Verification
from locbench.complexity.own.setting_up import function_name, set_up
from locbench.complexity.own.worst_case import worst_case
from locbench.complexity.runs.study import study
from locbench.complexity.runs.subject import Variables
from locbench.complexity.search.steering import name_of
from locbench.complexity.source_lines import locate


def measure(
    function: Callable[..., Any],
    make_input: MakeInput,
    meter: str = "auto",
    variables: Variables | None = None,
    budget: float = 10.0,
    sizes: Sequence[int] | None = None,
) -> Growth:
    """Measure how the cost of `function(make_input(n, rng))` grows with n.

    The function is measured as it is, in a new process. What it returns is consumed or awaited.

    Args:
        function: Plain Python, NumPy or Numba. Every call gets a fresh instance, so it may change it.
        make_input: Builds the argument, or `Args`, from a size and a NumPy Generator. It is not measured.
        meter: "steps" (loops and calls, by line), "instructions" (needs Valgrind), "memory" (peak bytes),
            "seconds" (of the processor), or "ticks" (what the function adds to `ops`). "auto" counts steps,
            and adds instructions, seconds and allocated bytes where some of the work is inside C.
        variables: Gives the values on an instance for a bound such as "m + n log n".
        budget: The seconds to spend, after a first call that may compile. They are those of an idle machine,
            so on a busy one the same measurement takes longer.
        sizes: The sizes to measure, even if they outlast the budget. By default they are chosen to fit it.

    Returns:
        A `Growth`, with its `order`, and `judge(bound)` and `plot(path)`.

    Raises:
        InputError: If an argument is bad, or the function is too slow for three sizes to fit in the budget.

    Examples:
        >>> import locbench as lb
        >>> def pairs(items):
        ...     return [(a, b) for a in items for b in items]
        >>> lb.measure(pairs, lambda n, rng: range(n), "steps", sizes=[8, 16, 32, 64, 128]).order
        'n^2'
    """
    with set_up(function, make_input, None, meter, variables, budget, sizes) as setup:
        return setup.growth(study(setup.bench, setup.plan))


def verify(
    function: Callable[..., Any],
    make_input: MakeInput,
    bound: BoundLike,
    meter: str | None = None,
    *,
    variables: Variables | None = None,
    budget: float = 10.0,
    sizes: Sequence[int] | None = None,
    hunt: float | None = None,
) -> Verification:
    """Measure a function, and judge its cost against a bound.

    Args:
        function: As for `measure`.
        make_input: Builds the argument, or `Args`, from a size and a NumPy Generator.
        bound: Text such as "n log n", or a function of n.
        meter: As for `measure`; "auto" gives the sharpest verdict, and the line at fault. With None the
            function runs in this process. If it has a parameter named `ops`, it then counts its own work
            there with `tick`. Any other is timed, which resolves powers of n but no log factor.
        variables: Gives the values on an instance for a bound such as "m + n log n".
        budget: The seconds to spend on random input, after a first call that may compile.
        sizes: The sizes to measure, even if they outlast the budget. By default they are chosen to fit it.
        hunt: The seconds for which `worst_case` then searches, if random input has kept the bound.

    Returns:
        The `verdict`, with the measured `order`, the line at fault in `where`, and in `detects` the least
        extra factor that would have been refuted. If a hunt broke the bound, it has that input's `recipe`.
        The verdict is "failed" if the hunt made the function hang or crash, and "inconclusive" if it found a
        far costlier input whose growth it could not measure.

    Raises:
        InputError: If an argument is bad, or the function is too slow for three sizes to fit in the budget.

    Examples:
        >>> import locbench as lb
        >>> def scan(items, ops):
        ...     lb.tick(ops, len(items))
        >>> lb.verify(scan, lambda n, rng: range(n), "log n", sizes=[16, 64, 256, 1024, 4096]).verdict
        'refuted'
    """
    seconds = checks.as_positive(hunt, "hunt") if hunt else 0
    with set_up(function, make_input, bound, meter, variables, budget, sizes) as setup:
        result = setup.growth(study(setup.bench, setup.plan)).judge(bound)
    if not seconds or result.verdict == "refuted":
        return result
    meter = meter or ("ticks" if result.basis == BASES["ticks"] else "auto")
    found = worst_case(
        function, make_input, seconds, bound=bound, meter=meter, variables=variables, sizes=sizes
    )
    if found.is_worse:
        is_steered = found.growth is not found.typical
        return replace(found.growth.judge(bound), recipe=found.recipe if is_steered else None)
    if found.failures:
        failure = found.failures[0]
        return replace(result, verdict="failed", recipe=failure.recipe, failure=failure)
    notes = [note for note in found.notes if note not in result.caveat]
    result = replace(result, caveat="; ".join(filter(None, [result.caveat, found.effort, *notes])))
    return replace(result, verdict="inconclusive", recipe=found.unmeasured) if found.unmeasured else result


def assert_complexity(
    function: Callable[..., Any],
    make_input: MakeInput,
    bound: BoundLike,
    meter: str | None = None,
    *,
    variables: Variables | None = None,
    budget: float = 10.0,
    sizes: Sequence[int] | None = None,
    allow_inconclusive: bool | None = None,
    hunt: float | None = None,
) -> Verification:
    """Fail a test unless a function keeps a bound. This is `verify` for a test suite.

    Args:
        function: As for `measure`.
        make_input: Builds the argument, or `Args`, from a size and a NumPy Generator.
        bound: Text such as "n log n", or a function of n.
        meter: As for `verify`.
        variables: Gives the values on an instance for a bound such as "m + n log n".
        budget: The seconds to spend on random input, after a first call that may compile.
        sizes: The sizes to measure, even if they outlast the budget. By default they are chosen to fit it.
        allow_inconclusive: Whether an inconclusive verdict only warns. By default it does so only with no
            `meter`.
        hunt: The seconds for which `worst_case` then searches, if random input has kept the bound.

    Returns:
        What `verify` returns.

    Raises:
        AssertionError: If the bound is refuted. The message has the measured order and the line at fault.
            After a hunt, it ends with a line that makes the input again, to paste into a regression test.
        InputError: If an argument is bad, or the function is too slow for three sizes to fit in the budget.

    Examples:
        >>> import locbench as lb
        >>> def scan(items, ops):
        ...     lb.tick(ops, len(items))
        >>> lb.assert_complexity(scan, lambda n, rng: range(n), "n", sizes=[16, 64, 256, 1024]).verdict
        'tight'
    """
    __tracebackhide__ = True
    options: dict[str, Any] = {"variables": variables, "budget": budget, "sizes": sizes, "hunt": hunt}
    result = verify(function, make_input, bound, meter, **options)
    message = f"{function_name(function)} against {bound!r} is {result}"
    if not result.failure:
        message += f"\nmeasured order: {result.order}" * (result.order != UNKNOWN) + _quoted(result.where)
    if result.recipe is not None and not (result.verdict == "inconclusive" and allow_inconclusive):
        test = _regression_test(function, make_input, bound, result, variables, sizes)
        raise AssertionError(f"{message}\nto try this input again:\n    {test}")
    if result.verdict == "inconclusive":
        message += "\nraise the budget"
        if (meter is None) if allow_inconclusive is None else allow_inconclusive:
            warnings.warn(message, stacklevel=2)
            return result
        raise AssertionError(f"{message}, or pass allow_inconclusive=True")
    if result.verdict == "refuted":
        raise AssertionError(message)
    return result


def _regression_test(
    function: Callable[..., Any],
    make_input: MakeInput,
    bound: BoundLike,
    result: Verification,
    variables: Variables | None,
    sizes: Sequence[int] | None,
) -> str:
    """One line of Python that fails as the search did."""
    name = name_of(function, "function")
    generator = f"lb.steered({name_of(make_input, 'make_input')}, {result.recipe!r})"
    if failure := result.failure:
        instance = f"{generator}({failure.size}, np.random.default_rng([{failure.size}, {failure.seed}]))"
        if isinstance(instance_of(make_input, failure.size, 0), Args):
            return f"{name}(*(given := {instance}).args, **given.kwargs)"
        return f"{name}({instance})"
    meter = {"steps": "steps", "memory": "memory", BASES["ticks"]: "ticks"}.get(result.basis, "auto")
    arguments = [
        name,
        generator,
        repr(bound) if isinstance(bound, str) else name_of(bound, "bound"),
        f"meter={meter!r}",
    ]
    arguments += [f"variables={name_of(variables, 'variables')}"] if variables else []
    arguments += [] if sizes is None else [f"sizes={sorted(set(result.sizes))}"]
    return f"lb.assert_complexity({', '.join(arguments)})"


def _quoted(where: str | None) -> str:
    file, _, line = (where or ":0").rpartition(":")
    text = linecache.getline(str(locate(file) or file), int(line)).strip() if file else ""
    return f"\n{where}: {text}" if text else ""
