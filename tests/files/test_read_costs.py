from math import inf

import numpy as np
import pandas as pd
import pytest

import locbench as lb
from locbench.files.costs import read_costs

COSTS = [[40, 50, 60], [70, 20, 35]]
FRAME = pd.DataFrame(COSTS, ["N", "S"], ["A", "B", "C"]).rename_axis(index="site", columns="customer")
LONG = FRAME.stack().rename("km").reset_index()
NUMBERED = LONG.assign(site=[1, 1, 1, 2, 2, 2], customer=[7, 8, 9] * 2)
SAME_COSTS = {
    "wide": FRAME.to_csv(),
    "no header": FRAME.to_csv(header=False),
    "no labels": FRAME.to_csv(header=False, index=False),
    "no sites": FRAME.to_csv(index=False),
    "pandas default": pd.DataFrame(COSTS).to_csv(),
    "numbered customers": "site,101,7,33\nN,40,50,60\nS,70,20,35\n",
    "numbered sites": "depot,A,B,C\n11,40,50,60\n25,70,20,35\n",
    "both numbered": "Lager,1,2,3\n11,40,50,60\n25,70,20,35\n",
    "id and name": "id,town,A,B,C\n1,N,40,50,60\n2,S,70,20,35\n",
    "margins": LONG.pivot_table("km", "site", "customer", "sum", margins=True).to_csv(),
    "remarks": FRAME.assign(remarks="checked").to_csv(),
    "a count first": "2\n40 50 60\n70 20 35\n",
    "tableau": "plant,A,B,C,Supply\nN,40,50,60,9\nS,70,20,35,8\nDemand,5,6,6,17\n",
    "customers so called": "site,Customer A,Customer B,Customer C\nN,40,50,60\nS,70,20,35\n",
    "long": LONG.to_csv(index=False),
    "long with an index": LONG.to_csv(),
    "long, reordered": LONG[["km", "customer", "site"]].to_csv(index=False),
    "long, no header": LONG.to_csv(index=False, header=False),
    "long, other names": LONG.to_csv(index=False, header=["von", "nach", "Zeit"]),
    "long, numbered": NUMBERED.to_csv(index=False, header=["InputID", "TargetID", "Distance"]),
    "long, only numbers": NUMBERED.to_csv(index=False, header=False),
    "long, with demand": LONG.assign(demand=3).to_csv(
        index=False, header=["name", "DestinationName", "km", "demand"]
    ),
    "parquet": FRAME.to_parquet(),
}


@pytest.mark.parametrize("form", SAME_COSTS)
def test_the_same_costs_however_they_were_saved(save, form):
    assert read_costs(save(SAME_COSTS[form])).costs.tolist() == COSTS


@pytest.mark.parametrize(
    "text", ["site,007,7,B\nN,4,,1\nS,NA,2,-\n", "site;007;7;B\nN;4,0;;1\nS;;2,0;null\n"]
)
def test_empty_cells_are_unreachable(save, text):
    assert read_costs(save(text)).costs.tolist() == [[4, inf, 1], [inf, 2, inf]]


def test_late_rows_of_a_long_table_keep_their_spelling(save):
    rows = "".join(f"1,{k},5\n" for k in range(300))
    data = read_costs(save(f"site,customer,cost\n{rows}01,007,2.5\nNA, 7 ,\n"))
    assert (data.sites, data.customers[-2:]) == (["1", "01", "NA"], ["299", "007"])
    assert data.costs[:, [7, -1]].tolist() == [[5, inf], [inf, 2.5], [inf, inf]]
    with pytest.raises(lb.InputError, match="line 302"):
        read_costs(save(f"site,customer,cost\n{rows}2,7,0x10\n"))


@pytest.mark.parametrize(
    "text",
    [
        ",a,b,c\na,0,,\nb,4,0,\nc,7,3,0\n",
        ",a,b,c\na,-,4,7\nb,,-,3\nc,,,-\n",
        ",a,b,c\na,0\nb,4,0\nc,7,3,0\n",
        ",b,c\na,4,7\nb,,3\n",
        "a 0\nb 4 0\nc 7 3 0\n",
        "0,,\n4,0,\n7,3,0\n",
        "0,4,7\n,0,3\n,,0\n",
    ],
)
def test_a_triangle_is_mirrored(save, text):
    data = read_costs(save(text))
    assert data.costs.tolist() == [[0, 4, 7], [4, 0, 3], [7, 3, 0]] and data.flags["missing"] == "symmetric"


def test_a_customer_typed_in_two_ways(save):
    assert "'Ash' and 'ASH' look alike" in read_costs(save("from,to,km\nN,Ash,1\nS,ASH,2\n")).notes[1]


