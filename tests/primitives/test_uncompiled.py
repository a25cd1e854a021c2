"""When a kernel runs as plain Python, and when it is compiled."""

import math
import os
import pickle
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest

import locbench as lb
from locbench.algorithms.runtime import clock, progress, uncompiled
from locbench.algorithms.runtime.jit import kernel
from locbench.algorithms.runtime.stopping import deadline_after, expired
from locbench.algorithms.runtime.threads import side_by_side
from locbench.common import compile_mode
from tests.contract.calls import CALLS

EVERY_CALL = """
import pickle, sys
from locbench.algorithms.runtime import uncompiled
from tests.contract.calls import CALLS

uncompiled._lines_left = 10**9
answers = {name: call() for name, call in CALLS.items()}
sys.stdout.buffer.write(pickle.dumps({name: (s.x, s.objective, s.status) for name, s in answers.items()}))
"""


@pytest.fixture(autouse=True)
def new_process(tmp_path, monkeypatch):
    monkeypatch.setenv("LOCBENCH_CACHE_DIR", str(tmp_path))
    monkeypatch.delenv("LOCBENCH_COMPILE")
    monkeypatch.setattr(compile_mode, "_always", False)
    monkeypatch.setattr(uncompiled, "_lines_left", 5000)


def add_up(totals, rounds, scale=1.0):
    for _ in range(rounds):
        totals[0] += 1
    return totals[0] / scale, totals[0] > 3


def root(totals, value):
    totals[0] += 1
    return math.sqrt(value)


def test_a_small_call_runs_uncompiled_with_the_types_and_arithmetic_of_machine_code(tmp_path):
    add = kernel(add_up)
    assert repr((add(np.zeros(1), 5), add(np.zeros(1), 2, 0.0))) == "((5.0, True), (inf, False))"
    assert not add.signatures and not list(tmp_path.iterdir())


def test_a_long_call_on_a_small_input_starts_again_from_the_same_arrays():
    add, totals = kernel(add_up), np.ones(1)
    assert add(totals, 10**6) == (10**6 + 1, True) and totals[0] == 10**6 + 1
    assert add.signatures


def test_what_only_python_refuses_is_compiled():
    take_root, totals = kernel(root), np.zeros(1)
    assert math.isnan(take_root(totals, -1.0)) and totals[0] == 1


@pytest.mark.parametrize(
    "work",
    [
        lambda add: add(np.zeros(uncompiled.SMALL_ENTRIES + 1), 1),
        lambda add: [add(np.zeros(1), 1) for _ in range(60)],
        lambda add: lb.verify(
            lambda n: add(np.zeros(1), 1), lambda n, rng: n, "n", sizes=[2, 4, 8], budget=1
        ),
    ],
    ids=["a large input", "many calls", "a meter"],
)
def test_a_process_with_enough_work_compiles_all_its_kernels(work):
    add, other = kernel(add_up), kernel(root)
    work(add)
    other(np.zeros(1), 4.0)
    assert add.signatures and other.signatures


def test_work_on_several_threads_is_compiled(monkeypatch):
    monkeypatch.setattr("locbench.algorithms.runtime.threads.usable_cores", lambda: 2)
    add = kernel(add_up)
    assert side_by_side(lambda rounds: add(np.zeros(1), rounds)[0], [1, 2], math.inf) == [1, 2]
    assert add.signatures


def test_a_cached_kernel_is_loaded_however_small_the_input(monkeypatch):
    monkeypatch.setenv("LOCBENCH_COMPILE", "always")
    kernel(add_up)(np.zeros(1), 1)
    monkeypatch.setenv("LOCBENCH_COMPILE", "auto")
    (again := kernel(add_up))(np.zeros(1), 1)
    assert sum(again.stats.cache_hits.values()) == 1


def test_an_unknown_mode_is_refused(monkeypatch):
    monkeypatch.setenv("LOCBENCH_COMPILE", "yes")
    with pytest.raises(lb.InputError, match="LOCBENCH_COMPILE must be 'auto' or 'always'"):
        kernel(add_up)(np.zeros(1), 1)


def test_a_debugger_keeps_its_tracer():
    def tracer(*_): ...

    before = sys.gettrace()
    sys.settrace(tracer)
    try:
        kernel(add_up)(np.zeros(1), 1)
        assert sys.gettrace() is tracer
    finally:
        sys.settrace(before)


def test_compiling_is_announced_and_takes_nothing_from_a_time_limit():
    def compile_slowly():
        seen = [*progress.being_compiled]
        time.sleep(0.6)
        return lambda: seen

    compile_mode.always_compile()
    deadline, start = deadline_after(0.5), clock.now()
    assert uncompiled.first_call(add_up, (), lambda: False, compile_slowly) == [__name__]
    assert not expired(deadline) and not progress.being_compiled
    time.sleep(0.01)
    assert clock.now() > start + 0.009


@pytest.mark.slow
def test_every_solver_gives_the_same_answer_from_an_empty_cache_and_compiles_nothing(tmp_path):
    output = subprocess.check_output([sys.executable, "-c", EVERY_CALL], cwd=Path(__file__).parents[2])
    assert not os.listdir(tmp_path)
    compile_mode.always_compile()
    for name, (x, objective, status) in pickle.loads(output).items():
        compiled = CALLS[name]()
        assert (objective, status) == (pytest.approx(compiled.objective, rel=1e-9), compiled.status), name
        assert x == (pytest.approx(compiled.x, abs=1e-7) if isinstance(x, np.ndarray) else compiled.x), name
