import csv
import io
import json
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import locbench as lb
from locbench.files.formats.writers import atomic_file

LINE = "x,y,w,v\n0,0,1,0\n6,0,2,0\n3,0,0,5\n"
PATH = "from,to,length\na,b,2\nb,c,6\n"
SQUARE = "0 0\n1 0\n0 1\n1 1\n"
CASES = [
    ("euclidean-center in --weight w", LINE, 4),
    ("chebyshev-median in --weight w", LINE, 6),
    ("geometric-median in", SQUARE, 8**0.5),
    ("steiner-network in", SQUARE, 1 + 3**0.5),
    ("multifacility in --weight w,v", LINE, 6),
    ("rectilinear-ordered-median in --lambdas k-centrum:2", SQUARE, 2),
    ("sphere-center in", "lat,lon\n0,170\n0,-170\n", np.radians(10)),
    ("sphere-center in -p 2", "lat,lon\n80,0\n80,180\n-5,3\n", np.radians(10)),
    ("l1-fit in --target y", "x,y\n0,1\n1,3\n2,5\n3,17\n4,9\n", 10),
    ("l1-fit in --target y --quantile 0.9", "a,b,y\n0,0,1\n1,0,3\n0,1,5\n1,1,7\n", 0),
    ("p-center in -p 1", PATH, 4),
    ("p-center in -p 1 --vertex --existing c", PATH, 2),
    ("p-center in -p 2 --vertex --capacity 2,1", PATH, 2),
    ("cover in --radius 1", PATH, 2),
    ("ordered-median in --lambdas 0,1,1", PATH, 8),
    ("discrete-ordered-median in --lambdas center", "site,a,b\nnear,1,9\nmiddle,4,5\n", 5),
]


@pytest.mark.parametrize(("command", "text", "objective"), CASES)
def test_every_problem_in_every_form(cli, command, text, objective):
    Path("in").write_text(text)
    answer = cli(f"solve {command} --json -o out.csv --plot out.png").json
    assert answer["objective"] == pytest.approx(objective, abs=1e-8)
    assert {"x", "method", "columns"} <= answer.keys()
    rows = list(csv.DictReader(Path("out.csv").read_text().splitlines()))
    assert float(rows[0]["objective"]) == answer["objective"]
    assert Path("out.png").read_bytes().startswith(b"\x89PNG")
    assert answer["method"] in cli(f"solve {command}").out


def test_second_files(cli):
    Path("in").write_text(LINE)
    Path("links").write_text("from,to,weight\nV,w,0.5\n")
    assert cli("solve multifacility in --weight w,v --edges links --json").json["objective"] == pytest.approx(
        7.5
    )
    Path("in").write_text(SQUARE)
    Path("tree").write_text("0 4\n1 4\n2 4\n3 4\n")
    assert cli("solve steiner-network in --edges tree --json").json["objective"] == pytest.approx(8**0.5)
    Path("tree").write_text("0 4\n1 4\n2 4\n3 4\n0 1\n")
    assert cli("solve steiner-network in --edges tree").status == 2


def test_an_answer_on_a_network_has_labels_coordinates_and_clients(cli):
    answer = cli("solve p-center roads.csv --nodes towns.csv -p 2 --json -o out.geojson").json
    assert len(answer["x"]) == 2
    assert sorted(row["node"] for row in answer["assignment"])[:2] == ["Alder", "Birch"]
    expected = [[row["x"], row["y"]] for row in answer["rows"]]
    assert [
        f["geometry"]["coordinates"] for f in json.loads(Path("out.geojson").read_text())["features"]
    ] == expected


def test_centers_on_the_globe_are_given_in_degrees_and_km(cli):
    Path("in").write_text("lon,lat\n170,0\n-160,0\n")
    answer = cli("solve sphere-center in --json -o out.geojson").json
    assert answer["radius_km"] == pytest.approx(15 * 111.195, rel=1e-5)
    assert lb.read_points("out.geojson").points[0] == pytest.approx([-175, 0])


def test_degrees_given_to_a_planar_solver_get_a_warning(cli):
    assert "sphere-center" in cli("solve euclidean-center buoys.csv").err
    assert cli("solve euclidean-center towns.csv").err == "read as: --columns x,y\n"


def test_groups_keep_their_text(cli):
    labels = ["=1+1", "$a^$ [red]b[/]", "\x1b[2J", "NA"]
    Path("in").write_text("g,x,y\n" + "".join(f"{g},0,0\n{g},{2 * k},0\n" for k, g in enumerate(labels)))
    outcome = cli("solve euclidean-center in --by g -o out.csv --plot out.png")
    assert outcome.status == 0
    assert labels[1] in outcome.out
    assert "\x1b" not in outcome.out
    assert [row["g"] for row in csv.DictReader(Path("out.csv").read_text().splitlines())] == [
        "'=1+1",
        *labels[1:],
    ]
    groups = cli("solve euclidean-center in --by g --json").json["groups"]
    assert [(group["group"], group["objective"]) for group in groups] == [
        (g, k) for k, g in enumerate(labels)
    ]


