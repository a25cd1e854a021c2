"""Which code a measurement ran, as its worker reports it. It is reused only while that code is unchanged."""

import hashlib
import os
import sys
from collections.abc import Iterable, Mapping
from functools import cache

from locbench.complexity.source_lines import locate, portable_name, split_name


def digest_of(name: str) -> str | None:
    path = locate(name)
    return hashlib.sha256(path.read_bytes()).hexdigest()[:16] if path else None


_as_loaded = cache(digest_of)


def sources_run(lines: Iterable[str] = ()) -> dict[str, str | None]:
    """The digest of each module loaded from outside the libraries, and of each library file in `lines`."""
    modules = [vars(module) for module in list(sys.modules.values()) if hasattr(module, "__dict__")]
    loaded = {portable_name(file) for module in modules if isinstance(file := module.get("__file__"), str)}
    counted = {split_name(line)[0].rpartition(":")[0] for line in lines}
    # locbench's own files are in every key already.
    names = {*filter(os.path.isabs, loaded), *(name for name in counted if not name.startswith("locbench/"))}
    return {name: _as_loaded(name) for name in sorted(names)}


class Sources:
    """The files as this run finds them."""

    def __init__(self) -> None:
        self._digest = cache(digest_of)

    def changed(self, reported: Mapping[str, str | None]) -> list[str]:
        return [name for name, digest in reported.items() if self._digest(name) != digest]
