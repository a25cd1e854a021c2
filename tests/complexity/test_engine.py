"""The engine's choices of sizes and seeds, on benches whose costs are formulas and whose clock is made up."""

import math
import threading
import time

import numpy as np
import psutil
import pytest

import locbench as lb
from locbench.complexity.judge.orders import order_of
from locbench.complexity.judge.samples import Sample
from locbench.complexity.meters.clock import Stopwatch
from locbench.complexity.meters.workers import TimedOut, Worker
from locbench.complexity.runs.bench import Bench
from locbench.complexity.runs.budget import Budget
from locbench.complexity.runs.ladder import Ladder
from locbench.complexity.runs.pools import InProcess
from locbench.complexity.runs.sampling import Seeds
from locbench.complexity.runs.study import Plan, study
from locbench.complexity.runs.subject import Subject

STEP_SECONDS = 2e-7


class Formula(Bench):
    """`cost(size, seed)` steps, each of which takes STEP_SECONDS."""

    def __init__(self, cost):
        workers = InProcess()
        workers.is_apart = True
        super().__init__(None, workers, "steps")
        self.cost, self.spent = cost, 0.0

    def warm_up(self, meter, timeout=None):
        return 4

    def _take(self, meter, sizes, seeds, timeout):
        for size in sizes:
            for seed in range(len(self.taken(meter, size)), seeds):
                cost = self.cost(size, seed)
                self.spent += min(cost * STEP_SECONDS, timeout or math.inf)
                if timeout and cost * STEP_SECONDS > timeout:
                    raise TimedOut("no answer")
                self.taken(meter, size).append(Sample(size, cost, {"n": size}, spent=cost * STEP_SECONDS))


def studied(cost, bound=None, seconds=10, **more):
    bench = Formula(cost)
    evidence = study(bench, Plan("steps", bound, seconds=seconds, watches=False, **more))
    assert seconds is None or bench.spent < 1.5 * seconds
    return evidence


def padded(power):
    return lambda n, _: (1 << (n - 1).bit_length()) ** power + 3.0


@pytest.mark.parametrize("seconds", [3, 10, 30])
@pytest.mark.parametrize(
    ("cost", "order"),
    [
        (lambda n, _: 5.0, "1"),
        (lambda n, _: 9 * n * math.log2(n), "n log n"),
        (lambda n, _: math.comb(n, 3) + 1.0, "n^3"),
        (lambda n, _: 3 * 2.0**n, "2^n"),
        (lambda n, _: float(math.factorial(n)), "n!"),
        (lambda n, _: 3e5 + 2.0 * n * n, "n^2"),
        (padded(math.log2(7)), "n^2.81"),
        (padded(2), "n^2"),
    ],
    ids=["1", "n log n", "n^3", "2^n", "n!", "slow to start", "Strassen", "padded square"],
)
def test_the_order_does_not_depend_on_the_speed_of_the_machine(cost, order, seconds):
    assert order_of(studied(cost, seconds=seconds)).name in (order, order.replace("81", "8"))


def test_a_slow_start_does_not_hide_a_factorial_that_doubling_would_hang_on():
    evidence = studied(lambda n, _: 2e5 + math.factorial(n))
    assert evidence.judge("n^3").judgement.verdict == "refuted"


def test_a_size_that_hangs_between_two_rungs_is_left_out():
    series = study(
        Formula(lambda n, _: 1e12 if n == 96 else 3e3 * n), Plan("steps", "n", seconds=10, watches=False)
    ).series[0]
    assert 96 not in series.sizes and {64, 128, 192} <= set(series.sizes)


def test_only_the_first_climb_fails_on_a_size_that_the_generator_refuses():
    def cost(n, _):
        if n > 1000:
            raise ValueError("there are not so many")
        return float(n)

    watching = Ladder(Formula(cost), "seconds")
    watching.climb(Budget(10), 1)
    assert watching.sizes[-1] == 512 and watching.notes == ["size 1024 was given up (ValueError)"]
    with pytest.raises(ValueError, match="so many"):
        Ladder(Formula(cost), "steps").climb(Budget(10), 1)


