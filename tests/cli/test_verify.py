import json
import re
import textwrap
from dataclasses import replace
from pathlib import Path

import pytest

from locbench.claims import catalog
from locbench.claims.catalog import ClaimCatalog
from locbench.common import fingerprint
from locbench.complexity.judge.evidence import Evidence
from locbench.complexity.judge.samples import Sample
from locbench.complexity.judge.series import Series
from locbench.complexity.runs.results import ClaimResult, KindResult
from locbench.report.saved import merged


def results(folder="report"):
    document = json.loads(Path(folder, "results.json").read_text())
    return {claim["id"]: claim for claim in document["claims"]}


def write_claims(body, *claims):
    """A file whose claims are each `linear(id, run, **more)`."""
    header = """
        import os, pathlib
        import locbench as lb

        def count(n, ops):
            lb.tick(ops, n)
            return 1.0

        def linear(name, run=count, **more):
            work = lb.Workload("<plain> $n", lambda n, rng: n, run)
            return lb.Claim(id=name, bound="n", workloads=[work], sizes=[64, 128, 256, 512], **more)
    """
    Path("mine.py").write_text(
        f"{textwrap.dedent(header)}\n{textwrap.dedent(body)}\nCLAIMS = [{', '.join(claims)}]\n"
    )
    # As in a new process.
    catalog._load.cache_clear()
    fingerprint.fingerprint.cache_clear()
    fingerprint._read.cache_clear()


def test_a_family_gets_verdicts_plots_and_a_page(cli):
    family = """
        def points(n, rng):
            return rng.random((n, 2))

        def by(method):
            return lambda xy: lb.euclidean_center(xy, method=method).objective

        def claim(method, bound, **more):
            kinds = [lb.Workload("square", points, by(method))]
            return lb.Claim(id=f"toy/{method}", bound=bound, workloads=kinds, sizes=sizes, **more)

        sizes, methods = [32, 48, 64, 96, 128], {method: by(method) for method in ("naive", "auto")}
        race = lb.Race(id="toy/race", instances="", make_input=points, methods=methods, sizes=sizes)
    """
    write_claims(
        family, "claim('naive', 'n^3')", "claim('auto', 'n^2', naive='toy/naive')", "race", "linear('other')"
    )
    outcome = cli("verify mine.py toy --jobs 1")
    assert outcome.status == 0
    assert {claim["verdict"] for claim in results().values()} <= {"tight", "holds"}
    assert results()["toy/naive"]["where"].startswith("locbench/algorithms/")
    assert re.search(r"toy/naive +tight +n\^3", outcome.out)
    document = json.loads(Path("report/results.json").read_text())
    assert (document["format"], len(document["claims"]), len(document["races"])) == (1, 2, 1)
    default = results()["toy/auto"]
    assert len(default["sizes"]) == len(default["operations"]) == len(default["seconds"])
    assert default["naive"]["id"] == "toy/naive"
    page = Path("report/index.html").read_text(encoding="utf-8")
    plots = {"toy_auto.svg", "toy_auto.png", "toy_naive.instance.svg", "toy_race.race.svg"}
    assert plots <= set(re.findall(r'"plots/(.*?)"', page))
    assert Path("report/plots/toy_auto.png").read_bytes().startswith(b"\x89PNG")


def test_a_verdict_says_what_it_detects_and_where_it_was_tried(cli):
    write_claims("", 'linear("late", starts_late="Small ones use a table.")')
    outcome = cli("verify mine.py --jobs 1")
    assert re.search(r"late +tight +n .* log n +1 +64–512, starts late", outcome.out)
    assert "late starts late: Small ones use a table." in outcome.out
    assert results()["late"]["detects"] == results()["late"]["workloads"][0]["detects"] == "log n"
    page = Path("report/index.html").read_text(encoding="utf-8")
    assert "would have been refuted" in page and "Small ones use a table." in page
    assert cli("verify mine.py --jobs 1 --bound n^3").status == 0
    assert results()["late"]["detects"] is None


@pytest.mark.parametrize(
    ("costs", "minor", "verdict"),
    [
        ((1, 2, 1, 1.3), True, "tight"),
        ((1, 2, 1, 1.3), False, "inconclusive"),
        ((1, 3, 2, 5), True, "inconclusive"),
        ((1, 2, 4, 8), True, "refuted"),
    ],
)
def test_a_minor_kind_is_left_open_only_if_it_is_just_noisy(costs, minor, verdict):
    claim = ClaimCatalog().claim("cover/tree")

    def series(ratios):
        samples = [Sample(64 << k, ratio * (64 << k), {"n": 64 << k}) for k, ratio in enumerate(ratios)]
        return KindResult.of(claim, "n", "kind", Evidence([Series("steps", samples)]))

    assert ClaimResult(claim, "n", [series([1] * 4), replace(series(costs), minor=minor)]).verdict == verdict


