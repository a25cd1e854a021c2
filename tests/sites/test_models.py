"""Maximal cover, shares, opening costs and capacities of sites, against the textbook program and `naive`."""

import math
from dataclasses import replace
from functools import partial

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import optimize

import locbench as lb
from benchmarks.fuzz.thresholds import taking
from locbench.algorithms.costs import listed_pairs
from locbench.algorithms.primitives.compressed_rows import Pairs
from locbench.algorithms.sites import coverage, median_branching, site_capacities
from locbench.algorithms.sites.knapsacks import knapsacks_for, pack
from locbench.algorithms.sites.problem import Limits
from locbench.checking.check import confirm

matrix = lb.Costs.from_matrix
LINE = lb.Costs.from_points([[0, 0], [1, 0], [10, 0], [11, 0], [50, 0]])


def textbook(costs, p, fees, capacity, demand, split, left_out=None, allowance=math.inf):
    """The optimum by HiGHS, with a variable for each site, each pair, and each customer who is left out."""
    (m, n), allowed = costs.shape, costs < math.inf
    sites, pairs, exits = np.split(np.eye(m + m * n + n), [m, m + m * n])
    pairs = pairs.reshape(m, n, -1)
    rows = [(pairs.sum(axis=0) + exits, 1, 1), ((pairs - sites[:, None]).reshape(m * n, -1), -math.inf, 0)]
    rows += [(demand @ exits, 0, allowance), (sites.sum(axis=0), p or 0, p or m)]
    if capacity is not None:
        rows.append((demand @ pairs - capacity[:, None] * sites, -math.inf, 0))
    prices = np.concatenate(
        [fees, np.where(allowed, costs, 0).ravel(), np.zeros(n) if left_out is None else left_out]
    )
    most = np.concatenate([np.ones(m), allowed.ravel(), np.full(n, left_out is not None)])
    whole = (np.arange(len(prices)) < m) | (not split)
    found = optimize.milp(
        prices, integrality=whole, bounds=(0, most), constraints=rows, options={"mip_rel_gap": 0}
    )
    return math.inf if found.x is None else found.fun


def proved(call):
    try:
        solution = confirm(call)
    except lb.Infeasible:
        return math.inf
    assert solution.status == "optimal"
    return solution.objective


# Without the local searches, a false bound loses the optimum.
BY_BRANCHING = ["sites: no swaps", "sites: no moves under capacities", "sites: no trying all"]
WAYS = {"branching": BY_BRANCHING, "HiGHS": [*BY_BRANCHING, "sites: weak bound", "sites: median by program"]}


@pytest.fixture(params=WAYS)
def way(request):
    with taking(*WAYS[request.param]):
        yield


@pytest.mark.parametrize("limits", ["none", "split", "whole"])
@pytest.mark.parametrize("seed", range(2))
def test_every_model_agrees_with_the_textbook(seed, limits, way):
    rng = np.random.default_rng(seed)
    far, weights, demand = rng.integers(1, 100, (8, 14)) * 1.0, rng.integers(1, 9, 14), rng.integers(1, 9, 14)
    fees, room = rng.integers(20, 200, 8), None if limits == "none" else rng.integers(15, 30, 8)
    held = {"site_capacity": room, "demand": demand, "split": limits != "whole"}
    best = partial(textbook, capacity=room, demand=demand, split=limits != "whole")
    near, free, costs = np.where(far <= 50, 0, math.inf), np.zeros(8), matrix(far, weights)
    spare = {"left_out": np.zeros(14), "allowance": 0.2 * demand.sum()}
    for call, expected in [
        (partial(lb.p_median, costs, None, opening_cost=fees), best(far * weights, None, fees)),
        (partial(lb.p_median, costs, 4, opening_cost=fees), best(far * weights, 4, fees)),
        (
            partial(lb.max_cover, costs, 2, 30),
            best(np.where(far <= 30, 0, math.inf), 2, free, left_out=weights),
        ),
        (partial(lb.cover, matrix(far), 50, opening_cost=fees), best(near, None, fees)),
        (partial(lb.cover, matrix(far), 50, share=0.8), best(near, None, free + 1, **spare)),
        (partial(lb.cover, matrix(far), 50, share=0.8, opening_cost=fees), best(near, None, fees, **spare)),
    ]:
        assert proved(partial(call, **held)) == pytest.approx(expected, rel=1e-6)
    radius = proved(partial(lb.p_center, matrix(far), 4, **held))
    assert best(np.where(far < radius, 0, math.inf), 4, free) == math.inf


