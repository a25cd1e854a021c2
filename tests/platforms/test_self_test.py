"""The steps meter gives no verdict where it counts wrongly."""

from functools import partial

import pytest

import locbench as lb
from locbench.complexity.meters import python_steps, self_test
from locbench.complexity.meters.workers import Worker


@pytest.fixture(autouse=True)
def records(tmp_path, monkeypatch):
    monkeypatch.setenv("LOCBENCH_CACHE_DIR", str(tmp_path))
    return partial(tmp_path.glob, "meter-self-test/*")


def count_after(sabotage):
    from locbench.complexity.meters.steps import step_counter

    sabotage()
    return step_counter().count(lambda: int)


def deaf_to_python_loops():
    python_steps.MonitoredSteps._on_jump = python_steps._count_round = lambda *_: None


def deaf_to_compiled_loops():
    from locbench.complexity.meters import compiled_steps

    compiled_steps.loops_of = lambda *_: []


def deaf_to_array_expressions():
    from locbench.complexity.meters import compiled_steps

    loops = compiled_steps.loops_of
    compiled_steps.loops_of = lambda code, origins: loops(code, origins) * ("for_statement" in code.name)


def hook_removed():
    from numba.core import lowering

    del lowering.Lower.lower_inst


def hook_bypassed():
    from locbench.common import numba_internals

    numba_internals._install_hooks = lambda _: None


@pytest.mark.parametrize(
    ("sabotage", "fault"),
    [
        (deaf_to_python_loops, "200 rounds of a for statement were counted as 0"),
        (deaf_to_compiled_loops, "200 rounds of a compiled loop were counted as 0"),
        (deaf_to_array_expressions, "200 rounds of a compiled array expression were counted as 0"),
        (hook_removed, "lower_inst"),
        (hook_bypassed, "without calling the hook"),
    ],
)
def test_a_wrong_count_is_refused_with_the_versions_that_work(sabotage, fault, records):
    with Worker() as worker, pytest.raises(python_steps.CannotCount, match=f"{fault}.*Python 3.11 to"):
        worker.call(count_after, sabotage)
    assert not list(records())


def test_a_pass_is_kept_for_its_versions_alone(records):
    def compiles(numba_version):
        import numba

        from locbench.complexity.meters.steps import step_counter

        numba.__version__ = numba_version
        return step_counter()._has_compiled

    for version, is_tested in [("0.1", True), ("0.1", False), ("0.2", True)]:
        with Worker() as worker:
            assert worker.call(compiles, version) == is_tested
    assert len(list(records())) == 2


def test_a_cache_that_cannot_be_written_only_costs_time(monkeypatch):
    monkeypatch.setenv("LOCBENCH_CACHE_DIR", f"{__file__}/no folder")
    assert lb.measure(abs, lambda n, rng: n, "steps", sizes=[4, 8, 16, 32]).order == "1"


def test_counting_in_the_caller_s_process_is_tested_too(monkeypatch):
    monkeypatch.setattr(python_steps, "charge", lambda amount: amount)
    with pytest.raises(python_steps.CannotCount, match="a charge"):
        self_test.tested_python_steps.__wrapped__()
