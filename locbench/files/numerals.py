"""Numbers as people write them: decimal commas, thousands separators, typographic minus signs."""

import math
import re
import unicodedata
from collections.abc import Iterable
from typing import Any

_TIDY = str.maketrans({"−": "-", "–": "-", "’": "'", "°": None})
_ACCOUNTING_NEGATIVE = re.compile(r"\((.*)\)|(.*)-")


def _spelling(decimal: str, group: str) -> re.Pattern[str]:
    whole = rf"\d+|[1-9]\d{{0,2}}(?:[{group} ']\d{{3}})+"
    return re.compile(rf"[+-]?(?:(?:{whole})(?:[{decimal}]\d*)?|[{decimal}]\d+)(?:[eE][+-]?\d+)?", re.ASCII)


_SPELLINGS = {".": _spelling(".", ","), ",": _spelling(",", ".")}
_TO_PYTHON = {".": str.maketrans("", "", ", '"), ",": str.maketrans(",", ".", ". '")}


def parse_number(cell: Any, decimal: str) -> float:
    """The cell's value, or NaN if it is not a number with this decimal mark."""
    if not isinstance(cell, str):
        try:
            return math.nan if isinstance(cell, bool) else float(cell)
        except (TypeError, ValueError, OverflowError):
            return math.nan
    if not _SPELLINGS[decimal].fullmatch(cell):
        cell = cell.translate(_TIDY).strip()
        if not cell.isascii():  # full-width digits and narrow spaces, but not the 2 of m²
            cell = "".join(
                c if unicodedata.category(c) == "No" else unicodedata.normalize("NFKC", c) for c in cell
            )
        if negative := _ACCOUNTING_NEGATIVE.fullmatch(cell):
            cell = f"-{negative[1] or negative[2]}"
        if not _SPELLINGS[decimal].fullmatch(cell):
            return math.nan
    return float(cell.translate(_TO_PYTHON[decimal]))


def is_number(cell: Any) -> bool:
    return not (math.isnan(parse_number(cell, ".")) and math.isnan(parse_number(cell, ",")))


def decimal_evidence(cells: Iterable[Any]) -> tuple[str | None, str | None]:
    """The decimal mark that most telling cells need, and a cell that could be read either way."""
    votes, ambiguous = {".": 0, ",": 0}, None
    for cell in cells:
        if isinstance(cell, str) and ("." in cell or "," in cell):
            possible = [mark for mark in votes if not math.isnan(parse_number(cell, mark))]
            if len(possible) == 1:
                votes[possible[0]] += 1
            elif possible:
                ambiguous = ambiguous or cell
            if max(votes.values()) > 100:
                break
    return (max(votes, key=votes.__getitem__) if any(votes.values()) else None), ambiguous
