"""Keeps the histories that locbench 0.1.0 began, whose versions were hashes of source text.

The table pairs each such hash with the version that the same code's meter and instances have by today's rule.
A row stops applying when those change, and none is ever added.
"""

import csv
from pathlib import Path

_ROWS = csv.DictReader(Path(__file__).with_name("released_versions.csv").read_text("utf-8").splitlines())
_RELEASED = {(row["benchmark"], row["version"]): row["released as"] for row in _ROWS}


def as_released(benchmark: str, version: str) -> str:
    """Return the name under which this version's results were first saved."""
    return _RELEASED.get((benchmark, version), version)
