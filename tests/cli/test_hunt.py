"""`locbench verify --hunt`."""

import json
from pathlib import Path

import numpy as np
import pytest

import locbench as lb
from locbench.claims import catalog
from locbench.complexity.runs.hunting import Hunter

CLAIMS = """
import locbench as lb

def floats(n, rng):
    return (1 + rng.random(n)).tolist()

def sound(values):
    return sum(value for value in values)

def slow(values):
    for i, value in enumerate(values):
        while i and values[i - 1] == value:
            i -= 1
    return sum(values)

def wrong(values):
    return sound(dict.fromkeys(values))

def picky(values):
    if 0 < values[0] < values[-1] and values == sorted(values):
        raise ValueError("sorted")
    return slow(values)

def stepped(values):
    has_ties = len(set(values)) < len(values) / 2
    for _ in range(has_ties * min(len(values) // 16, 12)):
        sound(values)
    return sound(values)

def elusive(values):
    if len(values) in (32, 64, 128, 256) and len(set(values)) < len(values):
        raise ValueError("ties")
    return slow(values)

def claim(name, run, make=floats):
    kinds = [lb.Workload("fixed", lambda n, rng: list(range(n)), run), lb.Workload("drawn", make, run)]
    return lb.Claim(id=name, bound="n", sizes=[16, 32, 64, 128, 256], seeds=2, check=sum, workloads=kinds)

CLAIMS = [claim(f.__name__, f) for f in (sound, slow, wrong, picky, stepped, elusive)]
CLAIMS.append(claim("fixed", sound, lambda n, rng: [1] * n))
"""


@pytest.fixture
def hunt(cli):
    Path("mine.py").write_text(CLAIMS)
    catalog._load.cache_clear()

    def call(arguments):
        outcome = cli(f"verify mine.py {arguments}")
        return outcome, {c["id"]: c for c in json.loads(Path("report/results.json").read_text())["claims"]}

    return call


def test_a_hunt_refutes_a_slow_claim_and_fails_a_wrong_one(hunt):
    assert hunt("slow wrong")[0].status == 0
    outcome, claims = hunt("slow wrong fixed --hunt 100")
    slow, wrong, fixed = claims["slow"], claims["wrong"], claims["fixed"]
    assert outcome.status == 1 and (slow["verdict"], wrong["verdict"]) == ("refuted", "failed")
    assert slow["workload"] == f"drawn, steered by {slow['recipe']!r}" and slow["where"].endswith(
        "mine.py:12"
    )
    assert len(set(slow["hunt"]["input"][0]["columns"][0])) == 1
    make_input = lb.steered(lambda n, rng: rng.random(n), wrong["recipe"])
    size, seed = wrong["hunt"]["size"], wrong["hunt"]["seed"]
    assert (
        len(set(make_input(size, np.random.default_rng([size, seed])))) < size
        and "disagree" in wrong["error"]
    )
    assert (fixed["verdict"], fixed["recipe"]) == ("tight", None) and "draw nothing" in outcome.out
    page = Path("report/index.html").read_text(encoding="utf-8")
    assert all(
        f"plots/{name}.hunt.svg" in page and Path(f"report/plots/{name}.hunt.svg").exists()
        for name in ("slow", "wrong")
    )


def test_an_empty_hunt_leaves_the_verdict_and_proves_nothing(hunt):
    outcome, claims = hunt("sound --hunt 2")
    assert outcome.status == 0 and (claims["sound"]["verdict"], claims["sound"]["recipe"]) == ("tight", None)
    assert (
        f"{claims['sound']['hunt']['tried']:,} recipes were tried" in outcome.out
        and "proves no bound" in outcome.out
    )


def test_a_costly_input_that_cannot_be_measured_leaves_the_claim_open(hunt):
    outcome, claims = hunt("elusive --hunt 3")
    assert claims["elusive"]["verdict"] == "inconclusive" and claims["elusive"]["hunt"]["unmeasured"]
    assert "costs far more than random input" in outcome.out


@pytest.mark.slow
def test_a_cost_that_levels_off_beyond_the_claims_sizes_refutes_nothing(hunt, monkeypatch):
    monkeypatch.setattr("locbench.complexity.runs.finalists.SLOW_TRIAL", 10)  # so that no size is too slow
    stepped = hunt("stepped --hunt 8")[1]["stepped"]
    assert stepped["verdict"] == "tight" and stepped["hunt"]["factor"] > 5


@pytest.mark.slow
def test_a_hunt_goes_on_after_its_first_recipe_is_rejected(hunt):
    picky = hunt("picky --hunt 100")[1]["picky"]
    assert picky["verdict"] == "refuted" and picky["hunt"]["rejected"] and not picky["hunt"]["notes"]


@pytest.mark.slow
def test_an_interrupted_hunt_keeps_its_lead_for_the_next(hunt, monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    with monkeypatch.context() as patched:
        patched.setattr(Hunter, "_confirm", interrupt)
        outcome, claims = hunt("slow --hunt 100")
    lead = claims["slow"]["hunt"]
    assert outcome.status == 130 and not lead["finished"] and lead["factor"] > 10
    monkeypatch.setattr("locbench.complexity.search.breeding.Breeder.openings", lambda _: iter(()))
    monkeypatch.setattr("locbench.complexity.search.breeding.Breeder.child", lambda _, parent, mate: parent)
    assert hunt("slow --hunt 100")[1]["slow"]["verdict"] == "refuted"


@pytest.mark.slow
def test_a_hunt_runs_on_a_cluster(hunt):
    from distributed import LocalCluster

    with LocalCluster(
        n_workers=1,
        threads_per_worker=2,
        processes=False,
        dashboard_address=None,
        protocol="tcp",
        host="127.0.0.1",
    ) as cluster:
        assert hunt(f"slow --hunt 100 --scheduler {cluster.scheduler_address}")[1]["slow"]["recipe"]


@pytest.mark.parametrize("arguments", ["--hunt 0", "--hunt inf", "--hunt 5 --from-asv"])
def test_a_hunt_needs_a_time_and_a_run(cli, arguments):
    outcome = cli(f"verify {arguments}")
    assert outcome.status == 2 and "--hunt" in outcome.err


def test_a_hunt_that_ends_on_an_error_of_its_own_warns(hunt, monkeypatch):
    monkeypatch.setattr(Hunter, "_search", lambda _: 1 / 0)
    outcome, claims = hunt("sound --hunt 1")
    assert (outcome.status, claims["sound"]["verdict"]) == (0, "tight")
    assert "the hunt ended early: ZeroDivisionError" in outcome.err
