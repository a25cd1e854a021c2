import gzip
import io
import json
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest

import locbench as lb
from locbench.files.regression import read_regression

POINTS = [[1.5, -2.25], [1234.5, 4.0], [0.125, 6.0]]
PLAIN = "name,x,y\nZürich,1.5,-2.25\nNA,1234.5,4\n0E8,0.125,6\n"
GERMAN = PLAIN.replace(",", ";").replace(".", ",")
RECORDS = [{"name": "a", "x": x, "y": y} for x, y in POINTS]


def workbook(**sheets):
    book, buffer = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(buffer)
    return buffer.getvalue()


def saved_by(function, *arrays, **named):
    buffer = io.BytesIO()
    function(buffer, *arrays, **named)
    return buffer.getvalue()


def geojson(*geometries, **properties):
    features = [
        {"type": "Feature", "geometry": geometry, "properties": properties} for geometry in geometries
    ]
    return json.dumps({"type": "FeatureCollection", "features": features})


SAME_TABLE = {
    "plain": PLAIN,
    **{name: PLAIN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252")},
    "crlf": PLAIN.replace("\n", "\r\n"),
    "cr": PLAIN.replace("\n", "\r"),
    "tabs": PLAIN.replace(",", "\t"),
    "spaces": PLAIN.replace(",", "  "),
    "decimal commas": GERMAN,
    "thousands dots": GERMAN.replace("1234", "1.234"),
    "thousands commas": PLAIN.replace("1234.5", '"1,234.5"'),
    "typographic minus": PLAIN.replace("-", "−"),
    "accounting minus": PLAIN.replace("-2.25", "(2.25)"),
    "full-width digits": PLAIN.replace("1.5", "１．５"),
    "markdown": f"```csv\n{PLAIN}```\n",
    "sep line": "sep=;\n" + GERMAN,
    "title": "Depots, March\n\n" + PLAIN,
    "padded title": "Report 2026,,\nExported,2026,\n,,\n" + PLAIN,
    "empty rows": PLAIN.replace("\n", "\n\n,,\n"),
    "padded cells": PLAIN.replace(",", " , "),
    "trailing commas": PLAIN.replace("\n", ",\n"),
    "upper case and units": PLAIN.replace("x,y", "X (m),Y (m)"),
    "other names": PLAIN.replace("name,x,y", "town,a,b"),
    "no header": PLAIN.partition("\n")[2],
    "no header, row numbers": "1 1.5 -2.25\n2 1234.5 4\n3 0.125 6",
    "comments": "# made by a script\n" + PLAIN + "# the end\n",
    "id first": "store_id,a,b\n17,1.5,-2.25\n4,1234.5,4\n9,0.125,6\n",
    "pandas index": pd.DataFrame(POINTS, columns=["a", "b"]).to_csv(),
    "y first": pd.DataFrame(RECORDS)[["y", "name", "x"]].to_csv(),
    "quoted newline": PLAIN.replace("Zürich", '"Zürich,\nHB"'),
    "savetxt": saved_by(np.savetxt, np.fliplr(POINTS), header="y x"),
    "gzip": gzip.compress(PLAIN.encode()),
    "records": json.dumps(RECORDS),
    "wrapped records": json.dumps({"count": 3, "items": RECORDS}),
    "json lines": "\n".join(map(json.dumps, RECORDS)),
    "json rows": json.dumps(POINTS),
    **{f"json {form}": pd.DataFrame(RECORDS).to_json(orient=form) for form in ("columns", "split", "index")},
    "tsplib": "NAME : t\nDIMENSION: 3\nNODE_COORD_SECTION\n1 1.5 -2.25\n 2 1.2345e3 4\n3 0.125 6\n",
    "npy": saved_by(np.save, POINTS),
    "npz": saved_by(np.savez, points=POINTS, weights=[1, 2, 3]),
    "xlsx": workbook(
        Notes=[["hello"]], Data=[[None, "Title"], [], [None, "X", "Y"], *([None, *p] for p in POINTS)]
    ),
    "xlsx text cells": workbook(Data=[line.split(";") for line in GERMAN.split()]),
}


@pytest.mark.parametrize("form", SAME_TABLE)
def test_the_same_table_however_it_was_saved(save, form):
    data = lb.read_points(save(SAME_TABLE[form]))
    assert data.points.tolist() == POINTS
    assert data.weights is None


@pytest.mark.parametrize("encoding", ["utf-8", "cp1252", "utf-16"])
def test_labels_stay_text(save, encoding):
    assert list(lb.read_points(save(PLAIN.encode(encoding)), by="NAME").split()) == ["Zürich", "NA", "0E8"]
    assert list(lb.read_points(save("g,x,y\n7,1,2\n007,3,4\n"), by="g").split()) == ["7", "007"]


def test_a_cyrillic_code_page(save):
    text = "город;x;y\nМосква;1;2\nНовосибирск;3;4\nЕкатеринбург;5;6\nКазань;7;8\n"
    assert next(iter(lb.read_points(save(text.encode("cp1251")), by="город").split())) == "Москва"


def test_solvers_take_the_result_and_it_names_its_columns(save):
    data = lb.read_points(save("x,y,pop\n0,0,1\n6,0,2\n"), weight="POP")
    assert data.columns == {"coordinates": ["x", "y"], "weight": ["pop"]}
    assert lb.euclidean_center(data, data.weights).x.tolist() == [4, 0]


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        ("x,y\n1,2\n\n3,abc\n", {}, "data: line 4, column 'y': 'abc' is not a finite number"),
        ("x,y\nabc,def\n1,2\n3,4\n", {}, "line 2, column 'x': 'abc'"),
        ("a,b\nabc,def\n1,2\n3,4\n5,6\n", {}, "line 2, column 'a': 'abc'"),
        ("1,\n3,4\n5,6\n", {}, "line 1, column 'column 2': the cell is empty"),
        ("x,y\n1,2\n3\n4,5\n", {}, "line 3, column 'y': the cell is empty"),
        ("x,y\n1,2\n3,nan\n4,inf\n", {}, "line 3, column 'y': 'nan'"),
        ("x,y\n1,True\n3,False\n", {}, "'True' is not a finite number"),
        ("x,y\n1,2\n3,4,5\n6,7\n", {}, "line 3 has 3 cells, but the table has 2"),
        ("x,y\n1,2,9\n3,4,5\n6,7,8\n", {}, "cannot tell|has 3 cells"),
        ("x y n\n1 2 a\n4 5\n6 7 c\n", {}, "line 3 has 2 cells"),
        ('x,y,n\n1,2,"a\n3,4,b\n5,6,c\n', {}, "line 2: a quotation mark"),
        ('x,y,n\n1,2,"a\n3,4,b\n5,6,c', {}, "line 2: a quotation mark"),
        ("n,x,y\na,1,2\nb,3,4\nTotal,4,6\n", {}, "line 4 looks like a row of totals"),
        ("x,y,pop\n1,2,5\n3,4,-99\n", {"weight": "pop"}, "line 3, column 'pop': '-99' is negative"),
        ("x,y\n1,2\n", {"weight": "pop"}, "no column 'pop'. The columns are: x, y. Choose with --weight"),
        ("a,b,c\n1,2,3\n4,5,6\n", {}, "(?s)--columns a,b.*--columns b,c.*--columns a,b,c"),
        ("x,X,y\n1,2,3\n", {}, "(?s)--columns x,y.*--columns X,y"),
        ("x;y\n1.234;2\n3;4\n", {}, "'1.234' could hold a decimal mark or a thousands separator"),
        ("x;y\n1,5;2,5\n3.5;4\n", {}, "line 3.*'3.5'.*decimal mark ','"),
        ("lat,lon\n10,50\n120,60\n", {"geographic": True}, "(?s)swapped.*--columns @2,@1"),
        ("lat,lon\n10,150\n120,60\n", {"geographic": True}, "line 3.*'120' is not a latitude"),
        ("", {}, "is empty"),
        ("x,y\n", {}, "no data rows"),
        (b"\x00\x01\x02\x03" * 3 + b"abcdefghijklmnopqrstuvwxyz0123456789", {}, "binary"),
        (PLAIN, {"max_bytes": 10}, "more than the limit of 10 bytes"),
        (gzip.compress(b"1,2\n" * 10**5, mtime=0), {"max_bytes": 10**4}, "more than the limit"),
        ("[" * 10**5, {}, "nested deeper than the limit"),
        ('[{"x": 1, "y": 2}, {"x": 3}]', {}, "record 2, column 'y': the cell is empty"),
        (geojson({"type": "Point", "coordinates": [1, 2]}, {"type": "Polygon"}), {}, "feature 2.*a Polygon"),
        ("NAME: t\nDIMENSION: 3\nNODE_COORD_SECTION\n1 1 2\n", {}, "DIMENSION is 3, but 1"),
        (saved_by(np.save, np.array([{}])), {}, "without pickles"),
        (workbook(A=POINTS, B=POINTS), {}, "(?s)--sheet A.*--sheet B"),
    ],
    ids=lambda value: repr(value)[:30],
)
def test_faults_are_named(save, content, options, message):
    with pytest.raises(lb.InputError, match=message):
        lb.read_points(save(content), **options)


