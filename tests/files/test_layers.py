"""GIS files as their specifications define them, and layers of lines as networks."""

import json
import sqlite3
import zipfile
from contextlib import closing

import geopandas
import networkx as nx
import numpy as np
import pandas as pd
import pytest
import shapely

import locbench as lb
from locbench.files.formats.writers import as_csv, as_geojson_lines
from locbench.files.regression import read_regression
from locbench.files.sites import SideFiles, from_network, from_points

MARK = "<Placemark><name>{}</name><Point><coordinates>{},50,0</coordinates></Point></Placemark>"
KML = '<?xml version="1.0"?><kml xmlns="http://www.opengis.net/kml/2.2"><Document>{}</Document></kml>'
GPX = '<?xml version="1.0"?><gpx version="1.1" creator="a" xmlns="http://www.topografix.com/GPX/1/1">{}</gpx>'
PINS = KML.format(MARK.format("a", 10) + MARK.format("b", 12))
WAYPOINTS = '<wpt lat="50" lon="10"><name>a</name></wpt><wpt lat="50" lon="12"><name>b</name></wpt>'
TRACK = '<trk><trkseg><trkpt lat="1" lon="2"/><trkpt lat="3" lon="4"/></trkseg></trk>'
# A main street with a side street from its middle vertex, and a bridge that shares no vertex with it.
LINES = [[(0, 0), (100, 0), (400, 0)], [(100, 0), (100, 50)], [(100, 50), (200, 50), (200, -50)]]


def layer(places, crs=27700, **columns):
    return geopandas.GeoDataFrame(columns, geometry=shapely.points(places), crs=crs)


def zipped(path, members):
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return path


def test_kml_kmz_and_gpx(save, tmp_path):
    for path in (
        save(PINS),
        zipped(tmp_path / "a.kmz", {"doc.kml": PINS}),
        save(GPX.format(WAYPOINTS), "gpx"),
    ):
        data = lb.read_points(path, labelled=True)
        assert (data.points.tolist(), data.labels, data.geographic) == (
            [[10, 50], [12, 50]],
            ["a", "b"],
            True,
        )
    assert lb.read_points(save(GPX.format(TRACK))).points.tolist() == [[2, 1], [4, 3]]
    with pytest.raises(lb.InputError, match=r"(?s)--layer waypoints.*--layer track_points"):
        lb.read_points(save(GPX.format(WAYPOINTS + TRACK)))
    with pytest.raises(lb.InputError, match="entities"):
        lb.read_points(save(PINS.replace("<kml", '<!DOCTYPE k [<!ENTITY a "b">]><kml')))


def test_shapefiles_in_a_zipped_folder(tmp_path):
    for name, x in (("shops", 1), ("depots", 2)):
        layer([[x, 0]]).to_file(tmp_path / f"{name}.shp")
    members = {f"../export/{part.name}": part.read_bytes() for part in tmp_path.iterdir()}
    path = zipped(tmp_path / "all.zip", members | {"__MACOSX/export/._shops.shp": b"junk"})
    with pytest.raises(lb.InputError, match="--layer depots"):
        lb.read_points(path)
    data = lb.read_points(path, layer="depots")
    assert data.points.tolist() == [[2, 0]] and "27700" in str(data.crs)


def test_a_geopackage_s_key_and_log(tmp_path):
    path = tmp_path / "shops.gpkg"
    layer([[0, 0], [2, 0], [1, 1]], gid=[101, 205, 307], a=[3, 1, 2], b=[5, 6, 9]).to_file(
        path, FID="gid", SPATIAL_INDEX="NO"
    )
    assert read_regression(path, "b", columns=None).columns["regressors"] == ["a"]
    with closing(sqlite3.connect(path)) as editor:
        editor.execute("pragma journal_mode=wal")
        editor.execute("delete from shops where gid = 205")
        editor.commit()
        assert list(map(str, lb.read_points(path, labelled=True).labels)) == ["101", "307"]
    assert len(lb.read_points(path).points) == 2


def test_a_feature_s_id_and_height(save):
    features = [
        {
            "type": "Feature",
            "id": k,
            "properties": None,
            "geometry": {"type": "Point", "coordinates": [1, 2, k]},
        }
        for k in (7, 9)
    ]
    data = lb.read_points(
        save(json.dumps({"type": "FeatureCollection", "features": features})), labelled=True
    )
    assert data.labels == ["7", "9"] and "heights" in data.notes[0]


def test_the_antimeridian(save):
    halves = shapely.MultiPolygon([shapely.box(179, 0, 180, 2), shapely.box(-180, 0, -177, 2)])
    assert lb.read_points(save(shapely.to_geojson(halves)), vertices=False).points.tolist() == [[-179, 1]]
    for in_degrees, line in (
        (True, [[[179, 0], [180, 1]], [[-180, 1], [-177, 4]]]),
        (False, [[179, 0], [-177, 4]]),
    ):
        written = json.loads(as_geojson_lines([{}], [[[179, 0], [-177, 4]]], None, in_degrees=in_degrees))
        assert written["features"][0]["geometry"]["coordinates"] == line