def test_labels_and_unreachable_pairs(save):
    for text in ("site,007,B\nN,4,inf\nS,∞,2\n", "site,customer,cost\nN,007,4\nS,B,2\n"):
        data = read_costs(save(text))
        assert (data.sites, data.customers) == (["N", "S"], ["007", "B"])
        assert data.costs.tolist() == [[4, inf], [inf, 2]]
    assert read_costs(save("from,to,km\na,b,1\nb,a,2\n")).costs.tolist() == [[1, 0], [0, 2]]


@pytest.mark.parametrize(
    ("text", "message", "options", "costs"),
    [
        ("0,1,2\n4,5,6\n7,2,3\n", "--header", {"header": True}, [[4, 5, 6], [7, 2, 3]]),
        ("Ort,7,3\nN,4,5\nS,7,2\n", "--header", {"header": True}, [[4, 5], [7, 2]]),
        ("school,A,B\n6,4,5\n3,7,2\n", "'school'", {"columns": "A,B"}, [[4, 5], [7, 2]]),
        ("customer,N,S\nA,4,5\n", "--layout transposed", {"layout": "transposed"}, [[4], [5]]),
        ("Lager,A,B\n101,4,5\n205,7,2\n", "'Lager'", {"columns": "A,B"}, [[4, 5], [7, 2]]),
        ("site,A,B,Z\nN,1,2,3\nS,4,5,9\n", "'Z' is the sum", {"columns": "A,B"}, [[1, 2], [4, 5]]),
        ("from,to,km,min\nN,A,4,1\nN,B,5,2\n", "the cost", {"columns": "from,to,min"}, [[1, 2]]),
        ("a,b,c\n1,5,3\n1,6,4\n2,5,8\n2,7,9\n", "--layout", {"layout": "long"}, [[3, 4, inf], [8, inf, 9]]),
    ],
)
def test_a_doubt_is_settled_by_the_flag(save, text, message, options, costs):
    with pytest.raises(lb.InputError, match=message):
        read_costs(save(text))
    assert read_costs(save(text), **options).costs.tolist() == costs


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("from,to,km\nN,A,4\nN,A,5\n", "'N' and 'A' have several rows"),
        ("site,A,B\nN,1,2\nS,3,x\nW,4,5\n", "line 3.*written inf"),
        ("site,A,B\nN,1,2\nS,3\nW,4,5\n", "line 3 has 2 cells.*--missing unreachable"),
        ("site,A,B\nN,1,2\nS,3,-inf\nW,4,5\n", "line 3"),
        ("site,customer,cost\nN,A,2\nN,B,1\nS,A,3\nS,B\n", "line 5 has 2 cells"),
        ("name,lat,lon\nN,1,2\nS,3,4\n", "coordinates"),
    ],
)
def test_faults_are_named(save, text, message):
    with pytest.raises(lb.InputError, match=message):
        read_costs(save(text))


@pytest.mark.parametrize(
    ("layout", "numbers"),
    {
        "FULL_MATRIX": "0 1 2 3 1 0 4 5 2 4 0 6 3 5 6 0",
        "UPPER_ROW": "1 2 3 4 5 6",
        "LOWER_ROW": "1 2 4 3 5 6",
        "UPPER_COL": "1 2 4 3 5 6",
        "LOWER_COL": "1 2 3 4 5 6",
        "UPPER_DIAG_ROW": "0 1 2 3 0 4 5 0 6 0",
        "LOWER_DIAG_ROW": "0 1 0 2 4 0 3 5 6 0",
        "UPPER_DIAG_COL": "0 1 0 2 4 0 3 5 6 0",
        "LOWER_DIAG_COL": "0 1 2 3 0 4 5 0 6 0",
    }.items(),
)
def test_tsplib_layouts(save, layout, numbers):
    text = f"DIMENSION: 4\nEDGE_WEIGHT_FORMAT: {layout}\nEDGE_WEIGHT_SECTION\n{numbers}"
    expected = [[0, 1, 2, 3], [1, 0, 4, 5], [2, 4, 0, 6], [3, 5, 6, 0]]
    assert read_costs(save(text)).costs.tolist() == expected
    with pytest.raises(lb.InputError, match="are listed"):
        read_costs(save(text + " 7"))


@pytest.mark.parametrize(
    ("metric", "distance"),
    {"EUC_2D": 10, "CEIL_2D": 11, "MAN_2D": 12, "MAX_2D": 10, "ATT": 4, "GEO": 1136}.items(),
)
def test_tsplib_metrics(save, metric, distance):
    data = read_costs(save(f"EDGE_WEIGHT_TYPE: {metric}\nNODE_COORD_SECTION\n1 0 0\n2 10 2\n"))
    assert np.array_equal(data.costs, [[0, distance], [distance, 0]])


def test_tsplib_s_listed_costs_come_before_its_places_for_display(save):
    text = "DIMENSION: 2\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: UPPER_ROW\n"
    text += "EDGE_WEIGHT_SECTION\n8\nDISPLAY_DATA_SECTION\n1 0 0\n2 30 40\n"
    assert read_costs(save(text)).costs.tolist() == [[0, 8], [8, 0]]
