"""The tolerances of every search for centers."""

from locbench.algorithms.costs.sources import FARTHEST

RADIUS_SLACK = 1e-11  # a distance within this share of a radius counts as inside it
LOAD_SLACK = 1e-12  # a center may take this share more than its capacity, so that 0.1 + 0.2 fits in 0.3


def loosened(radius: float) -> float:
    """The greatest distance that counts as inside this radius. It stays finite."""
    return min(radius * (1 + RADIUS_SLACK), FARTHEST)
