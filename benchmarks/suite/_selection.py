"""Which claims and sizes the suite has: a default choice, or all of them if $LOCBENCH_ASV is "all"."""

import os

import numpy as np

from locbench.claims._families import family_of
from locbench.claims.catalog import ClaimCatalog
from locbench.common.checks import require_choice
from locbench.complexity.claim import Claim

SETTING = os.environ.get("LOCBENCH_ASV") or "default"
require_choice(SETTING, ("default", "all"), "LOCBENCH_ASV")
# These modules of claims run the default methods of every family again, by another meter or on other shapes.
VARIATIONS = ("memory", "shapes")
TIMED_SIZES = 4


def claims_of(solver: str, modules: tuple[str, ...]) -> tuple[ClaimCatalog, list[Claim]]:
    """Load these modules of claims, and return those in the same family as the solver."""
    catalog = ClaimCatalog(modules=modules + VARIATIONS if SETTING == "all" else modules)
    return catalog, [claim for claim in catalog.claims if family_of(claim.id) == family_of(solver)]


def timed_sizes(claim: Claim) -> list[int]:
    """The sizes to time: all, or a few that are spread from the least to the greatest.

    Each takes a process. Counts share one, so they are always taken at every size, as a verdict needs.
    """
    sizes = claim.sizes_for(full=False)
    if SETTING == "all":
        return sizes
    return sorted({sizes[round(place)] for place in np.linspace(0, len(sizes) - 1, TIMED_SIZES)})
