"""That the pruning and the parametric sort do the work, and not the tangent planes that finish them."""

import numpy as np
import pytest

import locbench as lb
from locbench.algorithms.primitives.multidimensional_search import UNKNOWN
from locbench.algorithms.rectilinear.flat_search import FlatSearch
from locbench.algorithms.rectilinear.ogryczak_tamir import FEW_TERMS, Excesses
from locbench.algorithms.rectilinear.parametric_sort import OrderedDistances
from locbench.generators.points import POINT_SETS

every_kind = pytest.mark.parametrize("kind", POINT_SETS)
SIZE = 120


def solved(kind, lambdas, d=2, size=SIZE):
    rng = np.random.default_rng(size)
    given = POINT_SETS[kind](size, rng, d), lambdas, rng.uniform(1, 10, size)
    solution = lb.rectilinear_ordered_median(*given, method="paper")
    assert solution.objective == pytest.approx(lb.rectilinear_ordered_median(*given).objective, rel=1e-9)
    return solution


def watch(monkeypatch, owner, name):
    """The object, the arguments and the result of each call that returns."""
    calls, original = [], getattr(owner, name)

    def watched(self, *arguments):
        calls.append((self, arguments, result := original(self, *arguments)))
        return result

    monkeypatch.setattr(owner, name, watched)
    return calls


@every_kind
def test_a_round_settles_half_and_few_terms_are_left_for_the_last_solve(kind, monkeypatch):
    rounds, lasts = watch(monkeypatch, FlatSearch, "signs_of_half"), watch(monkeypatch, Excesses, "narrow")
    assert solved(kind, "k-centrum:12").fallback is None
    assert max(len(signs) for _, _, signs in rounds) == SIZE
    assert max((signs == UNKNOWN).mean() for _, _, signs in rounds) <= 0.5
    assert max(len(function.terms.points) for function, _, _ in lasts) <= FEW_TERMS


@pytest.mark.parametrize(("d", "size"), [(2, SIZE), (3, 12)])
def test_the_sort_finds_the_order_that_holds_in_its_region(d, size, monkeypatch):
    sort, sorts = OrderedDistances._quicksort, []

    def confirmed(self, search, forms):
        order = sort(self, search, forms)
        place = search.flat.origin + search.flat.basis @ search.inside
        assert np.diff(self.problem.values(place[None])[0][order]).min() >= -1e-12
        sorts.append(sorted(order))
        return order

    monkeypatch.setattr(OrderedDistances, "_quicksort", confirmed)
    for kind in POINT_SETS:
        assert solved(kind, np.arange(size) ** 2, d, size).fallback is None
    assert list(range(size)) in sorts


@pytest.mark.parametrize(
    ("function", "lambdas"), [(Excesses, "k-centrum:12"), (OrderedDistances, np.arange(SIZE))]
)
def test_an_answer_that_tangent_planes_found_alone_says_so(function, lambdas, monkeypatch):
    monkeypatch.setattr(function, "narrow", lambda self, search: None)
    assert solved("uniform", lambdas).fallback == "cutting planes"
