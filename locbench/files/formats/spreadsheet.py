"""Excel workbooks (.xlsx). A formula counts as the value that was saved with it."""

import io
import warnings
from itertools import islice
from typing import Any

from locbench.files.formats.cells import as_label
from locbench.files.formats.heading import find_heading
from locbench.files.formats.source import Source
from locbench.files.formats.table import PREVIEW_ROWS, Row, Table
from locbench.files.roles.deciding import Reading, doubt, settle
from locbench.inputs.numerals import is_number


def read_workbook(source: Source) -> Table:
    import openpyxl

    source.archive_names()
    with source.reading_as("an .xlsx workbook"), warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about styles and extensions, which hold no data
        book = openpyxl.load_workbook(io.BytesIO(source.data), read_only=True, data_only=True)
        rows = list(_filled_rows(_choose_sheet(source, book.worksheets)))
    # A table need not start in column A.
    margin = min((next(k for k, cell in enumerate(cells) if as_label(cell)) for _, cells in rows), default=0)
    rows = [(line, cells[margin:]) for line, cells in rows]
    heading = find_heading(source, rows[:PREVIEW_ROWS])
    return Table(source, heading.names, lambda: rows[heading.start :], heading.has_header, "row")


def _filled_rows(sheet: Any) -> Any:
    sheet.reset_dimensions()  # some writers declare the wrong extent
    rows = enumerate(sheet.iter_rows(values_only=True), 1)
    return ((line, cells) for line, cells in rows if any(map(as_label, cells)))


def _choose_sheet(source: Source, sheets: list[Any]) -> Any:
    def holds_table(sheet: Any) -> bool:
        rows: list[Row] = list(islice(_filled_rows(sheet), PREVIEW_ROWS))
        return sum(any(map(is_number, cells)) for _, cells in rows) > 1

    wanted = source.options.sheet
    if wanted is not None:
        chosen = [sheet for sheet in sheets if sheet.title.casefold() == wanted.casefold()]
    else:
        chosen = sheets if len(sheets) == 1 else [sheet for sheet in sheets if holds_table(sheet)]
    readings = [
        Reading(sheet, f"the sheet {sheet.title!r}", {"sheet": sheet.title}) for sheet in chosen or sheets
    ]
    if not chosen:
        raise doubt(
            source, "no sheet holds numbers" if wanted is None else f"it has no sheet {wanted!r}", readings
        )
    return chosen[0] if wanted or len(sheets) == 1 else settle(source, "several sheets hold tables", readings)
