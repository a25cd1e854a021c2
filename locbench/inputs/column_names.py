"""The usual names of columns."""

import re
from collections.abc import Collection, Sequence

X = ("x", "easting", "east", "xcoord", "coordx", "xcoordinate", "posx", "xpos", "pointx")
Y = ("y", "northing", "north", "ycoord", "coordy", "ycoordinate", "posy", "ypos", "pointy")
Z = ("z", "zcoord", "coordz", "zcoordinate", "posz", "zpos", "pointz")
LATITUDE = ("lat", "latitude", "decimallatitude")
LONGITUDE = ("lon", "lng", "long", "longitude", "decimallongitude")
TAIL = ("from", "source", "u", "src", "tail", "origin", "start", "node1", "nodea", "fromnode", "fromid")
HEAD = ("to", "target", "v", "dst", "dest", "head", "destination", "end", "node2", "nodeb", "tonode", "toid")
LENGTH = ("length", "len", "distance", "dist")
EDGE_COST = ("weight", "cost")
WEIGHT = ("weight", "weights", "w", "pop", "population", "demand")
ID = (
    "id",
    "node",
    "nodeid",
    "osmid",
    "fid",
    "objectid",
    "index",
    "idx",
    "no",
    "nr",
    "number",
    "row",
    "rownames",
)
LABEL = ("name", "label")
KNOWN = {*X, *Y, *Z, *LATITUDE, *LONGITUDE, *TAIL, *HEAD, *LENGTH, *EDGE_COST, *WEIGHT, *ID, *LABEL}

_UNIT = re.compile(r"\s*[(\[].*[)\]]$|[\s_](m|km|mi|ft|deg|dd|degrees|meters|metres|miles)$")


def plain(name: str) -> str:
    """A name without its case, unit or punctuation: "Length (km)" is "length"."""
    return re.sub(r"[\W_]", "", _UNIT.sub("", name[:200].strip().casefold()))


def words(name: str) -> list[str]:
    """Without case or unit: "fromNodeID" and "from_node_id" are both from, node, id."""
    bare = _UNIT.sub("", name[:200].strip())
    return [word.casefold() for word in re.findall(r"[A-Z]+(?![a-z])|[A-Z]?[^\W\d_A-Z]+|\d+", bare)]


def stems(name: str, choices: Collection[str]) -> set[str]:
    """What is left of a name without one of these words: "stop" of "stop_lat" and of "STOPLAT"."""
    parts = words(name)
    found = {"".join(parts[:k] + parts[k + 1 :]) for k, word in enumerate(parts) if word in choices}
    whole = "".join(parts)
    for word in choices:
        if whole == word or (len(word) > 1 and (whole.startswith(word) or whole.endswith(word))):
            found.add(whole.removeprefix(word) if whole.startswith(word) else whole.removesuffix(word))
    return found


def paired(names: Sequence[str], first: Collection[str], second: Collection[str]) -> list[tuple[int, int]]:
    """The pairs of columns whose names differ only by a word of `first` for one of `second`."""
    others: dict[str, list[int]] = {}
    for k, name in enumerate(names):
        for stem in stems(name, second):
            others.setdefault(stem, []).append(k)
    found = {(j, k) for j, name in enumerate(names) for s in stems(name, first) for k in others.get(s, ())}
    return sorted((j, k) for j, k in found if j != k)


def is_amount(name: str) -> bool:
    """Whether a column of this name says how much there is at a place."""
    return plain(name) != "w" and plain(name) in (*WEIGHT, "capacity", "supply", "fixedcost")


def is_identifier(name: str) -> bool:
    """Whether a column of this name numbers the rows, as "id", "store_id" and pandas' unnamed one do."""
    ending = re.search(r"(?i:[\W_](id|no|nr|code|key))$|[a-z](Id|ID)$", name)
    return plain(name) in ("", "zip", "code", "key", *ID) or bool(ending) or name.startswith("Unnamed: ")
