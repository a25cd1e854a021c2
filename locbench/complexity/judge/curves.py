"""Does a rising ratio r of cost to bound level off? Fit r = a + b·Lᵏ, for L = log n, and see what k may be.

Lower-order terms bias a slope, but here they go into a: n lg n + 20n over n has k = 1, and
n lg n − 4n over n lg n has k = −1. A ratio that falls at first gets one more term, which dies away.
"""

from typing import NamedTuple

import numpy as np

from locbench.common.arrays import Floats
from locbench.complexity.judge.ratios import Ratios
from locbench.complexity.judge.thresholds import CURVE_RISK

# The candidates for k: every fortieth up to 4, and then steps of 6% up to 70.
_FAR = 4 * 1.06 ** np.arange(1, 50)
_NEAR = np.arange(1, 161) / 40  # 0 is left out: it is the limit log L
LOG_POWERS = np.concatenate([-_FAR[::-1], -_NEAR[::-1], _NEAR, _FAR])
SIZE_POWERS = np.array([0.25, 0.5, 1, 2])  # powers of n itself, for terms that outgrow every Lᵏ or die away


class Powers(NamedTuple):
    """The powers k of log n that the ratios allow: the best fit, and the least and greatest within an F test.

    A jump or a falling curve counts as k = −∞. `is_rough` says that the means miss every curve by more than
    the noise among the repeats explains.
    """

    best: float
    least: float
    greatest: float
    is_rough: bool


def allowed_powers(ratios: Ratios, *, falls_first: bool) -> Powers:
    """Fit every candidate curve to the ratios, and find which powers k an F test allows."""
    from scipy.special import fdtri

    log_n, log_l = np.log(ratios.sizes / ratios.sizes[0]), ratios.log_l - ratios.log_l[0]
    curves = np.expm1(np.vstack([np.outer(LOG_POWERS, log_l), np.outer(SIZE_POWERS, log_n)]))
    # step functions, since a jump that noise has hidden is not growth
    steps = np.triu(np.ones((len(ratios),) * 2))[1:]
    shapes = np.vstack([curves / curves[:, -1:], steps])
    powers = np.concatenate([LOG_POWERS, np.full(len(SIZE_POWERS), np.inf), np.full(len(steps), -np.inf)])
    # A fixed cost dies away as the bound grows, and a lower-order term as a power of n or of log n does.
    dying = np.exp([ratios.log_limits.min() - ratios.log_limits, -log_l, *-np.outer(SIZE_POWERS, log_n)])
    level = np.ones(len(ratios))
    bases = [[level], *([level, term] for term in dying if falls_first and term[-1] < 0.9 * term[0])]
    errors, heights = np.concatenate([_fits(ratios, np.array(base), shapes) for base in bases], axis=1)
    powers = np.where(heights > 0, np.tile(powers, len(bases)), -np.inf)
    misfit, scatter, repeats = errors.min(), ratios.scatter.sum(), ratios.spare_repeats
    freedom = max(len(ratios) - 3 - falls_first, 0)
    # Seeds measure the noise. If the means miss the curve by more than that, more seeds add no evidence.
    is_rough = not repeats or (
        freedom > 0 and misfit / freedom > fdtri(freedom, repeats, 1 - CURVE_RISK) * scatter / repeats
    )
    if is_rough:
        variance = misfit / max(freedom, 1)
    else:
        variance, freedom = (misfit + scatter) / (freedom + repeats), freedom + repeats
    allowed = (
        powers[errors <= misfit + fdtri(1, freedom, 1 - CURVE_RISK / ratios.trials) * variance]
        if freedom
        else powers
    )
    return Powers(float(powers[errors.argmin()]), float(allowed.min()), float(allowed.max()), bool(is_rough))


def _fits(ratios: Ratios, base: Floats, shapes: Floats) -> Floats:
    """Fit the ratios by the `base` terms plus one of the `shapes`, for each shape in turn.

    Returns a row of squared errors, and a row of the shapes' coefficients. The errors are relative, since
    noise is a share of the cost.
    """
    target = np.sqrt(ratios.repeats)
    scale = target * np.exp((ratios.logs.min() - ratios.logs).clip(-200))
    basis, triangle = np.linalg.qr((base * scale).T)
    shapes = shapes * scale
    new, left = shapes - shapes @ basis @ basis.T, target - basis @ (basis.T @ target)
    heights = new @ left / (new**2).sum(axis=1).clip(1e-300)
    errors = ((left - heights[:, None] * new) ** 2).sum(axis=1)
    if len(base) > 1:  # the term that dies away is a cost, so it is not negative
        errors[(target - heights[:, None] * shapes) @ basis[:, 1] * triangle[1, 1] < 0] = np.inf
    return np.array([errors, heights])
