import math

import pytest

from locbench.files.formats import delimited


@pytest.fixture(params=["row by row", "pandas"])
def save(request, tmp_path, monkeypatch):
    """Writes a file. A test that uses it runs through both of the CSV paths."""
    monkeypatch.setattr(delimited, "SMALL_BYTES", 0 if request.param == "pandas" else math.inf)

    def save(content, name="data"):
        (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return tmp_path / name

    return save
