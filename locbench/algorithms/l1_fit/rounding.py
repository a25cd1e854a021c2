"""What float64 can account for in a fit: its residuals, its gap, and the loss of its proof."""

import numpy as np

from locbench.algorithms.l1_fit.columns import orthonormal_columns
from locbench.algorithms.l1_fit.table import Fit, Table
from locbench.algorithms.primitives.rounding import ROUNDING_OF_TERMS, meets_targets
from locbench.algorithms.primitives.tolerances import CLOSED_GAP, EPSILON
from locbench.common.arrays import Bools, Floats
from locbench.common.charges import charge

ON_PLANE_OF_TERMS = 4096 * EPSILON  # how nearly the searches of `paper` and `naive` meet their own rows


def off_plane(table: Table, x: Floats) -> Bools:
    """Mark the rows whose residual exceeds the rounding error of their own terms and of a typical row's."""
    terms = _terms(table, x)
    return np.abs(table.residuals(x)) > 16 * EPSILON * (terms + np.median(terms))


def is_only_rounding(table: Table, fit: Fit) -> bool:
    """Whether the loss is nothing but the rounding of the coefficients, in each row and in all.

    Searching on is then of no use. That does not make the fit optimal, as huge coefficients round coarsely.
    """
    return fit.objective <= rounding_of_loss(table, fit.x) and not off_plane(table, fit.x).any()


def is_exact_fit(table: Table, fit: Fit) -> bool:
    """Whether the loss is only rounding by the measure of y itself, too. Such a fit needs no proof."""
    if not is_only_rounding(table, fit):
        return False
    charge(12 * len(table.y))
    residuals = table.residuals(fit.x)
    # An intercept makes any offset free, so that earns no tolerance.
    centred = table.y - np.quantile(table.y, 0.5, method="lower") * table.lead
    centred[np.abs(centred) <= ROUNDING_OF_TERMS * np.abs(table.y)] = 0
    return meets_targets(residuals, table.y) and meets_targets(residuals, centred)


def rounding_of_gap(table: Table, fit: Fit, *, by_search: bool, has_proof: bool) -> float:
    """Estimate how far rounding can keep the loss from its bound, in the table's units of weight.

    A proof is dropped if its dual values do not balance, and the whole loss is then the gap. Rounding
    explains that only if it leaves the loss or the dual values fewer digits than a proof needs.
    """
    if by_search:
        # A search centres the rows on their median, and may give a row near the plane the wrong dual value.
        terms = _terms(table, fit.x)
        error = 2 * ON_PLANE_OF_TERMS * float(table.all_weights() @ (terms + np.median(terms)))
    else:
        error = rounding_of_loss(table, fit.x)
    if has_proof:
        return error
    lacks_digits = error > CLOSED_GAP * fit.objective or ROUNDING_OF_TERMS * _condition(table) > CLOSED_GAP
    return fit.objective if lacks_digits else error


def _condition(table: Table) -> float:
    """Estimate the condition number of the weighted design, on its independent columns scaled alike."""
    spread = float(table.weights.max() / table.weights.min()) if len(table.weights) else 1.0
    if table.is_sparse:  # it has stayed sparse because its columns are clearly independent
        return spread
    center = np.zeros(table.X.shape[1])
    mixtures = orthonormal_columns(table.X, center, table.lead)[1]
    return spread * float((np.abs(mixtures) @ np.hypot.reduce(np.abs(table.design(center)))).max(initial=1))


def rounding_of_loss(table: Table, x: Floats) -> float:
    return ROUNDING_OF_TERMS * float(table.all_weights() @ _terms(table, x))


def _terms(table: Table, x: Floats) -> Floats:
    """Return each row's sum of the absolute terms of its residual, which sets its rounding error."""
    charge(3 * table.X.size)
    return abs(table.X) @ np.abs(x[table.lead :]) + abs(x[0]) * table.lead + np.abs(table.y)
