"""Does a rising ratio r of cost to bound level off? Fit r = a + b·Lᵏ, for L = log n, and see what k may be.

Lower-order terms bias a slope, but here they go into a: n lg n + 20n over n has k = 1, and
n lg n − 4n over n lg n has k = −1.
"""

from typing import NamedTuple

import numpy as np

from locbench.common.arrays import Floats, Ints

CONFIDENCE = 0.99
ROUNDS = 12
_FAR = 4 * 1.06 ** np.arange(1, 50)
POWERS = np.concatenate(
    [-_FAR[::-1], np.arange(-3.9875, 4, 0.025), _FAR]
)  # 0 is left out: it is the limit log L


class Powers(NamedTuple):
    """The k that fits best, and the least and greatest that an F test allows."""

    best: float
    least: float
    greatest: float


def allowed_powers(log_l: Floats, log_ratios: Floats) -> Powers:
    from scipy.special import fdtri

    x, group, weights = np.unique(log_l, return_inverse=True, return_counts=True)
    means = np.bincount(group, log_ratios) / weights
    errors, scatter = _squared_errors(x, means, weights), ((log_ratios - means[group]) ** 2).sum()
    misfit, freedom, repeats = errors.min(), len(x) - 3, len(log_l) - len(x)
    # Seeds measure noise. Where the means miss the curve by more than that, more seeds are no more evidence.
    if repeats and (
        not freedom or misfit / freedom <= fdtri(freedom, repeats, CONFIDENCE) * scatter / repeats
    ):
        variance, freedom = (misfit + scatter) / (freedom + repeats), freedom + repeats
    else:
        variance = misfit / max(freedom, 1)
    allowed = POWERS[errors <= misfit + fdtri(1, freedom, CONFIDENCE) * variance] if freedom else POWERS
    return Powers(float(POWERS[errors.argmin()]), float(allowed[0]), float(allowed[-1]))


def _squared_errors(x: Floats, means: Floats, weights: Ints) -> Floats:
    """For each power, the least squared error in log r, since noise is a share of the cost.

    The unknowns are the logarithms of the curve's two ends, which keeps it positive between them.
    """
    rise = np.expm1(POWERS[:, None] * (x - x[0]))
    with np.errstate(divide="ignore"):
        shares = np.log(np.stack([1 - rise / rise[:, -1:], rise / rise[:, -1:]], axis=-1).clip(0))
    ends, least = np.tile(means[[0, -1]], (len(POWERS), 1)), np.full(len(POWERS), np.inf)
    for _ in range(ROUNDS):  # Gauss–Newton
        parts = shares + ends[:, None]
        curve = np.logaddexp(parts[..., 0], parts[..., 1])
        least = np.minimum(least, (means - curve) ** 2 @ weights)
        slopes = np.exp(parts - curve[..., None])
        weighted = (slopes * weights[:, None]).transpose(0, 2, 1)
        ends += np.linalg.solve(weighted @ slopes, weighted @ (means - curve)[..., None])[..., 0]
    return least
