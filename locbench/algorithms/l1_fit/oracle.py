"""The oracle of sections 5.4 and 5.5: on which side of a hyperplane do the optimal coefficients lie?

A problem is `rows`, each [x_i, y_i], and a vector `linear`; it minimises Σ |y_i − x_i·b| + linear · b.
An answer takes three problems with one coefficient fewer: the minimum on the hyperplane, and the least
directional derivative from there into each side.
"""

from collections.abc import Callable

import numpy as np

from locbench.algorithms.primitives.multidimensional_search import CANCELLED_OF_TERMS
from locbench.algorithms.runtime.jit import kernel, step
from locbench.common.arrays import Floats

Minimizer = Callable[[Floats, Floats, float], Floats]

# A residual or a slope below ZERO_OF_TERMS · WIDENING^d of its terms is zero. Each level must accept what the
# level below it did.
ZERO_OF_TERMS, WIDENING = 1e-15, 6.0


@step
def optimum_side(
    rows: Floats, linear: Floats, normal: Floats, offset: float, minimize: Minimizer, mass: float
) -> tuple[int, Floats]:
    """The sign of normal · b − offset at every optimum, or 0, and the best point on the hyperplane.

    `minimize` solves a problem with one coefficient fewer. `mass` is the size of all that was ever added
    into `linear`, which sets its rounding error.
    """
    plane_rows, plane_linear = _restrict(rows, linear, normal, offset)
    point = _lift(minimize(plane_rows, plane_linear, mass), normal, offset)
    kinks, gradient = _linearize(rows, linear, point)
    for side in range(-1, 2, 2):
        plane_rows, plane_linear = _restrict(kinks, gradient, normal, float(side))
        direction = _lift(minimize(plane_rows, plane_linear, mass), normal, float(side))
        if _descends(kinks, gradient, direction, mass):
            return side, point
    return 0, point


@step(forceinline=True)
def difference(a: float, b: float) -> float:
    """a − b, or zero where only rounding is left."""
    return a - b if abs(a - b) > CANCELLED_OF_TERMS * abs(a) else 0.0


@kernel
def _restrict(rows: Floats, linear: Floats, normal: Floats, offset: float) -> tuple[Floats, Floats]:
    """The problem on the hyperplane, without the coefficient in which the normal is largest."""
    width, pivot = len(normal), _largest(normal)
    new_rows, new_linear = np.empty((len(rows), width)), np.empty(width - 1)
    for k in range(width - 1):
        j = k + (k >= pivot)
        ratio = normal[j] / normal[pivot]
        new_linear[k] = linear[j] - ratio * linear[pivot]
        for i in range(len(rows)):
            new_rows[i, k] = difference(rows[i, j], ratio * rows[i, pivot])
    ratio = offset / normal[pivot]
    for i in range(len(rows)):
        new_rows[i, width - 1] = rows[i, width] - ratio * rows[i, pivot]
    return new_rows, new_linear


@kernel
def _lift(inner: Floats, normal: Floats, offset: float) -> Floats:
    pivot, point = _largest(normal), np.empty(len(normal))
    for k in range(len(inner)):
        j = k + (k >= pivot)
        point[j] = inner[k]
        offset -= normal[j] * inner[k]
    point[pivot] = offset / normal[pivot]
    return point


@kernel
def _linearize(rows: Floats, linear: Floats, point: Floats) -> tuple[Floats, Floats]:
    """The directional derivative at the point, itself a problem: the rows through it, and the rest summed."""
    width = len(point)
    kinks, gradient, count = np.empty((len(rows), width + 1)), np.empty(width), 0
    tolerance, extent = ZERO_OF_TERMS * WIDENING**width, abs(point[_largest(point)])
    for j in range(width):
        gradient[j] = linear[j]
    for i in range(len(rows)):
        residual, magnitude = rows[i, width], 0.0
        for j in range(width):
            residual -= rows[i, j] * point[j]
            magnitude += abs(rows[i, j])
        if abs(residual) <= tolerance * magnitude * extent:
            for j in range(width):
                kinks[count, j] = rows[i, j]
            kinks[count, width] = 0.0
            count += 1
        else:
            sign = 1.0 if residual > 0 else -1.0
            for j in range(width):
                gradient[j] -= sign * rows[i, j]
    return kinks[:count], gradient


@kernel
def _descends(kinks: Floats, gradient: Floats, direction: Floats, mass: float) -> bool:
    width, slope = len(direction), 0.0
    for j in range(width):
        slope += gradient[j] * direction[j]
    for i in range(len(kinks)):
        rate = 0.0
        for j in range(width):
            rate += kinks[i, j] * direction[j]
        slope += abs(rate)
    return slope < -ZERO_OF_TERMS * WIDENING**width * mass * abs(direction[_largest(direction)])


@step
def _largest(vector: Floats) -> int:
    best = 0
    for j in range(len(vector)):
        if abs(vector[j]) > abs(vector[best]):
            best = j
    return best
