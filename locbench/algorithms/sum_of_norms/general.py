"""`sum_of_norms`: any matrix, dense or sparse."""

import contextlib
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
from locbench.algorithms.sum_of_norms.conditioning import dense_system, sparse_system
from locbench.algorithms.sum_of_norms.methods import Options, Run, require_finite_cost, run
from locbench.algorithms.sum_of_norms.newton_systems import SparseSystem, System
from locbench.algorithms.sum_of_norms.result import NormsSolution
from locbench.common import checks
from locbench.common.arrays import Floats
from locbench.common.charges import charge
from locbench.common.errors import InputError, TooLarge

ALWAYS_DENSE = 2e7  # m d n², the work of setting up a dense system
TOO_DEPENDENT = Cause(
    "limit", "columns of A are nearly dependent, and a dense system would pass max_work; raise that"
)


class Attempt(NamedTuple):
    """One run of the method. `is_exact` says that its residuals are only rounding."""

    objective: float
    x: Floats
    result: Run
    duals: Floats
    is_exact: bool


def solve_general(A: Any, given_c: ArrayLike, options: Options) -> NormsSolution:
    c = checks.as_points(given_c, "c")
    A = _as_matrix(A, c.shape)
    unit, unknowns = binary_unit(np.abs(c).max()), A.shape[1]
    largest = abs(A).max(axis=0)
    largest = largest if isinstance(A, np.ndarray) else largest.toarray().ravel()
    column_units = np.ldexp(1.0, np.frexp(largest)[1] - 1)
    if isinstance(A, np.ndarray):
        scaled = A / column_units
    else:
        scaled = A.copy()
        scaled.data /= column_units[scaled.indices]
    system, mixtures, cause = _system(scaled, c / unit, options)
    structure = "sparse system" if isinstance(system, SparseSystem) else "dense system"
    x, left, tried = np.zeros(unknowns), c, []
    # If c is large beside the optimum, its rounding stops the first run early. The second run then solves for
    # the first one's residuals.
    for _ in range(2):
        unit = binary_unit(np.abs(left).max())
        system.c = left / unit
        outcome, result = run(system, options, unit)
        with np.errstate(over="ignore", invalid="ignore"):
            x = x + (outcome.u if mixtures is None else mixtures @ outcome.u) * unit / column_units
            left = _residuals(A, c, x)
            objective = require_finite_cost(float(lengths(left / unit).sum()) * unit)
        is_exact = not result.proves(objective, options) and _is_exact(left, scaled, c, x * column_units)
        settled = is_exact or result.proves(objective, options)
        tried.append(Attempt(objective, x, result, outcome.duals, is_exact))
        if settled or cause or result.was_cut_short(options) or options.method == "weiszfeld":
            break
    objective, x, result, _, is_exact = min(tried, key=lambda each: each.objective)
    proving = max(tried, key=lambda each: each.result.bound)
    result = result._replace(bound=proving.result.bound)
    draft = NormsSolution(
        x,
        objective,
        options.name(structure),
        lower_bound=result.bound,
        proof=proving.duals,
        history=result.history,
    )
    return finish(
        draft,
        "sum_of_norms",
        cause or result.cause(objective, options),
        tol=options.tol,
        noise=objective * is_exact,
        rounding=lambda: float(_rounding(scaled, c, x * column_units).sum()),
    )


def _system(A: Any, c: Floats, options: Options) -> tuple[System, Floats | None, Cause | None]:
    """Choose a dense or a sparse system for A.

    Also returns the combinations of columns that its unknowns stand for, if any, and the reason why it can
    prove no bound, if there is one.
    """
    is_sparse, unknowns = not isinstance(A, np.ndarray), A.shape[1]
    if is_sparse and options.method in ("auto", "weiszfeld") and c.size * unknowns**2 > ALWAYS_DENSE:
        system, sound = sparse_system(A, c)
        if sound:
            return system, None, None
        with contextlib.suppress(TooLarge):
            options.require_dense(c.shape, unknowns)
            return *dense_system(A.toarray(), c), None
        return system, None, TOO_DEPENDENT
    options.require_dense(c.shape, unknowns)
    return *dense_system(A.toarray() if is_sparse else A, c), None


def _residuals(A: Any, c: Floats, x: Floats) -> Floats:
    """Return c − A x, computed with twice the precision."""
    if not isinstance(A, np.ndarray):
        charge(A.nnz)
    return any_residuals(A, kernel_view(c).ravel(), x).reshape(c.shape)


def _rounding(A: Any, c: Floats, x: Floats) -> Floats:
    """Estimate the error of each residual. x is found only to within the rounding of its largest entry."""
    return ROUNDING_OF_TERMS * (np.abs(c) + _row_sizes(A, c) * np.abs(x).max())


def _row_sizes(A: Any, c: Floats) -> Floats:
    charge(A.size)
    return abs(A).sum(axis=1).reshape(c.shape)


def _is_exact(left: Floats, A: Any, c: Floats, x: Floats) -> bool:
    """Whether every residual is rounding in its own row, so that the optimum is zero and needs no proof."""
    return bool((np.abs(left) <= _rounding(A, c, x)).all()) and meets_targets(left, c, _row_sizes(A, c))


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
