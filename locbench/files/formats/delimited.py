"""CSV, TSV and whitespace tables.

pandas reads a clean file. Anything that it would repair or pass over in silence goes to the csv module
instead, row by row, so that a fault is reported with its line.
"""

import csv
import io
import re
import warnings
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import partial
from itertools import chain, islice
from typing import Any

import numpy as np
from numpy.typing import NDArray

from locbench.common.errors import InputError
from locbench.files.formats.geometry_columns import is_geometry
from locbench.files.formats.heading import find_heading
from locbench.files.formats.source import Source
from locbench.files.formats.table import PREVIEW_ROWS, Field, Row, Table, cell_at, is_quantity, is_total
from locbench.inputs.numerals import is_number

WHITESPACE = " "
DELIMITERS = ("\t", ";", "|", ",", WHITESPACE)  # a tie goes to the one least likely to occur within a cell
SPELLED_OUT = {"tab": "\t", "\\t": "\t", "space": WHITESPACE, "whitespace": WHITESPACE}
MAX_CELL_CHARACTERS = 2**27
END = "\0"  # a last line that no text holds; an open quotation swallows it
SNIFFED_ROWS = 60
SMALL_BYTES = 2**19  # below this, importing pandas costs more than it saves
PLAIN_INTEGER = re.compile("0|[1-9][0-9]*")


def read_delimited(source: Source) -> Table:
    csv.field_size_limit(max(csv.field_size_limit(), MAX_CELL_CHARACTERS))
    declared = re.match(rb'"?sep=([^\n"])"?[^\n]*\n', source.utf8, re.I)
    first_line = 2 if declared else 1
    delimiter = source.options.delimiter or (declared[1].decode("latin-1") if declared else None)
    delimiter = SPELLED_OUT.get(delimiter, delimiter) if delimiter else _sniff(source)
    if len(delimiter) != 1 or delimiter in '"\n\r' or not delimiter.isascii():
        raise source.error(f"the delimiter must be one ASCII character, 'tab' or 'space', not {delimiter!r}")
    top = list(islice(_rows(source, delimiter, first_line), PREVIEW_ROWS))
    heading = find_heading(source, top)
    names, has_header = heading.names, heading.has_header
    start = top[heading.start][0] if heading.start < len(top) else source.utf8.count(b"\n") + 2
    if not has_header and source.options.header is None:
        commented = _commented_header(source, delimiter, start)
        if len(commented) == len(names) and not any(map(is_number, commented)):
            names, has_header = commented, True
    table = Table(source, names, partial(_rows, source, delimiter, start), has_header)
    table.default_decimal = "," if delimiter == ";" else "."
    table.exact_width = delimiter == WHITESPACE
    if len(source.utf8) > SMALL_BYTES:
        table.read_clean = partial(_read_with_pandas, table, delimiter, start)
    return table


def _stream(source: Source, first_line: int) -> io.BytesIO:
    stream = io.BytesIO(source.utf8)
    for _ in range(first_line - 1):
        stream.readline()
    return stream


def _rows(source: Source, delimiter: str, first_line: int) -> Iterator[Row]:
    """Every row that has a filled cell and is no comment, with the line on which it starts."""
    lines: Iterator[str] = map(bytes.decode, _stream(source, first_line))
    if delimiter == WHITESPACE:
        lines = (" ".join(line.split()) for line in lines)
    reader = csv.reader(chain(lines, END), delimiter=delimiter, skipinitialspace=True)
    line = first_line
    try:
        for cells in reader:
            if cells and cells[-1].endswith(END):
                if cells == [END]:
                    return
                raise source.error(f"line {line}: a quotation mark is opened and never closed")
            if "".join(cells).strip() and not _is_comment(cells, delimiter):
                yield line, cells
            line = first_line + reader.line_num
    except csv.Error as error:
        raise source.error(f"line {line}: {error}") from None


def _is_comment(cells: list[str], delimiter: str) -> bool:
    """A row that opens with # and a space, or is only such a cell. "#12" can be a label."""
    first = cells[0]
    if not first.startswith("#"):
        return False
    return len(cells) == 1 or (first.strip("#") == "" if delimiter == WHITESPACE else first.startswith("# "))


def _commented_header(source: Source, delimiter: str, start: int) -> list[str]:
    """The names in a "# x y" line just above the data, as numpy.savetxt writes them."""
    line = _stream(source, start - 1).readline().decode() if start > 1 else ""
    cells = line[1:].split(None if delimiter == WHITESPACE else delimiter) if line.startswith("#") else []
    return [cell.strip() for cell in cells]


