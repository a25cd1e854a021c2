"""`lb.check` finds each spoilt field of a right answer, and proves no answer that is worse."""

import itertools
import math
from contextlib import suppress
from dataclasses import fields, replace
from functools import partial

import networkx as nx
import numpy as np
import pytest
from scipy import sparse

import locbench as lb
from locbench.checking.check import CHECKERS
from locbench.checking.evidence import CheckFailed
from tests.contract.calls import CALLS, PLANE, checked

pytestmark = pytest.mark.filterwarnings("ignore:share counts")

# These describe the run and not the answer, and go stale when an answer from elsewhere is put in.
DESCRIPTIVE = {"method", "status", "gap", "fallback", "message", "problem", "history"}
DESCRIPTIVE |= {"intercept", "quantile", "columns", "terms"}
SLIGHT, GROSS = 1e-6, 1e6
# A move from a smooth optimum changes the objective, or the bound, only by its square.
SMOOTH = {"x": 1e-3, "proof.multipliers": 1e-3}


def spoilings(name, value):
    """Yield (name, spoilt value) for slight and gross changes to each part of a value."""
    if hasattr(value, "_fields") and not isinstance(value, lb.NetworkPoint):
        for part in value._fields:
            for label, spoilt in spoilings(f"{name}.{part}", getattr(value, part)):
                yield label, value._replace(**{part: spoilt})
    elif value is None:
        yield from [(name, np.ones(2))] * (name == "capacities")
    elif isinstance(value, np.ndarray):
        yield from ((name, spoilt) for spoilt in [value[1:], *spoilt_arrays(name, value)])
    elif isinstance(value, lb.NetworkPoint):
        yield from (
            (name, replace(value, **change)) for change in ({"offset": value.offset + 1e-4}, {"u": "no"})
        )
    elif isinstance(value, int | float):
        changes = (
            [value + 1, value + GROSS] if name == "x" else [value * (1 + SLIGHT) or SLIGHT, GROSS, math.nan]
        )
        yield from ((name, spoilt) for spoilt in changes)
    else:
        yield from ((name, spoilt) for spoilt in [[*value, "nowhere"], *[list(value)[1:]] * bool(len(value))])


def spoilt_arrays(name, values):
    """Change the largest entry, or put into it what is no number or no index."""
    place = np.unravel_index(np.abs(values).argmax(), values.shape)
    if values.dtype.kind == "f":
        changes = [values[place] * (1 + SMOOTH.get(name, SLIGHT)) or SLIGHT, GROSS, math.inf, math.nan]
    else:
        changes = [values[place] - 1, 10**6]
    for change in changes:
        spoilt = values.copy()
        spoilt[place] = change
        yield spoilt


@pytest.mark.parametrize("name", CALLS)
def test_each_spoilt_field_is_a_finding(name):
    call = CALLS[name]
    solution = call()
    solution = replace(solution, proof=solution.witness)
    unseen = {
        label
        for field in fields(solution)
        if field.name not in DESCRIPTIVE
        for label, spoilt in spoilings(field.name, getattr(solution, field.name))
        if checked(replace(solution, **{field.name: spoilt}), call).ok
    }
    # The rows on a fitted plane have no part in its proof, and another optimum may pass through others.
    assert unseen == ({"proof.rows"} if call.func is lb.l1_fit else set())


def other_answers(solution, call):
    """Yield changes to a solution that give other answers, near the optimum and far from it."""
    x = solution.x
    if call.keywords.get("discrete"):
        yield from ({"x": point} for point in PLANE)
    elif isinstance(x, np.ndarray):
        for step in (1e-3, 0.1, 1e3):
            moved = x + step * np.cos(np.arange(x.size)).reshape(x.shape)
            unit = np.linalg.norm(moved, axis=1, keepdims=True) if call.func is lb.sphere_center else 1
            yield {"x": moved / unit}
    elif isinstance(x, lb.NetworkPoint):
        yield from ({"x": lb.NetworkPoint(node)} for node in call.args[0])
    elif not isinstance(x, list):
        yield from ({"x": row} for row in range(5))
    else:
        yield from ({"x": sites, "assignment": None} for sites in (x[:-1], [*x, x[0]]))
        yield from ({"x": [*x, site], "assignment": None} for site in getattr(call.args[0], "sites", ()))


def worse_answers(solution, call):
    """Yield those other answers that are feasible and worse, each with its true objective."""
    for changes in other_answers(solution, call):
        other = replace(solution, **changes)
        with suppress(CheckFailed):
            objective = CHECKERS[call.func](other, *call.args, **call.keywords).objective
            if objective > solution.objective * (1 + 1e-8):
                yield replace(other, objective=objective)


UNLIMITED = [name for name, call in CALLS.items() if not {"capacity", "site_capacity"} & call.keywords.keys()]
UNLIMITED.remove("ordered_median, directed")  # all its nodes are alike


@pytest.mark.parametrize("name", UNLIMITED)
def test_a_worse_answer_is_not_proved_whatever_it_claims(name):
    call = CALLS[name]
    answers = list(worse_answers(call(), call))
    assert answers
    for worse in answers:
        assert checked(worse, call) == lb.Checked(True, False, ())
        for bound, proof in itertools.product((None, worse.objective), (None, worse.proof)):
            assert not checked(replace(worse, lower_bound=bound, proof=proof), call).proved
        if worse.witness is not None:
            assert not checked(replace(worse, lower_bound=worse.objective), call).ok


