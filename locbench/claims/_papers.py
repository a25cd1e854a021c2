"""The five papers: their names, and which of them published a claim's bound."""

import re
from typing import NamedTuple

from locbench.claims._sources import CENTER_THESIS


class Paper(NamedTuple):
    """One paper. Its `key` names its page in the report, and starts the ids of its reproductions.

    A claim is the paper's if its source starts with one of `sources`. `headline` is the claim whose plot
    stands for the paper, and `contrasts` are those whose naive method is of a much higher order.
    """

    key: str
    name: str
    citation: str
    subject: str
    sources: tuple[str, ...]
    headline: str
    contrasts: tuple[str, ...] = ()

    def is_named_by(self, pattern: str) -> bool:
        """Whether the pattern is this paper's key or name, or names some of its authors."""
        words = _words(pattern)
        authors = self.name.partition(":")[0] if ":" in self.name else self.key
        return bool(words) and (words <= _words(authors) or words == _words(self.name))


PAPERS = [
    Paper(
        key="megiddo-zemel",
        name="Megiddo and Zemel: the weighted 1-center",
        citation="N. Megiddo and E. Zemel, “An O(n log n) randomizing algorithm for the weighted Euclidean "
        "1-center problem”.",
        subject="Where is the greatest weighted distance to n points in the plane least?",
        sources=("Megiddo and Zemel",),
        headline="euclidean-center/paper",
    ),
    Paper(
        key="xue-ye",
        name="Xue and Ye: sums of Euclidean norms",
        citation="G. Xue and Y. Ye, “An efficient algorithm for minimizing a sum of Euclidean norms with "
        "applications”, 1997.",
        subject="An interior-point method places facilities, or Steiner points, at the least total length.",
        sources=("Xue and Ye",),
        headline="multifacility/iterations",
    ),
    Paper(
        key="hatzl-karrenbauer",
        name="Hatzl and Karrenbauer: the Chebyshev median",
        citation="J. Hatzl and A. Karrenbauer, “A combinatorial algorithm for the 1-median problem in ℝᵈ "
        "with the Chebyshev-norm”.",
        subject="A minimum-cost flow finds the point with the least sum of distances in the maximum norm.",
        sources=("Hatzl and Karrenbauer",),
        headline="chebyshev-median/paper",
    ),
    Paper(
        key="kalcsics",
        name="Kalcsics, Nickel, Puerto and Tamir: ordered medians",
        citation="J. Kalcsics, S. Nickel, J. Puerto and A. Tamir, “Algorithmic results for ordered median "
        "problems”, 2002.",
        subject="One facility minimises a sum of distances in which each is weighted by its rank.",
        sources=("Kalcsics", "Ogryczak"),  # they cite Ogryczak and Tamir's k-centrum
        headline="ordered-median/tree-convex",
    ),
    Paper(
        key="thesis",
        name=CENTER_THESIS,
        citation="A thesis on center location, whose copy shows neither author nor title.",
        subject="It places centers on trees, cacti and the sphere, and fits lines by least absolute error.",
        sources=(CENTER_THESIS, "Kariv"),
        headline="p-center/tree-matrices",
        contrasts=("sphere-center/paper", "sphere-2-center/paper-sharp", "l1-fit/paper-2d"),
    ),
]


def paper_of(claim_id: str, source: str) -> str | None:
    """The name of the paper that published a built-in claim's bound, or None if it is our own estimate."""
    name = next((paper.name for paper in PAPERS if source.startswith(paper.sources)), None)
    return None if "/auto" in claim_id else name


def paper_named(pattern: str) -> Paper | None:
    return next((paper for paper in PAPERS if paper.is_named_by(pattern)), None)


def _words(text: str) -> set[str]:
    return set(re.split(r"[\s,:&_-]+", text.lower())) - {"", "and", "the"}
