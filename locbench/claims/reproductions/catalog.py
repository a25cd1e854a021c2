"""The list of all reproductions, and running one into its entry for results.json."""

import json
from typing import Any

from locbench.claims.reproductions import hatzl_karrenbauer, thesis, xue_ye
from locbench.claims.reproductions.comparison import Comparison

REPRODUCTIONS = [*xue_ye.REPRODUCTIONS, *hatzl_karrenbauer.REPRODUCTIONS, *thesis.REPRODUCTIONS]


def reproduce(reproduction_id: str) -> dict[str, Any]:
    """Run one reproduction, and return its entry as plain JSON data. Any failure becomes its `error`.

    Each quantity has its own tolerance. The entry reports the largest difference that is beyond its
    tolerance, or the largest of all if none is.
    """
    entry: dict[str, Any] = {
        "id": reproduction_id,
        **dict.fromkeys(("paper", "title", "summary", "call", "note", "row_label", "difference_of"), ""),
        "columns": [],
        "rows": [],
        "largest_difference": None,
        "tolerance": 0.0,
        "agrees": False,
        "error": None,
        "figure": None,
    }
    found = next((each for each in REPRODUCTIONS if each.id == reproduction_id), None)
    if found is None:
        return entry | {"error": f"no reproduction has the id {reproduction_id!r}"}
    entry |= {key: getattr(found, key) for key in ("paper", "title", "summary", "call", "note")}
    try:
        return entry | _findings(found.compare())
    except Exception as error:
        return entry | {"error": f"{type(error).__name__}: {error}"}


def _findings(comparison: Comparison) -> dict[str, Any]:
    differences = [cell.difference for row in comparison.rows.values() for cell in row if cell.difference]
    too_large = [difference for difference in differences if difference.size > difference.tolerance]
    worst = max(too_large or differences, key=lambda difference: difference.size)
    findings = {
        "row_label": comparison.row_label,
        "columns": comparison.columns,
        "rows": [
            {"label": label, "printed": [cell.printed for cell in row], "ours": [cell.ours for cell in row]}
            for label, row in comparison.rows.items()
        ],
        "largest_difference": worst.size,
        "difference_of": worst.of,
        "tolerance": worst.tolerance,
        "agrees": not too_large,
        "figure": comparison.figure,
    }
    # The round trip turns tuples into lists, and refuses NaN and infinity.
    return dict(json.loads(json.dumps(findings, allow_nan=False)))
