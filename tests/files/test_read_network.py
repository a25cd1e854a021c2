import networkx as nx
import pytest

import locbench as lb

EDGES = [("a", "NA", 1.5), ("NA", "0E8", 2.0), ("0E8", "7", 0.0)]
PLAIN = "from,to,length\na,NA,1.5\nNA,0E8,2\n0E8,7,0\n"


def edges_of(data):
    network = data.network
    return [
        (network.labels[u], network.labels[v], w)
        for u, v, w in zip(network.tails, network.heads, network.lengths, strict=True)
    ]


def graphml(graph):
    return "\n".join(nx.generate_graphml(graph))


@pytest.mark.parametrize(
    "text",
    [
        PLAIN,
        PLAIN.partition("\n")[2],
        PLAIN.partition("\n")[2].replace("\n", ",99\n"),
        PLAIN.replace("from,to,length", "Source,Target,Distance (km)"),
        PLAIN.replace("from,to,length", "bus a,bus b,feet"),
        PLAIN.replace(",", ";").replace(".", ","),
        "# a comment\n" + PLAIN.replace(",", " "),
        "id,length,to,from,lanes\n1,1.5,NA,a,2\n2,2,0E8,NA,2\n3,0,7,0E8,4\n",
    ],
)
def test_the_same_edge_list(save, text):
    assert edges_of(lb.read_network(save(text))) == EDGES


def test_labels_are_integers_only_if_all_are_written_so(save):
    assert edges_of(lb.read_network(save("10 2 5\n2 3 4\n"))) == [(10, 2, 5), (2, 3, 4)]
    assert edges_of(lb.read_network(save("7,1,5\n" * 300 + "007,1,4\n")))[-2:] == [
        ("7", "1", 5),
        ("007", "1", 4),
    ]
    assert edges_of(lb.read_network(save("007,1,4\n" + "7,1,5\n" * 300)))[0] == ("007", "1", 4)
    assert edges_of(lb.read_network(save("7,1,5\n" * 300 + "0,10,1e-05\n")))[-1] == (0, 10, 1e-5)


def test_one_node_written_in_two_ways(save):
    assert edges_of(lb.read_network(save("1,2.0,5\n2,3.0,4\n"))) == [(1, 2, 5), (2, 3, 4)]
    assert len(lb.read_network(save("a,Z\u00fcrich,5\nZu\u0308rich,b,4\n")).network) == 3
    assert "'Bern' and 'BERN' look alike" in lb.read_network(save("Bern,a,5\nBERN,b,4\n")).notes[0]


def test_without_lengths_a_first_edge_is_no_header(save):
    assert edges_of(lb.read_network(save("x,a\na,b\n"))) == [("x", "a", 1), ("a", "b", 1)]
    assert edges_of(lb.read_network(save("from,to\na,b\n"))) == [("a", "b", 1)]


def test_a_node_table(save):
    nodes = save("pop,Name,x,y\n4,7,0,1\n3,0E8,2,3\n2,NA,4,5\n1,a,6,7\n9,lonely,8,9\n", "nodes")
    data = lb.read_network(save(PLAIN), nodes=nodes, weight="pop")
    assert dict(zip(data.network.labels, data.node_weight, strict=True)) == {
        "7": 4,
        "0E8": 3,
        "NA": 2,
        "a": 1,
        "lonely": 9,
    }
    assert data.position_of(lb.NetworkPoint("a", "NA", 0.75, edge=0)).tolist() == [5, 6]
    assert lb.read_network(save(PLAIN), nodes=nodes).node_weight is None
    assert data.largest_component().node_weight.tolist() == [4, 3, 2, 1]


def test_a_node_table_that_leaves_nodes_out_gets_a_note(save):
    data = lb.read_network(save(PLAIN), nodes=save("node\na\n7\n", "some"))
    assert len(data.network) == 4 and "some lists 2 of the 4 nodes" in " ".join(data.notes)


def test_graphml_as_osmnx_saves_it(save):
    graph = nx.MultiDiGraph()
    graph.add_nodes_from([(1, {"x": "8.5", "y": "47.1"}), (2, {"x": "8.6", "y": "47.2"})])
    graph.add_edges_from(
        [(1, 2, {"length": "5.5", "lanes": "2"}), (1, 2, {"length": "3"}), (2, 2, {"length": "1"})]
    )
    data = lb.read_network(save(graphml(graph)))
    assert edges_of(data) == [(1, 2, 5.5), (1, 2, 3), (2, 2, 1)]
    assert data.network.directed
    assert data.positions.tolist() == [[8.5, 47.1], [8.6, 47.2]]
    assert not lb.read_network(save(graphml(graph)), directed=False).network.directed


def test_graphml_defaults(save):
    graph = nx.Graph([(0, 1, {"weight": 2.0}), (1, 2)], edge_default={"weight": 7.0})
    assert edges_of(lb.read_network(save(graphml(graph)))) == [(0, 1, 2), (1, 2, 7)]


def test_of_repeated_or_library_edges_the_last_counts(save):
    path = save(" 3 3 2\n1 2 5\n2 3 1\n2 1 9\n")
    assert (edges_of(lb.read_network(path)), lb.read_network(path).p) == ([(2, 1, 9), (2, 3, 1)], 2)
    assert len(lb.read_network(path, format="text", directed=False).network.tails) == 4


def test_groups_of_edges(save):
    parts = lb.read_network(
        save("from,to,length,line\na,b,1,red\nb,c,2,blue\nc,d,3,red\n"), by="line"
    ).split()
    assert {name: edges_of(part) for name, part in parts.items()} == {
        "red": [("a", "b", 1), ("c", "d", 3)],
        "blue": [("b", "c", 2)],
    }


@pytest.mark.parametrize(
    ("text", "nodes", "message"),
    [
        (PLAIN + "a,b,-1\n", None, "line 5, column 'length': '-1' is negative"),
        (PLAIN + "a,,1\n", None, "line 5, column 'to': the cell is empty"),
        ("from,to,lanes,speed\na,b,2,50\n", None, "cannot tell which column is the length"),
        ("name,x,y\na,1,2\n", None, "cannot tell which columns are the ends"),
        (PLAIN, "id,w\na,1\nNA,1\n", "no row for node '0E8'"),
        (PLAIN, "id,w\na,1\na,2\n", "'a' is listed twice"),
        (
            graphml(nx.Graph([(0, 1, {"length": 1}), (1, 2)])),
            None,
            "edge 2, column 'length': the cell is empty",
        ),
        (
            '<!DOCTYPE g [<!ENTITY a "b">]><graphml><graph><node id="&a;"/></graph></graphml>',
            None,
            "entities",
        ),
        ("<graphml>" + "<a>" * 1000, None, "nested deeper"),
    ],
)
def test_faults_are_named(save, text, nodes, message):
    with pytest.raises(lb.InputError, match=message):
        lb.read_network(save(text), **({"nodes": save(nodes, "nodes"), "weight": "w"} if nodes else {}))


def test_a_truncated_or_library_file(save):
    with pytest.raises(lb.InputError, match="3 nodes and 3 edges, but 2 edges follow"):
        lb.read_network(save("3 3 2\n1 2 5\n2 3 1\n", "pmed1.txt"))
