"""Names for the source lines that steps are counted by, the same wherever a package is installed."""

import os
import sys
import sysconfig
from functools import cache
from pathlib import Path

PACKAGE = Path(__file__).parents[1]
HARNESS = "locbench/complexity/"
CHARGED = "+charge"  # ends the function's name where the steps are declared, not counted
# What these do depends on what the process did before, not on the instance.
MACHINERY = (
    *("numba/", "llvmlite/", "importlib/", "<frozen importlib", "<frozen abc>"),
    *("abc.py", "weakref.py", "_weakrefset.py", "warnings.py", "_py_warnings.py"),
)


@cache
def _library_folders() -> list[str]:
    folders = {sysconfig.get_path(kind) for kind in ("stdlib", "platstdlib", "purelib", "platlib")}
    folders |= {folder for folder in sys.path if folder.endswith(("site-packages", "dist-packages"))}
    return sorted(folders, key=len, reverse=True)


@cache
def portable_name(file: str) -> str:
    """A library's file as it is imported, such as numpy/lib/x.py; any other in full."""
    if file.startswith(f"{PACKAGE}{os.sep}"):
        return Path(file).relative_to(PACKAGE.parent).as_posix()
    for folder in _library_folders():
        if file.startswith(folder + os.sep):
            return Path(file).relative_to(folder).as_posix()
    return file if file.startswith("<") else os.path.abspath(file)


def locate(name: str) -> Path | None:
    """The file that a portable name stands for here."""
    paths = (Path(folder, name) for folder in (*_library_folders(), str(PACKAGE.parent)))
    return next((path for path in paths if path.is_file()), None)


def line_name(file: str, line: int, function: str) -> str:
    return f"{portable_name(file)}:{line} {function}"


def split_name(name: str) -> tuple[str, str]:
    """`file:line`, and the function."""
    where, _, function = name.rpartition(" ")
    return where, function
