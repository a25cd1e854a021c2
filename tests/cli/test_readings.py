"""What the commands say of how they read a file, and that each command which they suggest works."""

import json
import re
import shlex
import sys
from pathlib import Path

import pytest

pytestmark = pytest.mark.skipif(
    sys.platform == "win32", reason="the commands are split as a POSIX shell would"
)

LINKS = [(1, 3, 1), (1, 4, 1), (3, 4, 6), (2, 3, 1), (2, 5, 1), (3, 5, 6)]
TNTP = "<NUMBER OF LINKS> 12\n<FIRST THRU NODE> 3\n" + "".join(
    f"{u} {v} 9 {w} ;\n{v} {u} 9 {w} ;\n" for u, v, w in LINKS
)
FILES = {
    "od": "site,customer,cost\n1,1,1\n1,2,5\n1,3,9\n2,1,9\n2,2,5\n2,3,2\n",
    "two costs": "origin,destination,distance,Zeit\nA,u,1,8\nA,v,2,9\nA,w,4,9\nB,u,5,1\nB,v,6,3\nB,w,5,1\n",
    "arcgis": "OriginID,DestinationID,DestinationRank,Total_Walk,Shape_Length\n"
    "1,1,1,2,15\n1,2,2,9,16\n1,3,3,9,19\n2,1,3,5,30\n2,2,1,3,32\n2,3,2,4,31\n",
    "tall": "LSOA,North,South\nAsh,3,9\nBeech,4,8\nCedar,9,2\n",
    "named": "LSOA,Site 1,Site 2\nAsh,3,9\nBeech,4,8\nCedar,9,2\n",
    "peopled": "LSOA,people,North,South\nAsh,1,3,9\nBeech,1,4,8\nCedar,10,9,2\n",
    "areas": "code,people\nAsh,1\nBeech,1\nCedar,10\n",
    "odd": "site,c1,c2,c3,opened\nA,1,2,3,90\nB,4,5,6,10\n",
    "noted": "site,Ash,Beech,Notes\nN,1,2,\nS,4,5,\n",
    "floats": "store,x,y\n1.0,0,0\n2.0,5,0\n3.0,10,0\n",
    "summed": "site,A,B,Z\nN,1,2,3\nS,4,5,9\n",
    "numbered": "Lager,A,B,C\n101,4,5,6\n205,7,2,1\n",
    "ids on top": "0,1,2\n4,5,6\n7,2,3\n",
    "full": "from_id,to_id,minutes\n0,1,9\n0,2,8\n1,0,2\n1,2,9\n2,0,3\n2,1,7\n",
    "half": "from,to,km\na,b,4\na,c,7\nb,c,3\n",
    "lower": ",a,b,c\na,0,,\nb,4,0,\nc,7,3,0\n",
    "ragged": "0\n4 0\n7 3 0\n",
    "zeros": ",a,b,c\na,0,0,0\nb,4,0,0\nc,7,3,0\n",
    "gaps": "site,customer,minutes\nA,u,5\nA,v,6\nA,w,\nB,u,NA\nB,v,\nB,w,4\n",
    "islet": "site,customer,minutes\nA,u,5\nA,islet,?\nB,u,7\nB,islet,?\nsite,customer,minutes\n",
    "by R": '"","tract","people"\n"1",3,100\n"2",2,1\n"3",1,1\n',
    "two keys": "lfd,tract,people\n1,3,100\n2,2,1\n3,1,1\n",
    "typo": "OBJECTID,tract,people\n1,3,100\n2,2,1\n3,7,1\n",
    "listed": "Standort\nNorth\n",
    "homes": "id,x,y,people\na,0,0,2\nb,1,0,2\nc,10,0,2\n",
    "stores": "store,x,y\n1,0,0\n2,5,0\n3,10,0\n",
    "filialen": "Filiale,x,y\n1,0,0\n2,5,0\n3,10,0\n",
    "lots": "id,name,a,b,rent\n7,Oak,0,0,3\n8,Elm,10,0,4\n",
    "degrees": "name,X,Y\na,10.001,60.001\nb,12.001,60.001\n",
    "towns": "name,lat,lon\nc,60.001,11.001\n",
    "codes": "FIPS,y,x\n1001,3,1\n1003,9,4\n1005,5,2\n1007,15,7\n1009,7,3\n",
    "heights": "name,easting,northing,z\na,500000,5500000,100\nb,500006,5500000,108\n",
    "years": "Obs,jobs,year\n1,50,1990\n2,53,1991\n3,56,1992\n4,59,1993\n",
    "trend": "t,y,rain\n1,2,0\n2,4,1\n3,6,0\n4,8,1\n5,10,0\n",
    "commas": "x;y\n1.200;0\n0;0\n",
    "zones": TNTP,
    "osrm": json.dumps(
        {"code": "Ok", "durations": [[1, None, 7], [4, 3, 2]], "distances": [[1, 1, 1], [5, 5, 5]]}
    ),
}


@pytest.fixture
def solve(cli):
    for name, text in FILES.items():
        Path(name).write_text(text)
    return lambda command: cli("solve", *shlex.split(command), "--json")