@pytest.mark.parametrize("split", [True, False])
@pytest.mark.parametrize("way", ["HiGHS"], indirect=True)
def test_highs_alone_settles_what_the_bound_leaves(split, way, monkeypatch):
    monkeypatch.setattr(
        median_branching.MedianTree, "_children", lambda *_: pytest.fail("it went on branching")
    )
    rng = np.random.default_rng(0)
    far, demand, room = rng.random((8, 14)), rng.integers(1, 9, 14), np.full(8, 22)
    call = partial(
        lb.p_median, matrix(far), None, opening_cost=0.5, site_capacity=room, demand=demand, split=split
    )
    assert proved(call) == pytest.approx(textbook(far, None, np.full(8, 0.5), room, demand, split), rel=1e-6)


@pytest.mark.parametrize("split", [True, False])
@pytest.mark.parametrize("seed", range(10))
def test_a_knapsack_saves_what_the_best_packing_does(seed, split):
    rng = np.random.default_rng(seed)
    profit, size, saving = rng.integers(1, 9, 10) * 1.0, rng.integers(1, 9, 10) * 1.0, np.empty(1)
    pairs = Pairs(np.arange(11), np.zeros(10, np.uint32), np.zeros(10))
    pack(pairs, profit, sacks := knapsacks_for(pairs, Limits(np.array([17.0]), size, split)), saving)
    best = -optimize.milp(-profit, integrality=not split, bounds=(0, 1), constraints=[(size, 0, 17)]).fun
    assert (saving[0], sacks.share @ sacks.profit) == pytest.approx((best, best))


@settings(max_examples=25)
@given(st.integers(0, 10**6), st.sampled_from([2.0**-40, 1.0, 2.0**40]), st.booleans())
def test_order_and_units_change_nothing(seed, unit, split):
    rng = np.random.default_rng(seed)
    far, fees, room = rng.integers(0, 4, (4, 6)), rng.integers(0, 4, 4), rng.integers(4, 9, 4)
    demand, sites, customers = rng.integers(1, 4, 6), rng.permutation(4), rng.permutation(6)
    call = partial(lb.p_median, p=None, split=split)
    plain = partial(call, matrix(far), opening_cost=fees, site_capacity=room, demand=demand)
    options = {
        "opening_cost": fees[sites] * unit,
        "site_capacity": room[sites] / unit,
        "demand": demand[customers] / unit,
    }
    moved = partial(call, matrix(far[sites][:, customers] * unit), **options)
    assert proved(moved) / unit == pytest.approx(proved(plain))
    assert split or proved(plain) == proved(partial(plain, method="naive"))


def test_maximal_cover_says_who_is_left_out_and_no_weight_scales_its_radius():
    costs = lb.Costs.from_points(pd.DataFrame([[0, 0], [1, 0], [9, 0]], list("abc")), weights=[100, 5, 7])
    best = lb.max_cover(costs, 1, 1)
    assert (best.objective, best.covered, best.share, best.left_out) == (7, 105, 105 / 112, ["c"])
    assert best.served == [{"a": 100, "b": 5}]
    assert lb.max_cover(costs, 1, 1, existing=["a"]).x == ["c"]
    assert lb.max_cover(costs, 9, 0).x == list("abc")
    part = lb.max_cover(costs, 1, 1, site_capacity=1.5)
    assert (part.covered, part.missed.tolist()) == (102.5, [0, 0.5, 1])
    assert lb.max_cover(costs, 1, 1, site_capacity=1.5, split=False).covered == 100
    assert lb.max_cover(matrix([[math.inf, 5]]), 1, 1).share == 0
    with pytest.warns(UserWarning, match="make it the weights"):
        lb.max_cover(LINE, 1, 1, demand=[1, 2, 3, 4, 5])


def test_a_share_is_met_exactly_at_its_edge():
    covers = [lb.cover(LINE, 1, demand=[0.4, 0.3, 0.15, 0.1, 0.05], share=s) for s in (0.7, 0.7001, 0.95, 1)]
    assert [each.objective for each in covers] == [1, 2, 2, 3]
    assert covers[2].left_out == [4]
    with pytest.warns(UserWarning, match="pass demand="):
        lb.cover(matrix([[1, 1]], weights=[1, 2]), 5, share=0.5)


