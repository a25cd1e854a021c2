"""`sum_of_norms`: any matrix, dense or sparse."""

import contextlib
from collections.abc import Iterable, Iterator
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from locbench.algorithms.primitives.accurate import any_residuals
from locbench.algorithms.primitives.finishing import finish
from locbench.algorithms.primitives.frame import binary_unit
from locbench.algorithms.primitives.rounding import ROUNDING_OF_TERMS, meets_targets
from locbench.algorithms.runtime.causes import Cause
from locbench.algorithms.runtime.views import kernel_view
from locbench.algorithms.sum_of_norms.certificate import lengths
from locbench.algorithms.sum_of_norms.conditioning import dense_system, rough_system, sparse_system
from locbench.algorithms.sum_of_norms.methods import STALLING_GAP, Options, Run, require_finite_cost, run
from locbench.algorithms.sum_of_norms.newton_systems import System
from locbench.algorithms.sum_of_norms.result import NormsSolution
from locbench.common import checks
from locbench.common.arrays import Floats
from locbench.common.charges import charge
from locbench.common.errors import InputError, TooLarge

ALWAYS_DENSE = 2e7  # m d n², the work of setting up a dense system
TOO_DEPENDENT = Cause(
    "limit", "columns of A are nearly dependent, and a dense system would pass max_work; raise that"
)
DENSE, SPARSE = "dense system", "sparse system"


class Problem(NamedTuple):
    """Checked input. `scaled` is A with each column divided by its unit."""

    A: Any
    c: Floats
    scaled: Any
    column_units: Floats


class Attempt(NamedTuple):
    """An answer, and the run that bounds it.

    `is_exact` says that its residuals are only rounding. `largest` is the largest term that went into an
    unknown of the scaled matrix.
    """

    objective: float
    x: Floats
    result: Run
    duals: Floats
    is_exact: bool
    largest: float

    def is_settled(self, options: Options) -> bool:
        return (
            self.is_exact or self.result.proves(self.objective, options) or self.result.was_cut_short(options)
        )

    def finished_by(self, fallback: str) -> "Attempt":
        return self._replace(result=self.result._replace(fallback=fallback))


def solve_general(A: Any, given_c: ArrayLike, options: Options) -> NormsSolution:
    problem = _as_problem(A, given_c)
    is_large = problem.c.size * problem.A.shape[1] ** 2 > ALWAYS_DENSE
    if is_large and options.method in ("auto", "weiszfeld") and not isinstance(problem.A, np.ndarray):
        best, structure, cause = _by_sparse_system(problem, options)
    else:
        best, structure, cause = _by_dense_system(problem, options), DENSE, None
    # A bound below the rounding of its own terms may be false.
    if not best.result.proves(best.objective, options) and best.result.bound <= _rounding_of(problem, best):
        best = best._replace(result=best.result._replace(bound=0.0), duals=np.zeros_like(best.duals))
    result = best.result
    draft = NormsSolution(
        best.x,
        best.objective,
        options.name(structure),
        lower_bound=result.bound,
        proof=best.duals,
        history=result.history,
    )
    return finish(
        draft,
        "sum_of_norms",
        cause or result.cause(best.objective, options),
        tol=options.tol,
        noise=best.objective * best.is_exact,
        rounding=partial(_rounding_of, problem, best),
        fallback=result.fallback,
    )


def _by_sparse_system(problem: Problem, options: Options) -> tuple[Attempt, str, Cause | None]:
    """Solve by a sparse system if the columns are far enough from dependent, and else by a dense one.

    Also returns which it was, and the cause of a gap if the dense one is needed but too large.
    """
    system, sound = sparse_system(problem.scaled, problem.c / binary_unit(np.abs(problem.c).max()))
    found = _best_of(_attempts(problem, system, None, options)) if sound else None
    if found:
        error = _rounding_of(problem, found) + STALLING_GAP * found.objective
        if (
            found.is_settled(options)
            or found.result.exhausted
            or found.objective - found.result.bound <= error
        ):
            return found, SPARSE, None
    with contextlib.suppress(TooLarge):
        again = _by_dense_system(problem, options)
        return again.finished_by(f"a {DENSE}") if found else again, DENSE, None
    return found or next(_attempts(problem, system, None, options)), SPARSE, TOO_DEPENDENT


def _by_dense_system(problem: Problem, options: Options) -> Attempt:
    A, c = problem.scaled, problem.c / binary_unit(np.abs(problem.c).max())
    options.require_dense(c.shape, A.shape[1])
    A = A if isinstance(A, np.ndarray) else A.toarray()
    system, mixtures = dense_system(A, c)
    best = _best_of(_attempts(problem, system, mixtures, options))
    if mixtures is None or best.is_settled(options):
        return best
    # A direction that only light terms see needs huge unknowns, whose rounding spoils the heavy terms.
    rough = _best_of(_attempts(problem, *rough_system(A, c), options))
    if not rough.objective < best.objective / 2:
        return best
    best = rough._replace(result=best.result, duals=best.duals, largest=max(best.largest, rough.largest))
    return best.finished_by("a run without the directions in which A is nearly zero")