@pytest.mark.parametrize(
    ("command", "flags", "objective"),
    [
        ("p-median od --costs -p 1", "--layout long --columns site,customer,cost", 15),
        ("p-median named --costs -p 1", "--label LSOA --layout transposed", 16),
        ("p-median peopled --costs -p 1 --weight people", "--columns North,South --layout transposed", 37),
        (
            "p-median tall --costs -p 1 --customers areas --weight people",
            "--layout transposed --customer-label code",
            37,
        ),
        ("p-median od --costs -p 1 --customers 'by R' --weight people", "--customer-label tract", 214),
        ("p-median lower --costs -p 1", "--missing symmetric", 7),
        ("p-median ragged --costs -p 1", "--missing symmetric", 7),
        ("p-median gaps --costs -p 2", "--missing unreachable", 15),
        ("p-median homes --points --candidates stores -p 1 --existing 1", "--candidate-label store", 1),
        (
            "p-median homes --points --candidates lots --candidate-columns a,b -p 1 --existing Oak",
            "--candidate-label name",
            1,
        ),
        (
            "p-center roads.csv --nodes towns.csv -p 12",
            "--columns from,to,length --node-label name --undirected",
            0,
        ),
        ("l1-fit years --target jobs", "--columns year", 0),
    ],
)
def test_an_evident_reading_is_echoed_as_flags_that_give_it(solve, command, flags, objective):
    outcome = solve(command)
    answer = outcome.json
    assert flags in answer["flags"] and f"read as: {answer['flags']}\n" in outcome.err
    assert answer["objective"] == pytest.approx(objective, abs=1e-9) and not answer["doubts"]
    again = solve(f"{command} {answer['flags']}").json
    assert (again["objective"], again["rows"], again["doubts"]) == (answer["objective"], answer["rows"], [])


@pytest.mark.parametrize(
    ("command", "status", "objectives"),
    [
        ("p-median 'two costs' --costs -p 1", 0, [7, 5]),
        ("p-median arcgis --costs -p 1", 2, [50, 12]),
        ("p-median tall --costs -p 1", 0, [11, 16]),
        ("p-median odd --costs -p 1", 0, [25, 6]),
        ("p-median summed --costs -p 1 --layout wide", 2, [3, 6]),
        ("p-median numbered --costs -p 1", 2, [116, 10]),
        ("p-median 'ids on top' --costs -p 1 --label none --layout wide", 2, [3, 12]),
        ("p-median full -p 1", 2, [10, 22, 5]),
        ("ordered-median full --vertex", 2, None),
        ("p-median half --costs -p 1", 0, [11, 7]),
        ("p-median zeros --costs -p 1 --layout wide", 0, [0, 7]),
        ("p-median od --costs -p 1 --customers 'two keys' --weight people", 2, [114, 214]),
        ("p-median tall --costs -p 1 --layout transposed --candidates listed", 2, [16]),
        ("p-median homes --points --candidates filialen -p 1 --existing 1", 0, [6, 1]),
        ("p-median homes --points --candidates lots -p 1", 2, None),
        ("p-center degrees --points -p 1", 0, [2, 111.1875]),
        ("p-center towns --points --candidates degrees -p 1", 2, [55.5953]),
        ("p-median towns -p 1", 2, [0]),
        ("l1-fit codes --target y", 0, [0, 0]),
        ("euclidean-center heights", 0, [5, 3]),
        ("sphere-center heights", 2, [3, 0]),
        ("l1-fit trend --target y", 0, [0, 12]),
        ("euclidean-center commas", 2, [0.6, 600]),
        ("p-median osrm --costs -p 1", 2, [9, 3]),
        ("p-center zones -p 1 --undirected", 2, [6, 2]),
    ],
)
def test_each_suggested_command_gives_its_reading(solve, command, status, objectives):
    outcome = solve(command)
    suggested = re.findall(r"^    locbench solve (.*)", outcome.err, re.M)
    assert outcome.status == status and suggested
    if status == 0:
        [doubt] = outcome.json["doubts"]
        assert [reading["command"] for reading in doubt["readings"]] == [
            f"locbench solve {s}" for s in suggested
        ]
        assert outcome.json["objective"] == pytest.approx(objectives[0], abs=1e-4)
    if objectives:
        answers = [solve(line).json for line in suggested]
        assert [answer["objective"] for answer in answers] == pytest.approx(objectives, abs=1e-4)
        assert not any(answer["doubts"] for answer in answers)
    else:
        assert solve(suggested[0]).status == 0


@pytest.mark.parametrize(
    ("command", "status", "words"),
    [
        ("cover homes --points --radius 2 --weight people", 0, "weights scale the radius"),
        ("cover od --costs --radius 10 --customers 'by R' --weight people", 1, "weights scale the radius"),
        ("p-median homes --points -p 2 --weight people --capacity 3", 0, "--demand"),
        ("p-median odd --costs --columns c1,c2,c3 -p 2 --capacity 2", 0, "2 centers stand at 'A'"),
        ("cover islet --costs --radius 10 --skip-bad-rows", 1, "reach customer 'islet'\n"),
        ("p-median od --costs -p 1 --customers typo --weight people", 2, "--customer-label tract"),
        ("p-median noted --costs -p 1", 1, "--columns Ash,Beech\n"),
        ("p-median homes --points --candidates floats -p 1 --existing 1", 0, "--candidate-label store"),
        ("p-median od --costs -p 1 --customer-label tract", 2, "only with --customers"),
    ],
)
def test_a_surprise_is_named(solve, command, status, words):
    outcome = solve(command)
    assert outcome.status == status and words in outcome.err


@pytest.mark.parametrize(
    ("command", "closed", "open_to_all"),
    [
        ("p-median -p 1", 22, 12),
        ("p-center -p 1", 12, 4),
        ("cover --radius 4", 2, 1),
        ("ordered-median", 22, 12),
    ],
)
def test_zones_are_closed_to_through_traffic(solve, command, closed, open_to_all):
    problem, _, flags = command.partition(" ")
    for more, objective in (("", closed), ("--through-zones", open_to_all)):
        assert solve(f"{problem} zones {flags} {more} --check").json["objective"] == objective
