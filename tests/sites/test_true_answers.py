"""Answers beside huge costs and tiny demands, the last check of a plan, and the role of the clock."""

import ctypes
import math
import sys
import threading
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
from scipy import optimize
from scipy.spatial.distance import cdist

import locbench as lb
from benchmarks.fuzz.thresholds import EARLY_BOUND, in_force, taking
from locbench.algorithms.costs import sources
from locbench.algorithms.runtime import highs
from locbench.algorithms.sites import median_branching, naive, solve
from locbench.algorithms.sites.problem import Plan, Shares
from locbench.algorithms.sites.transportation import cheapest_flow

matrix = lb.Costs.from_matrix


@pytest.mark.parametrize("seed", range(40))
def test_the_cheapest_flow_agrees_with_exact_fractions(seed):
    rng = np.random.default_rng(seed)
    costs = np.where(
        rng.random((4, 20)) < 0.2, 10.0 ** rng.choice([3, 9, 15, 30]), rng.integers(0, 4, (4, 20))
    )
    demand = rng.integers(1, 9, 20) * 2.0 ** rng.choice([0, -20 * (seed % 3)], 20)
    capacities = np.full(4, demand.sum() / 4 * (1, 1.25)[seed % 2])
    least = float(naive.exact_flow(costs, [*map(Fraction, capacities)], demand)[0])
    flow, total, bound, _ = cheapest_flow(costs, capacities, demand, math.inf)
    assert bound <= least and total <= min(least, bound) * (1 + 1e-9)
    assert flow.sum(axis=0) == pytest.approx(demand, rel=1e-12, abs=0)
    assert (flow.sum(axis=1) <= capacities * (1 + 1e-12)).all()


@pytest.mark.parametrize("forbidden", [1e6, 1e12, 1e15, 1e100, math.inf])
def test_a_mark_for_forbidden_pairs_changes_nothing(forbidden):
    rng = np.random.default_rng(0)
    costs = np.where(rng.random((6, 12)) < 0.25, forbidden, rng.integers(1, 100, (6, 12)))
    seats = np.repeat(costs[:3], 4, axis=0)
    assigned = lb.p_median(matrix(costs), 0, capacity=4, existing=[0, 1, 2])
    assert assigned.lower_bound == pytest.approx(seats[optimize.linear_sum_assignment(seats)].sum())
    found, expected = (lb.p_median(matrix(costs), 3, capacity=4, method=m) for m in ("auto", "naive"))
    assert found.lower_bound == pytest.approx(expected.objective) and found.objective < 1200


def test_rounding_in_a_sum_of_demands_pays_no_huge_cost():
    costs = matrix([[1, 2, 1e15], [1e15, 1e15, 4]])
    found = lb.p_median(costs, 0, existing=[0, 1], capacity=[0.3, 1], demand=[0.1, 0.2, 0.5])
    assert (found.objective, found.served) == (7, [{0: 0.1, 1: 0.2}, {2: 0.5}])


def test_a_plan_that_the_program_underrates_is_ruled_out():
    """Site 0 is short by less than HiGHS can see, and the rest goes to the existing site at a huge cost."""
    costs = matrix([[1, 1], [5, 1e10], [1e10, 1e10], [1e10, 5]])
    options = {"existing": [2], "capacity": [1, 1 - 1e-8, 9]}
    found, expected = (lb.p_median(costs, 2, method=m, **options) for m in ("auto", "naive"))
    assert found.objective == pytest.approx(expected.objective, rel=1e-3)


@pytest.mark.parametrize(
    ("searcher", "plan", "call", "words"),
    [
        ("FewestSites", Plan(np.array([0]), "", 1), lambda c: lb.cover(c, 1), "a radius of 9, not 1"),
        (
            "SmallestRadius",
            Plan(np.array([2]), "", 1),
            lambda c: lb.p_center(c, 1),
            "customer 1 is not served",
        ),
        (
            "SmallestRadius",
            Plan(np.array([0]), "", 10),
            lambda c: lb.p_center(c, 1),
            "its own answer refutes",
        ),
        ("Median", Plan(np.array([0]), "", 11), lambda c: lb.p_median(c, 1), "its own answer refutes"),
    ],
)
def test_what_a_search_believes_is_not_taken_on_trust(searcher, plan, call, words, monkeypatch):
    monkeypatch.setattr(getattr(solve, searcher), "solve", lambda *_: plan)
    with pytest.warns(lb.NotConverged, match=words):
        assert call(matrix([[1, 9], [9, 1], [1, math.inf]])).status == "fault"


@pytest.mark.parametrize(
    ("amounts", "words"), [([1, 1], "serves 2, but its capacity is 1"), ([1, 0], "in full")]
)
def test_a_plan_is_held_to_its_capacities_and_demand(amounts, words, monkeypatch):
    plan = Plan(
        np.array([0, 0]), "", 1, shares=Shares(np.zeros(2, int), np.arange(2), np.array(amounts, float))
    )
    monkeypatch.setattr(solve, "_center_with_capacities", lambda *_: plan)
    with pytest.warns(lb.NotConverged, match=words):
        assert lb.p_center(matrix([[1, 1]]), 2, capacity=1).status == "fault"


@pytest.mark.parametrize(
    ("solver", "limit"), [pytest.param(lb.p_center, 5, marks=pytest.mark.slow), (lb.cover, 0.25)]
)
def test_neither_the_clock_nor_a_thread_steers_a_search(solver, limit, monkeypatch):
    costs = matrix(np.random.default_rng(0).random((36, 50)))
    monkeypatch.setattr(threading.Thread, "start", None)
    with taking("set_cover: no branching", "sites: growing core", "sites: short turns"):
        unhurried = solver(costs, limit, time_limit=None)
        with in_force(EARLY_BOUND):
            interrupted = solver(costs, limit)
    assert (interrupted.x, interrupted.lower_bound) == (unhurried.x, unhurried.objective)


