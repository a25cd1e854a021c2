"""The tolerances of every search for centers."""

from locbench.algorithms.costs.sources import FARTHEST

SLACK_OF_RADIUS = 1e-11  # a distance within this share of a radius counts as inside it
SLACK_OF_CAPACITY = 1e-12  # a center may take this much more, so that 0.1 + 0.2 fits in 0.3


def loosened(radius: float) -> float:
    """The greatest distance that counts as inside this radius. It stays finite."""
    return min(radius * (1 + SLACK_OF_RADIUS), FARTHEST)