@pytest.mark.parametrize(("width", "verdict"), [(lambda n: 3, "holds"), (lambda n: n // 8, "tight")])
def test_a_sweep_is_tight_only_on_a_kind_whose_swept_variable_grows(width, verdict):
    claim = replace(ClaimCatalog().claim("cover/tree"), id="mine:d")
    samples = [Sample(n, n * width(n), {"n": n, "d": width(n)}) for n in (64, 128, 256, 512)]
    assert (
        KindResult.of(claim, "n d", "kind", Evidence([Series("steps", samples)])).judgement.verdict == verdict
    )


def test_a_claim_sees_copying_unless_it_names_a_meter(cli):
    body = """
        def flatten(n):
            whole = []
            for value in range(n):
                whole = whole + [value]
    """
    write_claims(body, "linear('auto', flatten)", "linear('steps', flatten, meter='steps')")
    outcome = cli("verify mine.py")
    assert (outcome.status, [claim["verdict"] for claim in results().values()]) == (1, ["refuted", "tight"])
    assert results()["steps"]["detects"] is None and "inside C, where steps are not counted" in outcome.err
    assert cli("verify mine.py steps --meter auto").status == 1


def test_a_race_compares_answers_of_any_type(cli):
    race = "lb.Race(id='{}', instances='', make_input=lambda n, _: [n, 1], sizes=[4, 8], methods={})"
    write_claims(
        "",
        "linear('one')",
        race.format("same", "{'a': sorted, 'b': list.sort}"),
        race.format("other", "{'a': sorted, 'b': list}"),
    )
    outcome = cli("verify mine.py")
    assert outcome.status == 1 and "other: Disagreement" in outcome.err and "same:" not in outcome.err


def test_every_workload_of_a_user_s_claim_is_timed(cli):
    kinds = "kinds = [lb.Workload(name, lambda n, rng: n, count) for name in 'abcde']"
    write_claims(kinds, 'lb.Claim(id="many", bound="n", workloads=kinds, sizes=[64, 128, 256])')
    assert cli("verify mine.py --jobs 1").status == 0
    assert [len(kind["seconds"]) for kind in results()["many"]["workloads"]] == [3] * 5


def test_a_false_bound_is_refuted(cli):
    write_claims("", "linear('true')")
    assert cli("verify mine.py --bound", "√n log n").status == 1
    assert (results()["true"]["bound"], results()["true"]["verdict"]) == ("√n log n", "refuted")


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("verify euclidean-centre/paper", "Did you mean euclidean-center/paper"),
        ("verify euclidean-center --bound m*n", "uses m"),
        ("verify euclidean-center --bound n^", "unexpected end"),
        ("verify euclidean-center --out towns.csv", "--out towns.csv"),
        ("verify euclidean-center --from-asv", ".asv/results"),
        ("verify missing.py", "no such file"),
    ],
)
def test_bad_requests(cli, command, message):
    outcome = cli(command)
    assert outcome.status == 2
    assert message in outcome.err


def test_the_example_claims_in_two_processes(cli):
    assert "insertion-sort" in cli("claims my_claims.py").out
    assert cli("verify my_claims.py --jobs 2").status == 0
    assert [series["verdict"] for series in results()["insertion-sort"]["workloads"]] == ["tight", "holds"]


def test_counting_on_a_dask_cluster(cli):
    from distributed import LocalCluster

    assert cli("verify my_claims.py --out alone").status == 0
    with LocalCluster(
        n_workers=1, processes=False, protocol="tcp", host="127.0.0.1", dashboard_address=None
    ) as cluster:
        assert cli(f"verify my_claims.py --scheduler {cluster.scheduler_address}").status == 0
        assert sum(worker.state.executed_count for worker in cluster.workers.values()) >= 10
    for key in ("operations", "lines"):
        assert results()["insertion-sort"][key] == results("alone")["insertion-sort"][key]


def test_failures_do_not_stop_the_rest(cli):
    methods = "{'a': abs, 'b': lambda n: 0}"
    race = f"lb.Race(id='r', instances='', make_input=lambda n, rng: n, methods={methods}, sizes=[2, 4, 8])"
    write_claims(
        "",
        "linear('raises', lambda n, ops: 1 / 0)",
        "linear('wrong', check=lambda n: 2.0)",
        "linear('good')",
        race,
    )
    outcome = cli("verify mine.py --jobs 1")
    assert outcome.status == 1
    assert [claim["verdict"] for claim in results().values()] == ["failed", "failed", "tight"]
    assert "raises: ZeroDivisionError" in outcome.err
    assert "wrong: Disagreement" in outcome.err
    assert "r: Disagreement" in outcome.err
    assert "&lt;plain&gt; $n" in Path("report/index.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("fault", "message"),
    [
        ("os._exit(9)", "status 9"),
        ("exit(0)", "sys.exit(0)"),
        pytest.param("os.abort() if ops is None else lb.tick(ops, n)", "signal", marks=pytest.mark.slow),
        pytest.param("__import__('time').sleep(999)", "no answer within 8 s", marks=pytest.mark.slow),
    ],
)
def test_a_claim_that_ends_or_hangs_its_process_fails_alone(cli, fault, message):
    write_claims("", f"linear('bad', lambda n, ops: {fault})", "linear('good')")
    outcome = cli("verify mine.py --jobs 1" + " --timeout 8" * ("sleep" in fault))
    assert (outcome.status, [claim["verdict"] for claim in results().values()]) == (1, ["failed", "tight"])
    assert message in outcome.err


def test_a_run_of_one_claim_keeps_the_others_and_reports_on_its_own(cli):
    write_claims("", "linear('false', lambda n, ops: lb.tick(ops, n * n))", "linear('true')")
    assert cli("verify mine.py --jobs 1").status == 1
    archives = {path: path.read_bytes() for path in Path("report/measurements").iterdir()}
    assert cli("verify mine.py --fresh --from-asv --asv-results nowhere").status == 2
    outcome = cli("verify mine.py true --fresh")
    assert (outcome.status, "false" in outcome.out) == (0, False)
    assert [claim["verdict"] for claim in results().values()] == ["refuted", "tight"]
    assert sorted(path.read_bytes() == saved for path, saved in archives.items()) == [False, True]


def test_another_file_named_results_is_moved_aside(tmp_path):
    (tmp_path / "results.json").write_text("[1]")
    assert merged({"claims": [], "races": []}, tmp_path / "results.json")["claims"] == []
    assert (tmp_path / "results.1.json").read_text() == "[1]"


def test_any_meter_applies_and_ticks_hide_no_loop(cli):
    write_claims(
        "",
        "linear('table', lambda n, ops: lb.tick(ops, n) or [[0 for _ in range(n)] for _ in range(n)])",
    )
    for meter in ("auto", "memory"):
        assert cli(f"verify mine.py --meter {meter}").status == 1
        assert results()["table"]["verdict"] == "refuted"
    assert results()["table"]["meter"] == "memory"


@pytest.mark.slow
def test_a_live_cluster_measures_edited_code(cli):
    from distributed import LocalCluster

    write_claims("def late(n):\n    import helper\n    helper.work(n)", "linear('late', late)")
    with LocalCluster(
        n_workers=1, processes=False, protocol="tcp", host="127.0.0.1", dashboard_address=None
    ) as cluster:
        for rounds, verdict in (("n + n", "tight"), ("n * n", "refuted")):
            Path("helper.py").write_text(f"def work(n):\n    for _ in range({rounds}):\n        pass")
            cli(f"verify mine.py --scheduler {cluster.scheduler_address}")
            assert results()["late"]["verdict"] == verdict


@pytest.mark.parametrize("version", [1, 2])
def test_another_project_s_asv_results(cli, version):
    sizes = [2**k for k in range(6, 15)]
    params = [["'int'", "<class 'float'>"], list(map(str, sizes))]
    values = {
        "Sort.time_merge": [1e-8 * n for n in sizes] * 2,
        "Sort.time_bubble": [1e-8 * n for n in sizes] + [1e-8 * n * n for n in sizes],
        ("Sort.peakmem_table" if version == 1 else "Sort.PeakMemTable"): [9e7 + 8 * n * n for n in sizes] * 2,
    }
    rows = {
        name: [row, params] if version == 2 else {"result": row, "params": params}
        for name, row in values.items()
    }
    saved = {"version": version, "results": rows | {"time_plain": [[0.1], []] if version == 2 else 0.1}}
    Path("asv.json").write_text(
        json.dumps(saved | ({"result_columns": ["result", "params"]} if version == 2 else {}))
    )
    command = "verify --from-asv --asv-results asv.json"
    assert cli(f"{command} --bound n").status == 1
    assert [claim["verdict"] for claim in results().values()] == ["holds", "refuted", "refuted"]
    assert (
        cli(f"{command} --bound n time_merge").status
        == cli(f"{command} --bound n^2 --meter memory").status
        == 0
    )
    assert "give --bound" in cli(command).err
    assert "no results for 'cover/tree'" in cli(f"{command} --bound n time_merge cover/tree").err


def test_an_interrupted_run_resumes_and_a_changed_kernel_runs_again(cli):
    kernel = """
        def logged(n, ops):
            if n >= 256 and os.path.exists("stop"):
                raise KeyboardInterrupt
            if ops is not None:
                with open("calls", "a") as log:
                    print(n, file=log)
            lb.tick(ops, {})
    """

    def calls(command):
        Path("calls").write_text("")
        return cli(command).status, sorted(set(map(int, Path("calls").read_text().split())))

    write_claims(kernel.format("n"), "linear('one', logged)")
    Path("stop").touch()
    assert calls("verify mine.py --jobs 1") == (130, [64, 128])
    Path("stop").unlink()
    assert calls("verify mine.py") == (0, [64, 256, 512])  # the least size also warms up
    assert calls("verify mine.py") == (0, [])
    assert calls("verify mine.py --fresh") == (0, [64, 128, 256, 512])
    write_claims(kernel.format("n * n"), "linear('one', logged)")
    assert calls("verify mine.py")[0] == 1


@pytest.mark.parametrize(("power", "status"), [(3, 0), (4, 1)])
def test_saved_asv_results_are_judged(cli, power, status):
    sizes = [64, 100, 128, 200, 256, 300, 400]
    params = [["'weighted square'"], list(map(str, sizes))]
    saved = {
        "result_columns": ["result", "params"],
        "results": {
            "claims.euclidean_center_naive.track_count": [[n**power for n in sizes], params],
            "claims.euclidean_center_naive.time_call": [[n**power * 1e-9 for n in sizes], params],
        },
    }
    Path(".asv/results/box").mkdir(parents=True)
    Path(".asv/results/box/abc.json").write_text(json.dumps(saved))
    assert cli("verify --from-asv").status == status
    assert results()["euclidean-center/naive"]["seconds"][0] == 64**power * 1e-9


def test_a_saved_sweep_is_judged_in_its_own_variable(cli):
    claim = ClaimCatalog().claim("sum-of-norms/iterations-dual:gamma")
    params = [[repr(claim.workloads[0].name)], list(map(str, claim.sizes))]
    row = {"result": [5 * gamma for gamma in claim.sizes], "params": params}
    saved = {"results": {"claims.sum_of_norms_iterations_dual_gamma.track_count": row}}
    Path("saved.json").write_text(json.dumps(saved))
    assert cli("verify --from-asv --asv-results saved.json").status == 0
    assert results()[claim.id]["verdict"] == "tight"


def test_saved_results_that_leave_a_published_bound_open_do_not_fail(cli):
    params = [["'weighted square'"], ["64", "128", "256", "512"]]
    counts = [n**3 * noise for n, noise in ((64, 1), (128, 2), (256, 1), (512, 2))]
    saved = {"results": {"claims.euclidean_center_naive.track_count": {"result": counts, "params": params}}}
    Path("saved.json").write_text(json.dumps(saved))
    assert cli("verify --from-asv --asv-results saved.json").status == 0
    assert results()["euclidean-center/naive"]["verdict"] == "inconclusive"


def test_uncounted_work_is_flagged():
    sizes = [2**k for k in range(6, 14)]

    claim = ClaimCatalog().claim("cover/tree")
    kind = KindResult.of(
        claim, "n", "kind", Evidence([Series("steps", [Sample(n, n, {"n": n}) for n in sizes])])
    )

    def warnings(power):
        times = Series("seconds", [Sample(n, n**power, {}) for n in sizes])
        return ClaimResult(claim, "n", [replace(kind, times=times)]).warnings

    assert not warnings(1.1) and "grows like n^1.0" in warnings(2)[0]


def test_every_claim_is_complete():
    claims = ClaimCatalog().claims
    assert all(claim.summary and claim.source for claim in claims)
    assert {claim.naive for claim in claims} <= {None, *(claim.id for claim in claims)}
