"""The verdicts as tables: CSV for a spreadsheet, and LaTeX for an article."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

from locbench.files.formats.writers import as_csv
from locbench.report.mathematics import as_latex
from locbench.report.outline import Chapter
from locbench.report.wording import cost_name, measured_order

LATEX_HEAD = r"""% Needs \usepackage{booktabs,longtable}. Each claim has one line.
\begingroup\scriptsize\setlength{\tabcolsep}{1.8pt}
\begin{longtable}{@{}lllr@{}}
\toprule
claim & bound & verdict & up to \\
\endhead
"""
LATEX_FOOT = r"""\bottomrule
\end{longtable}
\endgroup
"""
LATEX_ESCAPES = {
    **{special: "\\" + special for special in "&%$#_{}"},
    "\\": r"\textbackslash{}",
    "^": r"\textasciicircum{}",
    "~": r"\textasciitilde{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
}


def verdicts_as_csv(chapters: Sequence[Chapter]) -> str:
    return as_csv([_row(claim) for chapter in chapters for claim in chapter.claims])


def _row(claim: Mapping[str, Any]) -> dict[str, Any]:
    low, high = claim.get("interval") or (None, None)
    smallest, largest = _span(claim) or (None, None)
    return {
        "claim": claim["id"],
        "paper": claim["paper"],
        "result": claim["result"] and claim["result"]["place"],
        "bound": claim["bound"],
        "verdict": claim["verdict"],
        "measured order": claim["bound"] if claim["verdict"] == "tight" else measured_order(claim),
        "excess": claim.get("excess"),
        "excess low": low,
        "excess high": high,
        "excess unit": claim.get("unit"),
        "detects": claim.get("detects"),
        "cost": None if claim["error"] else cost_name(claim, claim["counts"]),
        "variable": claim["variable"],
        "smallest size": smallest,
        "largest size": largest,
        "kinds": len(claim["workloads"]) + len(claim["screened"]),
        "worst kind": claim.get("workload"),
        "error": claim["error"],
    }


def verdicts_as_latex(chapters: Sequence[Chapter]) -> str:
    lines = []
    for chapter in (chapter for chapter in chapters if chapter.claims):
        lines.append(rf"\midrule \multicolumn{{4}}{{@{{}}l}}{{\emph{{{_escaped(chapter.name)}}}}} \\*")
        for claim in chapter.claims:
            order = measured_order(claim)
            cells = [
                f"{{{_escaped(claim['id'])}}}",  # without braces, a [ or * would belong to the line before
                f"${as_latex(claim['bound'])}$",
                claim["verdict"] + (f" (${as_latex(order)}$)" if order else ""),
                _briefly(_span(claim)[1]) if claim["workloads"] else "",
            ]
            lines.append(" & ".join(cells) + r" \\")
    return LATEX_HEAD + "".join(f"{line}\n" for line in lines) + LATEX_FOOT


def _span(claim: Mapping[str, Any]) -> tuple[int, ...]:
    """The least and the greatest size that was measured, or () if the claim failed."""
    sizes = [size for kind in claim["workloads"] for size in kind["sizes"]]
    return (min(sizes), max(sizes)) if sizes else ()


def _briefly(size: int) -> str:
    """Write a size in few enough digits for the table to fit the text of an article."""
    mantissa, exponent = f"{size:.0e}".split("e")
    return f"{size:,}" if size < 10**6 else rf"${mantissa}{{\cdot}}10^{{{int(exponent)}}}$"


def _escaped(text: str) -> str:
    return re.sub(r"\s+", " ", text).translate(str.maketrans(LATEX_ESCAPES))