def test_values_of_sites_go_by_label_and_existing_sites_cost_nothing():
    costs = matrix(pd.DataFrame([[1, 9], [9, 1], [5, 5]], list("abc")))
    assert lb.p_median(costs, opening_cost=pd.Series({"c": 1, "b": 20, "a": 20})).objective == 11
    best = lb.p_median(costs, None, opening_cost={"b": 3, "c": 1}, existing=["a"])
    assert (best.x, best.objective) == (["b"], 5)
    assert lb.p_median(costs, 2, opening_cost=100).objective == 202  # p is not a limit, but the number
    twice = confirm(
        partial(lb.p_median, costs, 1, site_capacity={"a": 1, "b": 0, "c": math.inf}, existing=["a", "a"])
    )
    assert (twice.x, twice.objective) == (["c"], 6)


def test_on_a_graph_the_sites_are_the_nodes():
    nx.set_node_attributes(graph := nx.path_graph(5), {0: 9, 1: 1, 2: 0, 3: 1, 4: 1}, "seats")
    assert confirm(partial(lb.p_median, graph, 1, site_capacity="seats")).x == [0]
    center = confirm(partial(lb.p_center, graph, 1, absolute=False, site_capacity="seats"))
    assert (center.x, center.objective, center.assignment.node.tolist()) == (
        [lb.NetworkPoint(0)],
        4,
        [0, 1, 2, 3, 4],
    )
    assert (
        confirm(
            partial(lb.cover, graph, 1, absolute=False, share=0.8, existing=[lb.NetworkPoint(1)])
        ).objective
        == 1
    )
    assert lb.max_cover(graph, 1, 1).covered == 3
    with pytest.raises(lb.InputError, match="absolute=False"):
        lb.cover(graph, 1, share=0.5)


def test_a_cover_sends_customers_to_their_nearer_sites():
    far = [[9, 1, 9, 1], [1, 9, 1, 9]]
    for split in (True, False):
        assert lb.cover(matrix(far), 9, site_capacity=2, split=split).radius == 1


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (
            partial(lb.p_median, LINE, 2, site_capacity=2),
            "capacity of the 2 largest sites is 4, but the demand is 5",
        ),
        (
            partial(lb.cover, LINE, 1, site_capacity=0.5, share=0.9),
            "all the sites is 2.5, but 0.9 of the demand is 4.5",
        ),
        (partial(lb.p_center, LINE, 5, site_capacity=4, demand=[1, 1, 5, 1, 1], split=False), "customer 2"),
        (partial(lb.cover, LINE, 1, site_capacity=[9, 9, 9, 9, 0]), "leaves out 1, of customer 4"),
        (
            partial(lb.p_median, LINE, 2, site_capacity=5, demand=[2] * 5, split=False),
            "each customer at one site",
        ),
        (partial(lb.cover, matrix([[1, 9, 9]]), 5, share=0.5), "customers 1, 2.*share of 0.333333"),
        (partial(lb.cover, matrix([[1, 9]]), 5, opening_cost=1), "within 5 of customer 1"),
        (partial(lb.p_median, matrix([[1, math.inf]]), None, opening_cost=1), "can reach customer 1"),
        (
            partial(lb.p_median, matrix([[1, math.inf], [math.inf, 1]]), 1, site_capacity=5),
            "leaves out customer",
        ),
    ],
)
def test_an_infeasible_call_says_why(call, words):
    with pytest.raises(lb.Infeasible, match=words):
        call()
    with pytest.raises(lb.Infeasible):
        call(method="naive")


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (partial(lb.p_median, LINE), "only with opening_cost"),
        (partial(lb.p_median, LINE, 2, capacity=3, split=False), "pass site_capacity"),
        (partial(lb.p_median, LINE, 2, capacity=3, opening_cost=1), "opening_cost cannot go with capacity"),
        (partial(lb.p_median, LINE, 2, capacity=pd.Series({"a": 1})), "site_capacity"),
        (partial(lb.p_median, LINE, 2, opening_cost=[1, 2, -3, 4, 5]), "opening_cost: site 2"),
        (partial(lb.p_center, LINE, 2, site_capacity=[1, 2]), "site_capacity must have shape"),
        (partial(lb.p_center, LINE, 2, site_capacity={0: 1}), "site 1 has no value"),
        (partial(lb.max_cover, LINE, 2, 1, site_capacity=math.nan), "site_capacity: site 0"),
        (partial(lb.max_cover, LINE, 2, 1, split="no"), "split must be"),
        (partial(lb.cover, LINE, 1, share=95), "0.95 for 95%"),
    ],
)
def test_bad_switches_are_refused_by_name(call, words):
    with pytest.raises(lb.InputError, match=words):
        call()


