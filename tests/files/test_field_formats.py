import json
import shutil
import sys

import geopandas
import pytest
import shapely

import locbench as lb

TNTP = (
    "<NUMBER OF NODES> 3\n<NUMBER OF LINKS> 2\n<END OF METADATA>\n~ a remark\n1 2 900 4 1;\n2 3 900 6 1 ;\n"
)
DIMACS = "c roads\np sp 3 2\na 1 2 4\nc more\na 2 3 6\n"
STP = '33D32945 STP File\nSECTION Comment\nName "{}"\nEND\nSECTION Graph\nNodes 3\n{}END\nEOF\n'
GRAPH = STP.format("g", "Edges 2\nE 1 2 4\nE 2 3 6\nEND\nSECTION Terminals\nT 3\n")
SHAPES = [shapely.Point(9, 1), shapely.box(0, 0, 2, 2)]


@pytest.mark.parametrize(("text", "directed"), [(TNTP, True), (DIMACS, True), (GRAPH, False)])
def test_networks(save, text, directed):
    network = lb.read_network(save(text)).network
    assert (list(network.labels), network.directed) == ([1, 2, 3], directed)
    assert (network.tails.tolist(), network.heads.tolist(), network.lengths.tolist()) == (
        [0, 1],
        [1, 2],
        [4, 6],
    )
    with pytest.raises(lb.InputError, match=r"declares 2 \w+, but lists 1"):
        lb.read_network(save("\n".join(line for line in text.split("\n") if "2 3" not in line)))


def test_terminals_and_coordinates(save):
    assert lb.read_network(save(GRAPH), weight="terminal").node_weight.tolist() == [0, 0, 1]
    nodes = save("p aux sp co 3\nv 1 0 0\nv 2 4 0\nv 3 4 6\n", "nodes")
    assert lb.read_network(save(DIMACS), nodes=nodes).positions.tolist() == [[0, 0], [4, 0], [4, 6]]


def test_an_instance_is_chosen(save):
    points = "END\nSECTION Coordinates\nDD 1 0 0\nDD 2 1 0\nDD 3 .5 {}\n"
    path = save(STP.format("low", points.format(1)) + STP.format("high", points.format(9)))
    with pytest.raises(lb.InputError, match=r"(?s)2 SteinLib instances.*--instance 2"):
        lb.read_points(path)
    assert [lb.read_points(path, instance=k).points[2, 1] for k in ("high", "1", 2)] == [9, 1, 9]


@pytest.mark.parametrize("ending", ["gpkg", "shp", "shp.zip", "parquet", "geojson"])
def test_gis_files(tmp_path, ending):
    shapes = [shapely.box(8, 0, 10, 2), SHAPES[1]]
    frame = geopandas.GeoDataFrame({"x": [5, 5], "y": [6, 6], "pop": [3, 4]}, geometry=shapes, crs=27700)
    path = tmp_path / f"plots.{ending}"
    if ending == "shp.zip":  # older GDALs read these, but do not write them
        frame.to_file(tmp_path / "parts", driver="ESRI Shapefile")
        shutil.make_archive(tmp_path / "plots.shp", "zip", tmp_path / "parts")
    else:
        (frame.to_parquet if ending == "parquet" else frame.to_file)(path)
    with pytest.warns(UserWarning, match="centroids"):
        data = lb.read_points(path, weight="pop")
    assert (data.points.tolist(), data.weights.tolist()) == ([[9, 1], [1, 1]], [3, 4])
    assert "27700" in json.dumps(data.crs)
    corners = {(x, y) for x in (0, 2, 8, 10) for y in (0, 2)}
    assert set(map(tuple, lb.read_points(path, vertices=True).points.tolist())) == corners
    in_degrees = lb.read_points(path, geographic=True, vertices=False)
    assert in_degrees.points == pytest.approx(frame.centroid.to_crs(4326).get_coordinates().to_numpy())


def test_layers_and_the_missing_extra(tmp_path, monkeypatch):
    path = tmp_path / "map.gpkg"
    for layer, x in (("a", 1), ("b", 2)):
        geopandas.GeoDataFrame(geometry=[shapely.Point(x, 50)], crs=4326).to_file(path, layer=layer)
    with pytest.raises(lb.InputError, match=r"(?s)--layer a.*--layer b"):
        lb.read_points(path)
    data = lb.read_points(path, layer="b")
    assert (data.points.tolist(), data.geographic) == ([[2, 50]], True)
    monkeypatch.setitem(sys.modules, "pyogrio", None)
    with pytest.raises(lb.InputError, match=r'pip install "pyogrio", or pip install "\.\[formats\]"'):
        lb.read_points(path)


@pytest.mark.parametrize(
    ("header", "row"), [("geom,a,b", '"{}",7,8'), ("name,WKT", 'n,"{}"'), ("", '"{}"'), ("", "{}")]
)
def test_wkt(save, header, row):
    path = save("\n".join([header, *map(row.format, SHAPES)]))
    assert lb.read_points(path, vertices=False).points.tolist() == [[9, 1], [1, 1]]
    assert len(lb.read_points(path, vertices=True).points) == 6
