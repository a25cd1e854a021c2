"""Adding a run's results to those that a report folder already holds."""

import json
from pathlib import Path
from typing import Any

from filelock import BaseFileLock, FileLock

# What an entry of format 1 may lack.
CLAIM_DEFAULTS: dict[str, Any] = {
    "where": None,
    "lines": [],
    "trend": "",
    "meter": "ticks",
    "checked_by": "",
    "starts_late": "",
    "hypotheses": "",
    "finding": "",
    "compiled": None,
    "screened": [],
    "recipe": None,
    "hunt": None,
    "family": None,
    "paper": None,
    "result": None,
    "order": None,
    "instance": None,
    "on_one_line": False,
    "command": "",
    "naive": None,
}
KINDS = ("claims", "races", "reproductions")


def lock_of(folder: Path) -> BaseFileLock:
    """The lock that a run holds while it rewrites a file of the folder, since other runs may share that."""
    return FileLock(folder / ".lock")


def merged(document: dict[str, Any], path: Path) -> dict[str, Any]:
    """The document, with the earlier entries that it does not replace. Those keep their `machine`."""
    earlier = _read(path)
    result = dict(document)
    result["papers"] = document.get("papers") or earlier.get("papers", [])
    for kind in KINDS:
        entries = {entry["id"]: {"machine": earlier["machine"], **entry} for entry in earlier.get(kind, [])}
        result[kind] = list((entries | {entry["id"]: entry for entry in document.get(kind, [])}).values())
    return result


def with_defaults(entry: dict[str, Any]) -> dict[str, Any]:
    workloads = [CLAIM_DEFAULTS | workload for workload in entry.get("workloads", [])]
    return {**CLAIM_DEFAULTS, "stated_bound": entry["bound"], **entry, "workloads": workloads}


def _read(path: Path) -> dict[str, Any]:
    """The earlier report, or {}. A file that is not a report of this format is moved aside, not lost."""
    if not path.exists():
        return {}
    try:
        earlier = json.loads(path.read_bytes())
        entries = [*earlier["claims"], *earlier["races"], *earlier.get("reproductions", [])]
        if (
            earlier["format"] == 1
            and "machine" in earlier
            and all({"id", "error"} <= e.keys() for e in entries)
        ):
            return earlier
    except (ValueError, LookupError, TypeError, AttributeError):
        pass
    spare = next(name for k in range(1, 10**6) if not (name := path.with_suffix(f".{k}.json")).exists())
    path.rename(spare)
    return {}
