"""Fitting when some rows are so heavy that their rounding hides all others: their weights are lowered.

If the optimum under lowered weights passes through every row that was lowered, it is the optimum under
the true ones, and its dual values are feasible for them too.
"""

from collections.abc import Callable

import numpy as np

from locbench.algorithms.l1_fit.rounding import off_plane, rounding_of_loss
from locbench.algorithms.l1_fit.table import PROVED_VERTEX_GAP, Fit, Table, loss
from locbench.common.arrays import Bools, Floats
from locbench.common.charges import charge

HEAVY = 1e4  # a row is heavy at this many times the weight of all rows off the fit
LOWERED = 1e2  # the ratio that it is lowered to
PROBES = 64
ROUNDS = 16


def with_far_rows_shrunk(table: Table) -> tuple[Table, Floats | None]:
    """Rescale any light row whose regressors are so large that they would swamp their columns.

    Such a row is scaled down, with its intercept's 1, and its weight is scaled up, so the problem stays the
    same. Returns the table and each row's factor, or None if nothing changed.
    """
    if table.is_sparse or not has_heavy_rows(table):
        return table, None
    light = np.flatnonzero(HEAVY * table.weights <= table.weights.max())
    sample = np.abs(table.X[:: len(table.y) // PROBES + 1])
    typical = np.partition(sample, len(sample) // 2, axis=0)[len(sample) // 2]
    sizes = (np.abs(table.X[light]) / np.where(typical > 0, typical, np.inf)).max(axis=1, initial=0)
    charge(len(table.y) + sample.size + len(light) * len(typical))
    if not sizes.max() > HEAVY:
        return table, None
    factors = np.ones(len(table.y))
    factors[light] = np.where(sizes > HEAVY, np.ldexp(1.0, -np.frexp(sizes)[1]), 1.0)
    return _rescaled(table, factors), factors


def with_light_rows_shrunk(table: Table, weight: float) -> tuple[Table, Floats]:
    """Rescale every row that is lighter than `weight` to about that, as `with_far_rows_shrunk` does a few."""
    factors = np.minimum(np.ldexp(1.0, np.frexp(table.weights / weight)[1]), 1.0)
    return _rescaled(table, factors), factors


def _rescaled(table: Table, factors: Floats) -> Table:
    design = table.design(np.zeros(table.X.shape[1])) * factors[:, None]
    charge(design.size)
    return Table(design, table.y * factors, table.weights / factors, 0, table.quantile)


def lightened_fit(table: Table, solve: Callable[[Table], Fit]) -> tuple[Table, Fit]:
    """Solve the table, capping any overwhelming weights at a level that keeps the optimum.

    Returns the table that was solved, and its fit.
    """
    fit, lightened, cap = solve(table), table, None
    for _ in range(ROUNDS):
        if cap is None:
            if not _may_be_swamped(lightened, fit):
                break
            loose = float(lightened.weights[off_plane(table, fit.x)].sum())
            if not 0 < HEAVY * loose < lightened.weights.max():
                break
            cap = LOWERED * loose
        trial = table._replace(weights=np.minimum(table.weights, cap))
        trial_fit = solve(trial)
        if trial_fit.optimal and _passes_through(table, trial_fit, table.weights > cap):
            lightened, fit, cap = trial, trial_fit, None
        elif (cap := cap * LOWERED) >= lightened.weights.max():
            break
    return lightened, fit


def _passes_through(table: Table, fit: Fit, lowered: Bools) -> bool:
    """Whether the lowered rows lie on the fit, so that their true weights add nothing but rounding."""
    if (off_plane(table, fit.x) & lowered).any():
        return False
    added = at_true_weights(table, fit).objective - fit.objective
    return added <= rounding_of_loss(table, fit.x) + PROVED_VERTEX_GAP * fit.objective


def at_true_weights(table: Table, fit: Fit) -> Fit:
    """Measure the fit again under the true weights.

    The intercept is shifted to put the heaviest row exactly on the plane, if that lowers the loss.
    """
    shifted = fit.x.copy()
    shifted[: table.lead] += table.residuals(fit.x)[table.weights.argmax()]
    fits = []
    for x in (fit.x, shifted):
        objective = loss(table.residuals(x), table.weights, table.quantile, fit.duals)[0]
        fits.append(fit._replace(x=x, objective=objective))
    return min(fits, key=lambda each: each.objective)


def has_heavy_rows(table: Table) -> bool:
    return bool(len(table.weights) and table.weights.max() >= HEAVY * table.weights.min())


def _may_be_swamped(table: Table, fit: Fit) -> bool:
    """Test quickly whether heavy rows may have hidden the others.

    They may if the fit is unproved, or if its loss is far below the heaviest weight times a sampled residual.
    """
    if not has_heavy_rows(table):
        return False
    probe = table.take(np.arange(0, len(table.y), len(table.y) // PROBES + 1))
    widest = np.abs(probe.residuals(fit.x)).max()
    return bool(not fit.optimal or HEAVY * fit.objective < table.weights.max() * widest)
