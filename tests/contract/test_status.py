"""An answer that is not proved optimal says why, warns once, and still passes its check."""

import math
import pkgutil
import warnings
from functools import partial

import networkx as nx
import numpy as np
import pytest

import locbench as lb
from locbench.algorithms.primitives.finishing import finish
from locbench.algorithms.runtime.causes import OUT_OF_TIME
from locbench.checking.check import confirm
from locbench.checking.evidence import CheckFailed
from locbench.claims._checks import unaided
from tests.contract.calls import checked

rng = np.random.default_rng(0)
POINTS, WEIGHTS = rng.random((400, 2)), 1 + rng.random(400)
COSTS, GRID = lb.Costs.from_points(POINTS), nx.grid_2d_graph(20, 20)
LAMBDAS = rng.random(400)
AT_ONCE = {"time_limit": 1e-9, "max_work": math.inf}

STOPPED = {
    "p_center": partial(lb.p_center, GRID, 23, node_weight=WEIGHTS),
    "cover": partial(lb.cover, GRID, 4, node_weight=WEIGHTS),
    "p_center with capacities": partial(lb.p_center, GRID, 23, capacity=18),
    "cover with capacities": partial(lb.cover, GRID, 2, capacity=11),
    "p_center on Costs": partial(lb.p_center, COSTS, 23),
    "cover on Costs": partial(lb.cover, COSTS, 0.1),
    "p_center on Costs with capacities": partial(lb.p_center, COSTS, 23, capacity=18),
    "cover on Costs with capacities": partial(lb.cover, COSTS, 0.1, capacity=11),
    "p_median": partial(lb.p_median, COSTS, 23),
    "p_median with capacities": partial(lb.p_median, COSTS, 23, capacity=18),
    "sphere_center": partial(lb.sphere_center, rng.normal(size=(400, 3)), p=9),
    "steiner_network": partial(lb.steiner_network, rng.random((14, 3)), exact=True),
    "ordered_median": partial(lb.ordered_median, GRID, LAMBDAS, node_weight=WEIGHTS),
    "rectilinear": partial(lb.rectilinear_ordered_median, POINTS, LAMBDAS),
}
CUT_SHORT = {
    f"{name}, {method}": partial(STOPPED[name], method=method)
    for name in ("ordered_median", "rectilinear")
    for method in ("paper", "naive")
}


@pytest.mark.parametrize("name", STOPPED | CUT_SHORT)
def test_a_search_that_runs_out_of_time_says_so(name, monkeypatch):
    monkeypatch.setattr("locbench.algorithms.ordered_median.solve.GRACE_SECONDS", 0)
    call = (STOPPED | CUT_SHORT)[name]
    with pytest.warns(lb.NotConverged) as warned:
        solution = call(**AT_ONCE)
    assert solution.status == "limit" and "time_limit" in solution.message
    assert [(str(each.message), each.filename) for each in warned] == [(solution.message, __file__)]
    assert solution.gap == pytest.approx(1 - solution.lower_bound / solution.objective) and solution.gap > 0
    assert (solution.fallback is not None) == (name in CUT_SHORT or name == "steiner_network")
    assert checked(solution, call) == lb.Checked(True, False, ())


@pytest.mark.parametrize(
    "call",
    [
        partial(lb.cover, COSTS, 0.3),
        partial(lb.cover, COSTS, 0.3, capacity=100),
        partial(lb.cover, COSTS, 0.3, share=0.9),
        partial(lb.p_center, COSTS, 2, capacity=300),
    ],
)
def test_a_naive_search_with_no_plan_at_its_deadline_hands_over(call, monkeypatch):
    monkeypatch.setattr("locbench.algorithms.sites.naive_models.GRACE_SECONDS", 0)
    with warnings.catch_warnings(action="ignore", category=lb.NotConverged):
        solution = call(method="naive", existing=iter([7]), **AT_ONCE)
    assert solution.fallback and solution.existing == [7]
    assert checked(solution, call, existing=[7])


def test_too_few_iterations_are_a_limit():
    with pytest.warns(lb.NotConverged):
        solution = lb.geometric_median(POINTS, method="weiszfeld", max_iterations=1)
    assert solution.status == "limit" and "max_iterations" in solution.message
    assert lb.check(solution, POINTS) == lb.Checked(True, False, ())


