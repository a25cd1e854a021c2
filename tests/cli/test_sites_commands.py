"""p-center, cover and p-median over candidate sites, from files to assignments."""

import json
from pathlib import Path
from xml.etree import ElementTree

import networkx as nx
import pandas as pd
import pytest

from locbench.cli.main import run

FILES = {
    "long.csv": "km,store,tract,people\n1,A,01,10\n5,A,02,1\n9,A,03,2\n7,B,01,10\n2,B,02,1\n3,B,03,2\n",
    "homes.csv": "id,x,y,people,area\nh1,0,0,1,w\nh2,1,0.1,1,w\nh3,10,0,5,e\n",
    "lots.csv": "name,x,y\nnear,0,0\nfar,10,0\n",
    "only.csv": "name\nB\n",
    "roads.csv": "from,to,length\na,b,1\nb,c,9\nc,a,20\n",
    "nodes.csv": "id,x,y\na,0,0\nb,1,0\nc,10,0\n",
    "ends.csv": "node\na\nc\n",
    "globe.csv": "name,lat,lon\nw,0,179\nm,0,180\ne,0,-179\n",
}
LONG = "long.csv --costs --columns store,tract,km"
STREETS = "roads.csv --nodes nodes.csv"


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, text in FILES.items():
        Path(name).write_text(text)


@pytest.mark.parametrize(
    ("command", "objective", "x"),
    [
        (f"p-median {LONG} -p 1", 12, ["B"]),
        (f"p-median {LONG} -p 1 --weight people", 33, ["A"]),
        (f"p-median {LONG} -p 1 --weight people --candidates only.csv", 78, ["B"]),
        (f"p-center {LONG} -p 1 --existing A", 3, ["B"]),
        (f"cover {LONG} --radius 7 --capacity 7 --demand people", 2, None),
        ("p-center homes.csv --points --candidates lots.csv -p 1 --weight people --metric l1", 10, ["far"]),
        ("p-center lots.csv --points --customers homes.csv -p 1 --weight people", 10, ["far"]),
        ("p-center globe.csv --points -p 1", 111.19508, ["m"]),
        (f"p-median {STREETS} --customers homes.csv --weight people -p 1", 19, ["c"]),
        (f"p-center {STREETS} --directed --direction outward --candidates ends.csv -p 1", 10, ["a"]),
        (f"p-center {STREETS} --directed --direction inward --candidates lots.csv -p 1", 10, ["far"]),
        ("p-median roads.csv -p 1", 10, ["b"]),
    ],
)
def test_each_kind_of_input(command, objective, x, capsys):
    assert run(f"solve {command} --json --assignments served.csv --plot map.svg".split()) == 0
    answer, served = json.loads(capsys.readouterr().out), pd.read_csv("served.csv")
    assert answer["objective"] == pytest.approx(objective) == answer["lower_bound"]
    assert x in (None, answer["x"]) and list(served) == ["customer", "site", "cost", "amount"]
    if command.startswith("p-median"):
        assert served.cost @ served.amount == objective


@pytest.mark.parametrize(
    "source", ["homes.csv --points --by area", STREETS, f"{STREETS} --customers homes.csv"]
)
def test_assignments_as_lines(source):
    assert run(f"solve p-center {source} -p 1 --assignments served.geojson".split()) == 0
    features = json.loads(Path("served.geojson").read_text())["features"]
    assert sorted(feature["geometry"]["coordinates"][0][0] for feature in features) == [0, 1, 10]


def test_a_line_of_an_assignment_is_cut_at_the_antimeridian():
    Path("isles.csv").write_text("name,lat,lon\nw,0,178\nm,0,179\ne,0,-179\n")
    assert run(["solve", "p-median", "isles.csv", "--points", "-p", "1", "--assignments", "a.geojson"]) == 0
    crossing = json.loads(Path("a.geojson").read_text())["features"][-1]["geometry"]
    assert [[lon for lon, _ in part] for part in crossing["coordinates"]] == [[-179, -180], [180, 179]]


def test_sites_keep_the_coordinate_system_of_a_graphml():
    graph = nx.Graph([(0, 1, {"length": 500.0})], crs="EPSG:25832")
    nx.set_node_attributes(graph, {0: {"x": 5e5, "y": 55e5}, 1: {"x": 5.005e5, "y": 55e5}})
    nx.write_graphml(graph, "roads.graphml")
    assert run(["solve", "p-median", "roads.graphml", "-p", "1", "-o", "sites.geojson"]) == 0
    assert json.loads(Path("sites.geojson").read_text())["crs"]["properties"]["name"].endswith("25832")


def test_a_map_is_well_formed_whatever_its_labels_hold():
    Path("odd.csv").write_text("name,x,y\nbell\x07,0,0\n<&>,1,0\n")
    assert run(["solve", "p-median", "odd.csv", "--points", "-p", "2", "--plot", "map.svg"]) == 0
    assert ElementTree.parse("map.svg").getroot().tag.endswith("svg")


@pytest.mark.parametrize(
    ("command", "status", "words"),
    [
        (f"cover {LONG} --radius 2", 1, "'03'"),
        (f"p-center {LONG} -p 1 --candidates lots.csv", 2, "'near' is not a site"),
        (f"p-center {LONG} -p 1 --assignments served.geojson", 2, "no map coordinates"),
        (f"p-center {LONG} -p 1 --assignments long.csv", 2, "overwrite"),
        (f"p-center {LONG} -p 1 --weight km", 2, "customer '01'"),
        ("p-center homes.csv --points -p 1 --direction inward", 2, "only with a network"),
        ("p-center homes.csv --points -p 1 --candidates globe.csv", 2, "same system"),
        ("p-median roads.csv -p 1 --customers homes.csv", 2, "nodes have none"),
    ],
)
def test_faults_are_named(command, status, words, capsys):
    assert run(f"solve {command}".split()) == status
    assert words in capsys.readouterr().err
