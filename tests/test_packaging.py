"""What the installed package says of itself, and how the project tells people to install it."""

import re
import sys
from importlib import metadata
from pathlib import Path

import geopandas
import pytest

import locbench as lb
from locbench.cli.main import run

ROOT = Path(__file__).parents[1]
TEXTS = [*ROOT.glob("*.md"), *ROOT.glob("docs/**/*.md"), *ROOT.glob("locbench/**/*.py")]


def test_the_package_and_the_command_give_the_same_version(capsys):
    assert run(["--version"]) == 0
    assert capsys.readouterr().out.split() == ["locbench", metadata.version("locbench")]


def test_the_description_links_to_no_file_of_the_checkout():
    description = metadata.metadata("locbench").json["description"]
    assert "facility-location" in description
    assert re.findall(r"\]\((?!https://).*?\)", description) == []


def test_advice_to_install_suits_every_shell_and_asks_no_index_for_locbench():
    text = "\n".join(path.read_text(encoding="utf-8") for path in TEXTS)
    requirements = re.findall(r"pip install ([^\s`,]+)", text)
    assert '".[formats]"' in requirements
    assert [each for each in requirements if not re.fullmatch(r'\.|"(?!locbench)[^"]+"', each)] == []


def test_without_pyproj_two_systems_of_coordinates_say_what_to_install(monkeypatch):
    places = geopandas.GeoSeries.from_xy([9.0], [50.0], crs=4326)
    customers, candidates = places.to_crs(32632), places.to_crs(3857)
    monkeypatch.setitem(sys.modules, "pyproj", None)
    with pytest.raises(lb.InputError, match='pip install "pyproj"'):
        lb.Costs.from_points(customers, candidates)


def test_without_dask_a_scheduler_says_what_to_install(tmp_path, monkeypatch, capsys):
    monkeypatch.setitem(sys.modules, "distributed", None)
    assert run(["verify", "cover/tree", "--scheduler", "127.0.0.1:1", "--out", str(tmp_path)]) == 2
    assert 'pip install ".[dask]"' in " ".join(capsys.readouterr().err.split())
