"""Claims about L1 hyperplane fitting."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from numpy.random import Generator

from locbench.algorithms.l1_fit.solve import l1_fit
from locbench.algorithms.l1_fit.table import Table
from locbench.claims._checks import (
    capped,
    with_witness,
)
from locbench.claims._sources import CENTER_THESIS
from locbench.common.arrays import NO_WEIGHTS
from locbench.complexity.claim import Claim, MakeInput, Race, doubling, spread
from locbench.generators import regression as generate
from locbench.generators.orders import against_selection

THESIS = f"{CENTER_THESIS}, chapter 5, Locating hyperplanes on hypercubes"
PORTNOY_KOENKER = "Portnoy and Koenker, The Gaussian hare and the Laplacian tortoise"
NAMES = {"gaussian": "normal noise", "mostly-exact": "most rows on one plane"}
ADVERSARIAL = "in the worst order for sampled pivots"


def tables(make: Callable[..., generate.Data], coefficients: int) -> MakeInput:
    """One coefficient is a slope; more include an intercept."""
    lead = int(coefficients > 1)
    return lambda n, rng: Table(*make(n, rng, coefficients - lead), NO_WEIGHTS, lead, 0.5)


def table_kinds(coefficients: int) -> dict[str, MakeInput]:
    """All but `exact`, whose loss is rounding alone, so that no relative gap can be checked."""
    makers = {name: make for name, make in generate.REGRESSIONS.items() if make is not generate.exact}
    return {NAMES.get(name, name): tables(make, coefficients) for name, make in makers.items()}


def by_width(rows: int) -> dict[str, MakeInput]:
    def made(name: str, d: int, rng: Generator) -> Table:
        return table_kinds(d)[name](rows, rng)

    return {name: partial(made, name) for name in table_kinds(2)}


def worst_order(n: int, rng: Generator) -> Table:
    return Table(np.ones((n, 1)), against_selection(n, False).copy(), NO_WEIGHTS, 0, 0.5)


def solved(method: str, table: Table) -> float:
    return l1_fit(table.X, table.y, intercept=bool(table.lead), method=method).objective


def call(method: str, table: Table) -> "partial[Any]":
    return partial(l1_fit, table.X, table.y, intercept=bool(table.lead), method=method)


CLAIMS = [
    Claim(
        id="l1-fit/paper-1d",
        bound="n",
        summary="one coefficient: the weighted median by pruning",
        source=f"{THESIS}, Algorithm 5.1",
        sizes=doubling(128, 2**15),
        seeds=12,
        full_sizes=doubling(128, 2**20),
        **capped(
            with_witness(
                call,
                "paper",
                table_kinds(1) | {ADVERSARIAL: worst_order},
                ["normal noise", ADVERSARIAL],
            ),
            {ADVERSARIAL: 2**13},
        ),
    ),
    Claim(
        id="l1-fit/paper-2d",
        bound="n",
        summary="a line, by Megiddo and Dyer's pruning with the oracle",
        source=f"{THESIS}, section 5.4",
        sizes=doubling(512, 2**14),
        full_sizes=doubling(512, 2**19),
        seeds=4,
        naive="l1-fit/naive",
        **with_witness(call, "paper", table_kinds(2), ["normal noise", "outliers"]),
    ),
    Claim(
        id="l1-fit/paper-3d",
        bound="n",
        summary="a plane, by the recursion for any fixed d",
        source=f"{THESIS}, section 5.5",
        sizes=spread(384, 6144, 4),
        full_sizes=doubling(512, 2**15),
        seeds=4,
        **with_witness(call, "paper", table_kinds(3), ["normal noise"]),
    ),
    Claim(
        id="l1-fit/paper-3d:d",
        bound="3^((d+1)^2)",
        summary="the recursion on 16 rows, as the number d of coefficients grows",
        source=f"{THESIS}, section 5.5",
        note=(
            "The bound lets every level of the recursion ask all of its questions. On so few rows most are "
            "never asked, and earlier answers settle others, so the cost stays far below it. More rows, or "
            "a larger d, take too long to run."
        ),
        sizes=(2, 3, 4, 5),
        seeds=2,
        variable="d",
        **with_witness(call, "paper", by_width(16), ["normal noise"]),
    ),
    Claim(
        id="l1-fit/naive",
        bound="n^3",
        summary="every line through two points",
        source=f"{THESIS}, section 5.2",
        sizes=spread(64, 320, 6),
        full_sizes=spread(64, 1024, 9),
        **with_witness(call, "naive", table_kinds(2), ["normal noise"]),
    ),
    Claim(
        id="l1-fit/auto",
        bound="n",
        summary="a plane, by Newton steps and the simplex method on a band of rows; expected cost",
        source=PORTNOY_KOENKER,
        sizes=doubling(2**14, 2**18),
        full_sizes=doubling(2**17, 2**22),
        seeds=4,
        note="Every row is read, so the cost is at least n. The sample and the band add a term in √n, "
        "whose falling share can give `holds` at these sizes.",
        naive="l1-fit/naive",
        **with_witness(call, "auto", table_kinds(3), ["normal noise", "most rows on one plane"]),
    ),
    Claim(
        id="l1-fit/auto:d",
        bound="d^2.5 log d",
        summary="20,000 rows and d coefficients",
        source="locbench",
        note="The passes over all rows cost n d², but that is not the whole cost: `--full --bound d^2` is "
        "refuted. The band has about 2√(nd) rows and takes about d log d pivots, which gives this bound. "
        "The passes are still a large share at small d, which pulls the slope down.",
        sizes=spread(4, 32, 5),
        full_sizes=spread(4, 96, 9),
        seeds=3,
        variable="d",
        **with_witness(call, "auto", by_width(20_000), ["normal noise"]),
    ),
]

RACES = [
    Race(
        id="l1-fit",
        instances="a line with outliers",
        make_input=tables(generate.outliers, 2),
        methods={method: partial(solved, method) for method in ("naive", "paper", "auto")},
        sizes=doubling(4, 2**20),
    )
]
