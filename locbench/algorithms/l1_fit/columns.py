"""The rank of a design and an orthonormal basis for its columns, in O(n d²) time.

Gaussian elimination comes first, because subtracting a column of ones or of dummies is exact. That keeps the
last digits of a column such as a timestamp. Gram–Schmidt then meets no cancellation.

A small pivot does not reveal the rank by itself, since it may be the residue of rounding. So the elimination
carries the inverses of both its triangular factors, which say how large that residue can be. A column that
nearly cancels is computed again with twice the precision, and only then judged.
"""

import math
from typing import NamedTuple

import numpy as np

from locbench.algorithms.primitives.accurate import two_product, two_sum
from locbench.algorithms.primitives.bits import from_bits, to_bits
from locbench.algorithms.primitives.tolerances import EPSILON
from locbench.algorithms.primitives.vectors import add_multiple, dot, scale
from locbench.algorithms.runtime.jit import kernel, step
from locbench.common.arrays import Floats, Ints

# A column that elimination leaves at this share of its terms has eleven true digits, and is independent.
CLEAR_OF_TERMS = 1e-5
# The rounding of an elimination is taken to be at most this many times that of its largest term.
RESIDUE_FACTOR = 32.0


class Elimination(NamedTuple):
    """Gaussian elimination of the columns of a design. Every array has a row for each independent column.

    Attributes:
        basis: The column after elimination. It is 1 in its pivot row, and 0 in those of earlier columns.
        mixtures: The combination of the design's columns that makes it.
        peaks: The largest size that each coefficient of the mixture had on the way. Unlike the mixture, it
            does not cancel.
        pivots: The pivot row.
        spreads: How an error in each pivot row enters this column's multiple in a later elimination.
    """

    basis: Floats
    mixtures: Floats
    peaks: Floats
    pivots: Ints
    spreads: Floats


@kernel
def orthonormal_columns(X: Floats, center: Floats, lead: int) -> tuple[Floats, Floats]:
    """Return the basis, with a row for each vector, and the combination of columns that makes each vector.

    The columns are those of X − center, after a column of ones if `lead` is 1. One that earlier columns
    explain, to within the rounding of the input, is left out.
    """
    size, width = len(X), lead + X.shape[1]
    room = min(width, size)
    basis, mixtures = np.empty((room, size)), np.zeros((room, width))
    state = Elimination(
        basis, mixtures, np.zeros((room, width)), np.empty(room, np.int64), np.zeros((room, room))
    )
    largest, rank = np.zeros(width), 0
    for j in range(width):
        if rank == room:
            break
        column, mixture, peaks = basis[rank], mixtures[rank], state.peaks[rank]
        for i in range(size):
            column[i] = 1.0 if j < lead else X[i, j - lead] - center[j - lead]
        for k in range(j + 1):
            mixture[k] = peaks[k] = k == j
        largest[j] = _largest(column)
        _eliminate(state, rank, peaks)
        is_clear = _largest(column) > CLEAR_OF_TERMS * dot(peaks, largest)
        if is_clear or (largest[j] > 0 and _outlasts_refinement(X, center, state, rank)):
            _take_pivot(X, state, rank)
            rank += 1
    for j in range(rank):
        for k in range(j):
            overlap = dot(basis[j], basis[k])
            add_multiple(basis[j], -overlap, basis[k])
            add_multiple(mixtures[j], -overlap, mixtures[k])
        shrink = 1 / math.sqrt(dot(basis[j], basis[j]))
        scale(basis[j], shrink)
        scale(mixtures[j], shrink)
    return basis[:rank], mixtures[:rank]


@step
def _eliminate(state: Elimination, rank: int, peaks: Floats) -> None:
    """Clear the new column in every earlier pivot row, and raise `peaks` to the terms that this takes."""
    column, mixture = state.basis[rank], state.mixtures[rank]
    for k in range(rank):
        multiple = column[state.pivots[k]]
        if multiple != 0:
            add_multiple(mixture, -multiple, state.mixtures[k])
            add_multiple(column, -multiple, state.basis[k])
            for j in range(len(peaks)):
                peaks[j] = max(peaks[j], abs(multiple) * state.peaks[k, j])


