import asyncio
import decimal
import functools
import itertools
import math
import statistics
import string
import subprocess
import sys
import textwrap
import threading
from pathlib import Path
from unittest import mock

import networkx as nx
import numba
import numpy as np
import pytest

import locbench as lb
from locbench.complexity.judge.bounds import Bound
from locbench.complexity.judge.samples import Sample
from locbench.complexity.judge.series import Series
from locbench.complexity.own.growth import Growth
from tests.complexity import measured as code

SIZES = [16, 32, 64, 128, 256]


def number(n, rng):
    return n


def floats(n, rng):
    return rng.random(n).tolist()


def measured(function, make_input=number, meter="steps", sizes=SIZES, **more):
    return lb.measure(function, make_input, meter, sizes=sizes, budget=60, **more)


def pairs(n):
    for i in range(n):
        for j in range(i):  # the fault
            yield i, j


async def awaited_pairs(n):
    await asyncio.sleep(0)
    return pairs(n)


@functools.cache
def paths(a, b):
    return paths(a - 1, b) + paths(a, b - 1) if a and b else 1


@pytest.mark.parametrize(
    ("function", "make_input"),
    [(pairs, number), (awaited_pairs, number), (paths, lambda n, rng: lb.Args(n // 4, b=n // 4))],
)
def test_lazy_awaited_and_remembered_work_is_counted(function, make_input):
    assert measured(function, make_input).order == "n^2"


def test_a_compiled_function_is_left_as_it_was():
    @numba.njit
    def sort(values):
        return np.sort(values)

    growth = measured(sort, lambda n, rng: rng.random(n), sizes=[2**k for k in range(7, 15)])
    assert (growth.order, sort.signatures) == ("n log n", [])


def test_a_failed_assertion_gives_the_order_and_the_line():
    with pytest.raises(AssertionError, match=r"(?s)measured order: n\^2\n.*test_measure.py:\d+: ") as caught:
        lb.assert_complexity(pairs, number, "n log n", "steps", sizes=SIZES)
    assert "for j in range(i)" in str(caught.value) or "def pairs" in str(caught.value)


@pytest.mark.parametrize(
    ("meter", "allowed", "fails"), [(None, None, 0), ("ticks", None, 1), ("ticks", True, 0)]
)
@pytest.mark.filterwarnings("ignore:.*inconclusive")
def test_with_a_meter_an_inconclusive_result_fails(meter, allowed, fails):
    def erratic(n, ops):
        lb.tick(ops, {64: 100, 128: 120, 256: 420}[n])

    check = functools.partial(lb.assert_complexity, sizes=[64, 128, 256], allow_inconclusive=allowed)
    if fails:
        with pytest.raises(AssertionError, match="inconclusive"):
            check(erratic, number, "n", meter)
    else:
        assert check(erratic, number, "n", meter).verdict == "inconclusive"


def test_bounds_in_several_variables():
    def grid(rows, columns):
        return [i + j for i in range(rows) for j in range(columns)]

    growth = measured(grid, lambda n, rng: lb.Args(n, 2 * n), variables=lambda r, c: {"r": r, "c": c})
    assert [growth.judge(bound).verdict for bound in ("r c", "r + c", "r c^2", "2^r!")] == [
        "tight",
        "refuted",
        "holds",
        "holds",
    ]


def test_memory():
    assert measured(lambda n: len(np.ones((n, n))), meter="memory").order == "n^2"


def test_a_factorial_is_named_from_small_sizes():
    growth = lb.measure(
        lambda n: sum(1 for _ in itertools.permutations(range(n))), number, "steps", budget=20
    )
    assert (growth.order, growth.judge("4^n").verdict) == ("n!", "refuted")
    assert max(growth.sizes) < 12


def test_a_size_that_hangs_is_given_up():
    def stuck(n):
        if n > 12:
            threading.Event().wait()

    growth = lb.measure(stuck, number, "steps", budget=1.5)
    assert max(growth.sizes) <= 12
    assert "was given up" in repr(growth)


@pytest.mark.parametrize(
    "order",
    ["1", "log n", "n^0.5", "n", "n log n", "n log^2 n", "n^1.5", "n^2", "n^2 log n", "n^3", "n^2.81"],
)
def test_each_class_is_named(order):
    samples = [Sample(n, 9 * Bound(order)(n=n) + 2, {"n": n}) for n in (2**k for k in range(6, 17))]
    assert Growth("f", [Series("steps", samples)]).order == order


@pytest.mark.parametrize(
    ("cost", "order"),
    [
        (lambda n: n * (330 + 33 * np.log2(n)), "n log n"),
        (lambda n: 4000 + 150 * np.log2(n), "log n"),
        (lambda n: 3e7 + n**2 + 0.5 * np.log(n), "n^2"),
    ],
)
def test_an_order_is_named_under_a_large_lower_term(cost, order):
    samples = [Sample(2**k, cost(2**k), {"n": 2**k}) for k in range(6, 17)]
    assert Growth("f", [Series("instructions", samples)]).order == order


def test_a_recursion_that_stops_at_large_leaves_is_still_n_log_n():
    samples = [Sample(2**k, 2**k * (k - 5), {"n": 2**k}) for k in range(6, 17)]
    assert Growth("f", [Series("steps", samples)]).order == "n log n"


@pytest.mark.parametrize("order", ["2^n", "n 2^n", "3^n", "n!", "1.62^n"])
def test_each_explosive_class_is_named(order):
    samples = [Sample(n, 9 * Bound(order)(n=n) + 2, {"n": n}) for n in range(8, 18)]
    assert Growth("f", [Series("steps", samples)]).order == order


def test_without_valgrind_the_message_says_how_to_get_it(monkeypatch):
    monkeypatch.setenv("PATH", "")
    with pytest.raises(lb.InputError, match="apt install valgrind"):
        lb.measure(sorted, floats, "instructions")


def test_what_cannot_be_pickled_is_measured_here():
    lock = threading.Lock()

    def locked(n):
        with lock:
            return list(pairs(n))

    growth = measured(locked)
    assert growth.order == "n^2"
    assert "cannot be pickled" in repr(growth)


def test_the_worker_has_the_caller_s_settings(monkeypatch):
    def deep(n):
        assert decimal.getcontext().prec == 77 and np.geterr()["divide"] == "raise"
        return depth(20 * n)

    def depth(n):
        return n and depth(n - 1)

    limit = sys.getrecursionlimit()
    sys.setrecursionlimit(10_000)
    try:
        with decimal.localcontext(prec=77), np.errstate(divide="raise"):
            assert measured(deep).order == "n"
    finally:
        sys.setrecursionlimit(limit)


def test_a_patch_that_the_worker_lacks_is_named(monkeypatch):
    def work(values):
        graph = nx.path_graph(3)
        graph.add_edge(0, 2)
        return (
            statistics.fmean(values),
            textwrap.shorten("a b", 2, placeholder=""),
            math.fsum(values),
            string.digits,
        )

    assert not measured(work, floats).caveat
    monkeypatch.setattr(statistics, "fmean", lambda values: 0)
    monkeypatch.setattr(nx.Graph, "add_edge", functools.wraps(nx.Graph.add_edge)(lambda *_: None))
    monkeypatch.setattr(textwrap, "TextWrapper", mock.Mock())
    monkeypatch.setattr(math, "fsum", sum)
    monkeypatch.setattr(string, "digits", "01")
    monkeypatch.setattr(statistics, "median", max)  # the call never reaches it
    growth = measured(work, floats)
    names = ["math.fsum", "Graph.add_edge", "statistics.fmean", "string.digits", "textwrap.TextWrapper"]
    assert all(name in growth.notes[0] and name in str(growth.judge("n")) for name in names)
    assert growth.notes[0].count(".") == 8


def test_looking_for_patches_asks_nothing_of_a_module_s_objects():
    assert not measured(lambda n: code.beside_a_proxy(n)).caveat


def test_errors_reach_the_caller():
    with pytest.raises(ZeroDivisionError):
        measured(lambda n: 1 / (n - 64))
    with pytest.raises(lb.InputError, match="meter must be one of"):
        measured(pairs, meter="watts")


def test_a_script_needs_no_guard_and_a_notebook_gets_a_picture(tmp_path):
    script = (
        "import locbench as lb\n"
        "def f(n):\n    for _ in range(n):\n        print(end='')\n"
        "growth = lb.measure(f, lambda n, rng: n, 'steps', sizes=[8, 16, 32, 64, 128])\n"
        "growth.plot('growth.png')\n"
        "print(growth, 'data:image/png' in growth._repr_html_())"
    )
    Path(tmp_path, "script.py").write_text(script)
    printed = subprocess.check_output([sys.executable, "script.py"], cwd=tmp_path, text=True)
    assert printed.startswith("f grows as n, by steps")
    assert printed.endswith("script.py:3 True\n")
    assert (tmp_path / "growth.png").read_bytes().startswith(b"\x89PNG")
