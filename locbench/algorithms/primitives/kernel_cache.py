"""A disk cache for compiled kernels, keyed on everything that they were compiled from.

Numba's own cache looks only at the kernel's file, so it serves old machine code after a callee in
another file has changed. It also ignores the bounds-checking flag, raises where nothing is writable,
and keeps an index that two compiling processes can corrupt. Here each entry is one file, written
atomically and named by a hash of all of these.
"""

import hashlib
import os
import pickle
import shutil
import sys
import time
import uuid
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import numba
import numpy as np
import platformdirs
from numba.core import caching, compiler, config, serialize
from numba.core.runtime import rtsys

from locbench.algorithms.primitives.fingerprint import fingerprint

KEEP_OLD_VERSIONS_SECONDS = 14 * 24 * 3600


def cache_root() -> Path:
    """Where compiled kernels are kept: $LOCBENCH_CACHE_DIR, else the user's cache folder."""
    return Path(os.environ.get("LOCBENCH_CACHE_DIR") or platformdirs.user_cache_dir("locbench"))


class KernelCache(caching.NullCache):
    """The cache of one kernel. Any failure to read or write only means compiling again."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._name = function.__qualname__
        # Hash now: the file may be replaced, by an upgrade, before the kernel is first called.
        version = fingerprint(Path(function.__code__.co_filename))
        self._folder = cache_root() / function.__module__ / version

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        try:
            payload = pickle.loads(self._entry(sig, target_context.codegen()).read_bytes())
        except (OSError, EOFError, pickle.UnpicklingError):
            return None
        # Machine code needs only the allocator. Numba's cache loads the whole compiler too, in half a second.
        rtsys.initialize(target_context)
        return compiler.CompileResult._rebuild(target_context, *payload)

    def save_overload(self, sig: Any, cres: Any) -> None:
        if cres.library.has_dynamic_globals or cres.lifted:
            return
        with suppress(OSError):
            if not self._folder.exists():
                self._folder.mkdir(parents=True, exist_ok=True)
                self._remove_old_versions()
            draft = self._folder / f"{uuid.uuid4().hex}.tmp"
            draft.write_bytes(serialize.dumps(cres._reduce()))
            draft.replace(self._entry(sig, cres.codegen))

    def _entry(self, sig: Any, codegen: Any) -> Path:
        tools = (sys.version, numba.__version__, np.__version__, config.BOUNDSCHECK, str(config.OPT))
        key = repr((str(sig), codegen.magic_tuple(), tools))
        return self._folder / f"{self._name}-{hashlib.sha256(key.encode()).hexdigest()[:24]}"

    def _remove_old_versions(self) -> None:
        # Recent ones stay: another environment may hold another release.
        for version in self._folder.parent.iterdir():
            if time.time() - version.stat().st_mtime > KEEP_OLD_VERSIONS_SECONDS:
                shutil.rmtree(version, ignore_errors=True)