def test_an_archive_that_unpacks_past_the_limit(save):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("points.npy", bytes(10**6))
    with pytest.raises(lb.InputError, match="more than the limit"):
        lb.read_points(save(buffer.getvalue()), max_bytes=10**5)


def test_bad_rows_can_be_skipped_and_are_counted(save):
    data = lb.read_points(save("x,y,w\n1,2,1\n,3,1\n4,5,-1\n6,7,2\n"), weight="w", skip_bad_rows=True)
    assert (data.points.tolist(), data.weights.tolist(), data.skipped_rows) == ([[1, 2], [6, 7]], [1, 2], 2)
    assert "skipped 2 bad rows of 4; the first: line 3" in data.notes[0]


def test_options_settle_what_is_ambiguous(save):
    assert lb.read_points(save("x;y\n1.234;2\n"), decimal=",").points.tolist() == [[1234, 2]]
    assert lb.read_points(save("0,1\n5,6\n"), header=True).points.tolist() == [[5, 6]]
    assert lb.read_points(save("5,6,7\n8,9,1\n"), columns="3,1").points.tolist() == [[7, 5], [1, 8]]
    assert lb.read_points(save(workbook(A=[[1, 2]], B=POINTS)), sheet="b").points.tolist() == POINTS


def test_a_decimal_comma_that_first_shows_late(save):
    assert lb.read_points(save("x;y\n" + "1;2\n" * 500 + "3,5;4\n")).points[-1].tolist() == [3.5, 4]


