"""Finished measurements, saved one by one so that an interrupted run resumes.

A run appends to a log of JSON lines. At its end those are packed into a compressed archive for each claim,
in a folder named after the log. So a later run reads only the claims that it needs.
"""

import hashlib
import json
import lzma
import threading
from collections import defaultdict
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any

PRESET = 2  # of xz: it packs a whole run thirtyfold in seconds, and higher ones gain little

Lines = dict[str, str]  # each entry's line of JSON, by its key. Parsed, they would take five times the memory


class Journal:
    """A map from keys to JSON values. A key starts with its claim's id and a "|".

    With no file it is in memory. `forget` and `pack` rewrite files, so they need the folder's lock.
    """

    def __init__(self, path: Path | None = None) -> None:
        self._path = path
        self._lock = threading.RLock()
        log = path.read_text(encoding="utf-8", errors="replace") if path and path.exists() else ""
        self._unfinished_line = bool(log) and not log.endswith("\n")
        self._logged = _by_owner(log)
        self._loaded: dict[str, Lines] = {}

    def __contains__(self, key: str) -> bool:
        return key in self._lines(_owner(key))

    def __getitem__(self, key: str) -> Any:
        return json.loads(self._lines(_owner(key))[key])[1]

    def get(self, key: str, otherwise: Any) -> Any:
        return self[key] if key in self else otherwise  # noqa: SIM401

    def __setitem__(self, key: str, value: Any) -> None:
        line = json.dumps([key, value])
        with self._lock:
            self._lines(_owner(key))[key] = line
            if self._path:
                with self._path.open("a", encoding="utf-8") as file:
                    file.write("\n" * self._unfinished_line + line + "\n")
                self._unfinished_line = False

    def forget(self, ids: Iterable[str]) -> None:
        """Drop the entries of these claims and races, from the files too."""
        self.pack()
        for item_id in ids:
            owner = _owner(item_id)
            lines = self._lines(owner).items()
            self._loaded[owner] = {key: line for key, line in lines if not key.startswith(f"{item_id}|")}
            if self._path:
                _write_archive(_archive_of(self._path, owner), self._loaded[owner])

    def pack(self) -> None:
        """Move the log's entries into the archives, with those that other runs have logged."""
        if not self._path:
            return
        with self._lock:
            # If another run logs an entry meanwhile, it is lost, and is only measured again.
            log = self._path.read_text(encoding="utf-8", errors="replace")
            for owner, lines in _by_owner(log).items():
                archive = _archive_of(self._path, owner)
                _write_archive(archive, _read_archive(archive, owner) | lines)
            self._path.write_bytes(b"")
            self._unfinished_line = False

    def _lines(self, owner: str) -> Lines:
        with self._lock:
            if owner not in self._loaded:
                archived = _read_archive(_archive_of(self._path, owner), owner) if self._path else {}
                self._loaded[owner] = archived | self._logged.pop(owner, {})
            return self._loaded[owner]


def _owner(key: str) -> str:
    return key.partition("|")[0]


def _by_owner(text: str) -> dict[str, Lines]:
    found: dict[str, Lines] = defaultdict(dict)
    for line in text.splitlines():
        with suppress(ValueError, TypeError, AttributeError):  # an interruption can cut a line short
            key, _ = json.loads(line)
            found[_owner(key)][key] = line
    return found


def _archive_of(log: Path, owner: str) -> Path:
    name = hashlib.sha256(owner.encode(errors="backslashreplace")).hexdigest()[:16]
    return log.with_suffix("") / f"{name}.jsonl.xz"


def _read_archive(path: Path, owner: str) -> Lines:
    """An archive that is missing or damaged is empty, so its claim is measured again."""
    with suppress(FileNotFoundError, lzma.LZMAError):
        return _by_owner(lzma.decompress(path.read_bytes()).decode())[owner]
    return {}


def _write_archive(path: Path, lines: Lines) -> None:
    path.parent.mkdir(exist_ok=True)
    draft = path.with_suffix(".tmp")
    draft.write_bytes(lzma.compress("".join(f"{line}\n" for line in lines.values()).encode(), preset=PRESET))
    draft.replace(path)
