"""The default for many rows: solve a narrow band of them exactly, and prove that the rest do not matter.

Fit a sample, and improve that fit by a few Newton steps, each one pass over the rows. Fold the rows that
lie safely above or below it into a linear term, and give the band that remains to the simplex method.
Then check the sign of every folded row; on a miss, repair the band and repeat. For rows drawn from a
smooth distribution the band has O(√(n d)) rows, the passes take O(n d²) time, and the pivots about
O(√n d^2.5 log d). The answer is exact for any rows.

Portnoy and Koenker, "The Gaussian hare and the Laplacian tortoise". The Newton steps are an addition.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from locbench.algorithms.l1_fit.balance import columns_balance
from locbench.algorithms.l1_fit.frisch_newton import interior_fit, is_wide
from locbench.algorithms.l1_fit.simplex import folded_fit, simplex_fit
from locbench.algorithms.l1_fit.table import PROVED_VERTEX_GAP, Fit, Table, loss
from locbench.algorithms.primitives.accurate import BLOCK, residuals, transpose
from locbench.algorithms.primitives.randomness import Stream, random_below
from locbench.algorithms.primitives.repeats import repeats_in
from locbench.algorithms.primitives.vectors import add_multiple, dot
from locbench.algorithms.runtime.jit import REORDER_SUMS, kernel, step
from locbench.common.arrays import Floats, Ints
from locbench.common.charges import charge

FEW_ENTRIES = 12_000  # matrix entries; with fewer, the simplex method on every row is quicker
UNSEEN_OF_SPREAD = 1e-9  # a direction with less spread than this is taken to be missing from the sample
WEAK_OF_SPREAD = 1e-5  # with less, the columns are nearly dependent
# A row is outside the sample's span at this many times the distance of any row of the sample.
BEYOND_ROUNDING = 16
TIED_OF_FITTED_VALUES = 1e-13  # residuals below this share of the fitted values are all in the band
NEWTON_STEPS = 8
PROBE_RANK = 48  # rows of the probe that fall in the band; this many fix its width to about 15%
JITTER_OF_RESIDUALS = 1e-9  # what is added to tied residuals, relative to the others


class Band(NamedTuple):
    """The rows near the fit x: those with |residual| ≤ width · reach.

    `folded` is the linear term Σ u_i [1, x_i − center] over all other rows.
    """

    x: Floats
    width: float
    rows: Ints
    folded: Floats
    objective: float


def banded_fit(table: Table, stream: Stream, max_work: float = math.inf) -> Fit:
    """Return the optimal vertex: by the interior-point method if there are many columns, else by pivoting."""
    if is_wide(table):
        fit = interior_fit(table)
        return fit or _by_pivoting(_made_dense(table, max_work), stream)._replace(fallback="pivoting")
    if not (repeats := repeats_in(table.X, table.y)):
        return _by_pivoting(table, stream)
    totals = repeats.totals(table.weights)
    fit = _by_pivoting(table.take(repeats.rows)._replace(weights=totals), stream)
    duals = (fit.duals / totals)[repeats.group] * (table.weights if len(table.weights) else 1.0)
    charge(2 * len(duals))
    return fit._replace(rows=repeats.rows[fit.rows], duals=duals)


def _made_dense(table: Table, max_work: float) -> Table:
    size, width = table.X.shape
    what = (
        "Rounding defeated the sparse method, as it does if columns are nearly dependent. "
        f"The dense method on {size} rows and {width} columns"
    )
    return table.dense(what, size * width**2 / 8, max_work)


def _by_pivoting(table: Table, stream: Stream) -> Fit:
    """Run the simplex method on a band of rows if the table is large enough, and otherwise on every row."""
    size, width = len(table.y), table.lead + table.X.shape[1]
    if size * width > FEW_ENTRIES:
        tail = min(table.quantile, 1 - table.quantile)
        sample_size = int(2 * math.sqrt(size * width) + width * (16 + 4 / tail))
        if 3 * sample_size < size:
            return BandSearch(table, sample_size, stream).run()
    return simplex_fit(table, None)


class BandSearch:
    """The search for a band of rows whose optimum is that of the whole table.

    A row's `reach` is how far its fitted value can move when the sample's fitted values move by 1 in norm. An
    infinite reach keeps a row in every band. `target` is the number of rows that a band should have.
    """

    def __init__(self, table: Table, sample_size: int, stream: Stream) -> None:
        self.table, self.stream = table, stream
        self.target = sample_size
        chosen = _draw(len(table.y), sample_size, stream)
        # A row that outweighs the stretch of rows which one draw stands for is in the sample for certain.
        heavy = np.flatnonzero(table.weights > table.weights.sum() / sample_size)
        chosen = np.append(chosen[~np.isin(chosen, heavy)], heavy) if len(heavy) else chosen
        sample = table.take(chosen)
        sample.weights[len(chosen) - len(heavy) :] *= sample_size / len(table.y)
        charge(2 * len(table.weights))
        first = simplex_fit(sample, None)
        self.start = first.x
        self.chosen, self.rank = chosen, len(first.rows)
        self.center = np.median(sample.X[:255], axis=0) * table.lead
        self.whitening, self.seen, spreads = _whitening(sample.design(self.center))
        self.is_nearly_dependent = spreads[self.rank - 1] < WEAK_OF_SPREAD * spreads[0]
        self.reach = _reach(table.X, self.center, np.linalg.qr(self.whitening.T).R)
        # Every band must have the rank of the whole table: it gets the rows that give the sample its rank,
        # and those that leave the sample's span by more than rounding.
        self.reach[chosen[first.rows]] = self.reach[heavy] = np.inf
        if self.rank < len(first.x):
            outside = _reach(table.X, self.center, np.linalg.qr((self.whitening * ~self.seen).T).R)
            self.reach[outside > BEYOND_ROUNDING * outside[chosen].max()] = np.inf
        self.tied = TIED_OF_FITTED_VALUES * float(
            np.median(np.abs(sample.X[:255]) @ np.abs(first.x[table.lead :]))
        )
        self.tied += TIED_OF_FITTED_VALUES * abs(first.x[0]) * table.lead
        self.duals = np.empty(len(table.y))

    def run(self, *, untie: bool = True) -> Fit:
        table = self.table
        # Along a direction with almost no spread, the rounding of the linear term would decide the fit.
        if self.is_nearly_dependent and self._is_faint(self.chosen, self.rank):
            return simplex_fit(table, None)
        band = self._approach()
        if untie and len(band.rows) > 4 * self.target and (untied := self._break_ties(band.x)):
            return untied
        while len(band.rows) < len(table.y):
            fit = folded_fit(table.take(band.rows), self.center, band.folded, band.x)
            if len(fit.rows) > self.rank and self._is_faint(band.rows, len(fit.rows)):
                break
            x, misses = band.x, math.inf
            if fit.optimal:
                residual = residuals(table.X, table.y, fit.x)
                wrong = np.flatnonzero((residual < 0) & (self.duals > 0) | (residual > 0) & (self.duals < 0))
                charge(len(residual))
                self.duals[band.rows] = fit.duals
                objective, bound = loss(residual, table.weights, table.quantile, self.duals)
                misses = len(wrong)
                if not misses and self.is_nearly_dependent and not columns_balance(table, self.duals):
                    return simplex_fit(table, fit.x)  # such columns magnify the rounding of the linear term
                if not misses:
                    return Fit(fit.x, band.rows[fit.rows], self.duals, objective, bound, True)
                if objective < band.objective:
                    x = fit.x
                if misses < self.target:
                    self.reach[wrong] = np.inf
            self.target = math.ceil(self.target * (1.5 if misses < self.target else 4))
            if 2 * self.target > len(table.y):
                break
            band = self._band(x)
        return simplex_fit(table, band.x)

    def _is_faint(self, rows: Ints, rank: int) -> bool:
        """Whether these rows owe their rank to a direction in which they have almost no spread.

        The rows are scaled alike first, or a few far ones would make every other direction look so.
        """
        design = self.table.take(rows).design(self.center)
        typical = np.median(np.abs(design), axis=0)
        sizes = (np.abs(design) / np.where(typical > 0, typical, np.inf)).max(axis=1).clip(1)
        charge(4 * design.size)
        return rank > int(_whitening(design / sizes[:, None])[1].sum())

    def _approach(self) -> Band:
        """Take Newton steps until the next would stay inside the band or one fails to descend.

        Returns the band around the last fit.
        """
        band = self._band(self.start)
        for _ in range(NEWTON_STEPS):
            if not (band.width > 0 and len(band.rows) < 4 * self.target):
                break  # many rows tie, so there is no density to estimate
            change = self._newton_step(band)
            if not np.linalg.norm(change) > band.width:
                break
            move = self.whitening[:, self.seen] @ change
            move[0] -= self.table.lead * (self.center @ move[self.table.lead :])
            trial = self._band(band.x + move)
            if not trial.objective < band.objective:
                return self._band(band.x)
            band = trial
        return band

    def _break_ties(self, x: Floats) -> Fit | None:
        """Solve with slightly perturbed y, since too many rows tie for a narrow band.

        Returns None unless the vertex found is also optimal for the true y.
        """
        table = self.table
        jittered = residuals(table.X, table.y, x)
        sizes = np.abs(jittered[_draw(len(jittered), self.target, self.stream)])
        sizes = sizes[sizes > self.tied]
        jitter = (
            JITTER_OF_RESIDUALS * np.median(sizes)
            if len(sizes)
            else JITTER_OF_RESIDUALS * self.tied or 1e-200
        )
        _add_jitter(jittered, jitter, self.stream)
        fit = BandSearch(table._replace(y=jittered), self.target, self.stream).run(untie=False)
        if not fit.optimal or not len(fit.rows):
            return None
        x, rows, *_ = simplex_fit(table.take(fit.rows), None)
        if len(rows) < len(fit.rows):
            return None
        objective, bound = loss(residuals(table.X, table.y, x), table.weights, table.quantile, fit.duals)
        rounding = self.tied / 100 * (table.weights.sum() or len(table.y))
        proved = objective - bound <= PROVED_VERTEX_GAP * objective + rounding
        return Fit(x, fit.rows, fit.duals, objective, bound, True) if proved else None

    def _newton_step(self, band: Band) -> Floats:
        """Return the Newton step in whitened coordinates. The band's rows estimate the curvature."""
        near = self.table.take(band.rows)
        whitening, weights = self.whitening[:, self.seen], near.all_weights()
        rows = near.design(self.center) @ whitening
        below = residuals(near.X, near.y, band.x) < 0
        pull = band.folded @ whitening + (2 * weights * (near.quantile - below)) @ rows
        curvature = rows.T @ (rows * (weights / np.maximum(self.reach[band.rows], UNSEEN_OF_SPREAD))[:, None])
        charge(2 * rows.size * len(whitening))
        return band.width * np.linalg.lstsq(curvature, pull)[0]

    def _band(self, x: Floats) -> Band:
        """Return a band of about `target` rows around the fit x.

        Their entries of `duals` become zero, and every other row's becomes the dual value of its sign.
        """
        X, y, _, lead, _ = self.table
        probe = _draw(len(y), PROBE_RANK * len(y) // self.target + 1, self.stream)
        distances = np.abs(residuals(X.take(probe, axis=0), y[probe], x))
        with np.errstate(all="ignore"):
            width = float(np.partition(distances / self.reach[probe], PROBE_RANK)[PROBE_RANK])
        width = width if width < math.inf else 0.0
        charge(len(probe))
        centered_x = x.copy()
        if lead:
            centered_x[0] = -residuals(self.center[None], np.zeros(1), x)[0]
        folded, objective = _fold(
            self.table, self.center, centered_x, self.reach, width, self.tied, self.duals
        )
        charge(len(y))
        return Band(x, width, np.flatnonzero(self.duals == 0), folded, objective)


def _whitening(design: Floats) -> tuple[Floats, NDArray[np.bool_], Floats]:
    """Return the matrix that makes the design's columns orthonormal, its usable columns, and their spreads.

    A column is not usable if the rows have almost no spread in its direction.
    """
    units = np.abs(design).max(axis=0)
    units[units == 0] = 1e-30  # a column that is zero in the sample makes any other value an outlier
    _, spreads, axes = np.linalg.svd(np.linalg.qr(design / units, mode="r"))
    charge(design.size * len(units))
    floor = UNSEEN_OF_SPREAD * max(spreads[0], 1.0)
    return axes.T / units[:, None] / np.maximum(spreads, floor), spreads > floor, spreads


@kernel
def _draw(size: int, count: int, stream: Stream) -> Ints:
    rows = np.empty(count, np.int64)
    for k in range(count):
        rows[k] = random_below(stream, size)
    return rows


@kernel
def _add_jitter(values: Floats, size: float, stream: Stream) -> None:
    for i in range(len(values)):
        values[i] += size * (random_below(stream, 2**52) / 2**51 - 1)


@kernel
def _reach(X: Floats, center: Floats, triangle: Floats) -> NDArray[np.float32]:
    """Return ‖triangle · [1, x_i − center]‖ for each row."""
    width = len(triangle)
    reach, block = np.empty(len(X), np.float32), np.zeros((width, BLOCK))
    entry, total = np.zeros(BLOCK), np.zeros(BLOCK)
    for start in range(0, len(X), BLOCK):
        out = reach[start : start + BLOCK]
        _load(X[start : start + BLOCK], center, block)
        for k in range(width):
            for j in range(k, width - 3, 4):
                a, b, c, d = triangle[k, j], triangle[k, j + 1], triangle[k, j + 2], triangle[k, j + 3]
                for i in range(BLOCK):
                    entry[i] += (
                        a * block[j, i] + b * block[j + 1, i] + c * block[j + 2, i] + d * block[j + 3, i]
                    )
            for j in range(width - (width - k) % 4, width):
                add_multiple(entry, triangle[k, j], block[j])
            for i in range(BLOCK):
                total[i] += entry[i] ** 2
                entry[i] = 0.0
        for i in range(len(out)):
            out[i], total[i] = math.sqrt(total[i]), 0.0
    return reach


@kernel
def _fold(
    table: Table,
    center: Floats,
    centered_x: Floats,
    reach: NDArray[np.float32],
    width: float,
    tied: float,
    duals: Floats,
) -> tuple[Floats, float]:
    """Set each row's dual value, with zero for those in the band.

    Returns the linear term of the others, and the objective.
    """
    folded, objective = np.zeros(len(centered_x)), 0.0
    block, residual, ones = np.zeros((len(folded), BLOCK)), np.zeros(BLOCK), np.zeros(BLOCK)
    for i in range(BLOCK):
        ones[i] = 1.0
    for start in range(0, len(duals), BLOCK):
        stop = start + BLOCK
        y, block_duals = table.y[start:stop], duals[start:stop]
        _load(table.X[start:stop], center, block)
        for i in range(len(y)):
            residual[i] = y[i]
        for j in range(len(folded)):
            add_multiple(residual, -centered_x[j], block[j])
        weights = table.weights[start:stop] if len(table.weights) else ones
        objective += _set_duals(
            residual, weights, table.quantile, reach[start:stop], width, tied, block_duals
        )
        for j in range(len(folded)):
            folded[j] += dot(block_duals, block[j])
    return folded, objective


@step
def _load(rows: Floats, center: Floats, block: Floats) -> None:
    """Fill the block's columns with [1, x_i − center]."""
    lead = len(block) - len(center)
    transpose(rows, block[lead:])
    for i in range(len(rows) * lead):
        block[0, i] = 1.0
    for j in range(len(center)):
        column, middle = block[lead + j], center[j]
        for i in range(len(rows)):
            column[i] -= middle


@step(fastmath=REORDER_SUMS)
def _set_duals(
    residual: Floats,
    weights: Floats,
    quantile: float,
    reach: NDArray[np.float32],
    width: float,
    tied: float,
    duals: Floats,
) -> float:
    cost = 0.0
    for i in range(len(duals)):
        dual = 2 * weights[i] * (quantile - 1 if residual[i] < 0 else quantile)
        cost += dual * residual[i]
        # Written so that 0 · ∞ keeps the row in the band.
        duals[i] = dual if abs(residual[i]) > width * reach[i] + tied else 0.0
    return cost
