"""Exact facility-location solvers, and measured verdicts on their published complexity.

The public names are listed in __init__.pyi. Each loads on first use, so importing the package costs nothing.
"""

import lazy_loader

from locbench.common.signatures import hide_annotations

__version__ = "0.2.0"
_load, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)


def __getattr__(name: str) -> object:
    public = globals()[name] = _load(name)
    hide_annotations(public)
    return public
