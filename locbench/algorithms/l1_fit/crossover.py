"""Crossover: from the interior-point method's nearly optimal fit to a vertex that its dual values prove."""

from typing import Any

import numpy as np

from locbench.algorithms.l1_fit.rounding import is_only_rounding
from locbench.algorithms.l1_fit.table import PROVED_VERTEX_GAP, Fit, Table, loss
from locbench.algorithms.l1_fit.wide_design import Design
from locbench.common.arrays import Floats, Ints
from locbench.common.charges import charge, sort_cost

ALGORITHM = "interior-point method, then a vertex"
INDEPENDENT_OF_ROW_LENGTH = 1e-8  # a row must stand this far from the span of the others
MOST_CANDIDATES = 3  # rows examined at once, for each column


def proved_vertex(table: Table, design: Design, x: Floats, duals: Floats, nearness: Floats) -> Fit | None:
    """Move from the fit x to a vertex, and return it if its dual values prove it optimal; else None.

    `nearness` is large for the rows on the fitted plane, and small for the others.
    """
    from scipy import linalg

    if (vertex := _vertex_near(table, design, x, nearness)) is None:
        return None
    whole, rows, factors = vertex
    residual, weights = table.residuals(whole), table.all_weights()
    low, high = 2 * (table.quantile - 1) * weights, 2 * table.quantile * weights
    # A row that was on the plane keeps its dual value. Any other takes the limit on its side, which for a row
    # that the plane has only now met is the side that it came from.
    tied = np.abs(residual) <= 1e-13 * (np.abs(table.y) + np.abs(table.y).mean())
    is_above = np.where(tied, 2 * duals > low + high, residual > 0)
    duals = np.where(tied & (nearness > 1), duals, np.where(is_above, high, low))
    duals[rows] = 0
    for _ in range(2):
        duals[rows] -= linalg.lu_solve(factors, design.sums(duals), trans=1, check_finite=False)
    charge(8 * len(duals))
    if not (np.abs(np.clip(duals, low, high) - duals) <= 1e-13 * weights).all():
        return None
    duals = np.clip(duals, low, high)
    objective, bound = loss(residual, table.weights, table.quantile, duals)
    proved = objective - bound <= PROVED_VERTEX_GAP * objective
    return Fit(whole + 0.0, rows, duals, objective, bound, True, ALGORITHM) if proved else None


def exact_vertex(table: Table, design: Design, x: Floats) -> Fit | None:
    """Return a vertex that fits every row to within rounding, where x nearly does; or else None."""
    if (vertex := _vertex_near(table, design, x, np.full(len(table.y), 2.0))) is None:
        return None
    (whole, rows, _), duals = vertex, np.zeros(len(table.y))
    for _ in range(2):
        residual = table.residuals(whole)
        objective = loss(residual, table.weights, table.quantile, duals)[0]
        if is_only_rounding(table, fit := Fit(whole + 0.0, rows, duals, objective, 0.0, True, ALGORITHM)):
            return fit
        # A plane through only a few rows magnifies their rounding in the others, so spread it over all.
        whole[design.columns] += design.least_squares(residual)
    return None


def _vertex_near(
    table: Table, design: Design, x: Floats, nearness: Floats
) -> tuple[Floats, Ints, Any] | None:
    """Return a vertex's coefficients for all columns, the rows that fix it, and their LU factors."""
    from scipy import linalg

    if (rows := _slide(table, design, x, *_independent_rows(design, nearness))) is None:
        return None
    *factors, singular = linalg.lapack.dgetrf(design.rows(rows))  # `lu_factor` would warn instead
    if singular:
        return None
    charge(len(x) ** 3 // 3)
    whole, basis = np.zeros(table.lead + table.X.shape[1]), table.take(rows)
    for _ in range(3):
        whole[design.columns] += linalg.lu_solve(factors, basis.residuals(whole), check_finite=False)
    return whole, rows, factors


def _independent_rows(design: Design, nearness: Floats) -> tuple[Ints, Floats]:
    """Choose independent rows among those on the plane.

    Returns them, and a basis of the changes of the coefficients that keep them on it.
    """
    from scipy import linalg

    width = len(design.columns)
    on_plane = np.flatnonzero(nearness > 1)
    on_plane = on_plane[np.argsort(-nearness[on_plane])]
    charge(sort_cost(len(on_plane)))
    rows, free = np.empty(0, np.int64), np.eye(width)
    most, rng = MOST_CANDIDATES * width, np.random.default_rng(width)
    while len(on_plane) and len(rows) < width:
        if len(on_plane) > most:
            on_plane = _new_and_distinct(on_plane, design.times(free @ rng.standard_normal(free.shape[1])))
            if not len(on_plane):
                break
        batch, on_plane = on_plane[:most], on_plane[most:]
        vectors = design.rows(batch)
        priority = np.sqrt(nearness[batch] / nearness[batch[0]]).clip(1e-4)
        vectors *= (priority / np.maximum(np.linalg.norm(vectors, axis=1), 1e-300))[:, None]
        axes, triangle, order = linalg.qr((vectors @ free).T, pivoting=True, check_finite=False)
        charge(vectors.size * width)
        rank = int(np.count_nonzero(np.abs(triangle.diagonal()) > INDEPENDENT_OF_ROW_LENGTH * 1e-2))
        rows, free = np.append(rows, batch[order[:rank]]), free @ axes[:, rank:]
    return rows, free


def _new_and_distinct(rows: Ints, rates: Floats) -> Ints:
    """Thin out tied rows by their rates along a random free direction, and keep their order.

    A row that does not move adds no rank, and rows with equal rates add the same.
    """
    rows = rows[np.abs(rates[rows]) > INDEPENDENT_OF_ROW_LENGTH * np.abs(rates).max()]
    charge(len(rates) + sort_cost(len(rows)))
    return rows[np.sort(np.unique(rates[rows], return_index=True)[1])]


def _slide(table: Table, design: Design, x: Floats, rows: Ints, free: Floats) -> Ints | None:
    """Complete the rows to a vertex, where the optimum is not unique.

    Each `free` direction is followed until the plane meets another row. Returns None if one meets no row.
    """
    residual, found, moves = table.y - design.times(x), rows.tolist(), np.ascontiguousarray(free.T)
    for k, move in enumerate(moves):
        rates = design.times(move)
        rates[found] = 0
        moving = np.flatnonzero(np.abs(rates) > INDEPENDENT_OF_ROW_LENGTH * np.abs(rates).max())
        if not len(moving):
            return None
        found.append(row := int(moving[np.abs(residual[moving] / rates[moving]).argmin()]))
        residual[moving] -= residual[row] / rates[row] * rates[moving]
        shares = design.row_times(row, moves[k + 1 :]) / rates[row]
        touched = np.flatnonzero(shares)
        moves[k + 1 + touched] -= np.outer(shares[touched], move)
        charge(3 * len(rates) + moves.size)
    return np.array(found)
