import asyncio
import functools
import itertools
import subprocess
import sys
import threading
from pathlib import Path

import numba
import numpy as np
import pytest

import locbench as lb
from benchmarks.audits import zoo
from locbench.complexity.judge.bounds import Bound
from locbench.complexity.judge.samples import Sample
from locbench.complexity.meters import instructions
from locbench.complexity.meters.workers import TimedOut
from locbench.complexity.own import study
from locbench.complexity.own.growth import Evidence, Growth
from locbench.complexity.own.hidden_work import outgrowth
from locbench.complexity.own.probes import Taken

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
    assert Growth("f", [Evidence("steps", samples)]).order == order


def test_a_recursion_that_stops_at_large_leaves_is_still_n_log_n():
    samples = [Sample(2**k, 2**k * (k - 5), {"n": 2**k}) for k in range(6, 17)]
    assert Growth("f", [Evidence("steps", samples)]).order == "n log n"


@pytest.mark.parametrize("order", ["2^n", "n 2^n", "3^n", "n!", "1.62^n"])
def test_each_explosive_class_is_named(order):
    samples = [Sample(n, 9 * Bound(order)(n=n) + 2, {"n": n}) for n in range(8, 18)]
    assert Growth("f", [Evidence("steps", samples)]).order == order


def test_time_that_outgrows_the_steps_shows_work_inside_c():
    steps = Evidence("steps", [Sample(2**k, 2**k, {}) for k in range(5, 12)])

    def times(power):
        return Evidence("seconds", [Sample(2**k, 1e-6 + 1e-8 * 2 ** (k * power), {}) for k in range(5, 17)])

    found = [tuple(outgrowth(times(power), steps)) for power in (1, 1.1, 2)]
    assert found == [(False, True), (False, True), (True, False)]


def test_an_unsteady_clock_rules_nothing_out():
    steps = Evidence("steps", [Sample(2**k, 2**k, {}) for k in range(5, 12)])
    unsteady = Evidence("seconds", [Sample(2**k, 2**k * (1 + 3 * (k % 2)), {}) for k in range(5, 17)])
    assert tuple(outgrowth(unsteady, steps)) == (False, False)
    assert tuple(outgrowth(Evidence("seconds", steps.samples[:4]), steps)) == (False, False)


def appended(values):
    grown = np.empty(0)
    for value in values:
        grown = np.append(grown, value)


def concatenated(values):
    grown = []
    for value in values:
        grown = [*grown, value]


@pytest.mark.parametrize("function", [appended, concatenated])
def test_copies_in_a_loop_are_refuted_with_no_clock(monkeypatch, function):
    monkeypatch.setattr(study, "has_valgrind", lambda: False)
    monkeypatch.setattr(study.Study, "_watch_clock", lambda *_: Evidence("seconds", []))
    growth = measured(function, floats, "auto", [2**k for k in range(4, 12)])
    result = growth.judge("n")
    assert (result.verdict, result.basis) == ("refuted", "allocated bytes")
    assert result.where.endswith(f"test_measure.py:{function.__code__.co_firstlineno + 3}")
    assert "inside C" in str(growth.judge("n^2"))


def test_a_pass_by_steps_alone_says_what_it_has_not_seen():
    text = str(measured(appended, floats, "steps").judge("n"))
    assert text.endswith("an extra factor of log n would be refuted; work inside C is not counted")


def test_a_typical_time_depends_on_neither_a_stall_nor_one_lucky_call():
    timings = [Sample(64, cost, {"n": 64}) for cost in (2, 900, 1, 3, 2)]
    assert study._typical(timings) == Sample(64, 2, {"n": 64})


def test_a_typical_time_goes_with_the_variables_of_the_calls_that_it_averages():
    timings = [Sample(64, m / 10, {"n": 64, "m": m}) for m in (9000, 10, 20, 30, 60)]
    assert study._typical(timings) == Sample(64, 3, {"n": 64, "m": 30})


@pytest.mark.parametrize("rounds_that_fit", [4, 5])
def test_closer_timings_replace_the_first_ones_only_after_five_rounds(rounds_that_fit):
    class Bench:
        def take(self, meter, size, seed, timeout):
            if seed == rounds_that_fit:
                raise TimedOut
            return Taken(Sample(size, size + seed, {"n": size}), 0.0)

    first = Evidence("seconds", [Sample(size, size, {"n": size}) for size in SIZES])
    times = study.Study(None, 10, None, None)._filled_in(Bench(), first)
    if rounds_that_fit < 5:
        assert times is first
    else:
        assert sum(sample.size >= SIZES[0] for sample in times.samples) > 2 * len(SIZES)
        assert {sample.cost - sample.size for sample in times.samples} == {1.5}


def test_where_the_clock_judges_each_size_has_one_typical_time(monkeypatch):
    monkeypatch.setattr(study, "has_valgrind", lambda: False)
    growth = measured(lambda values: [-v for v in sorted(values)], floats, "auto")
    assert growth.meter == "seconds"
    assert [sample.size for sample in growth.evidence[0].samples] == SIZES


@pytest.mark.skipif(not instructions.has_valgrind(), reason="needs Valgrind")
def test_a_sort_inside_c_is_counted_by_instructions():
    # A new float for every value would add a cost as large as the sort's, which varies with the heap.
    growth = measured(
        lambda values: [-v for v in sorted(values)[::16]], floats, "auto", [2**k for k in range(8, 15)]
    )
    assert (growth.meter, growth.judge("n").verdict) == ("instructions", "refuted")


@pytest.mark.slow
@pytest.mark.skipif(not instructions.has_valgrind(), reason="needs Valgrind")
@pytest.mark.parametrize(("function", "order"), [(sum, "n"), (zoo.distinct, "n^2")])
def test_instructions_name_work_inside_c_that_allocates_nothing(function, order):
    assert measured(function, floats, "instructions", [2**k for k in range(7, 12)]).order == order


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
    assert printed.endswith("script.py:3; work inside C is not counted True\n")
    assert (tmp_path / "growth.png").read_bytes().startswith(b"\x89PNG")
