"""From a file in any tabular format to a `Table`."""

from locbench.files.delimited import read_delimited
from locbench.files.graph_files import read_graphml
from locbench.files.json_tables import read_json
from locbench.files.numpy_files import read_array_table
from locbench.files.source import Source
from locbench.files.spreadsheet import read_workbook
from locbench.files.table import Table
from locbench.files.tsplib import read_tsplib

_READERS = {
    "text": read_delimited,
    "xlsx": read_workbook,
    "json": read_json,
    "tsplib": read_tsplib,
    "npy": read_array_table,
    "npz": read_array_table,
    "graphml": lambda source: read_graphml(source).nodes,
}


def read_table(source: Source) -> Table:
    if source.format not in _READERS:
        raise source.error(f"a {source.format} file holds a network, not a table")
    return _READERS[source.format](source)