def _sniff(source: Source) -> str:
    """The delimiter that gives rows of one width, and the most numbers."""

    def sample(delimiter: str) -> list[Sequence[Any]]:
        rows: list[Sequence[Any]] = []
        with suppress(InputError):  # reported when the table is read, if this delimiter wins
            rows += (cells for _, cells in islice(_rows(source, delimiter, 1), SNIFFED_ROWS))
        return rows[len(rows) // 3 :]

    def score(delimiter: str) -> float:
        rows = sample(delimiter)
        if not rows:
            return 0
        width, count = Counter(map(len, rows)).most_common(1)[0]
        cells = [cell for row in rows for cell in row[:50]]
        numbers = sum(is_quantity(cell) or is_geometry(cell) for cell in cells) / len(cells)
        regular = count / len(rows)
        if width < 2:
            return 2 if all(is_geometry(cell) and cell.rstrip().endswith(")") for cell in cells) else 0.01
        # Cutting labels at their spaces, or decimals at their commas, yields numbers too.
        plain = delimiter in "\t;|" and regular > 0.6
        return regular * (0.1 + numbers) + plain * (numbers > 0)

    best = max(DELIMITERS, key=score)
    if best == WHITESPACE and score(",") > 0.1:
        # The spaces lie within the cells of a comma file, if cutting at them leaves commas between values.
        rows = sample(WHITESPACE)
        joined = sum(any("," in cell[:-1] and not is_quantity(cell) for cell in row) for row in rows)
        if 2 * joined > len(rows) and len(set(map(len, sample(",")))) == 1:
            return ","
    return best


def _read_with_pandas(
    table: Table, delimiter: str, start: int, fields: Sequence[Field], decimal: str
) -> list[NDArray[Any]] | None:
    import pandas as pd

    source, width = table.source, len(table.names)
    labels = {field.column for field in fields if field.text}
    numbers = {field.column for field in fields if not field.text}
    last_line = source.utf8[-4096:].rstrip().rpartition(b"\n")[2].decode(errors="replace")
    if (
        labels & numbers
        or is_total(last_line.split(delimiter))
        or (b"#" in source.utf8 and b"\n#" in source.utf8)
    ):
        return None
    # Whole-number labels parse several times faster as integers, which is safe if none is written as 007.
    whole = {k for k in labels if all(PLAIN_INTEGER.fullmatch(str(cell_at(row, k))) for row in table.preview)}
    if whole:
        from locbench.files.formats.leading_zeros import has_leading_zeros

        whole = set() if has_leading_zeros(np.frombuffer(source.utf8, np.uint8)) else whole
    # Skipping spaces slows pandas by a third, so it is asked to only if the rows have any.
    stream = _stream(source, start)
    padded = source.utf8.find(b" ", stream.tell()) >= 0
    # Given a path, pandas reads on several threads.
    on_disk = source.path and source.utf8 is source.data and start <= 1 + table.has_header
    on_disk = (
        on_disk
        and len(table.preview[0])
        == width
        == source.utf8[: 2**16].partition(b"\n")[0].count(delimiter.encode()) + 1
    )
    # Before 3.1, pandas' default parser can be off in the last digit.
    exact = {"float_precision": "round_trip"} if pd.__version__.startswith(("2.", "3.0.")) else {}
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("error", pd.errors.ParserWarning)
            warnings.simplefilter("ignore", pd.errors.DtypeWarning)
            frame = pd.read_csv(
                source.path if on_disk else stream,
                header=0 if on_disk and start == 2 else None,
                compression=None,
                sep=r"\s+" if delimiter == WHITESPACE else delimiter,
                names=range(width),
                index_col=False,
                dtype=dict.fromkeys(labels - whole, object),
                decimal=decimal,
                na_filter=False,
                skipinitialspace=padded,
                **exact,
            )
    except (ValueError, OverflowError, pd.errors.ParserWarning):
        return None
    if table.exact_width and (frame[width - 1] == "").any():
        return None
    columns = []
    for field in fields:
        values = frame[field.column].to_numpy()
        if field.text and field.column not in whole:
            values = np.array([label.strip() for label in values.tolist()], object)
            if not field.optional and (values == "").any():
                return None
        elif values.dtype.kind not in ("i" if field.text else "iuf"):
            return None
        columns.append(values if field.text else values.astype(float, copy=False))
    return columns
