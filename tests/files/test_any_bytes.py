"""Whatever a file holds, each parser gives a usable result or an InputError."""

import io
import json

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import locbench as lb
from locbench.files.costs import read_costs
from locbench.files.formats.source import FORMATS
from tests.files.csv_paths import one_path_unless_slow


def written(write):
    buffer = io.BytesIO()
    write(buffer)
    return buffer.getvalue()


FRAME = pd.DataFrame(
    {"from": [1, 2, 3], "to": [2, 3, 1], "x": [0.5, 1.5, 2.5], "y": [3.0, 4.0, 5.0], "length": 1}
)
POINT = {"type": "Feature", "properties": {"a": 1}, "geometry": {"type": "Point", "coordinates": [1, 2]}}
SAMPLES = {
    "csv": FRAME.to_csv().encode(),
    "whitespace": b"# x y\n1 2\n3 4\n",
    "utf-16": FRAME.to_csv(sep=";", decimal=",").encode("utf-16"),
    "json": FRAME.to_json(orient="records").encode(),
    "geojson": json.dumps({"type": "FeatureCollection", "features": [POINT] * 2}).encode(),
    "tsplib": b"NAME: a\nDIMENSION: 2\nEDGE_WEIGHT_TYPE: GEO\nNODE_COORD_SECTION\n1 2.3 4.5\n2 6.1 7\nEOF\n",
    "pmed": b"3 3 1\n1 2 5\n2 3 1\n1 3 2\n",
    "graphml": "".join(nx.generate_graphml(nx.from_pandas_edgelist(FRAME, "from", "to", "length"))).encode(),
    "tntp": b"<NUMBER OF LINKS> 2\n~ from to capacity length ;\n1 2 9 4 ;\n2 3 9 6 ;\n",
    "dimacs": b"c roads\np sp 3 2\na 1 2 4\na 2 3 6\n",
    "stp": b"33D32945\nSECTION Graph\nNodes 2\nE 1 2 4\nEND\nSECTION Coordinates\nDD 1 0 0\nDD 2 1 1\nEND\n",
    "wkt": b'id,WKT\n1,POINT (1 2)\n2,"MULTIPOINT (3 4, 5 6)"\n',
    "costs": b"from,to,km\na,c,1\na,d,2\nb,c,inf\n",
    "npy": written(lambda file: np.save(file, np.eye(2))),
    "npz": written(lambda file: np.savez(file, **FRAME)),
    "xlsx": written(FRAME.to_excel),
}
PIECES = [
    *(bytes([c]) for c in b'\n\r\t ,;"#.-e019[]{}<>:\x00\xff'),
    b"",
    b"nan",
    b"1e999",
    b"null",
    b"sep=",
    b"9" * 400,
]
edits = st.lists(st.tuples(st.floats(0, 1), st.integers(0, 9), st.sampled_from(PIECES)), max_size=4)
keys = st.sampled_from(
    ["type", "features", "geometry", "coordinates", "properties", "data", "columns", "x", "y", "0"]
)
leaves = (
    st.none()
    | st.booleans()
    | st.integers()
    | st.floats()
    | st.sampled_from(["Point", "MultiPoint", "FeatureCollection", ""])
)
documents = st.recursive(
    leaves, lambda inner: st.lists(inner, max_size=3) | st.dictionaries(keys, inner, max_size=3)
)

pytestmark = [
    pytest.mark.filterwarnings("ignore::locbench.files.roles.deciding.DoubtWarning"),
    one_path_unless_slow,
]


def check(path, **options):
    for read in (lb.read_points, lb.read_network, read_costs):
        try:
            data = read(path, **options)
        except lb.InputError as error:
            assert path.name in str(error)
        else:
            if read is read_costs:
                assert data.costs.shape == (len(data.sites), len(data.customers))
                assert (data.costs >= 0).all()
                continue
            values = data.points if read is lb.read_points else data.network.lengths
            assert values.size
            assert np.isfinite(values).all()


@pytest.mark.parametrize("kind", SAMPLES)
@given(edits, st.booleans())
def test_damaged_files(save, kind, changes, skip):
    content = SAMPLES[kind]
    for where, removed, piece in changes:
        at = int(where * len(content))
        content = content[:at] + piece + content[at + removed :]
    check(save(content), skip_bad_rows=skip)


@settings(max_examples=200)
@given(
    st.binary(max_size=60) | st.lists(st.sampled_from(PIECES), max_size=30).map(b"".join),
    st.sampled_from([None, *FORMATS]),
)
def test_arbitrary_bytes(save, content, kind):
    check(save(content), format=kind)


@settings(max_examples=200)
@given(documents)
def test_arbitrary_json(save, document):
    check(save(json.dumps(document)), format="json")
