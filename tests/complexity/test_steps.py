import json
import math
import sys
from functools import partial
from pathlib import Path

import numpy as np
import pytest

import locbench as lb
from locbench.cli.main import run
from locbench.complexity.judge.measurements import Measurements
from locbench.complexity.judge.samples import Sample
from locbench.complexity.meters.workers import COUNTING, Worker
from locbench.complexity.source_lines import split_name
from tests.complexity import measured
from tests.counting import _count, steps, steps_by_line

SOURCE = Path(measured.__file__)
COMPREHENSIONS_ARE_CALLS = sys.version_info < (3, 12)
FIRST_ROUND_HAS_NO_JUMP = (3, 12) <= sys.version_info < (3, 14)  # of a `while`, which is tested at its end


def place(comment):
    lines = SOURCE.read_text().splitlines()
    return f"{SOURCE}:{next(k for k, line in enumerate(lines, 1) if line.endswith(f'# {comment}'))}"


def steps_at(comment, function, *arguments):
    lines = steps_by_line(function, *arguments)
    return sum(count for name, count in lines.items() if split_name(name)[0] == place(comment))


@pytest.mark.parametrize(
    ("comment", "function", "argument", "expected"),
    [
        ("rows", measured.triangle, 100, 101),
        ("cells", measured.triangle, 100, 4950 + 100),
        ("one test", measured.whiles, np.ones(30), 30),
        ("two tests", measured.whiles, np.ones(30), 90),
        ("two tests", measured.whiles, np.append(1.0, np.zeros(29)), 30),
        ("alternatives", measured.whiles, np.ones(30), 15),
        ("left early", measured.whiles, np.ones(30), 75),
        ("elements", measured.expression, np.ones(100), 101),
        ("attempts", measured.recovers, 100, 100),
        ("resumed", lambda n: list(measured.evens(n)), 100, 101),
        ("comprehension", measured.in_python, 100, 100 + COMPREHENSIONS_ARE_CALLS),
        ("countdown", measured.in_python, 100, 100 - FIRST_ROUND_HAS_NO_JUMP),
        ("countdown", measured.in_a_thread, 100, 100 - FIRST_ROUND_HAS_NO_JUMP),
        ("charged", measured.in_python, 100, 700),
        ("memoised", measured.fibonacci, 30, 31),
    ],
)
def test_each_loop_is_counted_on_its_line(comment, function, argument, expected):
    assert steps_at(comment, function, argument) == expected


def test_compiled_while_loops_count_alike_on_every_python():
    call, outer, endless = 1, 31, 150
    assert steps(measured.whiles, np.ones(30)) == call + outer + 30 + 90 + 15 + 75 + endless


def test_numba_s_own_loops_are_counted():
    lines = steps_by_line(measured.library_sort, np.random.default_rng(0).random(4096))
    assert sum(count for name, count in lines.items() if name.startswith("numba/")) > 4096 * math.log(4096)
    assert steps(measured.clears, 300) > 300**2


def test_numba_s_cache_is_neither_read_nor_written():
    measured.cached_by_numba(3)
    files = partial(Path(measured.cached_by_numba.stats.cache_path).glob, "measured.cached_by_numba*")
    before = {file: file.read_bytes() for file in files()}
    assert steps_at("cached", measured.cached_by_numba, 100) == 101
    assert {file: file.read_bytes() for file in files()} == before != {}


def test_counts_repeat_whatever_the_process_did_before():
    points = np.random.default_rng(0).random((300, 2))
    first = steps_by_line(lb.chebyshev_median, points)
    with Worker(COUNTING) as fresh:
        assert fresh.call(_count, lb.chebyshev_median, (points,)) == first
    assert steps_by_line(lb.chebyshev_median, points) == first
    assert any(name.endswith(" weighted_select") for name in first)


def test_the_kernels_that_users_run_have_no_counter(tmp_path, monkeypatch):
    from locbench.algorithms.primitives.sorting import bucket_order

    monkeypatch.setenv("LOCBENCH_CACHE_DIR", str(tmp_path))
    arguments = (np.arange(5), 5)
    with Worker(COUNTING) as counting, Worker() as plain:
        counting.call(_count, lambda *given: _by_name(*given), arguments)
        plain.call(lambda *given: _by_name(*given), *arguments)
    entries = tmp_path.rglob(f"{bucket_order.__name__}-*")
    assert sorted(b"locbench_steps_" in entry.read_bytes() for entry in entries) == [False, True]


def _by_name(keys, count):
    from locbench.algorithms.primitives.sorting import bucket_order

    return bucket_order(keys, count)


def test_a_hundredth_of_the_count_refutes_the_bound(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    Path("planted.py").write_text(
        "import locbench as lb\n"
        "from tests.complexity.measured import with_planted_loop\n"
        "work = lb.Workload('uniform', lambda n, rng: rng.random(n), with_planted_loop)\n"
        "CLAIMS = [lb.Claim(id='planted', bound='n', workloads=[work], sizes=[2**k for k in range(6, 14)])]"
    )
    assert run(["verify", "planted.py"]) == 1
    claim = json.loads(Path("report/results.json").read_text())["claims"][0]
    assert (claim["verdict"], claim["where"]) == ("refuted", place("planted"))
    assert claim["lines"][0]["share"] == pytest.approx(0.01, rel=0.1)  # a `while` may test once more
    assert lb.judge(claim["sizes"], claim["operations"], "n").verdict == "tight"
    assert place("planted") in capsys.readouterr().out
    assert place("planted") in Path("report/index.html").read_text(encoding="utf-8")


def verdict_with(line, terms=lambda n: [n]):
    sizes = [2**k for k in range(6, 15)]
    samples = [Sample(n, 50 * n + line(n), {}, {"a:1 f": 50 * n, "b:2 g": line(n)}) for n in sizes]
    judgement, _ = Measurements.of("steps", samples, [terms(n) for n in sizes], mixed=True).judge()
    return judgement.verdict, judgement.where


def test_a_loop_that_starts_late_or_stays_tiny_is_no_refutation():
    assert verdict_with(lambda n: max(n - 300, 0)) == ("tight", "a:1")
    assert verdict_with(lambda n: n * (3 if n < 5000 else 5)) == ("tight", "a:1")
    assert verdict_with(lambda n: n * math.log2(n) / 200) == ("tight", "a:1")
    assert verdict_with(lambda n: n * math.log2(n) / 20) == ("refuted", "b:2")
    assert verdict_with(lambda n: n * n / 10**4 * (n > 300)) == ("refuted", "b:2")


def test_the_largest_line_shows_that_a_bound_is_reached():
    assert verdict_with(lambda n: 5 * n * math.log2(n), lambda n: [n * math.log2(n)]) == ("tight", "b:2")
    assert verdict_with(lambda n: 70 * n + 1, lambda n: [n * math.log2(n)]) == ("holds", "b:2")


def test_a_loop_within_one_term_of_the_bound_keeps_it():
    assert verdict_with(lambda n: n * n / 99 + math.log(n), lambda n: [n * n, 5000 * n])[0] != "refuted"
