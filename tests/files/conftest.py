import math

import pytest

from locbench.files.formats import arrow_text, delimited
from tests.files.csv_paths import CSV_PATHS


@pytest.fixture(params=CSV_PATHS)
def save(request, tmp_path, monkeypatch):
    """Writes a file. A test that uses it runs through each of the CSV paths."""
    monkeypatch.setattr(delimited, "SMALL_BYTES", math.inf if request.param == "row by row" else 0)
    if request.param == "pandas":
        monkeypatch.setattr(arrow_text, "parse", lambda *arguments: None)

    def save(content, name="data"):
        (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return tmp_path / name

    return save
