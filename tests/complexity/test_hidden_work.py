"""Work that steps do not count: inside C, in a child process, or in waiting."""

import bisect
import shutil
import subprocess
import sys
import time

import numpy as np
import pytest

import locbench as lb
from benchmarks.audits import zoo
from locbench.complexity.claim import spread
from locbench.complexity.judge.coarse import typical_time
from locbench.complexity.judge.evidence import Evidence
from locbench.complexity.judge.hidden_work import time_drift
from locbench.complexity.judge.orders import order_of
from locbench.complexity.judge.samples import ALLOCATED, Sample
from locbench.complexity.judge.series import Series
from locbench.complexity.meters import instructions
from locbench.complexity.runs import study

needs_valgrind = pytest.mark.skipif(not instructions.has_valgrind(), reason="needs Valgrind")
SIZES = [2**k for k in range(4, 12)]


def floats(n, rng):
    return rng.random(n).tolist()


def number(n, rng):
    return n


def series(meter, cost, sizes=SIZES, **lines):
    by_line = [{f"f.py:1 {name}": line(n) for name, line in lines.items()} for n in sizes]
    return Series(meter, [Sample(n, cost(n), {"n": n}, each) for n, each in zip(sizes, by_line, strict=True)])


@pytest.fixture
def no_valgrind(monkeypatch):
    monkeypatch.setattr(study, "has_valgrind", lambda: False)


@pytest.fixture
def no_clock(monkeypatch):
    monkeypatch.setattr(study._Study, "_slowing", lambda *_: None)


@pytest.mark.parametrize(
    ("seconds", "drifts"),
    [
        (lambda n: 1e-6 + 1e-8 * n, False),
        (lambda n: 1e-6 + 1e-8 * n**1.1, False),
        (lambda n: 1e-8 * n * (1 + 3 * (n.bit_length() % 2)), False),
        (lambda n: 1e-6 + 1e-8 * n**2, True),
    ],
    ids=["linear", "caches", "unsteady", "quadratic"],
)
def test_only_a_steady_rise_of_time_over_steps_is_a_sign(seconds, drifts):
    times = series("seconds", seconds, [2**k for k in range(5, 17)])
    assert (time_drift(times, series("steps", float)) is not None) == drifts


def test_steps_that_a_fixed_cost_hides_are_not_taken_for_work_inside_c():
    steps = series("steps", lambda n: 3e5 + n * n, SIZES[:6])
    assert time_drift(series("seconds", lambda n: 3e5 + n * n, [2**k for k in range(4, 15)]), steps) is None


def test_steps_are_extended_in_both_directions():
    assert list(map(series("steps", lambda n: n * n).curve(), [4, 100, 10**5])) == pytest.approx(
        [16, 1e4, 1e10], rel=0.02
    )


def test_a_typical_time_depends_on_neither_a_stall_nor_one_lucky_call():
    assert [typical_time(times) for times in ([2, 900, 1, 3, 2], [900, 2], [5])] == [2, 2, 5]


@pytest.mark.parametrize(("slowdown", "verdict"), [(10, "tight"), (100, "refuted")])
def test_time_overrules_a_count_only_beyond_what_load_could_cause(slowdown, verdict):
    times = series("seconds", lambda n: n * max(1, slowdown * n / SIZES[-1]))
    assert Evidence([series("steps", float), times]).judge("n").judgement.verdict == verdict


def test_a_small_copy_is_found_on_its_own_line():
    """As `pandas.concat` in a loop, whose copies are 2% of its bytes at these sizes."""
    lines = {"rest": lambda n: 70_000 * n, "copy": lambda n: n * (220 + 4 * n)}
    copies = series(ALLOCATED, lambda n: sum(line(n) for line in lines.values()), SIZES[:5], **lines)
    assert order_of(Evidence([series("steps", float), copies])).name == "n^2"


@pytest.mark.parametrize(
    "per_item",
    [
        [1, 1, 1, 1, 1, 17, 25, 29],
        [1, 1, 1, 1, 1, 1, 17, 25],
        [4, 16, 8, 16, 8, 16, 8, 16],
        [1, 2, 3, 4, 5, 6, 7, 8],
    ],
    ids=["levels off", "starts late", "a saw", "a log factor"],
)
def test_bytes_refute_only_a_power(per_item):
    copies = series(ALLOCATED, lambda n: n * per_item[SIZES.index(n)])
    assert copies.judge("n").judgement.verdict != "refuted"


def test_a_modest_rise_of_bytes_refutes_nothing_at_tiny_sizes():
    for sizes, verdict in ((SIZES[:3], "inconclusive"), (SIZES[-3:], "refuted")):
        assert series(ALLOCATED, lambda n: n * n, sizes).judge("n").judgement.verdict == verdict


def appended(values):
    grown = np.empty(0)
    for value in values:
        grown = np.append(grown, value)


