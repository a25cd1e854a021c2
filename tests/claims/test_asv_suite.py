import json
import os
import subprocess
import sys
from dataclasses import replace
from functools import cached_property, partial
from pathlib import Path

import numpy as np
import pytest

from benchmarks.suite import _counts
from benchmarks.suite import claims as by_name
from benchmarks.suite._released import as_released
from locbench import Claim, Workload
from locbench.claims._papers import paper_of
from locbench.claims.catalog import ClaimCatalog
from locbench.complexity.asv.judging import benchmark_name
from locbench.complexity.asv.versions import benchmark_version, instances_version
from locbench.complexity.judge.samples import Sample
from locbench.complexity.judge.series import Series
from locbench.complexity.runs.subject import Subject

ROOT = Path(__file__).parents[2]
BENCHMARKS = ("peakmem_call", "time_call", "track_count", "track_growth")
LIST_THE_SUITE = """
import importlib, json, pkgutil, benchmarks.suite as suite
names = [each.name for each in pkgutil.iter_modules(suite.__path__) if not each.name.startswith("_")]
modules = [importlib.import_module(f"benchmarks.suite.{name}") for name in names]
classes = [each for module in modules for each in vars(module).values() if hasattr(each, "time_call")]
functions = [(c, f) for c in classes for f in vars(c).values() if hasattr(f, "benchmark_name")]
print(json.dumps([[f.benchmark_name, f.version, c.time_call.params[1]] for c, f in functions]))
"""


def in_a_new_process(script, setting=""):
    environment = {**os.environ, "LOCBENCH_ASV": setting}
    return subprocess.run([sys.executable, "-c", script], cwd=ROOT, env=environment, capture_output=True)


def test_one_setting_gives_all_claims_and_sizes_under_the_same_versions():
    few, every = (json.loads(in_a_new_process(LIST_THE_SUITE, each).stdout) for each in ("", "all"))
    claims = ClaimCatalog().claims
    names = [f"claims.{benchmark_name(claim)}.{benchmark}" for claim in claims for benchmark in BENCHMARKS]
    assert sorted(name for name, _, _ in every) == sorted(names)
    assert {(name, version) for name, version, _ in few} < {(name, version) for name, version, _ in every}
    sizes = [{name: sizes for name, _, sizes in each} for each in (few, every)]
    name = "claims.euclidean_center_paper.time_call"
    assert sizes[1][name] == list(ClaimCatalog().claim("euclidean-center/paper").sizes)
    assert len(sizes[0][name]) == 4 and sizes[0][name][::3] == [sizes[1][name][0], sizes[1][name][-1]]


def test_an_unknown_setting_is_refused():
    assert b"LOCBENCH_ASV must be one of" in in_a_new_process(LIST_THE_SUITE, "everything").stderr


def test_the_default_has_every_published_claim_with_its_naive_method_and_each_solver_s_default():
    claims = ClaimCatalog().claims
    chosen = {claim.id for claim in claims if hasattr(by_name, benchmark_name(claim))}
    published = [claim for claim in claims if paper_of(claim.id, claim.source)]
    assert {each for claim in published for each in (claim.id, claim.naive) if each} <= chosen
    solvers = {claim.id.partition("/")[0] for claim in claims if "/auto" in claim.id}
    without_a_default = solvers - {each.partition("/")[0] for each in chosen if "/auto" in each}
    assert without_a_default == {"discrete-ordered-median"}  # its one method is ordered-median/discrete


def test_a_benchmark_imports_its_own_family_alone():
    script = "import sys; from benchmarks.suite.claims import sphere_2_center_paper; print(*sys.modules)"
    modules = in_a_new_process(script).stdout.decode().split()
    assert "locbench.claims.sphere_center" in modules
    assert not {"locbench.claims.l1_fit", "locbench.claims.memory", "benchmarks.suite.p_center"} & {*modules}


