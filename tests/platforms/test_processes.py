"""Workers, HiGHS and the compiler under fork, spawn, a parent's death and any number of cores."""

import json
import multiprocessing
import os
import shutil
import subprocess
import sys
import textwrap
import time
from pathlib import Path

import psutil
import pytest

from locbench.cli.main import run
from locbench.common import control_groups, cores
from locbench.complexity.meters.workers import Worker

needs_fork = pytest.mark.skipif("fork" not in multiprocessing.get_all_start_methods(), reason="needs fork")
EXAMPLES = Path(__file__).parents[2] / "examples"


@pytest.fixture(autouse=True)
def in_scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def python(code):
    return [sys.executable, "-c", textwrap.dedent(code)]


def eventually(holds, seconds=120):
    deadline = time.monotonic() + seconds
    while not holds() and time.monotonic() < deadline:
        time.sleep(0.05)
    return holds()


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def test_no_child_imports_from_a_folder_that_its_parent_merely_stands_in():
    Path("data").mkdir()
    for name in ("json", "numpy", "scipy", "cloudpickle", "sitecustomize"):
        Path(f"data/{name}.py").write_text("open('ran', 'w').close()")
    Path("data/late.py").write_text("ANSWER = 42")
    code = """
        import math, os, numpy as np, scipy.optimize
        from locbench.algorithms.runtime.highs import run_highs
        from locbench.complexity.meters.workers import Worker
        os.chdir("data")
        with Worker() as worker:
            assert worker.call(lambda: __import__("numpy").pi + __import__("late").ANSWER) == math.pi + 42
        assert run_highs("milp", {"c": np.ones(1), "options": {}}, 10**6).status == 0
        """
    subprocess.run(python(code), check=True)
    assert not Path("data/ran").exists()


def test_a_module_of_the_current_folder_keeps_its_place_before_an_installed_one():
    Path("openpyxl.py").write_text("MINE = True")
    code = """
        import openpyxl
        from locbench.complexity.meters.workers import Worker
        with Worker() as worker:
            assert worker.call(lambda: __import__("openpyxl").MINE)
        """
    subprocess.run(python(code), check=True)


@pytest.mark.parametrize("forks", [False, pytest.param(True, marks=needs_fork)])
def test_a_worker_that_holds_the_gil_ends_with_its_parent_and_leaves_no_folder(forks, tmp_path):
    code = f"""
        import os, pathlib, time
        from locbench.complexity.meters.workers import Worker
        def never_yield():
            pathlib.Path("stuck").touch()
            sum(range(10**15))
        worker = Worker()
        worker.call(int)
        if {forks} and not os.fork():
            time.sleep(120)
        worker.call(never_yield)
        """
    with subprocess.Popen(python(code), env={**os.environ, "TMPDIR": str(tmp_path)}) as parent:
        children = []
        try:
            assert eventually(Path("stuck").exists)
            children = psutil.Process(parent.pid).children()
            own = psutil.Process(parent.pid).cmdline()
            started = [child for child in children if child.cmdline() != own]
            parent.kill()
            assert started and eventually(lambda: all(map(has_ended, started)), 30)
            assert not list(tmp_path.glob("locbench-*"))
        finally:
            parent.kill()
            for child in children:
                if not has_ended(child):
                    child.kill()


@needs_fork
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_fork_gets_a_worker_of_its_own_and_spares_its_parent_s():
    def in_fork():
        own = worker.call(os.getpid)
        worker.close()
        sys.exit(own == before)

    with Worker() as worker:
        before = worker.call(os.getpid)
        (fork := multiprocessing.get_context("fork").Process(target=in_fork)).start()
        fork.join(120)
        assert (fork.exitcode, worker.call(os.getpid)) == (0, before)


@pytest.mark.skipif(sys.platform != "linux" or not shutil.which("gcc"), reason="pretends to have 16 cores")
@pytest.mark.parametrize("pool_can_be_stopped", [True, False])
def test_a_fork_runs_highs_after_its_parent(pool_can_be_stopped):
    Path("cores.c").write_text("int get_nprocs(void) { return 16; }")
    subprocess.run(["gcc", "-shared", "-fPIC", "cores.c", "-o", "cores.so"], check=True)
    code = f"""
        import multiprocessing, numpy as np
        from locbench.algorithms.runtime import highs
        def knapsack(seed):
            sizes = np.random.default_rng(seed).integers(10, 99, (4, 14))
            rows = (sizes[1:], 300, np.inf)
            keywords = dict(c=sizes[0], integrality=1, bounds=(0, 1), constraints=rows, options=dict())
            return round(highs.run_highs("milp", keywords, 0).fun)
        if not {pool_can_be_stopped}:
            highs._stop_thread_pool = lambda: False
        expected = list(map(knapsack, range(4)))
        with multiprocessing.get_context("fork").Pool(1) as pool:
            assert pool.map_async(knapsack, range(4)).get(60) == expected
        assert list(map(knapsack, range(4))) == expected
        assert highs._pool_may_be_stale != {pool_can_be_stopped}
        """
    environment = {**os.environ, "LD_PRELOAD": str(Path("cores.so").resolve()), "OMP_NUM_THREADS": "1"}
    subprocess.run(python(code), env=environment, check=True)


