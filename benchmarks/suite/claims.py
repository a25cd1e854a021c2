"""Finds a benchmark by its name, which is claims.CLAIM.BENCHMARK whatever its family.

asv looks a name up as a module, a class and a method. Failing that, it would import and search every family.
"""

from importlib import import_module

from locbench.claims._families import FAMILIES


def __getattr__(name: str) -> type:
    for family in FAMILIES:
        prefixes = tuple(prefix.replace("-", "_") for prefix in family.prefixes)
        if name.startswith(prefixes):
            return getattr(import_module(f".{prefixes[0]}", __package__), name)
    raise AttributeError(name)
