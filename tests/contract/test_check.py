"""`lb.check` accepts right answers in any form, and holds them to the constraints that it is given."""

import sys
from dataclasses import replace
from functools import partial

import networkx as nx
import numba
import numpy as np
import pytest

import locbench as lb
from tests.contract.calls import CALLS, GRID, PLANE, TABLE, TREE, checked, every_call

PROVABLE = {
    name
    for name in CALLS
    if name.startswith(
        ("euclid", "sphere", "geometric", "multi", "sum_of", "chebyshev", "l1_fit", "discrete")
    )
} | {"steiner_network of a topology", "p_center on a tree", "cover on a tree"}
PROVABLE.remove("sphere_center, two")
WITH_CAPACITIES = [name for name in CALLS if "capacities" in name]


def only_finding(result):
    assert not result and not result.ok and not result.proved
    (finding,) = result.findings
    return finding


@pytest.mark.parametrize("name", CALLS)
def test_an_answer_is_proved_only_where_there_is_a_short_proof(name):
    assert checked(CALLS[name](), CALLS[name]) == lb.Checked(True, name in PROVABLE, ())


@pytest.mark.parametrize("solver", [lb.p_center, lb.p_median])
def test_a_bound_that_one_swap_of_sites_beats_is_false(solver):
    costs = lb.Costs.from_matrix([[1, 1], [5, 5]])
    swapped = solver(lb.Costs.from_matrix([[9, 9], [5, 5]]), 1)
    assert "lower bound" in only_finding(lb.check(swapped, costs, 1))


@every_call
@pytest.mark.parametrize("x", [None, "here", np.full(7, np.nan), ["nowhere"]], ids=repr)
def test_an_x_of_the_wrong_form_is_a_finding(call, x):
    assert not checked(replace(call(), x=x), call)


@every_call
@pytest.mark.skipif(numba.config.DISABLE_JIT, reason="finds the kernels by their being compiled")
def test_a_check_calls_no_kernel(call, monkeypatch):
    solution = call()
    assert solution.witness is solution.witness  # a large one is built on first use, by the solver's kernels
    kernels = [
        (module, name)
        for path, module in list(sys.modules.items())
        if path.startswith("locbench.algorithms.")
        for name, value in vars(module).items()
        if numba.extending.is_jitted(value)
    ]
    for module, name in kernels:
        monkeypatch.setattr(module, name, lambda *_, name=name: pytest.fail(f"the check called {name}"))
    assert kernels and checked(solution, call)


@pytest.mark.parametrize("name", WITH_CAPACITIES)
def test_a_plan_is_held_to_the_capacities_and_the_demand_that_are_given(name):
    call, solution = CALLS[name], CALLS[name]()
    tighter = np.multiply(call.keywords["capacity"], 0.5)
    assert "its capacity is" in only_finding(checked(solution, call, capacity=tighter))
    assert "not served its demand" in only_finding(checked(solution, call, demand=np.full(9, 0.5)))


@pytest.mark.parametrize("name", [*WITH_CAPACITIES, "p_center", "cover", "p_median", "p_median on streets"])
def test_an_assignment_to_the_wrong_centers_fails(name):
    solution = CALLS[name]()
    rows = solution.assignment
    swapped = rows._replace(center=(rows.center + 1) % len(solution.x + solution.existing))
    assert not checked(replace(solution, assignment=swapped), CALLS[name])


@pytest.mark.parametrize("territory", [GRID, TREE, TABLE], ids=["graph", "tree", "Costs"])
def test_a_plan_is_held_to_p_and_to_the_radius(territory):
    assert "but p is 1" in only_finding(lb.check(lb.p_median(territory, 2), territory, 1))
    solution = lb.p_center(territory, 2)
    assert "but p is 1" in only_finding(lb.check(solution, territory, 1))
    covering = lb.cover(territory, solution.objective)
    assert "need a radius" in only_finding(lb.check(covering, territory, solution.objective * 0.99))


def test_a_plan_is_held_to_the_nodes_and_to_the_existing_centers():
    path = nx.path_graph(4)
    assert "not at a node" in only_finding(lb.check(lb.p_center(path, 1), path, 1, absolute=False))
    assert "existing" in only_finding(lb.check(lb.p_center(path, 1, existing=[0]), path, 1))
    inside = lb.ordered_median(path, "center")
    assert "not at a node" in only_finding(lb.check(inside, path, "center", absolute=False))


def test_a_customer_that_no_center_reaches_is_named():
    whole = lb.Costs.from_matrix([[1, 1], [5, 5]])
    cut = lb.Costs.from_matrix([[1, np.inf], [5, 5]])
    assert only_finding(lb.check(lb.p_median(whole, 1), cut, 1)) == "customer 1 is reached by no center"


def test_a_steiner_tree_must_join_its_terminals():
    solution = lb.steiner_network(PLANE[:5])
    assert "do not connect" in only_finding(lb.check(replace(solution, edges=solution.edges[1:]), PLANE[:5]))


@every_call
def test_a_right_answer_passes_as_lists_or_as_arrays(call):
    solution = call()
    x = solution.x
    if isinstance(x, list) and all(isinstance(site, int | str) for site in x):
        x = np.array(x)
    elif isinstance(x, list):
        x = tuple(x)
    elif isinstance(x, np.ndarray):
        x = x.tolist()
    assert checked(replace(solution, x=x), call) == checked(solution, call)


@pytest.mark.filterwarnings("ignore:graph. this call lets paths pass")
@pytest.mark.parametrize(
    ("call", "objective"),
    [
        (partial(lb.ordered_median, lambdas="center", absolute=False), 2),
        (partial(lb.p_center, p=1, absolute=False), 2),
        (partial(lb.cover, radius=2, absolute=False), 1),
        (partial(lb.p_median, p=1), 8),
    ],
)
def test_paths_pass_through_a_zone_only_where_the_solver_s_do(call, objective):
    network = lb.Network.from_edges([0, 0, 1, 2], [1, 2, 2, 3], [1, 1, 10, 1]).with_zones(np.arange(4) == 0)
    weights = {"node_weight": [1, 1, 5, 1]}
    solution = call(network, **weights)
    assert solution.objective == objective
    assert lb.check(solution, network, **call.keywords, **weights).findings == ()


def test_an_exact_fit_is_optimal_and_proved():
    x = np.arange(7) / 7
    solution = lb.l1_fit(x, 0.3 * x + 0.1)
    assert (solution.status, solution.gap) == ("optimal", 0) and lb.check(solution, x, 0.3 * x + 0.1).proved


def test_what_cannot_be_checked_is_refused():
    solution = lb.p_median(TABLE, 2)
    with pytest.raises(lb.InputError, match="capacty"):
        lb.check(solution, TABLE, 2, capacty=3)
    with pytest.raises(lb.InputError, match="arguments of p_median"):
        lb.check(solution)
    with pytest.raises(lb.InputError, match="what a solver returned"):
        lb.check(solution.x, TABLE, 2)
    with pytest.raises(lb.InputError, match=r"solution\.problem"):
        lb.check(lb.Solution(["A"], 1.0, "mine"), TABLE, 2)
