"""Reading the results that asv saved, for any project, in either of its formats."""

import ast
import json
import math
from dataclasses import dataclass
from itertools import product
from pathlib import Path
from typing import Any

from locbench.common.errors import InputError


@dataclass(frozen=True)
class Benchmark:
    """Its value for each case, a tuple of parameters. Cases that failed or were skipped are left out."""

    name: str
    parameter_names: list[str]  # empty if asv's list of benchmarks is not at hand
    values: dict[tuple[Any, ...], float]


def read_results(path: Path) -> tuple[dict[str, Benchmark], dict[str, Any]]:
    """The benchmarks and the machine. Of a folder, the file of the newest commit is taken."""
    documents = {file: _read(file) for file in (sorted(path.rglob("*.json")) if path.is_dir() else [path])}
    found = [file for file, document in documents.items() if isinstance(document.get("results"), dict)]
    if not found:
        raise InputError(
            f"{path}: no asv results. `asv run --python=same` saves them only with --set-commit-hash"
        )
    file = max(found, key=lambda file: documents[file].get("date") or 0)
    saved, listing = documents[file], file.resolve().parents[1] / "benchmarks.json"
    described = _read(listing) if listing.is_file() else {}
    benchmarks = {}
    for name, row in saved["results"].items():
        if "result_columns" in saved:
            row = dict(zip(saved["result_columns"], row or [], strict=False))
        names = described.get(name, {}).get("param_names", [])
        benchmarks[name] = Benchmark(name, names, _values(row) if isinstance(row, dict) else {})
    about = saved.get("params", {})
    machine = {"processor": about.get("cpu"), "cores": about.get("num_cpu"), "python": about.get("python")}
    return benchmarks, machine | {"commit": saved.get("commit_hash")}


def _read(file: Path) -> dict[str, Any]:
    try:
        document = json.loads(file.read_bytes())
    except (OSError, ValueError) as error:
        raise InputError(f"{file}: {error}") from None
    return document if isinstance(document, dict) else {}


def _values(row: dict[str, Any]) -> dict[tuple[Any, ...], float]:
    cases = product(*(map(_parameter, values) for values in row.get("params") or []))
    pairs = zip(cases, row["result"] if isinstance(row.get("result"), list) else [], strict=False)
    return {case: value for case, value in pairs if isinstance(value, int | float) and 0 < value < math.inf}


def _parameter(text: Any) -> Any:
    """asv saves the repr. Anything but a number or a string keeps that as its label."""
    try:
        value = ast.literal_eval(str(text).removeprefix("np.int64").removeprefix("np.float64"))
    except (ValueError, SyntaxError):
        return str(text)
    return value if isinstance(value, str | int | float) else str(text)