def test_two_centers_on_one_site_point_to_site_capacity():
    with pytest.warns(UserWarning, match="2 centers stand at 0.*site_capacity"):
        assert lb.p_median(matrix([[1, 1], [9, 9]]), 2, capacity=1).x == [0, 0]


def test_the_check_notices_each_broken_rule():
    call = partial(lb.max_cover, LINE, 2, 1, site_capacity=1.5)
    best = call()

    def finding(solution=best, radius=1, **changes):
        return " ".join(lb.check(solution, LINE, 2, radius, **call.keywords | changes).findings)

    assert finding() == ""
    assert "capacity is 1" in finding(site_capacity=1)
    assert "is split" in finding(split=False)
    assert "radius of 1.0" in finding(radius=0.5)
    assert "opened twice" in finding(replace(best, x=best.x[:1] * 2))
    assert "covered is given as 4" in finding(replace(best, covered=4))
    assert "share of 0.8" in lb.check(lb.cover(LINE, 1, share=0.8), LINE, 1, share=0.9).findings[0]
    assert "but x has 6" in lb.check(lb.cover(LINE, 1, opening_cost=1), LINE, 1, opening_cost=2).findings[0]
    poor = replace(lb.max_cover(LINE, 1, 1), x=[4], objective=4, lower_bound=4, assignment=None)
    assert "at most 3" in lb.check(poor, LINE, 1, 1).findings[0]


def scattered():
    rng = np.random.default_rng(0)
    costs, fees = lb.Costs.from_points(rng.random((150, 2)), rng.random((20, 2))), rng.uniform(1, 2, 20)
    return {
        "maximal cover": partial(lb.max_cover, costs, 4, 0.25),
        "maximal cover with capacities": partial(lb.max_cover, costs, 4, 0.25, site_capacity=28),
        "share": partial(lb.cover, costs, 0.25, share=0.8),
        "cheapest cover": partial(lb.cover, costs, 0.45, opening_cost=fees),
        "location": partial(lb.p_median, costs, None, opening_cost=fees),
        "median with capacities": partial(lb.p_median, costs, 4, site_capacity=40, split=False),
        "center with capacities": partial(lb.p_center, costs, 4, site_capacity=40),
    }


@pytest.mark.filterwarnings("ignore::locbench.NotConverged")
@pytest.mark.parametrize("shortage", ["time", "memory"])
@pytest.mark.parametrize("name", scattered())
def test_a_search_that_is_cut_short_has_a_plan_and_a_true_bound(name, shortage, monkeypatch):
    call = scattered()[name]
    best = proved(call)
    monkeypatch.setattr(coverage, "FEW_PAIRS", 300)
    if shortage == "memory":
        monkeypatch.setattr(coverage, "MOST_PAIRS", 100)
        monkeypatch.setattr(site_capacities, "WHOLE_LISTS", 100)
        monkeypatch.setattr(site_capacities, "FLOW_PAIRS", 1)
    found = confirm(partial(call, time_limit=1e-9 if shortage == "time" else None))
    assert found.lower_bound <= best * (1 + 1e-9) and best <= found.objective * (1 + 1e-9)
    assert found.status == "limit" or found.objective == pytest.approx(best)


def test_a_table_of_few_pairs_needs_no_matrix(monkeypatch):
    rng = np.random.default_rng(0)
    customer = np.repeat(np.arange(90), 3)
    table = {
        "site": (customer + np.tile([0, 1, 7], 90)) % 30,
        "customer": customer,
        "cost": rng.integers(0, 9, 270),
    }
    dense = lb.Costs.from_table(table)
    monkeypatch.setattr(listed_pairs, "SMALL_MATRIX", 0)
    listed = lb.Costs.from_table(table)
    assert isinstance(listed.source, listed_pairs.ListedSource) and (listed.matrix() == dense.matrix()).all()
    for call in (
        partial(lb.max_cover, p=5, radius=4),
        partial(lb.p_median, p=None, opening_cost=9, site_capacity=6),
        partial(lb.p_center, p=20),
        partial(lb.cover, radius=8),
    ):
        assert proved(partial(call, listed)) == pytest.approx(proved(partial(call, dense)))
    clashing = {name: np.append(column, column[0] + (name == "cost")) for name, column in table.items()}
    with pytest.raises(lb.InputError, match="another cost in a later"):
        lb.Costs.from_table(clashing)