def test_three_sizes_are_measured_if_they_just_fit():
    assert len(studied(lambda n, _: 1.4e7 + n).series[0].sizes) == 3


def test_a_gentle_refutation_is_tried_at_larger_sizes():
    def saturating(n, _):
        return 300 * n * min(math.log2(n), math.log2(300))

    assert (
        studied(saturating, "n", sizes=[16, 24, 32, 48, 64, 96, 128, 192, 256]).judge("n")[0].verdict
        == "refuted"
    )
    assert studied(saturating, "n").judge("n").judgement.verdict != "refuted"


def test_a_pass_that_rests_on_a_fixed_cost_is_tried_at_larger_sizes():
    assert studied(lambda n, _: 1e6 + 3 * n**1.9, "n", seconds=30).judge("n").judgement.verdict == "refuted"


@pytest.mark.parametrize("seconds", [None, 100])
@pytest.mark.parametrize(("bound", "seeds"), [("n", 8), ("n^2", 2)])
def test_a_refutation_must_outlast_two_doublings_of_the_seeds(seconds, bound, seeds):
    def noisy(n, seed):
        return n * n * np.random.default_rng([n, seed]).uniform(1, 1.01)

    evidence = studied(noisy, bound, seconds, sizes=[64, 128, 256, 512, 1024], seeds=Seeds(2, 2, 64))
    assert len(evidence.series[0].samples) == 5 * seeds


def test_a_search_s_sizes_are_reached_and_avoided():
    def cost(n, _):
        return 3e3 * n * n

    assert studied(cost, "n").series[0].sizes[-1] < 48
    bench = Formula(cost)
    sizes = (
        study(bench, Plan("steps", "n", seconds=10, watches=False, reach=100, avoided=[28])).series[0].sizes
    )
    assert sizes[-1] >= 64 and 28 not in sizes


@pytest.mark.parametrize(
    ("cost", "bound"),
    [(lambda n: n + 400 * n**0.2, "n"), (lambda n: n**3 // 8 + 300 * n * n + 1, "n^3 log n")],
)
def test_the_same_counts_get_the_same_verdict_by_every_route(cost, bound):
    sizes = [2**k for k in range(6, 15)]
    growth = lb.measure(lambda n, ops: lb.tick(ops, round(cost(n))), lambda n, rng: n, "ticks", sizes=sizes)
    assert growth.judge(bound).verdict == lb.judge(growth.sizes, growth.costs, bound).verdict == "holds"


def spin(seconds):
    watch = Stopwatch()
    while watch.stop().worked < seconds:
        pass


def sample_of_a_spin():
    return Subject("spin", spin, lambda n, rng: 0.1).take("seconds", 4, 0)


@pytest.mark.slow
def test_a_worker_that_is_held_up_reads_the_same_time_and_is_not_given_up():
    done = threading.Event()
    with Worker() as worker:
        process = psutil.Process(worker.call(lambda: psutil.Process().pid))
        worker.call(sample_of_a_spin)

        def hold_up():
            while not done.wait(0.004):
                process.suspend()
                time.sleep(0.016)
                process.resume()

        (thread := threading.Thread(target=hold_up)).start()
        try:
            sample = worker.call(sample_of_a_spin)
            worker.call(spin, 0.5, timeout=1.5)
        finally:
            done.set()
            thread.join()
    assert sample.elapsed > 2 * sample.cost and sample.spent < sample.elapsed / 2 and not sample.waits


@pytest.mark.parametrize("task", [spin, time.sleep])
def test_a_worker_that_spins_or_sleeps_is_given_up(task):
    with Worker() as worker, pytest.raises(TimedOut):
        worker.call(task, 1000, timeout=0.5)