@pytest.mark.parametrize(
    ("content", "options"),
    [
        ("Lng,Lat\n-70.5,-12.5\n", {}),
        ("latitude,longitude,x,y\n-12.5,-70.5,1,2\n", {}),
        ("-12.5,-70.5\n", {}),
        ("lon,lat\n-12.5,-70.5\n", {"columns": "1,2"}),
        (geojson({"type": "Point", "coordinates": [-70.5, -12.5, 100]}, latitude=0, longitude=0), {}),
        ("NAME: t\nEDGE_WEIGHT_TYPE: GEO\nNODE_COORD_SECTION\n1 -12.30 -70.30\nEOF\n", {}),
    ],
)
def test_places_come_as_longitude_and_latitude(save, content, options):
    data = lb.read_points(save(content), geographic=True, **options)
    assert data.geographic
    assert data.points[0] == pytest.approx([-70.5, -12.5])


def test_a_regression_leaves_out_text_and_identifiers(save):
    data = read_regression(save("ID,town,a,cost,b\n1,p,2,3,4\n2,q,5,6,7\n"), "Cost")
    assert (data.X.tolist(), data.y.tolist()) == ([[2, 4], [5, 7]], [3, 6])
    assert data.notes == ["left out as text or identifiers: ID, town"]


def test_an_instance_that_was_generated_with_numpy_2_0_opens(tmp_path):
    """Its `savez` stored the argument `allow_pickle` beside the columns."""
    with zipfile.ZipFile(tmp_path / "old.npz", "w") as archive:
        for name, array in {"allow_pickle": False, "x": [0.0, 1], "y": [2.0, 3]}.items():
            with archive.open(f"{name}.npy", "w") as member:
                np.save(member, array)
    assert lb.read_points(tmp_path / "old.npz").points.tolist() == [[0, 2], [1, 3]]
