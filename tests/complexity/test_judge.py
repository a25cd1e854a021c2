import math
from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import locbench as lb
from locbench.algorithms.primitives.selection import select
from locbench.algorithms.primitives.sorting import argsort
from locbench.complexity.judge.bounds import Bound
from locbench.complexity.judge.coarse import judge_times
from locbench.complexity.judge.measurements import Measurements
from locbench.complexity.judge.samples import Sample
from locbench.complexity.judge.verdicts import judge_values
from tests.counting import steps_by_line

SIZES = 2 ** np.arange(6, 17)
GROWTHS = ["n", "n log n", "n log^2 n", "n^1.5", "n^2", "n^2 log n", "n^3", "n^4"]


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("n", 16),
        ("O(nlogn)", 64),
        ("n log^2 n", 256),
        ("n*log(n)**2", 256),
        ("log n^2", 8),
        ("log log n", 2),
        ("n^1.5", 64),
        ("n^(2d+1) log n", 16**5 * 4),
        ("n log^(2d) n", 16 * 4**4),
        ("n³ + m n² d", 4096 + 4 * 256 * 2),
        ("√m (log(c̄/ε) + log m)", 2 * (5 + 2)),
        ("mn/2 - 1", 31),
        ("2^d n", 64),
        ("n m!", 16 * 24),
    ],
)
def test_bounds_read_as_in_print(text, value):
    assert Bound(text)(n=16, m=4, d=2, c=8, eps=0.25) == pytest.approx(value)


@pytest.mark.parametrize(
    "text", ["", "n +", "(n", "n)", "log", "n!!", "__import__('os')", "n m", "n - n", "(" * 500]
)
def test_bad_bounds_are_refused(text):
    with pytest.raises(lb.InputError, match="bound"):
        lb.judge([4, 8, 16], [1, 2, 3], text)


@given(st.lists(st.sampled_from([*"nm^()+-*/ 209.²√", "log", "sqrt"]), max_size=14).map("".join))
def test_any_text_is_a_positive_bound_or_an_input_error(text):
    with suppress(lb.InputError):
        assert 0 < Bound(text)(n=50, m=3) < math.inf


@pytest.mark.parametrize("truth", GROWTHS)
@pytest.mark.parametrize("claimed", GROWTHS)
def test_noisy_series_with_lower_order_terms(truth, claimed):
    sizes = np.repeat(2 ** np.arange(8, 21), 20)
    leading = np.array([Bound(truth)(n=n) for n in sizes])
    costs = 3 * leading * (1 + 1 / np.log2(sizes)) + 100
    costs *= np.random.default_rng(0).lognormal(0, 0.15, len(sizes))
    gap = GROWTHS.index(truth) - GROWTHS.index(claimed)
    assert lb.judge(sizes, costs, claimed).verdict == ("refuted" if gap > 0 else "holds" if gap else "tight")


def test_weak_evidence_is_inconclusive():
    assert lb.judge([64, 128, 256], [100, 120, 420], "n").verdict == "inconclusive"
    assert lb.judge([64, 64, 128], [64, 65, 128], "n").verdict == "inconclusive"


def test_repeating_a_deterministic_count_adds_no_confidence():
    costs = SIZES * (2 + np.sin(SIZES))
    assert lb.judge(np.tile(SIZES, 50), np.tile(costs, 50), "n").interval == pytest.approx(
        lb.judge(SIZES, costs, "n").interval
    )


def test_enumerations_are_judged_by_their_degree():
    sizes = range(10, 41, 3)
    costs = [math.comb(n, 7) for n in sizes]
    assert (lb.judge(sizes, costs, "n^7").verdict, lb.judge(sizes, costs, "n^7").degree) == ("tight", 7)
    assert lb.judge(sizes, costs, "n^6 log n").verdict == "refuted"
    assert lb.judge(sizes, costs, lambda n: n**8).verdict == "holds"


def test_lower_order_terms_of_a_mixed_bound_are_not_held_against_it():
    sizes = np.arange(4, 40, 4)
    assert (
        judge_values(sizes, sizes + 10_000, sizes * np.log(sizes) / 3 + 10_000, mixed=True).verdict == "tight"
    )


@pytest.mark.parametrize(
    ("sizes", "costs", "message"),
    [
        ([2, 4, 8], [1, 2], "costs must have shape"),
        ([2, 4, 8], [1, 0, 2], "costs: row 1"),
        ([1, 4, 8], [1, 1, 2], "sizes: row 0"),
    ],
)
def test_bad_series(sizes, costs, message):
    with pytest.raises(lb.InputError, match=message):
        lb.judge(sizes, costs, "n")


def uniform(n, rng):
    return rng.random(n)


def counted(function, bound, sizes, seeds=1):
    sizes, rng = np.repeat(sizes, seeds), np.random.default_rng(0)
    counts = [steps_by_line(function, uniform(n, rng)) for n in sizes]
    samples = [Sample(n, sum(lines.values()), {}, lines) for n, lines in zip(sizes, counts, strict=True)]
    return Measurements.of("steps", samples, [Bound(bound).terms(n=n) for n in sizes]).judge()[0].verdict


