"""The differential tester: it knows every solver, changes nothing compiled, and catches planted faults."""

import ast
import importlib
import inspect
import itertools
import math
import os

import numpy as np
import pytest

from benchmarks.fuzz.__main__ import as_source, case_of
from benchmarks.fuzz.case import Case
from benchmarks.fuzz.judge import Finding, judge
from benchmarks.fuzz.problems import PROBLEMS
from benchmarks.fuzz.shrink import shrunk
from benchmarks.fuzz.thresholds import EARLY_BOUND, LOWERED, paths_in
from locbench.algorithms.euclidean_center import solve as in_space
from locbench.algorithms.primitives.randomness import new_stream
from locbench.algorithms.sites import center_search, median_branching, solve, transportation
from locbench.checking.check import CHECKERS


def test_every_solver_and_every_threshold_has_a_problem():
    assert {problem.call(**case_of(name, 0).fields).func for name, problem in PROBLEMS.items()} == {*CHECKERS}
    assert {path for problem in PROBLEMS.values() for path in paths_in(problem.folders)} == {*LOWERED}


@pytest.mark.parametrize("name", [name for table in (*LOWERED.values(), EARLY_BOUND) for name in table])
def test_a_threshold_is_read_by_python_and_by_no_kernel(name):
    module, _, constant = name.rpartition(".")
    tree = ast.parse(inspect.getsource(importlib.import_module(f"locbench.algorithms.{module}")))
    readers = [
        function
        for function in ast.walk(tree)
        if isinstance(function, ast.FunctionDef)
        and any(isinstance(node, ast.Name) and node.id == constant for node in ast.walk(function))
    ]
    decorators = " ".join(ast.unparse(each) for function in readers for each in function.decorator_list)
    assert readers and "kernel" not in decorators and "step" not in decorators


def first_finding(problem):
    for seed in range(300):
        try:
            judge(case := case_of(problem, seed))
        except Finding as finding:
            return case, finding
    pytest.fail("the fault went unseen")


def flows_of_capped_costs(pairs, *arguments, real=transportation._solved):
    return real(pairs._replace(cost=np.minimum(pairs.cost, np.median(pairs.cost))), *arguments)


TURNS = itertools.count()
FAULTS = {
    "a subset is missed": ("p_median on costs", median_branching, "best_subset", lambda *a: np.arange(a[2])),
    "a program's failure is a proof": ("cover on costs", center_search, "exactly", lambda *_: None),
    "a flow is not the cheapest": ("p_median on costs", transportation, "_solved", flows_of_capped_costs),
    "spare sites stay shut": ("p_center on costs", solve, "with_spares", lambda _, sites, *__: sites),
    "something prints": ("cover on costs", center_search, "report", lambda *_: os.write(1, b"!")),
    "the seed is ignored": ("euclidean_center", in_space, "new_stream", lambda _: new_stream(next(TURNS))),
}


@pytest.mark.slow
@pytest.mark.parametrize("fault", FAULTS)
def test_a_planted_fault_is_found_and_shrunk(fault, monkeypatch):
    problem, *planting = FAULTS[fault]
    with monkeypatch.context() as broken:
        broken.setattr(*planting)
        case, finding = first_finding(problem)
        small, again = shrunk(case, finding, 2)
    assert again.kind == finding.kind and len(as_source(small)) < len(as_source(case))
    judge(eval(as_source(small), {"Case": Case, "array": np.array, "inf": math.inf}))