def concatenated(values):
    grown = []
    for value in values:
        grown = [*grown, value]


@pytest.mark.parametrize("function", [appended, concatenated])
def test_copies_in_a_loop_are_named_with_no_clock(no_clock, function):
    growth = lb.measure(function, floats, sizes=SIZES, budget=60)
    result = growth.judge("n")
    assert (growth.order, result.verdict, result.basis) == ("n^2", "refuted", ALLOCATED)
    assert result.where.endswith(f"test_hidden_work.py:{function.__code__.co_firstlineno + 3}")
    assert "inside C" in str(growth.judge("n^2"))


def text_extended(values):
    text = other = ""
    for value in values:
        text += str(value)
        other = other + "abcdefgh"


def text_prepended(values):
    text = ""
    for value in values:
        text = str(value) + text


@pytest.mark.parametrize(("function", "order"), [(text_extended, "n"), (text_prepended, "n^2")])
def test_text_that_python_extends_in_place_is_not_copied(no_clock, function, order):
    assert lb.measure(function, floats, sizes=SIZES, budget=60).order == order


def summed(values):
    total = 0
    for value in values:
        total += value


@pytest.mark.parametrize(
    ("function", "detects", "caveat"),
    [
        (summed, "log n", ""),
        (lambda v: summed(sorted(v)), "n^0.25", "it calls sorted"),
        (appended, None, "bytes"),
    ],
)
def test_a_pass_by_steps_has_a_caveat_and_detects_less_only_on_a_sign(no_clock, function, detects, caveat):
    result = lb.verify(function, floats, "n", "steps", sizes=SIZES, budget=60)
    assert (result.verdict, result.detects, bool(result.caveat)) == ("tight", detects, bool(caveat))
    assert caveat in result.caveat


def test_without_valgrind_a_sort_leaves_the_count_and_a_caveat(no_valgrind, no_clock):
    growth = lb.measure(lambda values: summed(sorted(values)), floats, sizes=SIZES)
    assert growth.meter == "steps" and "it calls sorted" in growth.caveat and "not installed" in repr(growth)


def test_without_valgrind_time_leads_where_the_steps_see_nothing(no_valgrind):
    growth = lb.measure(sum, floats, sizes=spread(2**8, 2**17, 19))  # fewer leave the slope too vague
    assert (growth.meter, growth.judge("1").verdict) == ("seconds", "refuted")


@needs_valgrind
def test_auto_goes_on_if_valgrind_does_not_start(monkeypatch, no_clock):
    monkeypatch.setattr(instructions, "CALLGRIND", (*instructions.CALLGRIND, "--leak-check=full"))
    growth = lb.measure(lambda values: summed(sorted(values)), floats, sizes=SIZES)
    assert growth.meter == "steps" and "Valgrind would count that work, but it failed" in repr(growth)


@needs_valgrind
def test_a_sort_before_a_loop_is_counted_by_instructions():
    growth = lb.measure(
        lambda v: [-x for x in sorted(v)], floats, sizes=[2**k for k in range(7, 14)], budget=60
    )
    assert (growth.meter, growth.order, growth.judge("n").verdict) == ("instructions", "n log n", "refuted")


@pytest.mark.slow
@needs_valgrind
def test_a_search_inside_c_shows_under_the_fixed_cost_of_a_call():
    growth = lb.measure(lambda v: bisect.bisect_left(v, 0.5), lambda n, rng: sorted(floats(n, rng)))
    assert growth.order == "log n"


@pytest.mark.slow
@needs_valgrind
@pytest.mark.parametrize(("function", "order"), [(sum, "n"), (zoo.distinct, "n^2")])
def test_instructions_name_work_inside_c_that_allocates_nothing(function, order):
    assert lb.measure(function, floats, "instructions", sizes=SIZES[3:], budget=60).order == order


@pytest.mark.skipif(
    not shutil.which("awk") or sys.platform == "win32", reason="needs awk, and children's times"
)
@pytest.mark.parametrize(
    ("meter", "sizes"),
    [
        ("seconds", [100, 200, 400, 800, 1600, 3200]),
        pytest.param("instructions", [50, 100, 200, 400], marks=[needs_valgrind, pytest.mark.slow]),
    ],
)
def test_a_child_process_counts(meter, sizes):
    def program(n):
        subprocess.run(["awk", f"BEGIN {{ for (i = 0; i < {n * n}; i++) s++ }}"], check=True)

    growth = lb.measure(program, number, meter, sizes=sizes, budget=2)
    assert growth.judge("1").verdict == "refuted" and not growth.notes  # it is not timed as waiting


def test_a_call_that_waits_is_timed_on_the_wall():
    result = lb.measure(
        lambda n: time.sleep(n * n / 1e5), number, "seconds", sizes=[16, 32, 64, 128, 256], budget=1
    )
    assert result.judge("1").verdict == "refuted" and "mostly waits" in repr(result)
