"""Finding what the caller has changed in its modules, which a worker imports afresh from disk.

The worker lists the names in modules and classes that one call reaches, and describes what each holds there.
The caller compares those with its own.
"""

import dis
import sys
from collections.abc import Iterator, Mapping
from types import BuiltinFunctionType, CodeType, FrameType, FunctionType, ModuleType
from typing import Any

from locbench.complexity.meters.profiling import profile
from locbench.complexity.runs.subject import Subject
from locbench.complexity.source_lines import HARNESS, MACHINERY, portable_name

Path = tuple[str, ...]  # the name of a module, and the attributes that lead on from it
Description = tuple[str, ...]


def reached(subject: Subject, size: int) -> dict[Path, Description]:
    """Make one call in a worker, and describe the functions and the settings that its code names."""
    ran: dict[CodeType, Mapping[str, Any]] = {}

    def on_event(frame: FrameType, event: str, argument: Any) -> None:
        if event == "call" and not portable_name(frame.f_code.co_filename).startswith((HARNESS, *MACHINERY)):
            ran[frame.f_code] = frame.f_globals

    profile(subject.uncached_call(size), on_event)
    # What the code assigns is its own state, and differs between processes anyway.
    assigned = {i.argval for code in ran for i in dis.get_instructions(code) if i.opname == "STORE_GLOBAL"}
    paths = {
        path for code, names in ran.items() for path in _named_by(code, names) if path[-1] not in assigned
    }
    return {path: description for path in paths if (description := _described(path))}


def patched(in_worker: Mapping[Path, Description]) -> list[str]:
    """List the dotted names that hold something else in this process than in the worker."""
    here = {path: _described(path) for path in in_worker}
    return sorted(".".join(path) for path, found in here.items() if found and found != in_worker[path])


def _named_by(code: CodeType, names: Mapping[str, Any]) -> Iterator[Path]:
    """Yield the function itself, the globals that it names, and its attributes of modules and classes."""
    module = sys.modules.get(names.get("__name__", ""))
    is_generated = code.co_filename.startswith("<")  # its globals may be numbered in the order of first use
    if module and vars(module) is names and not is_generated:  # a module sent by value is the caller's own
        yield (module.__name__, *code.co_qualname.split("."))
        yield from ((module.__name__, name) for name in code.co_names if name in names)
    holders = [names[name] for name in code.co_names if _holds_names(names.get(name))]
    for holder in holders:
        for name in filter(vars(holder).__contains__, code.co_names):
            yield (*_path_of(holder), name)
            if _holds_names(inner := vars(holder)[name]) and not any(inner is other for other in holders):
                holders.append(inner)


def _holds_names(item: Any) -> bool:
    """Whether it is a module or a class. Only its type is asked, since a proxy may raise at anything."""
    return issubclass(type(item), ModuleType | type)


def _path_of(holder: Any) -> Path:
    if isinstance(holder, type):
        return (holder.__module__, *holder.__qualname__.split("."))
    return (holder.__name__,)


def _described(path: Path) -> Description | None:
    """Describe a function by where it was written, and a public number or text by its value. Else None."""
    item: Any = sys.modules.get(path[0]) if path[0] != "__main__" else None
    for name in path[1:]:
        item = vars(item).get(name) if _holds_names(item) else None
    if type(item) in (staticmethod, classmethod):
        item = item.__func__
    if type(item) is FunctionType:
        # Generated code has no file, and some libraries swap it in at the first call.
        file = item.__code__.co_filename
        return None if file.startswith("<") else (portable_name(file), item.__code__.co_qualname)
    if type(item) in (bool, int, float, str):
        return None if path[-1].startswith("_") else (repr(item),)
    if type(item) is BuiltinFunctionType or _holds_names(item):
        return (item.__name__,)
    return (type(item).__name__,) if callable(item) else None
