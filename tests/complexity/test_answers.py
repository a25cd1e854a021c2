"""Races and checks compare answers of any type."""

import math
from decimal import Decimal

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import sparse

import locbench as lb
from locbench.complexity.meters.answers import Disagreement, require_agreement
from locbench.complexity.meters.measured_call import answer_of


class Plain:
    def __init__(self, value):
        self.value = value


FORMS = {
    "number": lambda x: x,
    "decimal": Decimal,
    "complex": lambda x: complex(1, x),
    "list": lambda x: [1, "a", None, x],
    "array": lambda x: np.array([[x, math.nan], [0, math.inf]]),
    "mapping": lambda x: {"a": (x, {2})},
    "frame": lambda x: pd.DataFrame({"a": [x], "b": ["text"]}),
    "sparse": lambda x: sparse.csr_array([[0, x]]),
    "graph": lambda x: nx.Graph([(0, 1, {"length": x})]),
    "object": lambda x: Plain(np.array([x, x])),
    "arguments": lambda x: lb.Args([x], key=1),
}


@pytest.mark.parametrize("form", FORMS)
def test_numbers_inside_any_answer_agree_within_the_tolerance(form):
    make = FORMS[form]
    require_agreement({"a": make(1.0), "b": make(1 + 1e-10)}, 4, 1e-8)
    with pytest.raises(Disagreement, match="methods disagree at size 4: a gives"):
        require_agreement({"a": make(1.0), "b": make(1.001)}, 4, 1e-8)


@pytest.mark.parametrize(
    "pair",
    [
        (None, None),
        (math.nan, math.nan),
        (1, None),
        ([1], [1, 2]),
        ("a", "b"),
        (np.ones(2), 1),
        (10**400, 2),
        ({1}, {2}),
    ],
)
def test_these_disagree(pair):
    with pytest.raises(Disagreement):
        require_agreement(dict(zip("ab", pair, strict=True)), 4, 1e-8)


def test_an_iterator_an_array_and_a_sort_in_place_give_one_answer():
    methods = [sorted, list.sort, np.sort, lambda values: iter(sorted(values))]
    require_agreement({str(k): answer_of(method, [3, 1, 2]) for k, method in enumerate(methods)}, 3, 0)