def test_a_failing_group_costs_the_others_nothing(cli):
    Path("in").write_text("g,x,y,w\na,0,0,0\nb,1,1,1\n")
    outcome = cli("solve euclidean-center in --by g --weight w -o out.json")
    assert outcome.status == 2
    assert "group a: weights" in outcome.err
    assert json.loads(Path("out.json").read_text())["groups"][1]["x"] == [1, 1]


def test_standard_input_and_skipped_rows(cli, monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(b"x,y\n0,0\n?,1\n2,0\n")))
    outcome = cli("solve euclidean-center - --json --skip-bad-rows")
    assert (outcome.json["objective"], outcome.json["skipped_rows"]) == (1, 1)
    assert "skipped 1 bad row" in outcome.err


@pytest.mark.parametrize(
    ("command", "status", "message"),
    [
        ("solve euclidean-center missing.csv", 2, "missing.csv: No such file"),
        ("solve euclidean-center towns.csv --weight name", 2, "towns.csv: line 2, column 'name': 'Alder'"),
        ("solve euclidean-center towns.csv --method best", 2, "method must be one of"),
        ("solve euclidean-center towns.csv --method naive --max-work 10", 2, "--max-work inf"),
        ("solve euclidean-center towns.csv -o towns.csv", 2, "overwrite the input"),
        ("solve euclidean-center towns.csv -o no/out.csv", 2, "folder does not exist"),
        ("solve euclidean-center towns.csv --plot out.doc", 2, "must end in .png"),
        ("solve l1-fit deliveries.csv", 2, "distance, minutes. Choose with --target"),
        ("solve p-center roads.csv", 2, "-p"),
        ("solve p-center roads.csv -p 2 --weight population", 2, "--nodes"),
        ("solve p-center roads.csv -p 2 --capacity 3", 1, "12"),
        ("generate cube -n 5 -o a.csv", 2, "no kind 'cube'"),
    ],
)
def test_errors_have_a_status_and_a_cause(cli, command, status, message):
    outcome = cli(command)
    assert (outcome.status, outcome.out) == (status, "")
    assert message in outcome.err


def test_a_failed_write_leaves_the_old_file(tmp_path):
    (tmp_path / "out").write_text("old")
    with pytest.raises(ZeroDivisionError), atomic_file(tmp_path / "out") as file:
        file.write(b"new" * (1 // 0))
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
def test_ctrl_c_ends_a_long_kernel(cli):
    """The solve would take hours, so only the signal can end it."""
    cli("generate uniform -n 30000 -o a.csv")
    lb.euclidean_center(np.eye(2), method="naive")
    script = """
from locbench.algorithms.euclidean_center import solve
from locbench.cli.main import main
kernel = solve.enumerate_triples
solve.enumerate_triples = lambda *arguments: print("started", flush=True) or kernel(*arguments)
main()"""
    command = [
        sys.executable,
        "-c",
        script,
        "solve",
        "euclidean-center",
        "a.csv",
        "--method=naive",
        "--max-work=inf",
    ]
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)
    ) as process:
        try:
            assert process.stdout.readline() == b"started\n"
            with pytest.raises(subprocess.TimeoutExpired):
                process.wait(1)
            process.send_signal(signal.SIGINT)
            assert process.wait(60) == 130
        finally:
            process.kill()


def test_help_is_grouped_and_literal(cli):
    text = cli("solve ordered-median --help").out
    assert all(part in text for part in ("trimmed:A:B", "Output:", "Reading the file"))
    assert "<bool>" not in text


def test_a_center_on_a_cut_off_piece_is_noted(cli):
    Path("in").write_text(PATH + "y,z,1\n")
    outcome = cli("solve p-center in -p 2 --json")
    assert "2 of 5 nodes" in outcome.json["notes"][0]
    assert "--largest-component" in outcome.err


def test_a_center_in_a_one_way_dead_end_is_noted(cli):
    Path("in").write_text(PATH + "c,a,1\nc,end,1\n")
    notes = " ".join(cli("solve p-center in -p 2 --vertex --directed --json").json["notes"])
    assert "--largest-component" in notes and "round trip" in notes


def test_a_polygon_keeps_its_coordinate_system(cli):
    Path("in").write_text('WKT\n"SRID=27700;POLYGON ((0 0, 6 0, 3 1, 0 0))"\n')
    assert cli("solve euclidean-center in -o out.geojson --json").json["objective"] == pytest.approx(3)
    assert json.loads(Path("out.geojson").read_text())["crs"]["properties"]["name"].endswith("EPSG::27700")


def test_categories_without_an_intercept(cli):
    Path("in").write_text("van,y\na,1\nb,5\na,1\n")
    rows = cli("solve l1-fit in --target y --columns van --no-intercept --json").json["rows"]
    assert rows == [pytest.approx({"van=a": 1, "van=b": 5})]
