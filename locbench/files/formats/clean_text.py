"""The fast way to read a large delimited file. It gives up on what pandas would repair in silence."""

import io
import re
import warnings
import weakref
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import numpy as np
from numpy.typing import NDArray

from locbench.files.formats.cells import GAP, Coded, is_total, parse_cost, tidied
from locbench.files.formats.table import Field, Table

PLAIN_INTEGER = re.compile("0|[1-9][0-9]*")
GAPS = ("", "NA", "NaN", "nan", "null", "NULL", "N/A", "#N/A")  # the usual ways to write no number


class CleanText:
    """Parses the rows from line `start`, at byte `offset`, once for the evidence and the data alike."""

    def __init__(self, table: Table, delimiter: str, start: int, offset: int) -> None:
        self.table: Table = weakref.proxy(table)  # the table holds this, and a circle would keep both alive
        self.source, self.delimiter, self.start, self.offset = table.source, delimiter, start, offset
        self.frames: dict[str, Any] = {}  # by decimal mark
        self.has_zeros: bool | None = None

    def read(self, fields: Sequence[Field], decimal: str) -> list[NDArray[Any]] | None:
        frame, columns = self._frame(decimal), []
        if frame is None:
            return None
        for field in fields:
            values = self._labels(frame, field) if field.text else self._numbers(frame, field)
            if values is None:
                return None
            columns.append(values)
        return columns

    def coded(self, column: int) -> Coded | None:
        import pandas as pd

        frame = self._frame(
            next(iter(self.frames), self.source.options.decimal or self.table.default_decimal)
        )
        if frame is None:
            return None
        if self._is_plain_integers(frame, column):
            codes, labels = pd.factorize(frame[column].to_numpy())
            return Coded(codes, list(map(str, labels.tolist())))
        if frame[column].dtype.kind == "O":
            codes, labels = pd.factorize(frame[column])
            if all(type(label) is str for label in labels.tolist()) and codes.min() >= 0:
                return tidied(codes, labels.tolist())
        found = self._as_written(column)
        return found if found and len(found.codes) == len(frame) else None

    def _as_written(self, column: int) -> Coded | None:
        """Read again a column of labels that pandas took for numbers, which loses a spelling such as 007."""
        import pandas as pd

        # Told a column's type, pandas takes several times as long as Arrow does.
        with suppress(ImportError, ValueError):
            import pyarrow as arrow
            from pyarrow import csv

            if self.delimiter != " " and self.source.utf8.find(b' "', self.offset) < 0:
                name, has_quotes = f"f{column}", b'"' in self.source.utf8
                table = csv.read_csv(
                    arrow.BufferReader(arrow.py_buffer(self.source.utf8)[self.offset :]),
                    csv.ReadOptions(autogenerate_column_names=True),
                    csv.ParseOptions(delimiter=self.delimiter, newlines_in_values=has_quotes),
                    csv.ConvertOptions(
                        column_types={name: arrow.dictionary(arrow.int32(), arrow.string())},
                        include_columns=[name],
                    ),
                )
                labels = table.unify_dictionaries()[name].combine_chunks()
                return tidied(labels.indices.to_numpy().astype(np.int64), labels.dictionary.to_pylist())
        frame = self._parse(dtype={column: object}, na_filter=False)
        if frame is None:
            return None
        codes, labels = pd.factorize(frame[column])
        return tidied(codes, labels.tolist()) if codes.min() >= 0 else None

    def _labels(self, frame: Any, field: Field) -> NDArray[Any] | None:
        if self._is_plain_integers(frame, field.column):
            return frame[field.column].to_numpy()
        codes, labels = self.table.coded(field.column)
        if len(codes) != len(frame) or (not field.optional and "" in labels):
            return None
        return np.array(labels, object)[codes]

    def _numbers(self, frame: Any, field: Field) -> NDArray[Any] | None:
        if frame[field.column].dtype.kind not in "iuf":
            return None
        values = frame[field.column].to_numpy().astype(float, copy=False)
        if field.parse is not parse_cost or values.min() >= 0:
            return values
        if (values == GAP).any() or self.table.exact_width:
            return None
        if self.table.refuses_short_rows:  # pandas fills a short row with gaps
            delimiters = self.source.utf8.count(self.delimiter.encode(), self.offset)
            if delimiters != len(frame) * (len(self.table.names) - 1):
                return None
        return np.where(np.isnan(values), GAP, values)

    def _is_plain_integers(self, frame: Any, column: int) -> bool:
        """Whether the labels lose nothing as integers, as 007 would."""
        if frame[column].dtype.kind != "i" or not all(map(PLAIN_INTEGER.fullmatch, self.table.cells(column))):
            return False
        if self.has_zeros is None:
            from locbench.files.formats.leading_zeros import has_leading_zeros

            self.has_zeros = has_leading_zeros(np.frombuffer(self.source.utf8, np.uint8))
        return not self.has_zeros

    def _frame(self, decimal: str) -> Any:
        if decimal not in self.frames:
            text, table = self.source.utf8, self.table
            last_line = text[-4096:].rstrip().rpartition(b"\n")[2].decode(errors="replace")
            frame = None
            if not is_total(last_line.split(self.delimiter)) and not (b"#" in text and b"\n#" in text):
                gaps = dict.fromkeys(table.numeric, GAPS)
                frame = self._parse(decimal=decimal, keep_default_na=False, na_values=gaps)
            if frame is not None and table.exact_width:
                last = frame[len(table.names) - 1]
                frame = None if last.isna().any() or (last == "").any() else frame
            # A row of empty cells is no row of gaps.
            if frame is not None and frame[0].dtype.kind == "f" and frame.isna().all(axis=1).any():
                frame = None
            self.frames[decimal] = frame
        return self.frames[decimal]

    def _parse(self, **options: Any) -> Any:
        import pandas as pd

        source, table, width = self.source, self.table, len(self.table.names)
        first_line = source.utf8[: 2**16].partition(b"\n")[0]
        # Given a path, pandas reads on several threads.
        on_disk = (
            source.path
            and source.utf8 is source.data
            and self.start <= 1 + table.has_header
            and len(table.preview[0]) == width == first_line.count(self.delimiter.encode()) + 1
        )
        stream = io.BytesIO(source.utf8)
        stream.seek(self.offset)
        if pd.__version__.startswith(("2.", "3.0.")):  # their default parser can be off in the last digit
            options["float_precision"] = "round_trip"
        # Skipping spaces slows pandas by a third, so it is asked to only if the rows have any.
        padded = source.utf8.find(b" ", self.offset) >= 0
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("error", pd.errors.ParserWarning)
                warnings.simplefilter("ignore", pd.errors.DtypeWarning)
                return pd.read_csv(
                    source.path if on_disk else stream,
                    header=0 if on_disk and self.start == 2 else None,
                    compression=None,
                    sep=r"\s+" if self.delimiter == " " else self.delimiter,
                    names=range(width),
                    index_col=False,
                    skipinitialspace=padded,
                    **options,
                )
        except (ValueError, OverflowError, pd.errors.ParserWarning):
            return None