def _best_of(attempts: Iterable[Attempt]) -> Attempt:
    """Join the best answer with the best bound."""
    tried = list(attempts)
    best = min(tried, key=lambda each: each.objective)
    proving = max(tried, key=lambda each: each.result.bound)
    result = best.result._replace(bound=proving.result.bound)
    return best._replace(result=result, duals=proving.duals, largest=max(each.largest for each in tried))


def _as_problem(A: Any, given_c: ArrayLike) -> Problem:
    c = checks.as_points(given_c, "c")
    A = _as_matrix(A, c.shape)
    largest = abs(A).max(axis=0)
    largest = largest if isinstance(A, np.ndarray) else largest.toarray().ravel()
    column_units = np.ldexp(1.0, np.frexp(largest)[1] - 1)
    if isinstance(A, np.ndarray):
        return Problem(A, c, A / column_units, column_units)
    scaled = A.copy()
    scaled.data /= column_units[scaled.indices]
    return Problem(A, c, scaled, column_units)


def _attempts(
    problem: Problem, system: System, mixtures: Floats | None, options: Options
) -> Iterator[Attempt]:
    """Run the method, and unless that settles it, run it again on the residuals.

    If c is large beside the optimum, its rounding stops the first run early.
    """
    A, c, _, column_units = problem
    x, left = np.zeros(A.shape[1]), c
    for _ in range(1 if options.method == "weiszfeld" else 2):
        unit = binary_unit(np.abs(left).max())
        system.c = left / unit
        outcome, result = run(system, options, unit)
        with np.errstate(over="ignore", invalid="ignore"):
            x = x + (outcome.u if mixtures is None else mixtures @ outcome.u) * unit / column_units
            left = _residuals(A, c, x)
            objective = require_finite_cost(float(lengths(left / unit).sum()) * unit)
            largest = float(np.abs(x * column_units).max())
            terms = 0.0 if mixtures is None else float((np.abs(mixtures) @ np.abs(outcome.u)).max()) * unit
        is_exact = not result.proves(objective, options) and _is_exact(problem, left, largest)
        attempt = Attempt(objective, x, result, outcome.duals, is_exact, max(largest, terms))
        yield attempt
        if attempt.is_settled(options):
            return


def _residuals(A: Any, c: Floats, x: Floats) -> Floats:
    """Return c − A x, computed with twice the precision."""
    if not isinstance(A, np.ndarray):
        charge(A.nnz)
    return any_residuals(A, kernel_view(c).ravel(), x).reshape(c.shape)


def _rounding_of(problem: Problem, attempt: Attempt) -> float:
    return float(_rounding(problem, attempt.largest).sum())


def _rounding(problem: Problem, largest: float) -> Floats:
    """Estimate the error of each residual. Every unknown is as inexact as the `largest` one."""
    return ROUNDING_OF_TERMS * (np.abs(problem.c) + _row_sizes(problem) * largest)


def _row_sizes(problem: Problem) -> Floats:
    charge(problem.scaled.size)
    return abs(problem.scaled).sum(axis=1).reshape(problem.c.shape)


def _is_exact(problem: Problem, left: Floats, largest: float) -> bool:
    """Whether every residual is rounding in its own row, so that the optimum is zero and needs no proof."""
    is_rounding = (np.abs(left) <= _rounding(problem, largest)).all()
    return bool(is_rounding and meets_targets(left, problem.c, _row_sizes(problem)))


def _as_matrix(A: Any, shape: tuple[int, ...]) -> Any:
    """Check A, and return it as an (m·d, n) array or CSR array."""
    terms, dimension = shape
    if hasattr(A, "tocoo"):
        from scipy import sparse

        entries = A.tocoo()
        values = checks.as_floats(entries.data, "A")
        if not np.isfinite(values).all():
            first = np.isfinite(values).argmin()
            place = f"row {entries.row[first]}, column {entries.col[first]}"
            raise InputError(f"A: {place} is {values[first]}, but must be finite")
        A = sparse.csr_array(A, dtype=np.float64) if A.ndim == 2 else A
    else:
        A = checks.as_floats(A, "A")
        checks.require_finite(A, "A")
        if A.ndim == 3 and A.shape[:2] == shape:
            A = A.reshape(terms * dimension, A.shape[2])
    if A.ndim != 2 or A.shape[0] != terms * dimension or A.shape[1] == 0:
        shapes = f"({terms}, {dimension}, n) or ({terms * dimension}, n)"
        raise InputError(f"A must have shape {shapes} with n ≥ 1, since c has shape {shape}, not {A.shape}")
    return A
