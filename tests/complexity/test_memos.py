"""A `functools.cache` hides no work from any meter, and one that holds set-up is left alone."""

import functools
import json
import threading
from pathlib import Path

import numba
import numpy as np
import pytest

import locbench as lb
from locbench.cli.main import run
from tests.complexity import measured

SIZES = [32, 64, 128, 256, 512]


def table(n):
    return [[i + j for i in range(n)] for j in range(n)]


@functools.cache
def decorated(n):
    return table(n)


def through_a_closure():
    remembered = functools.lru_cache(4)(table)
    return lambda n: remembered(n)


class Holder:
    @staticmethod
    @functools.cache
    def method(n):
        return table(n)


def unpicklable():
    lock, remembered = threading.Lock(), functools.cache(table)
    return lambda n: lock and remembered(n)


def growth_of(function, meter="steps", make_input=lambda n, rng: n):
    return lb.measure(function, make_input, meter, sizes=SIZES, budget=60)


@pytest.mark.parametrize(
    "function",
    [
        decorated,
        functools.cache(table),
        functools.cache(functools.cache(table)),
        functools.cache(functools.partial(table)),
        through_a_closure(),
        lambda n: Holder.method(n),
        unpicklable(),
    ],
    ids=["decorated", "wrapped", "twice", "partial", "closure", "method", "in this process"],
)
def test_a_cache_changes_no_count(function):
    samples = growth_of(function).evidence[0].samples
    assert all(sample.size**2 < sample.cost < 1.1 * sample.size**2 for sample in samples)


def test_a_cached_function_of_a_package_still_runs_in_a_worker():
    assert growth_of(functools.cache(measured.triangle)).order == "n^2"


def test_a_cache_hides_no_memory():
    assert growth_of(functools.cache(lambda n: np.ones((n, n))), "memory").order == "n^2"


def test_every_timed_call_does_the_work():
    calls, done = [], []
    remembered = functools.cache(done.append)
    lb.verify(lambda n: calls.append(n) or remembered(n), lambda n, rng: n, "n", sizes=SIZES)
    assert done.count(SIZES[-1]) == calls.count(SIZES[-1]) > 1


def test_set_up_and_the_generator_s_own_cache_are_kept():
    loaded, made = [], []
    load, make = functools.cache(loaded.append), functools.cache(lambda n: made.append(n) or n)
    lb.verify(lambda n: load("model"), lambda n, rng: make(n), "n", sizes=SIZES)
    assert (loaded, made) == (["model"], SIZES)


def test_a_kernel_that_is_first_needed_at_a_large_size_is_compiled_once():
    compiled = []
    kernel_for = functools.cache(lambda kind: compiled.append(kind) or numba.njit(lambda n: n))
    lb.verify(lambda n: n > 100 and kernel_for(int)(n), lambda n, rng: n, "n", sizes=SIZES, budget=60)
    assert compiled == [int]


def test_a_claim_about_a_cached_function(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("cached.py").write_text(
        "import functools, locbench as lb\n"
        "pairs = functools.cache(lambda n: len([0 for a in range(n) for b in range(n)]))\n"
        "work = lb.Workload('range', lambda n, rng: n, pairs)\n"
        f"CLAIMS = [lb.Claim(id='pairs', bound='n', workloads=[work], sizes={SIZES}, seeds=3)]"
    )
    assert run(["verify", "cached.py"]) == 1
    (claim,) = json.loads(Path("report/results.json").read_text(encoding="utf-8"))["claims"]
    assert claim["verdict"] == "refuted"
    assert all(cost > size**2 for size, cost, _ in claim["workloads"][0]["samples"])
