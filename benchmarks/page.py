"""Writing measured tables into the manual."""

import re
from collections.abc import Iterable, Sequence
from pathlib import Path

PAGE = Path(__file__).parents[1] / "docs" / "speed.md"
CONTRIBUTING = PAGE.with_name("contributing.md")


def duration(seconds: float) -> str:
    scale, unit = (1, "s") if seconds >= 1 else (1e3, "ms") if seconds >= 1e-3 else (1e6, "µs")
    return f"{float(f'{seconds * scale:.3g}'):g} {unit}"


def line(cells: Sequence[str]) -> str:
    return f"| {' | '.join(cells)} |"


def table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    return "\n".join([line(header), "|---" * len(header) + "|", *map(line, rows)])


def replace_section(name: str, text: str, path: Path = PAGE) -> None:
    """Replace what stands between the markers of this name, or add them under a new heading."""
    page, section = path.read_text(encoding="utf-8"), f"<!-- {name} -->\n{text}\n<!-- /{name} -->"
    old = re.search(f"<!-- {name} -->.*?<!-- /{name} -->", page, re.S)
    page = page.replace(old[0], section) if old else f"{page}\n## {name}\n\n{section}\n"
    path.write_text(page, encoding="utf-8")