def test_a_heuristic_tree_is_marked_but_does_not_warn():
    solution = lb.steiner_network(POINTS, exact=False)
    assert solution.status == "heuristic" and "exact=True" in solution.message and 0 < solution.gap < 0.2
    assert lb.check(solution, POINTS) == lb.Checked(True, False, ())


def test_a_gap_that_float64_cannot_close_is_rounding():
    far = np.array([[0, 0], [1, 0], [0, 1]]) + 2.0**52
    with pytest.warns(lb.NotConverged, match="float64"):
        solution = lb.euclidean_center(far)
    assert (solution.status, solution.objective) == ("rounding", 1)
    assert solution.lower_bound == pytest.approx(0.5**0.5)


SPACE = rng.random((9, 3))
PLANTED = {
    "chebyshev_median.solve.median_by_flow": (
        partial(lb.chebyshev_median, SPACE, method="paper"),
        lambda found: (found[0] + 0.03, found[1]),
    ),
    "euclidean_center.solve.enumerate_triples": (
        partial(lb.euclidean_center, POINTS[:9], method="naive"),
        lambda found: (found[0] + 1e-3, *found[1:]),
    ),
    "l1_fit.naive.enumerate_hyperplanes": (
        partial(lb.l1_fit, POINTS[:9], WEIGHTS[:9], method="naive"),
        lambda x: x + 1e-3,
    ),
    "sum_of_norms.methods.predictor_corrector": (
        partial(lb.multifacility, SPACE, WEIGHTS[:18].reshape(2, 9)),
        lambda outcome: outcome._replace(u=outcome.u + 1e-2),
    ),
    "sphere_center.one_center.weighted_center": (
        partial(lb.sphere_center, SPACE, WEIGHTS[:9]),
        lambda found: (found[0], found[1] * 0.999, found[2]),
    ),
    "sites.naive.best_set": (
        partial(lb.p_median, lb.Costs.from_points(SPACE), 2, method="naive"),
        lambda plan: plan._replace(lower_bound=plan.lower_bound * 0.999),
    ),
}


@pytest.mark.parametrize("name", PLANTED)
def test_a_gap_that_rounding_cannot_explain_is_a_fault_and_fails_a_claim(name, monkeypatch):
    call, spoil = PLANTED[name]
    real = pkgutil.resolve_name(f"locbench.algorithms.{name}")
    monkeypatch.setattr(f"locbench.algorithms.{name}", lambda *arguments: spoil(real(*arguments)))
    with pytest.warns(lb.NotConverged, match="a fault in locbench"):
        solution = call()
    assert solution.status == "fault" and "float64" not in solution.message
    for accept in (unaided, partial(confirm, call)):
        with pytest.raises(CheckFailed) as failure:
            accept(solution)
        assert not isinstance(failure.value, ValueError)  # which a hunt would take for a refusal of its input


@pytest.mark.parametrize(
    ("bound", "error", "status"), [(1.5, 0.6, "rounding"), (1.5, 0.4, "fault"), (2.5, 0.6, "rounding")]
)
def test_an_estimate_of_rounding_must_cover_the_gap(bound, error, status):
    draft = lb.Solution(0, 2.0, "a test", lower_bound=bound)
    assert finish(draft, "cover", rounding=lambda: error, warn=False).status == status


@pytest.mark.parametrize(
    ("objective", "bound", "noise", "status", "gap"),
    [
        (2.0, 2.0, 0, "optimal", 0),
        (2.0, 2.0 + 1e-12, 0, "optimal", 0),
        (2.0, 2.5, 0, "fault", None),
        (2.0, math.nan, 0, "fault", None),
        (2.0, 1.0, 0, "limit", 0.5),
        (-2.0, -3.0, 0, "limit", 0.5),
        (0.0, -1.0, 0, "limit", math.inf),
        (1e-16, 0.0, 1e-15, "optimal", 0),
        (2.0, None, 0, "limit", None),
    ],
)
def test_the_status_follows_from_the_bound(objective, bound, noise, status, gap):
    draft = lb.Solution(0, objective, "a test", lower_bound=bound)
    solution = finish(draft, "cover", OUT_OF_TIME, noise=noise, warn=False)
    assert (solution.status, solution.gap) == (status, gap)