@step
def _take_pivot(X: Floats, state: Elimination, rank: int) -> None:
    """Accept the new column as independent, and scale it to 1 in its pivot row."""
    column, row = state.basis[rank], _pivot_row(X, state.basis[rank])
    pivot = column[row]
    state.pivots[rank] = row
    for i in range(len(column)):
        column[i] /= pivot
    scale(state.mixtures[rank], 1 / pivot)
    scale(state.peaks[rank], 1 / abs(pivot))
    state.spreads[rank, rank] = 1.0
    for k in range(rank):
        add_multiple(state.spreads[rank], -state.basis[k, row], state.spreads[k])


@step
def _outlasts_refinement(X: Floats, center: Floats, state: Elimination, rank: int) -> bool:
    """Compute the new column again with twice the precision, and say whether it is more than rounding.

    It is, if some entry exceeds what rounding can leave in its own row and pass on from the pivot rows. That
    is the rounding of the input, by the mixture's terms, and that of the second elimination, by its own.
    """
    column, mixture = state.basis[rank], state.mixtures[rank]
    _combine(X, center, mixture, column)
    doubts = np.zeros(len(mixture))
    _eliminate(state, rank, doubts)
    for j in range(len(mixture)):
        doubts[j] = 2 * EPSILON * math.sqrt(rank) * (abs(mixture[j]) + RESIDUE_FACTOR * doubts[j])
    inherited = np.zeros(rank)
    for k in range(rank):
        in_pivot_row = _rounding_in(X[state.pivots[k]], center, doubts)
        for later in range(k, rank):
            inherited[later] = math.hypot(inherited[later], state.spreads[later, k] * in_pivot_row)
    for i in range(len(X)):
        excess = abs(column[i]) - _rounding_in(X[i], center, doubts) if column[i] != 0 else 0.0
        # Errors from different rows are independent, so they add by their squares.
        squares = 0.0
        for k in range(rank if excess > 0 else 0):
            squares += (state.basis[k, i] * inherited[k] / excess) ** 2
        if excess > 0 and squares < 1:
            return True
    return False


@step
def _combine(X: Floats, center: Floats, mixture: Floats, column: Floats) -> None:
    """Set `column` to [1, X − center] · mixture, as if computed with twice the precision."""
    lead, errors = len(mixture) - len(center), np.zeros(len(X))
    for i in range(len(X)):
        column[i] = mixture[0] * lead
    for j in range(len(center)):
        factor = mixture[lead + j]
        for i in range(len(X) if factor != 0 else 0):
            entry, entry_error = two_sum(X[i, j], -center[j])
            product, product_error = two_product(entry, factor)
            column[i], sum_error = two_sum(column[i], product)
            errors[i] += sum_error + product_error + entry_error * factor
    add_multiple(column, 1.0, errors)


@step
def _rounding_in(row: Floats, center: Floats, doubts: Floats) -> float:
    """Return the error in a row's sum, where `doubts` is the error for each unit of each column's entry."""
    lead = len(doubts) - len(row)
    total = doubts[0] * lead
    for j in range(len(row)):
        total += max(abs(row[j]), abs(center[j])) * doubts[lead + j]
    return total


@step
def _largest(column: Floats) -> float:
    """Return the greatest absolute entry. The bits of such floats have their order, and they vectorise."""
    largest = to_bits(0.0)
    for i in range(len(column)):
        largest = max(largest, to_bits(abs(column[i])))
    return from_bits(largest)


@step
def _pivot_row(X: Floats, column: Floats) -> int:
    """Return the row of the column's largest entry.

    A tie goes to the row of X with the smallest entries, since subtracting an outlier loses digits.
    """
    best, largest, smallest_row = 0, 0.0, math.inf
    for i in range(len(column)):
        if abs(column[i]) >= largest and column[i] != 0:
            row = 0.0
            for j in range(X.shape[1]):
                row += abs(X[i, j])
            if abs(column[i]) > largest or row < smallest_row:
                best, largest, smallest_row = i, abs(column[i]), row
    return best
