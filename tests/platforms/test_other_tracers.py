"""Measuring in the caller's process leaves its profiler, its debugger and its coverage working."""

import cProfile
import math
import pstats
import subprocess
import sys
import threading

import pytest

import locbench as lb
from locbench.algorithms.runtime import stopping, uncompiled

SCRIPT = """
import threading
import locbench as lb

lock = threading.Lock()

def measured(n):
    with lock:
        return sorted([k for k in range(n)])

def afterwards():
    return 1  # runs afterwards

def main():
    growth = lb.measure(measured, lambda n, rng: n, sizes=[32, 64, 128, 256])
    assert "cannot be pickled" in repr(growth) and "it calls sorted" in growth.caveat
    afterwards()  # runs afterwards

main()  # runs afterwards
afterwards()  # runs afterwards
"""
LATER = {k for k, line in enumerate(SCRIPT.splitlines(), 1) if "runs afterwards" in line}


@pytest.fixture
def script(tmp_path):
    (path := tmp_path / "script.py").write_text(SCRIPT)
    return path


def test_a_profiler_goes_on(script):
    with cProfile.Profile() as profiler:
        exec(compile(SCRIPT, script, "exec"), {})
    calls = {name: row[0] for (_, _, name), row in pstats.Stats(profiler).stats.items()}
    assert calls["afterwards"] == 2


def test_a_tracer_sees_every_frame_end_that_it_saw_start(script):
    stack, lines = [], set()

    def tracer(frame, event, argument):
        if event == "call":
            stack.append(frame)
        elif event == "return":
            lines.add(0 if stack.pop() is frame else "out of step")
        elif frame.f_code.co_filename == str(script):
            lines.add(frame.f_lineno)
        return tracer

    code, previous = compile(SCRIPT, script, "exec"), sys.gettrace()
    sys.settrace(tracer)
    try:
        exec(code, {})
    finally:
        sys.settrace(previous)
    assert lines >= LATER and "out of step" not in lines and not stack


def test_coverage_records_the_lines_that_follow(script):
    coverage = pytest.importorskip("coverage")
    command = [sys.executable, "-m", "coverage", "run", "--include=script.py", "script.py"]
    done = subprocess.run(command, cwd=script.parent, capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")
    (data := coverage.CoverageData(script.parent / ".coverage")).read()
    assert LATER <= set(data.lines(str(script))) <= set(range(len(SCRIPT.splitlines()) + 1))


def test_solving_and_measuring_do_not_call_a_debugger_s_settrace(monkeypatch):
    monkeypatch.setenv("LOCBENCH_COMPILE", "auto")
    monkeypatch.setattr("locbench.common.compile_mode._always", False)
    monkeypatch.setattr(sys, "settrace", lambda _: pytest.fail("debugpy warns about this"))
    assert uncompiled.first_call(lambda: "as Python", (), lambda: False, lambda: int) == "as Python"
    assert stopping.interruptibly(math.inf, abs, -1) == 1
    exec(SCRIPT, {})


def test_threads_that_run_together_lose_no_steps():
    def in_threads(n):
        threads = [threading.Thread(target=lambda: [0 for _ in range(n)]) for _ in range(4)]
        for thread in threads:
            thread.start()
        for thread in threads:
            thread.join()

    for sample in (
        lb.measure(in_threads, lambda n, rng: n, "steps", sizes=[10**4, 10**5, 3 * 10**5], budget=1)
        .evidence[0]
        .samples
    ):
        assert 4 * sample.size <= sample.cost < 4 * sample.size + 1000