def median(values):
    return select(values, len(values) // 2)


def sort_distances(values):
    return [argsort(np.abs(values - value)) for value in values]


def test_a_sort_cannot_pass_for_selection():
    assert counted(median, "n", SIZES, seeds=20) == "tight"
    assert counted(lambda values: median(values[argsort(values)]), "n", SIZES, seeds=20) == "refuted"


def test_sorting_every_row_cannot_pass_for_quadratic():
    assert counted(sort_distances, "n^2", SIZES[:6]) == "refuted"
    assert counted(sort_distances, "n^2 log n", SIZES[:6]) == "tight"


@pytest.mark.parametrize("sizes", [SIZES[:5], SIZES, 16 * SIZES])
@pytest.mark.parametrize(
    ("cost", "bound", "verdict"),
    [
        (lambda n: n * (np.log2(n) + 15), "n", "refuted"),
        (lambda n: n**2.0 * (np.log2(n) + 40), "n^2", "refuted"),
        (lambda n: n * (np.log2(n) ** 2 + 100), "n", "refuted"),
        (lambda n: n * (np.log2(n) - 5), "n log n", "tight"),
        (lambda n: n - 6 * np.sqrt(n), "n", "tight"),
    ],
)
def test_lower_order_terms_do_not_flip_a_verdict(sizes, cost, bound, verdict):
    assert lb.judge(sizes, cost(sizes), bound).verdict == verdict


@pytest.mark.parametrize("seed", range(10))
def test_noise_on_a_ratio_that_rises_to_its_limit_refutes_nothing(seed):
    sizes = np.repeat(SIZES, 20)
    noise = np.random.default_rng(seed).lognormal(0, 0.05, len(sizes))
    assert lb.judge(sizes, sizes * (np.log2(sizes) - 4.5) * noise, "n log n").verdict != "refuted"
    assert lb.judge(sizes, (sizes - 5 * np.sqrt(sizes)) * noise, "n").verdict != "refuted"


@pytest.mark.parametrize("sizes", [[64, 128, 256], [64, 128, 256, 512], range(4, 21, 2)])
def test_a_steep_rise_is_refuted(sizes):
    assert lb.judge(sizes, [n * n + math.log(n) for n in sizes], "n").verdict == "refuted"
    assert lb.judge(sizes, [2.0**n for n in sizes], "n").verdict == "refuted"


def test_a_bound_s_terms():
    assert Bound("n (m + log n) + 1").terms(n=16, m=3) == [48, 64, 1]


def test_assert_complexity():
    def pairs(values, ops):
        lb.tick(ops, math.comb(len(values), 2))

    assert lb.assert_complexity(pairs, uniform, "n^2").basis == "operations"
    with pytest.raises(AssertionError, match="pairs against 'n log n' is refuted"):
        lb.assert_complexity(pairs, uniform, "n log n")
    with pytest.raises(lb.InputError, match="counted nothing"):
        lb.verify(lambda values, ops: None, uniform, "n")


class Clock:
    """Stands in for the real one, so that these tests do not depend on the machine."""

    now = 0.0

    def perf_counter(self):
        return self.now

    process_time = perf_counter


@pytest.mark.parametrize(
    ("seconds", "verdicts"),
    [
        (lambda n: 1e-6 + 2e-9 * n, {"holds"}),
        (lambda n: 1e-6 + 2e-9 * n * math.log2(n), {"holds"}),
        (lambda n: 1e-6 + 1e-9 * n * np.interp(n, [1e5, 1e6], [1, 12]), {"holds", "inconclusive"}),
        (lambda n: 1e-6 + 5e-8 * n + 1e-10 * n * n, {"refuted"}),
        (lambda n: 1e-7 * n * n, {"refuted"}),
    ],
    ids=["linear", "log factor", "cache cliff", "hidden quadratic", "quadratic"],
)
def test_verdicts_by_time(monkeypatch, seconds, verdicts):
    clock, noise = Clock(), np.random.default_rng(0)
    for module in ("meters.clock", "meters.catalog"):
        monkeypatch.setattr(f"locbench.complexity.{module}.time", clock)
    monkeypatch.setattr("locbench.complexity.meters.clock._tick", lambda: 0.0)

    def function(n):
        clock.now += seconds(n) * (1 + noise.exponential(0.3))

    result = lb.verify(function, lambda n, rng: n, "n", budget=5)
    assert result.verdict in verdicts
    assert result.basis == "seconds"
    assert clock.now < 10


def test_time_is_never_tight():
    assert judge_times(SIZES, np.full(len(SIZES), 1e-9)).verdict == "holds"


@pytest.mark.parametrize("bound", ["(" * 200, "(" * 99 + "n" + ")" * 99, "√" * 199 + "n", "n^" * 99 + "n"])
def test_a_deeply_nested_bound_is_bad_input(bound):
    with pytest.raises(lb.InputError, match="nested"):
        lb.judge([2, 4, 8, 16], [2, 4, 8, 16], bound)
