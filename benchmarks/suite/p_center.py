"""Centers, covers and medians on networks and among candidate sites."""

from ._benchmarks import benchmarks_of_family

globals().update(
    benchmarks_of_family(
        "p-center", "p_center", "p_center_covers", "p_center_searches", "p_median", "site_models"
    )
)
