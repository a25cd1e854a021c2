"""Exact facility-location solvers, and measured verdicts on their published complexity.

Names load on first use, so that importing the package costs nothing.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from locbench.algorithms.euclidean_center.solve import euclidean_center as euclidean_center

__version__ = "0.1.0"

_NAMES_BY_MODULE = {
    "algorithms.primitives.errors": ["Infeasible", "InputError", "NotConverged", "TooLarge", "Unbounded"],
    "algorithms.primitives.solution": ["Solution"],
    "algorithms.primitives.counting": ["tick"],
    "algorithms.euclidean_center.solve": ["euclidean_center"],
    "algorithms.sphere_center.solve": ["in_hemisphere", "sphere_center"],
    "algorithms.sphere_center.coordinates": ["lat_lon", "unit_vectors"],
    "algorithms.l1_fit.solve": ["l1_fit"],
    "algorithms.sum_of_norms.solve": ["geometric_median", "multifacility", "steiner_network", "sum_of_norms"],
    "algorithms.chebyshev_median.solve": ["chebyshev_median"],
    "algorithms.network.graph": ["Network", "NetworkPoint"],
    "algorithms.p_center.solve": ["cover", "p_center"],
    "algorithms.ordered_median.solve": ["discrete_ordered_median", "ordered_median"],
    "algorithms.rectilinear.solve": ["rectilinear_ordered_median"],
    "complexity.verdicts": ["judge"],
    "complexity.own_functions": ["assert_complexity", "verify"],
    "files.points": ["read_points"],
    "files.networks": ["read_network"],
    "complexity.claim": ["Claim", "Workload"],
}
_MODULE_OF = {name: module for module, names in _NAMES_BY_MODULE.items() for name in names}
__all__ = sorted(_MODULE_OF)


def __getattr__(name: str) -> Any:
    if name not in _MODULE_OF:
        raise AttributeError(f"module 'locbench' has no attribute {name!r}")
    value = globals()[name] = getattr(import_module(f"locbench.{_MODULE_OF[name]}"), name)
    return value


def __dir__() -> list[str]:
    return list(__all__)