def test_a_carriage_return_is_quoted():
    assert as_csv([{"site": "a\r=1"}, {"site": "b"}]) == 'site\n"a\r=1"\nb\n'


@pytest.mark.parametrize("ending", ["gpkg", "shp", "parquet", "geojson", "csv"])
def test_a_layer_of_lines_is_a_network(tmp_path, ending):
    columns = {"minutes": [8.0, 1, 4], "oneway": ["no", "yes", "no"]}
    frame = geopandas.GeoDataFrame(columns, geometry=[*map(shapely.LineString, LINES)], crs=27700)
    path = tmp_path / f"streets.{ending}"
    {"parquet": frame.to_parquet, "csv": frame.to_csv}.get(ending, frame.to_file)(path)
    with pytest.raises(lb.InputError, match=r"(?s)--columns geometry.*--columns minutes"):
        lb.read_network(path)
    drawn = lb.read_network(path, columns="geometry", directed=False)
    assert drawn.positions.tolist() == [[0, 0], [100, 0], [400, 0], [100, 50], [200, -50]]
    assert (drawn.network.lengths.tolist(), lb.p_center(drawn, 1).objective) == ([100, 300, 50, 200], 275)
    timed = lb.Costs.from_network(
        lb.read_network(path, columns="minutes", directed=True), direction="outward"
    )
    assert (timed.matrix()[0].tolist(), timed.matrix()[3, 0]) == ([0, 2, 8, 3, 7], np.inf)


def test_lines_in_degrees_are_measured_on_the_globe(save):
    parts = shapely.MultiLineString([[(0, 0), (1, 0)], [(1 + 1e-12, 0), (2, 0)]])
    network = lb.read_network(save(shapely.to_geojson(parts))).network
    assert (len(network), network.lengths.tolist()) == (3, pytest.approx([111319.49] * 2))


def test_a_feature_that_is_no_line(save):
    path = save('name,WKT\na,"LINESTRING (0 0, 3 4)"\nb,POINT (1 1)\n')
    with pytest.raises(lb.InputError, match=r"line 3 has no line.*--skip-bad-rows"):
        lb.read_network(path)
    data = lb.read_network(path, skip_bad_rows=True)
    assert (data.network.lengths.tolist(), data.skipped_rows) == ([5], 1)


@pytest.mark.parametrize("systems", [(27700, 32630), (4326, 27700), (3857, 4326)])
def test_two_systems_become_one(tmp_path, systems):
    towns = layer([[-0.1, 51.5], [-2.2, 53.5], [-3.2, 55.9]], 4326)
    customers, candidates = (towns.to_crs(system) for system in systems)
    for metric in ("euclidean", "km"):
        assert lb.Costs.from_points(customers, candidates, metric=metric).matrix().trace() < 0.1
    customers.to_file(tmp_path / "a.gpkg")
    candidates.to_file(tmp_path / "b.gpkg")
    data = from_points(tmp_path / "a.gpkg", SideFiles(tmp_path / "b.gpkg", None, None, None, {}), None, None)
    assert data.costs.matrix().trace() < 0.1 and data.site_points == pytest.approx(
        data.customer_points, abs=0.1
    )


def test_points_snap_in_the_system_of_a_graphml(save):
    places = layer([[-0.1, 51.5], [-0.11, 51.5]], 4326).to_crs(27700).get_coordinates()
    graph = nx.Graph([(0, 1, {"length": 700.0})], crs="epsg:27700")
    nx.set_node_attributes(graph, places.to_dict("index"))
    roads = lb.read_network(save("\n".join(nx.generate_graphml(graph))))
    home = pd.DataFrame({"lat": [51.5], "lon": [-0.1099]})
    for each in (graph, roads):
        assert lb.Costs.from_network(each, home).matrix().tolist() == [[700], [0]]
    data = from_network(roads, None, SideFiles(None, save(home.to_csv(), "homes"), None, None, {}))
    assert data.customer_points[0] == pytest.approx(places.iloc[1].tolist(), abs=10)


def test_points_snap_on_the_globe_to_a_graphml_in_degrees(save):
    """At 70° north, 0.02° of longitude is shorter than 0.01° of latitude."""
    graph = nx.Graph([(0, 1, {"length": 900.0})], crs="epsg:4326")
    nx.set_node_attributes(graph, {0: {"x": 20.0, "y": 70.01}, 1: {"x": 20.02, "y": 70.0}})
    for each in (graph, lb.read_network(save("\n".join(nx.generate_graphml(graph))))):
        assert lb.Costs.from_network(each, np.array([[20.0, 70.0]])).matrix().tolist() == [[900], [0]]


def test_graphml_booleans(save):
    text = '<graphml><graph edgedefault="{}"><edge source="a" target="b" directed="{}"/></graph></graphml>'
    assert lb.read_network(save(text.format("undirected", 1))).network.directed
    assert not lb.read_network(save(text.format("directed", 0))).network.directed
