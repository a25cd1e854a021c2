"""Solving a case in every way, and finding what is wrong with the answers."""

import ctypes
import inspect
import os
import pickle
import tempfile
import traceback
import warnings
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any, NamedTuple

import numba
import numpy as np

import locbench as lb
from benchmarks.fuzz.case import Call, Case, Fields, Problem
from benchmarks.fuzz.problems import PROBLEMS
from benchmarks.fuzz.thresholds import EARLY_BOUND, in_force, taking
from benchmarks.fuzz.troubles import is_mild
from locbench.algorithms.primitives.rounding import EXACT_OF_TARGET
from locbench.algorithms.primitives.tolerances import EPSILON, OPTIMAL_GAP
from locbench.checking.check import CHECKERS
from locbench.checking.evidence import AGREEMENT_OF_OBJECTIVE

TIME_LIMIT = 30.0  # a case that is forced through HiGHS can take a third of this on a busy machine
# A slower method than this refuses, and is passed over.
REFERENCE_WORK = 1e6 if numba.config.DISABLE_JIT else 1e8
FIRST_ORDER = {"weiszfeld", "hap"}  # these stop at a limit as a matter of course
HURRIED = "auto, out of time"


class Finding(Exception):
    """`kind` stays the same while a case shrinks, and `detail` need not."""

    def __init__(self, run: str, kind: str, detail: object = "") -> None:
        super().__init__(f"{run}: {kind}: {detail}")
        self.kind = run, kind


class NoAnswer(NamedTuple):
    """The name of the error by which a method says that the problem has no optimum."""

    error: str


def judge(case: Case, tally: Counter[str] | None = None) -> None:
    """Raise a `Finding` at the first fault. `tally` counts the answers by their status."""
    problem, before = PROBLEMS[case.problem], pickle.dumps(case.fields)
    try:
        call = problem.call(**case.fields)
    except lb.InputError:
        return
    answers = _answers(case, problem, call)
    if pickle.dumps(case.fields) != before:
        raise Finding("some method", "changed its input")
    solutions = {run: answer for run, answer in answers.items() if not isinstance(answer, NoAnswer)}
    if solutions and (failed := [run for run in answers if run not in solutions]):
        raise Finding(failed[0], f"raised {answers[failed[0]].error}", f"but {[*solutions]} have an answer")
    for run, solution in solutions.items():
        _require_sound(case, problem, call, run, solution)
        if tally is not None and run != HURRIED:
            tally[solution.status + " by a fallback" * bool(solution.fallback)] += 1
    for run in solutions:
        _require_unbeaten(problem, case.fields, call, run, solutions)


def _answers(case: Case, problem: Problem, call: Call) -> dict[str, Any]:
    accepted = inspect.signature(call.func).parameters

    def solve(run: str, method: str = "auto", **options: Any) -> Any:
        options = {
            name: value for name, value in ({"time_limit": TIME_LIMIT} | options).items() if name in accepted
        }
        return _outcome(run, partial(call, method=method, **options))

    answers = {"auto": solve("auto")}
    if answers["auto"] is None:  # the input is bad
        return {}
    with taking(*case.lowered):
        last = answers["auto, lowered"] = solve("auto, lowered")
    with taking(*case.lowered), in_force(EARLY_BOUND):
        again = solve("auto, again")
    if last is None or _essence(again) != _essence(last):
        raise Finding("auto, lowered", "is refused or does not repeat", f"{last} and then {again}")
    if "time_limit" in accepted:
        with taking(*case.lowered):
            answers[HURRIED] = solve(HURRIED, time_limit=1e-9)
    for method in problem.methods:
        few = {"max_iterations": 30} if method in FIRST_ORDER else {}
        answers[method] = solve(method, method, max_work=REFERENCE_WORK, **few)
    return {run: answer for run, answer in answers.items() if answer is not None}


