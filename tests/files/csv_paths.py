"""The three ways in which a CSV file is parsed, by its size and by what is installed."""

import pytest

CSV_PATHS = ["row by row", "pandas", "arrow"]
# For tests that write hundreds of files each. The other tests of files take every path in `make test`.
one_path_unless_slow = pytest.mark.parametrize(
    "save",
    [CSV_PATHS[0], *(pytest.param(path, marks=pytest.mark.slow) for path in CSV_PATHS[1:])],
    indirect=True,
)
