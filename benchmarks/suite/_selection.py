"""Which claims and sizes the suite has: a default choice, or all of them if $LOCBENCH_ASV is "all"."""

import os

import numpy as np

from locbench.claims._families import family_of
from locbench.claims.catalog import ClaimCatalog
from locbench.common.checks import require_choice
from locbench.complexity.claim import Claim, Workload

SETTING = os.environ.get("LOCBENCH_ASV") or "default"
require_choice(SETTING, ("default", "all"), "LOCBENCH_ASV")
# These modules of claims run the default methods of every family again, by another meter or on other shapes.
VARIATIONS = ("memory", "shapes")
DEFAULT_SIZES = 5  # with four, half as many verdicts again are left open


def claims_of(solver: str, modules: tuple[str, ...]) -> tuple[ClaimCatalog, list[Claim]]:
    """Load these modules of claims, and return those in the same family as the solver."""
    catalog = ClaimCatalog(modules=modules + VARIATIONS if SETTING == "all" else modules)
    return catalog, [claim for claim in catalog.claims if family_of(claim.id) == family_of(solver)]


def sizes_of(claim: Claim, workload: Workload) -> list[int]:
    return claim.sizes_for(False, workload) if SETTING == "all" else default_sizes(claim, workload)


def default_sizes(claim: Claim, workload: Workload) -> list[int]:
    """A few of a workload's sizes, spread from the least to the greatest."""
    sizes = claim.sizes_for(False, workload)
    return sorted({sizes[round(place)] for place in np.linspace(0, len(sizes) - 1, DEFAULT_SIZES)})