def _outcome(run: str, call: Call) -> Any:
    """A solution, `NoAnswer`, or None if the call is refused.

    It may warn of nothing but a gap, and two centers on one site.
    """
    with warnings.catch_warnings(record=True, action="always") as caught, _captured() as printed:
        try:
            solution = call()
        except (lb.Infeasible, lb.Unbounded) as error:
            return NoAnswer(type(error).__name__)
        except lb.InputError:
            return None
        except Exception as error:
            raise Finding(
                run, f"raised {type(error).__name__}", traceback.format_exc(-3, chain=False)
            ) from None
    if printed:
        raise Finding(run, "printed", bytes(printed))
    caught = [warning for warning in caught if "pass site_capacity" not in str(warning.message)]
    for warning in caught:
        if warning.category is not lb.NotConverged:
            where = f"{warning.filename}:{warning.lineno}"
            raise Finding(run, f"leaked a {warning.category.__name__}", f"{warning.message}, at {where}")
    if len(caught) != (solution.status in ("limit", "rounding", "fault")):
        raise Finding(run, "warned out of step with its status", solution)
    return solution


@contextmanager
def _captured() -> Iterator[bytearray]:
    """What is written to standard output, by C too."""
    printed, saved = bytearray(), os.dup(1)
    with tempfile.TemporaryFile() as file:
        os.dup2(file.fileno(), 1)
        try:
            yield printed
        finally:
            if os.name == "posix":
                ctypes.CDLL(None).fflush(None)
            os.dup2(saved, 1)
            os.close(saved)
            file.seek(0)
            printed += file.read()


def _essence(answer: Any) -> Any:
    if not isinstance(answer, lb.Solution):
        return answer
    x = answer.x.tobytes() if isinstance(answer.x, np.ndarray) else answer.x
    return x, answer.objective, answer.lower_bound, answer.status


def _require_sound(case: Case, problem: Problem, call: Call, run: str, solution: Any) -> None:
    if findings := lb.check(solution, *call.args, **call.keywords).findings:
        raise Finding(run, "fails lb.check", "; ".join(findings))
    if fault := problem.fault(call, solution):
        raise Finding(run, "breaks a promise", fault)
    if solution.status == "optimal":
        return
    # The solver's own last check must not hide from this one a search that went wrong.
    if solution.status == "fault":
        raise Finding(run, "reports a fault", solution.message)
    if solution.lower_bound is None:
        raise Finding(run, "has refuted its own bound", solution.message)
    if run in FIRST_ORDER or (solution.status == "limit" and run in (HURRIED, *problem.methods)):
        return
    if solution.objective - solution.lower_bound < 1e3 * EPSILON * problem.cancelling(case.fields):
        return
    if (
        solution.status == "limit"
        or problem.always_proved(case.fields)
        or (is_mild(problem.weighted_part(case.fields)) and problem.is_well_conditioned(case.fields))
    ):
        raise Finding(run, "is not proved", solution.message)


def _require_unbeaten(
    problem: Problem, fields: Fields, call: Call, run: str, solutions: dict[str, Any]
) -> None:
    solution, rival = solutions[run], min(solutions, key=lambda other: solutions[other].objective)
    best = solutions[rival].objective
    exact_fit = 0.0 if solution.lower_bound else 2 * EXACT_OF_TARGET * problem.cancelling(fields)
    claims = {
        "has a false bound": (solution.lower_bound, AGREEMENT_OF_OBJECTIVE),
        "is not optimal": (solution.objective if solution.status == "optimal" else None, 2 * OPTIMAL_GAP),
    }
    for kind, (value, share) in claims.items():
        excess = 0 if value is None else value - best - share * abs(best) - exact_fit
        if excess > 0 and excess > max(
            _noise(call, solution) + _noise(call, solutions[rival]), problem.blur(call)
        ):
            raise Finding(run, kind, f"{value!r}, but {rival} reaches {best!r}")


def _noise(call: Call, solution: Any) -> float:
    """The rounding of the objective itself, as its checker reckons it."""
    with np.errstate(all="ignore"):
        evidence = CHECKERS[call.func](solution, *call.args, **call.keywords)
    return evidence.rounding + evidence.noise