def test_each_timed_call_gets_a_fresh_instance(monkeypatch):
    benchmarks, instances, make_call = by_name.euclidean_center_naive(), [], Subject.call

    def noted(*arguments):
        call = make_call(*arguments)
        return call._replace(run=lambda: instances.append(call.instance))

    benchmarks.time_call.setup("weighted square", 64)
    monkeypatch.setattr(Subject, "call", noted)
    for _ in range(2):
        benchmarks.time_call.setup("weighted square", 64)
        benchmarks.time_call("weighted square", 64)
    assert not np.array_equal(instances[0].points, instances[1].points)


def test_a_claim_is_counted_once_for_all_its_cases(tmp_path, monkeypatch):
    benchmarks = by_name.euclidean_center_naive()
    least = benchmarks.track_count(tmp_path, "weighted square", 64)
    monkeypatch.delattr(_counts, "Pools")
    assert benchmarks.track_count(tmp_path, "weighted normal", 256) / least == pytest.approx(4**3, rel=0.2)
    assert benchmarks.track_growth(tmp_path, "weighted square") == pytest.approx(1, abs=0.1)


@pytest.mark.parametrize(
    ("cost", "growth"),
    [
        (lambda n: n, 1),
        (lambda n: 100 * n, 1),
        (lambda n: n + 10**4, 1),
        (lambda n: n**0.5, 1),
        (lambda n: n * np.log2(n), 2),
        (lambda n: n**2, 16),
        (lambda n: n**2 + 64**2, 17 / 8),
    ],
)
def test_growth_shows_a_lost_order_and_no_constant(cost, growth):
    series = Series("steps", [Sample(n, cost(n), {"n": n}) for n in (16, 64, 256)])
    assert _counts.growth_beyond("n", series) == pytest.approx(growth)


def version_of(make_input, **fields):
    fields = {"id": "toy", "bound": "n", "sizes": [20, 40, 80], **fields}
    return instances_version(Claim(workloads=[Workload("toy", make_input, len)], **fields))


def drawn(n, rng):
    return rng.random((n, 2)), 3


class Held:
    def __init__(self, n, rng):
        self.centers, self.places = drawn(n, rng)[::-1]
        assert self.total

    @cached_property
    def total(self):
        return self.places.sum()


@pytest.mark.parametrize(
    "same",
    [
        lambda n, rng: (rng.uniform(size=2 * n).reshape(n, 2), 3),
        lambda n, rng: (rng.random((n, 2)) * (1 + 1e-15), 3),
        lambda n, rng: partial(print, rng.random((n, 2)), p=3),
        lambda n, rng: (*drawn(n, rng), "a new option"),
        Held,
    ],
)
def test_a_version_stays_while_the_values_do(same):
    assert version_of(same, sizes=[30, 60, 900], note="another") == version_of(drawn)


@pytest.mark.parametrize(
    "other",
    [
        lambda n, rng: (rng.random((n, 2)), 4),
        lambda n, rng: (rng.random((n, 2)) * 1e-9, 3),
        lambda n, rng: (rng.random((n, 2))[::-1], 3),
        lambda n, rng: (rng.random((2, n)), 3),
        lambda n, rng: (rng.normal(size=(n, 2)), 3),
        lambda n, rng: (*drawn(n, rng), 0.5),
    ],
)
def test_a_version_changes_with_the_values(other):
    assert version_of(other) != version_of(drawn)


def test_a_released_history_goes_on_until_its_instances_change():
    benchmark = by_name.euclidean_center_naive.time_call
    assert benchmark.version == "b730cd5cdc470ce083f5dfa552d3c4b437c9870693fab377eae5f8d84051e710"
    assert as_released(benchmark.benchmark_name, "another") == "another"


def test_a_version_follows_the_meter():
    assert len({benchmark_version(version_of(drawn), meter) for meter in ("steps", "seconds", "ticks")}) == 3


def test_every_claim_s_version_sees_its_instances():
    """A holder of values that the hash cannot open would give the same version at every size."""

    def larger(workload, n, rng):
        return workload.make_input(n + 1, rng)

    for claim in ClaimCatalog().claims:
        first = claim.workloads[0]
        versions = {
            instances_version(replace(claim, workloads=[each]))
            for each in (first, replace(first, make_input=partial(larger, first)))
        }
        assert len(versions) == 2, claim.id
