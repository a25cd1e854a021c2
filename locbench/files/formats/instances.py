"""Writing columns of numbers in forms that the readers take, with every digit kept."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from locbench.files.formats.writers import as_json, atomic_file, write_text

TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".json", ".npz")
_DELIMITERS = {".csv": ",", ".tsv": "\t", ".txt": " "}
ROWS_AT_ONCE = 2**16


def write_columns(path: Path, columns: Mapping[str, NDArray[Any]]) -> None:
    suffix = path.suffix.lower()
    if suffix == ".json":
        write_text(path, as_json(columns))
        return
    with atomic_file(path) as file:
        if suffix == ".npz":
            np.savez(file, **columns)  # type: ignore[arg-type]
            return
        join = _DELIMITERS[suffix].join
        file.write(f"{join(columns)}\n".encode())
        for start in range(0, len(next(iter(columns.values()))), ROWS_AT_ONCE):
            cells = (map(str, column[start : start + ROWS_AT_ONCE].tolist()) for column in columns.values())
            file.write("".join(f"{join(row)}\n" for row in zip(*cells, strict=True)).encode())


def write_graphml(path: Path, edges: Mapping[str, NDArray[Any]], directed: bool) -> None:
    import networkx as nx

    graph = nx.MultiDiGraph() if directed else nx.MultiGraph()
    graph.add_weighted_edges_from(zip(*(column.tolist() for column in edges.values()), strict=True), "length")
    with atomic_file(path) as file:
        nx.write_graphml_xml(graph, file)
