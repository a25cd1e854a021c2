import pytest

import locbench as lb
from locbench.files.regression import read_regression


def test_prefixed_degrees_and_their_weights(save):
    data = lb.read_points(save("stop_lon,stop_lat,pop\n10,50,1\n12,51,9\n"), geographic=True, weight="pop")
    assert data.points.tolist() == [[10, 50], [12, 51]]
    assert lb.geometric_median(data).x == pytest.approx([12, 51])


def test_a_third_axis(save):
    assert lb.read_points(save("x,y,z\n1,2,\n3,4,\n")).points.tolist() == [[1, 2], [3, 4]]
    with pytest.raises(lb.InputError, match="--columns X,Y"):
        lb.read_points(save("X,Y,Z\n10,50,120\n12,50,900\n"), geographic=True)


def test_an_edge_s_id_is_no_end(save):
    data = lb.read_network(save("link_id,from_node_id,to_node_id,length\n1,2,3,10\n"), directed=True)
    assert list(data.network.labels) == [2, 3]
    assert "round trip" in data.notes[-1]


@pytest.mark.parametrize(
    "row",
    ["51°30'00\"N,0°06′W", "51.5N,0.1W", "N 51 30,W 0 6", "51:30:00,-0:06:00", "51d30m0sN,0.1° w"],
)
def test_degrees_as_people_write_them(save, row):
    data = lb.read_points(save(f"name,stop_lat,stop_lon\nA,{row}\nB,{row}\n"), geographic=True)
    assert data.points[0] == pytest.approx([-0.1, 51.5])


def test_hemispheres_tell_the_axes_apart(save):
    assert lb.read_points(save("0.5W,51.5N\n2.5E,48.5S\n")).points.tolist() == [[-0.5, 51.5], [2.5, -48.5]]
    for latitude in ("51.5E", "-51.5S", "51°61'N"):
        with pytest.raises(lb.InputError, match="column 'lat'"):
            lb.read_points(save(f"lat,lon\n{latitude},3\n"))


def test_numbered_pairs(save):
    assert lb.read_points(save("y1,x1,staff\n1,2,3\n")).points.tolist() == [[2, 1]]
    with pytest.raises(lb.InputError, match=r"(?s)--columns x1,y1.*--columns x2,y2"):
        lb.read_points(save("x1,y1,x2,y2\n1,2,3,4\n"))


@pytest.mark.parametrize(
    "text",
    [
        "street,a,b,length\nHigh,1,2,4\nHigh,2,3,6\n",
        "Strasse,von,nach,length\nHoch,1,2,4\nTief,2,3,6\n",
        "seg_id,i,j,km\n7,1,2,4\n8,2,3,6\n",
        "LINK,A_NODE,B_NODE,Shape_Leng,lanes\n8,1,2,4,1\n9,2,3,6,1\n",
        "link_id,from,to,length\n1 2,1,2,4\n2 3,2,3,6\n",
    ],
)
def test_ends_after_another_column(save, text):
    network = lb.read_network(save(text)).network
    assert (list(network.labels), network.lengths.tolist()) == ([1, 2, 3], [4, 6])


def test_ends_in_doubt(save):
    with pytest.raises(lb.InputError, match=r"(?s)--columns Nummer,von,length.*--columns von,nach,length"):
        lb.read_network(save("Nummer,von,nach,length\n71,1,2,4\n72,2,3,6\n"))


def test_one_way_streets(save):
    path = save("u,v,oneway,length\n0,1,yes,1\n1,2,-1,2\n2,3,,3\n")
    network = lb.read_network(path, directed=True).network
    arcs = set(zip(network.tails, network.heads, network.lengths, strict=True))
    assert arcs == {(0, 1, 1), (2, 1, 2), (2, 3, 3), (3, 2, 3)}
    with pytest.warns(UserWarning, match=r"(?s)'oneway'.*--directed"):
        assert not lb.read_network(path).network.directed


def test_regressors_of_every_kind(save):
    text = 'y,van,wet,day,price,off\n1,b,yes,01/02/1970,"$1,200",5%\n'
    text += "2,a,no,02/02/1970,$9,0%\n3,b,no,03/02/1970,$1,1%\n"
    with pytest.raises(lb.InputError, match="--date-order"):
        read_regression(save(text), "y", columns="day")
    data = read_regression(save(text), "y", columns="van,wet,day,price,off", date_order="dmy")
    assert data.names == ["intercept", "van=b", "wet", "day", "price", "off"]
    assert data.X.tolist() == [[1, 1, 31, 1200, 0.05], [0, 0, 32, 9, 0], [1, 0, 33, 1, 0.01]]
    zones = read_regression(save("y,zone\n1,5\n2,7\n3,5\n"), "y", categories="zone")
    assert (zones.names, zones.X.tolist()) == (["intercept", "zone=7"], [[0], [1], [0]])


@pytest.mark.parametrize("target", ["2020", "3"])
def test_years_are_a_header(save, target):
    data = read_regression(save("county,2010,2020\nA,1,2\nB,3,4\n"), target)
    assert (data.X.tolist(), data.y.tolist()) == ([[1], [3]], [2, 4])


@pytest.mark.parametrize(
    ("text", "advised"),
    [
        ("x,y\n1,2\n3,?\n5,6\n", True),
        ("x,y\nm,m\n1,2\n5,6\n", False),
        ("a,7\n1,2\n5,6\n", False),
        ("x,y\n1,2\n3,a\n4,b\n5,6\n", False),
    ],
)
def test_skipping_is_advised_only_for_stray_rows(save, text, advised):
    with pytest.raises(lb.InputError) as error:
        lb.read_points(save(text))
    assert ("--skip-bad-rows" in str(error.value)) == advised
