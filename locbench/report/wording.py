"""Verdicts in plain words, for the pages, the tables and the terminal."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from markupsafe import Markup

from locbench.report.mathematics import as_mathematics, as_plain

Entry = Mapping[str, Any]

VERDICTS = ("tight", "holds", "inconclusive", "refuted", "failed")
# What is said of one bound with each verdict, and of several.
PREDICATES = {
    "tight": ("is tight", "are tight"),
    "holds": ("holds loosely", "hold loosely"),
    "inconclusive": ("is undecided", "are undecided"),
    "refuted": ("is refuted", "are refuted"),
    "failed": ("could not be measured", "could not be measured"),
}
COSTS = {"memory": "peak bytes"} | {m: m for m in ("steps", "instructions", "seconds", "allocated bytes")}


class Sentence(NamedTuple):
    """A sentence of ours, with a gap such as {bound} for each of its formulas."""

    words: str
    formulas: Mapping[str, str]

    def __str__(self) -> str:
        return self.words.format(**{name: as_plain(text) for name, text in self.formulas.items()})

    def __html__(self) -> Markup:
        span = Markup('<span class="math">{}</span>')
        formulas = {name: span.format(as_mathematics(text)) for name, text in self.formulas.items()}
        return Markup.escape(self.words).format(**formulas)


def statement(claim: Entry) -> Sentence:
    """What a paper states of one of its claims."""
    return Sentence(claim["result"]["statement"], {"bound": f"O({claim['stated_bound']})"})


def verdict_in_words(claim: Entry) -> Sentence:
    order = measured_order(claim)
    words = {
        "tight": "The cost grows as the bound does, as {bound}.",
        "holds": "The cost grows no faster than {bound}, and is not shown to reach that.",
        "refuted": "The cost grows faster than {bound}.",
        "inconclusive": "These measurements cannot tell whether the cost stays within {bound}.",
        "failed": "The code gave a wrong answer, or none.",
    }[claim["verdict"]]
    if order and claim["verdict"] == "holds":
        words = "At these sizes the cost grows as {order}; the bound allows {bound}."
    elif order and claim["verdict"] == "refuted":
        words = "At these sizes the cost grows as {order}; the bound allows only {bound}."
    return Sentence(words, {"bound": claim["bound"], "order": order})


def measured_order(claim: Entry) -> str:
    """The order of the cost in the claim's own variable, where it is not the bound's. Otherwise it is ""."""
    variable = claim["variable"]
    is_letter = len(variable) == 1 and variable.isalpha()
    return re.sub(r"\bn\b", variable, claim["order"]) if claim["order"] and is_letter else ""


def tally(claims: Sequence[Entry]) -> str:
    """Count the verdicts, as in: Of 5 bounds, 3 are tight, 1 holds loosely and 1 is refuted."""
    if len(claims) == 1:
        return f"The one bound {PREDICATES[claims[0]['verdict']][0]}."
    counts = Counter(claim["verdict"] for claim in claims)
    if len(counts) == 1:
        how_many = "Both" if len(claims) == 2 else f"All {len(claims)}"
        return f"{how_many} bounds {PREDICATES[claims[0]['verdict']][1]}."
    parts = [f"{counts[each]} {PREDICATES[each][counts[each] > 1]}" for each in VERDICTS if counts[each]]
    listed = " and ".join(filter(None, [", ".join(parts[:-1]), parts[-1]]))
    return f"Of {len(claims)} bounds, {listed}."


def cost_name(entry: Entry, counts: str) -> str:
    """What the meter of a claim or a workload counts. A claim's `counts` names its ticks."""
    return COSTS.get(entry.get("meter", ""), counts)


def title(claim: Entry) -> str:
    """The heading of a claim: its result in a paper, or else its id."""
    if not claim["result"]:
        return str(claim["id"])
    swept = claim["id"].partition(":")[2]
    variable = swept if " " in claim["variable"] else claim["variable"]  # "m" reads better than "edges drawn"
    return f"{claim['result']['title']}" + f", as {variable} grows" * bool(swept)
