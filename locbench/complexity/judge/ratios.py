"""The mean ratio of cost to bound at each size, with the noise that the repeats of a size show."""

import math
from dataclasses import dataclass, replace

import numpy as np

from locbench.common.arrays import Floats
from locbench.complexity.judge.thresholds import INTERVAL_RISK, MIN_SIZES

Slope = tuple[float, tuple[float, float]]  # with its confidence interval


@dataclass(frozen=True)
class Ratios:
    """The ratios of cost to bound, with an entry for each distinct size in ascending order.

    `trials` is the number of series being judged, any of which could refute the bound. They share the risk of
    a false alarm.
    """

    sizes: Floats
    logs: Floats  # the log of the arithmetic mean ratio, since a bound on expected cost is about that mean
    log_limits: Floats  # the mean log of the bound
    repeats: Floats
    scatter: Floats  # the sum of the squared relative deviations from the mean
    trials: int

    @classmethod
    def of(cls, sizes: Floats, log_costs: Floats, log_limits: Floats, trials: int = 1) -> "Ratios":
        """Average single runs by size. A cost may be zero if another of the same size is not."""
        distinct, group, repeats = np.unique(sizes, return_inverse=True, return_counts=True)
        logs, largest = log_costs - log_limits, np.full(len(distinct), -np.inf)
        np.maximum.at(largest, group, logs)
        shares = np.exp(logs - largest[group])
        means = np.bincount(group, shares) / repeats
        scatter = np.bincount(group, (shares / means[group] - 1) ** 2).astype(float)
        return cls(
            distinct,
            largest + np.log(means),
            np.bincount(group, log_limits) / repeats,
            repeats.astype(float)
            if scatter.any()
            else np.ones(len(distinct)),  # exact repeats are no new evidence
            scatter,
            trials,
        )

    def __len__(self) -> int:
        return len(self.sizes)

    def __getitem__(self, part: slice) -> "Ratios":
        return replace(self, **{name: array[part] for name, array in vars(self).items() if name != "trials"})

    @property
    def log_l(self) -> Floats:
        """log log n, against which a power of log n is a straight line."""
        return np.log(np.log(self.sizes))

    @property
    def spare_repeats(self) -> int:
        """The degrees of freedom of the scatter."""
        return int(self.repeats.sum()) - len(self)

    @property
    def upper_half(self) -> "Ratios":
        return self[min(len(self) // 2, len(self) - MIN_SIZES) :]

    def as_single_runs(self) -> "Ratios":
        """Treat each mean as one run, so that its repeats do not count as evidence."""
        return replace(self, repeats=np.ones(len(self)), scatter=np.zeros(len(self)))

    def shifted(self, start: int, amount: float) -> "Ratios":
        """Add `amount` to the log ratios from index `start` on, to take out a jump."""
        return replace(self, logs=self.logs + amount * (np.arange(len(self)) >= start))

    def slope(self) -> Slope:
        """Return the number of log factors by which the cost outgrows the bound, and its interval."""
        return fit_slope(self.log_l, self.logs, self.repeats, self.scatter.sum(), INTERVAL_RISK / self.trials)


def fit_slope(
    x: Floats, y: Floats, repeats: Floats | None = None, scatter: float = 0.0, risk: float = INTERVAL_RISK
) -> Slope:
    """Return the least-squares slope and its confidence interval, for three or more distinct x.

    Each y may be a mean of several `repeats`.
    """
    from scipy.special import stdtrit

    weights = np.ones(len(x)) if repeats is None else repeats
    x, y = x - weights @ x / weights.sum(), y - weights @ y / weights.sum()
    slope, freedom = float(weights @ (x * y) / (weights @ x**2)), weights.sum() - 2
    error = math.sqrt((weights @ (y - slope * x) ** 2 + scatter) / freedom / (weights @ x**2))
    radius = float(stdtrit(freedom, 1 - risk / 2)) * error
    return slope, (slope - radius, slope + radius)