@pytest.mark.parametrize("costs", [[0, 1, 2], [0, 1e-200, 1e200]])
def test_the_bound_passes_over_radii_that_no_pair_has(costs):
    table = np.random.default_rng(1).choice(costs, (50, 80))
    assert lb.p_center(matrix(table), 4, time_limit=60).lower_bound == costs[1]


def test_few_sites_and_many_customers_need_little_branching(monkeypatch):
    costs, nodes = matrix(np.random.default_rng(0).integers(1, 100, (16, 3000))), []
    real = median_branching.MedianTree._bounded
    monkeypatch.setattr(
        median_branching.MedianTree, "_bounded", lambda *a, **k: nodes.append(1) or real(*a, **k)
    )
    assert lb.p_median(costs, 4).lower_bound == lb.p_median(costs, 4, method="naive").objective
    assert len(nodes) < 10


def test_a_median_opens_p_sites_and_reads_a_named_demand():
    costs = 1e12 + np.array([[7, 8, 7, 4, 4], [8, 6, 2, 4, 2], [6, 8, 7, 6, 5], [7, 4, 4, 6, 4]])
    assert len({0, *lb.p_median(matrix(costs), 2, existing=[0]).x}) == 3
    nx.set_node_attributes(graph := nx.path_graph(3), {0: 5, 1: 2, 2: 3}, "people")
    assert lb.p_median(graph, 1, demand="people").served == [{0: 5, 1: 2, 2: 3}]


def test_an_easy_cover_measures_few_pairs(monkeypatch):
    rng, pairs, real = np.random.default_rng(0), [], sources.PointSource._rows
    monkeypatch.setattr(
        sources.PointSource, "_rows", lambda *a: pairs.append((rows := real(*a)).size) or rows
    )
    assert lb.cover(lb.Costs.from_points(rng.random((5000, 6)), rng.random((1000, 6))), 9).objective == 1
    assert sum(pairs) < 20_000


@pytest.mark.parametrize(("metric", "name"), [("euclidean",) * 2, ("l1", "cityblock"), ("chebyshev",) * 2])
def test_the_sweep_finds_the_first_of_the_nearest_sites(metric, name):
    customers, sites = np.random.default_rng(0).integers(0, 12, (2, 200, 2))
    source, table = (
        lb.Costs.from_points(customers, sites, metric=metric).source,
        cdist(sites, customers, name),
    )
    cost, owner = source.nearest(np.arange(200))
    assert (cost == table.min(axis=0)).all() and (owner == table.argmin(axis=0)).all()
    assert (source.closest_sites(np.arange(200)) == owner).all()


@pytest.mark.skipif(sys.platform == "win32", reason="prints through POSIX C")
def test_what_highs_prints_is_muted_and_nothing_else(capfd, monkeypatch):
    library, real = ctypes.CDLL(None), optimize.milp
    monkeypatch.setattr(optimize, "milp", lambda **keywords: library.puts(b"HiGHS") and real(**keywords))
    keywords = {"c": np.ones(1), "options": {}}
    library.puts(b"before")
    assert highs.run_highs("milp", keywords, 0).status == 0
    waiting = threading.Thread(target=(done := threading.Event()).wait)
    waiting.start()  # beside another thread, the program goes to a process of its own
    assert highs.run_highs("milp", keywords, 0).status == 0
    done.set(), waiting.join(), highs.close_servers(), library.puts(b"after"), library.fflush(None)
    assert capfd.readouterr().out == "before\nafter\n"


def test_a_tiny_demand_shares_the_last_of_the_centers_that_a_huge_one_fills():
    graph, capacity = lb.Network.from_edges([0], [1], [0.8]), 109625807.2289412
    options = {"node_weight": [0, 1], "demand": [1e-6, 328877421.68682027], "capacity": capacity}
    solution = lb.p_center(graph, 3, method="paper", **options)
    assert solution.objective == 0 and lb.check(solution, graph, 3, **options).ok


def test_a_huge_demand_does_not_overfill_a_small_center():
    solution = lb.p_center(matrix([[1, 1]]), 1, existing=[0], capacity=[4e14, 2], demand=[0.7, 4e14])
    assert sum(solution.served[1].values()) <= 2 * (1 + 1e-9)


def test_a_demand_just_over_the_capacity_gets_both_centers_at_its_best_site():
    solution = lb.p_median(matrix([[3], [3e20], [2]]), 2, demand=[398026.3349], capacity=398026.3309)
    assert (solution.x, solution.objective, solution.status) == ([2, 2], pytest.approx(2, 1e-12), "optimal")


@pytest.mark.parametrize("tiny", [2e-5, 1e-4, 2e-4])
def test_highs_gets_no_coefficient_that_its_presolve_would_lose(tiny):
    costs = matrix([[2, 0.008, 5e6], [4e-7, 8000, 7e-6], [0, 0.04, 0]], [3, 3, 0])
    options = {"demand": [tiny, 6, 300], "site_capacity": [200, 500, 200], "opening_cost": 1, "split": False}
    with taking("sites: weak bound", "sites: median by program", "sites: no moves under capacities"):
        assert lb.p_median(costs, None, **options).objective == pytest.approx(2.0240012, rel=1e-9)