@needs_fork
def test_a_fork_compiles_though_a_thread_of_its_parent_was_compiling():
    code = """
        import multiprocessing, threading, time, numba
        from numba.core.compiler_lock import global_compiler_lock
        import locbench.algorithms.runtime.jit
        def compile_slowly():
            with global_compiler_lock:
                began.set()
                time.sleep(1)
        def increment(n):
            return numba.njit(lambda n: n + 1)(n)
        began = threading.Event()
        threading.Thread(target=compile_slowly).start()
        began.wait()
        with multiprocessing.get_context("fork").Pool(1) as pool:
            assert pool.apply_async(increment, [1]).get(60) == 2
        """
    subprocess.run(python(code), check=True)


def test_a_spawned_process_measures_a_function_of_its_script():
    code = """
        import multiprocessing, locbench as lb
        def pairs(n):
            return [0 for a in range(n) for b in range(n)]
        def order(_):
            growth = lb.measure(pairs, lambda n, rng: n, "steps", sizes=[16, 32, 64, 128, 256])
            return growth.order, growth.notes
        if __name__ == "__main__":
            with multiprocessing.get_context("spawn").Pool(1) as pool:
                assert pool.apply_async(order, [0]).get(200) == ("n^2", [])
        """
    Path("script.py").write_text(textwrap.dedent(code))
    subprocess.run([sys.executable, "script.py"], check=True)


def test_solving_and_measuring_need_no_fork_or_affinity():
    code = """
        import os
        import numba, scipy.optimize
        for name in ("fork", "register_at_fork", "sched_getaffinity"):
            vars(os).pop(name, None)
        import locbench as lb
        assert lb.p_median(lb.Costs.from_matrix([[0, 4], [4, 0]]), 1, capacity=2).objective == 4
        assert lb.measure(abs, lambda n, rng: n, "steps", sizes=[4, 8, 16, 32]).order == "1"
        """
    subprocess.run(python(code), check=True)


@pytest.mark.slow
def test_counts_do_not_depend_on_the_number_of_cores(monkeypatch):
    monkeypatch.setattr(cores, "_own_quota", lambda: 99)
    counts = []
    for number in (1, 2, 16):
        monkeypatch.setattr(os, "sched_getaffinity", lambda _, cpus=range(number): cpus, raising=False)
        assert run(["verify", str(EXAMPLES / "my_claims.py"), "--out", str(number)]) == 0
        saved = json.loads(Path(f"{number}/results.json").read_text(encoding="utf-8"))
        assert saved["machine"]["cores"] == number
        counts.append([series["samples"] for claim in saved["claims"] for series in claim["workloads"]])
    assert counts[0] == counts[1] == counts[2]


@pytest.mark.parametrize(
    ("membership", "files", "expected"),
    [
        ("0::/", {"cpu.max": "150000 100000"}, 2),
        ("0::/", {"cpu.max": "max 100000"}, 16),
        ("0::/a/b", {"a/cpu.max": "300000 100000", "a/b/cpu.max": "max 100000"}, 3),
        ("0::/a/b", {"a/cpu.max": "300000 100000", "a/b/cpu.max": "1000 100000"}, 1),
        (
            "4:cpu,cpuacct:/docker/outside\n3:memory:/",
            {"cpu,cpuacct/cpu.cfs_quota_us": "400000", "cpu,cpuacct/cpu.cfs_period_us": "100000"},
            4,
        ),
        ("1:cpu:/", {"cpu/cpu.cfs_quota_us": "-1", "cpu/cpu.cfs_period_us": "100000"}, 16),
        ("nonsense", {}, 16),
        (None, {}, 16),
    ],
)
def test_a_cpu_quota_limits_the_cores(membership, files, expected, monkeypatch):
    for name, text in {**files, **({"membership": membership} if membership else {})}.items():
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_text(text + "\n")
    monkeypatch.setattr(cores, "_own_quota", lambda: control_groups.cpu_quota(Path("membership"), Path()))
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(16), raising=False)
    assert cores.available_cores() == expected
