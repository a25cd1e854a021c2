"""Random vectors λ of each shape."""

import numpy as np

SHAPES = {
    "median": lambda n, rng: np.ones(n),
    "center": lambda n, rng: np.eye(n)[-1],
    "k-centrum": lambda n, rng: (np.arange(n) >= rng.integers(n)) * 2.0,
    "convex": lambda n, rng: np.sort(rng.integers(0, 6, n) / 2),
    "concave": lambda n, rng: -np.sort(-rng.random(n)),
    "one rank": lambda n, rng: np.eye(n)[rng.integers(n)],
    "trimmed": lambda n, rng: (np.abs(np.arange(n) - rng.integers(n)) <= n // 3) * 1.0,
    "free": lambda n, rng: rng.integers(0, 4, n) * 1.0,
}
