"""What every solver promises, whatever its problem."""

import copy
import dataclasses
import inspect
import math
import pickle

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import sparse

import locbench as lb
from locbench.checking.check import SOLVERS
from tests.contract.calls import CALLS, checked, every_call

ALWAYS_QUICK = {"euclidean_center", "chebyshev_median", "l1_fit", "discrete_ordered_median"}
ITERATIVE = {"sum_of_norms", "geometric_median", "multifacility"}


def contents(value):
    """An argument's data, in a form that compares."""
    if isinstance(value, nx.Graph):
        return repr([value.graph, *value.nodes(data=True), *value.edges(data=True)])
    if isinstance(value, lb.Network):
        return [contents(part) for part in (value.tails, value.heads, value.lengths)]
    if isinstance(value, lb.Costs):
        return contents(value.matrix()), contents(value.weights)
    if sparse.issparse(value):
        return contents(value.data), contents(value.indices)
    if isinstance(value, np.ndarray):
        return value.tolist(), value.flags.writeable
    return value.to_json(double_precision=15) if isinstance(value, pd.DataFrame | pd.Series) else repr(value)


def test_every_public_solver_is_under_the_contract():
    functions = [value for name in lb.__all__ if inspect.isfunction(value := getattr(lb, name))]
    solvers = {each for each in functions if "method" in inspect.signature(each).parameters}
    assert solvers == {call.func for call in CALLS.values()} == set(SOLVERS.values())


@every_call
@pytest.mark.parametrize("method", ["auto", "paper", "naive"])
def test_a_finished_answer_is_optimal_and_passes_its_check(call, method):
    try:
        solution = call(method=method)
    except lb.InputError as refusal:
        assert method != "auto" and method in str(refusal)  # outside its scope, a method says so
        return
    assert (solution.status, solution.fallback, solution.problem) == ("optimal", None, call.func.__name__)
    assert solution.gap == pytest.approx(1 - solution.lower_bound / solution.objective, abs=1e-15)
    assert 0 <= solution.gap <= 1e-9 and solution.message and solution.method.startswith(method)
    assert solution.objective == pytest.approx(call().objective, rel=3e-9)
    assert checked(solution, call, method=method).findings == ()


@every_call
def test_a_result_is_frozen_and_of_a_public_type(call):
    solution = call()
    assert isinstance(solution, lb.Solution) and getattr(lb, type(solution).__name__) is type(solution)
    assert "status='optimal'" in repr(solution)
    with pytest.raises(dataclasses.FrozenInstanceError):
        solution.status = "limit"


@every_call
def test_a_result_pickles_with_its_witness(call):
    solution = call()
    restored = pickle.loads(pickle.dumps(solution))
    assert (repr(restored), restored.message) == (repr(solution), solution.message)
    assert checked(restored, call) == checked(solution, call)


@every_call
def test_neither_solving_nor_checking_changes_the_input(call):
    call = copy.deepcopy(call)
    arguments = [*call.args, *call.keywords.values()]
    before = [contents(value) for value in arguments]
    checked(call(), call)
    assert [contents(value) for value in arguments] == before


@every_call
def test_a_seed_repeats_its_answer_and_another_finds_the_same_optimum(call):
    takes_seed = "seed" in inspect.signature(call.func).parameters
    first, again, other = (call(**{"seed": seed} if takes_seed else {}) for seed in (1, 1, 2))
    assert repr(first) == repr(again) and other.objective == pytest.approx(first.objective, rel=3e-9)


@pytest.mark.parametrize("name", sorted(SOLVERS.keys() - ALWAYS_QUICK - ITERATIVE))
def test_every_search_takes_a_time_limit(name):
    assert CALLS[name](time_limit=60).status == "optimal"
    with pytest.raises(lb.InputError, match="time_limit"):
        CALLS[name](time_limit=-1)


@every_call
def test_a_bad_option_is_refused_by_name(call):
    taken = inspect.signature(call.func).parameters
    for name, value in {"method": "fastest", "seed": "a", "tol": math.nan}.items():
        if name in taken:
            with pytest.raises(lb.InputError, match=name):
                call(**{name: value})


@every_call
@pytest.mark.parametrize("nonsense", [None, "text", [], [[math.nan, 1, 2]] * 9], ids=repr)
def test_bad_data_is_refused_by_the_solver_and_by_the_check(call, nonsense):
    arguments = (nonsense, *call.args[1:])
    with pytest.raises(lb.InputError):
        call.func(*arguments, **call.keywords)
    with pytest.raises(lb.InputError):
        lb.check(call(), *arguments, **call.keywords)