@pytest.mark.parametrize("solver", [lb.p_center, lb.p_median])
@pytest.mark.parametrize("limit", ["capacity", "site_capacity"])
def test_a_worse_plan_under_capacities_is_not_proved(solver, limit):
    worse = solver(lb.Costs.from_matrix([[9, 9], [5, 5]]), 1, **{limit: 2})
    assert not lb.check(worse, lb.Costs.from_matrix([[1, 1], [5, 5]]), 1, **{limit: 2}).proved


RANK_4 = np.array(
    [
        [0, 66, 0, 0, 0],
        [66, 0, 0, 84, 7],
        [0, 0, 47, 13, 0],
        [52, 0, 0, 0, 0],
        [27, 96, 0, 0, 0],
        [66, 0, 0, 84, 7],
    ],
    float,
)
TARGETS, NULL_VECTOR = np.array([2.0, 0, 9, 0, 8, 0]), np.array([0, 0, 13, -47, 564])
SECONDS = np.linspace(0, 3, 101)


def as_fit(X, y):
    return partial(lb.l1_fit, X, y, intercept=False)


def as_norms(X, y):
    return partial(lb.sum_of_norms, X, y[:, None])


in_each_form = pytest.mark.parametrize("form", [np.asarray, sparse.csr_array])
for_each_problem = pytest.mark.parametrize("problem", [as_fit, as_norms])


@in_each_form
@for_each_problem
@pytest.mark.parametrize("size", [2.0**48, 2.0**100, 2.0**500])
def test_huge_coefficients_that_cancel_excuse_nothing(problem, form, size):
    call = problem(form(RANK_4), TARGETS)
    x = size * NULL_VECTOR + [0, 1 / 12, 0, 0, 0]
    huge = replace(call(), x=x, objective=12.5, lower_bound=None, proof=None)
    assert checked(huge, call) == lb.Checked(True, False, ())
    assert not checked(replace(huge, objective=3.5), call).ok
    assert not checked(replace(huge, proof=call().witness), call).proved


@in_each_form
@for_each_problem
@pytest.mark.parametrize("offset", [1e5, 1.7e9, 1e13, 1e15])
def test_a_fit_that_ignores_a_timestamp_is_not_proved(problem, form, offset):
    ones, y = np.ones(len(SECONDS)), 10 * SECONDS
    flat = problem(form(np.column_stack([ones, 0 * ones])), y)()
    found = checked(flat, problem(form(np.column_stack([ones, offset + SECONDS])), y))
    assert not found.proved and (not found.ok or offset > 1e12)


@for_each_problem
def test_a_fit_that_ignores_what_only_light_rows_tell_apart_is_not_proved(problem):
    X, y = np.array([[1e30, 1e30], [1, 2], [2, 1], [3, 1]]), np.array([0.0, -1, 1, 2])
    blind = problem(X * [1, 0], y)()
    assert blind.objective == pytest.approx(4) and not checked(blind, problem(X, y)).proved


@pytest.mark.parametrize("offset", [1e12, 1e15])
def test_an_offset_of_y_excuses_nothing(offset):
    flat = lb.l1_fit(0 * SECONDS, y := offset + SECONDS)
    assert not lb.check(replace(flat, lower_bound=None, proof=None), SECONDS, y).proved


def test_a_place_so_far_that_its_objective_is_all_rounding_is_a_finding():
    call = partial(lb.rectilinear_ordered_median, [[0.0], [1.0]], "median", [1, -1])
    assert not checked(replace(call(), x=np.array([1e20]), objective=-1e6, lower_bound=None), call).ok


def test_a_site_whose_terms_cancel_is_not_proved_by_their_rounding():
    call = partial(lb.discrete_ordered_median, [[1e20, 1e20], [1, 6]], "median", [1, -1])
    assert checked(replace(call(), x=0, objective=0.0), call) == lb.Checked(True, False, ())


def test_a_center_on_the_sphere_is_proved_only_within_the_usual_gap():
    call = partial(lb.sphere_center, lb.unit_vectors(lat=[0, 0], lon=[0, 30]), [1, 2])
    moved = lb.unit_vectors(lat=[0], lon=[20 * (1 + 2e-8)])
    objective = math.radians(20 * (1 + 2e-8))
    assert not checked(replace(call(), x=moved, objective=objective, lower_bound=objective), call).ok


def test_a_band_between_two_antipodes_refutes_a_bound():
    call = partial(lb.sphere_center, [[0, 0, 1], [0, 0, -1]], [1, 1])
    pole = replace(call(), x=np.array([[0.0, 0, 1]]), objective=math.pi, lower_bound=math.pi, proof=[0, 1])
    assert not checked(pole, call).ok


@pytest.mark.parametrize(("weights", "witness"), [([1, 1], [0, 1]), ([1, 0], [0, 1]), ([1, 1], [0, 0])])
def test_a_forged_packing_proves_no_cover(weights, witness):
    path = nx.path_graph(2) if all(weights) else nx.empty_graph(2)
    call = partial(lb.cover, path, 0.5, node_weight=weights)
    both = {"x": [lb.NetworkPoint(0), lb.NetworkPoint(1)], "assignment": None, "proof": witness}
    assert call().objective == 1
    assert not checked(replace(call(), objective=2, lower_bound=2, **both), call).ok


def test_an_infinite_or_huge_cost_excuses_no_other():
    for far in (math.inf, 1e20):
        call = partial(lb.p_median, lb.Costs.from_matrix([[1e20, 4, 5]], [0, 1, 1]), 1)
        plan = call()
        spoilt = plan.assignment._replace(cost=np.array([far, 77.0, 0.0]))
        assert not checked(replace(plan, assignment=spoilt), call).ok
