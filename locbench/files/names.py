"""The usual names of columns."""

import re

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


def is_identifier(name: str) -> bool:
    """Whether a column of this name numbers the rows, as "id", "store_id" and pandas' unnamed one do."""
    ending = re.search(r"(?i:[\W_](id|no|nr|code|key))$|[a-z](Id|ID)$", name)
    return plain(name) in ("", "zip", "code", "key", *ID) or bool(ending) or name.startswith("Unnamed: ")
