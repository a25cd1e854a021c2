"""Encoding columns of any kind as numbers, in the same way for a fit and for its predictions.

A category becomes an indicator for each level but the first, a boolean 0 or 1, and a date or a duration
a number of days. Text that spells numbers, booleans or dates counts as those.
"""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from locbench.common import checks
from locbench.common.arrays import Floats
from locbench.common.charges import charge
from locbench.common.errors import InputError
from locbench.inputs.dates import date_order, is_date, parse_date
from locbench.inputs.doubts import aligned, index_of
from locbench.inputs.frames import column_at, column_labels
from locbench.inputs.numerals import decimal_evidence, is_number, mixed_units, parse_boolean, parse_number
from locbench.inputs.sparse_regressors import as_sparse_rows, is_sparse

SAMPLED_VALUES = 200  # this many values decide the kind of a column
LARGEST_DENSE_DESIGN = 2**22  # entries
ONE_DAY = np.timedelta64(1, "D")


class Term(NamedTuple):
    """How one column is encoded."""

    name: str
    kind: str = "number"  # or "boolean", "date", "duration", "category"
    spelling: str | None = None  # the decimal mark, or the order of day and month
    levels: tuple[Any, ...] = ()
    baseline: bool = True  # whether the first level goes without an indicator

    @property
    def names(self) -> list[str]:
        """The names of this column's coefficients."""
        if self.kind != "category":
            return [self.name]
        return [f"{self.name}={level}" for level in self.levels[self.baseline :]]

    def encode(self, column: Any) -> Floats:
        """Return the column as numbers, with a row for each value and a column for each of `names`."""
        numbers = self._numbers(column)[:, None]
        if self.kind != "category":
            return numbers
        charge(len(numbers) * len(self.levels))
        return (numbers == np.arange(int(self.baseline), len(self.levels))).astype(float)

    def encode_sparsely(self, column: Any) -> Any:
        """Return what `encode` does, as a sparse matrix."""
        from scipy import sparse

        numbers = self._numbers(column)
        if self.kind != "category":
            return sparse.csr_array(numbers[:, None])
        entries = np.ones(len(numbers)), numbers.astype(int), np.arange(len(numbers) + 1)
        return sparse.csr_array(entries, (len(numbers), len(self.levels)))[:, int(self.baseline) :]

    def _numbers(self, column: Any) -> Floats:
        """Return a number for each value. For a category it is the position of the level."""
        values = _as_array(column)
        charge(len(values))
        if self.kind == "category":
            index = {level: k for k, level in enumerate(self.levels)}
            numbers = np.array([index.get(_as_level(value), math.nan) for value in values.tolist()], float)
        elif values.dtype.kind in {"date": "M", "duration": "m"}.get(self.kind, "biuf"):
            values = values - np.datetime64(0, "D") if self.kind == "date" else values
            numbers = values / ONE_DAY if values.dtype.kind == "m" else values.astype(float)
        else:
            cells = values.astype(str).tolist() if values.dtype.kind in "mM" else values.tolist()
            numbers = np.array([self._number(cell) for cell in cells], float)
            if self.kind == "number" and (odd := mixed_units(cells)):
                raise self._error(values, odd[0], "in the unit of the other rows")
        if np.isnan(numbers).any():
            known = f"one of the fit's categories, {', '.join(map(str, self.levels)):.200}"
            raise self._error(values, np.isnan(numbers).argmax(), known if self.levels else f"a {self.kind}")
        return numbers

    def _number(self, cell: Any) -> float:
        if self.kind == "date":
            return parse_date(cell, self.spelling)
        if self.kind == "duration":
            return cell.total_seconds() / 86400 if hasattr(cell, "total_seconds") else math.nan
        if self.kind == "boolean" or isinstance(cell, bool):
            return parse_boolean(cell)
        return parse_number(cell, self.spelling or ".")

    def _error(self, values: NDArray[Any], row: Any, wanted: str) -> InputError:
        return InputError(f"column {self.name!r}: row {row} is {str(values[row])!r:.60}, not {wanted}")


def encoded(X: Any, intercept: bool) -> tuple[Any, tuple[Term, ...] | None]:
    """Return X as numbers, and how each column was encoded.

    Purely numeric input comes back as it is, with None. Sparse input comes back in compressed sparse rows,
    and so does a large table that is mostly indicators.
    """
    if is_sparse(X):
        return as_sparse_rows(X), None
    columns = _columns_to_encode(X)
    if columns is None:
        return X, None
    names = labels_of(X) or [f"x{k}" for k in range(len(columns))]
    terms = [term_for(str(name), column) for name, column in zip(names, columns, strict=True)]
    terms = terms if intercept else without_intercept(terms)
    return design(terms, columns), tuple(terms)


def as_amounts(values: Any, name: str) -> Floats:
    """Convert to floats, also reading text such as $1,200 or 5%."""
    try:
        return checks.as_floats(values, name)
    except InputError:
        cells = np.asarray(values, object)
        if cells.shape[1:] not in ((), (1,)) or not all(map(is_number, cells.flat)):
            raise
    return Term(name, spelling=decimal_evidence(cells.flat)[0]).encode(cells.ravel())[:, 0]


def in_row_order(X: Any, y: Any, weights: Any) -> tuple[Any, Any]:
    """Return y and the weights in the row order of X, where they have pandas labels.

    If X has none, y sets the order.
    """
    owner, labels = ("y", index_of(y)) if index_of(X) is None else ("X", index_of(X))
    return aligned(y, labels, "y", owner), aligned(weights, labels, "weights", owner)


def labels_of(X: Any) -> tuple[Any, ...] | None:
    """Return the labels of a table's columns, or the name of a Series, or None."""
    return column_labels(X) or (None if getattr(X, "name", None) is None else (X.name,))


def without_intercept(terms: Sequence[Term]) -> list[Term]:
    """Give the first category an indicator for its first level too, as a fit with no intercept needs."""
    first = next((k for k, term in enumerate(terms) if term.kind == "category"), None)
    return [term._replace(baseline=k != first) for k, term in enumerate(terms)]


def design(terms: Sequence[Term], columns: Sequence[Any], *, dense: bool = False) -> Any:
    """Encode each column by its term, and join the results into one matrix.

    The matrix is sparse if it is large and mostly zeros, unless `dense` is set.
    """
    sizes = {len(_as_array(column)) for column in columns}
    if len(sizes) > 1:
        raise InputError(f"X: its columns have different lengths: {sorted(sizes)}")
    width = sum(len(term.names) for term in terms)
    filled = sum(getattr(getattr(column, "sparse", None), "density", 1) for column in columns)
    if not dense and width * max(sizes) > LARGEST_DENSE_DESIGN and 8 * filled < width:
        from scipy import sparse

        pairs = zip(terms, columns, strict=True)
        return sparse.hstack([term.encode_sparsely(column).tocoo() for term, column in pairs], format="csr")
    advice = "Fit fewer rows, or merge the rare levels of its categories"
    checks.require_memory(f"X with {width} encoded columns", 16 * width * max(sizes), advice)
    return np.hstack([term.encode(column) for term, column in zip(terms, columns, strict=True)])


def term_for(name: str, column: Any) -> Term:
    """Decide how to encode a column, by its type.

    Text goes by what most of its values spell, so that one typo among numbers is an error, and does not turn
    the column into a category.
    """
    values = _as_array(column)
    if _is_categorical(column):
        return category_term(name, values, getattr(getattr(column, "dtype", None), "categories", None))
    if values.dtype.kind in "biufmM":
        return Term(name, {"b": "boolean", "m": "duration", "M": "date"}.get(values.dtype.kind, "number"))
    cells = values.tolist()
    sample = [cell for cell in cells[:: len(cells) // SAMPLED_VALUES + 1] if _as_level(cell) is not None]
    if all(parse_boolean(cell) >= 0 and not is_number(cell) for cell in sample):
        return Term(name, "boolean")
    if 2 * sum(map(is_number, sample)) >= len(sample):
        return Term(name, spelling=decimal_evidence(cells)[0])
    if hasattr(sample[0], "total_seconds"):
        return Term(name, "duration")
    if 2 * sum(map(is_date, sample)) >= len(sample):
        order, doubtful = date_order(cells)
        if doubtful:
            raise InputError(
                f"column {name!r}: {doubtful!r} could have the day or the month first; "
                "convert it with pandas.to_datetime"
            )
        return Term(name, "date", order)
    term = category_term(name, values)
    if len(term.levels) == len(values) > 2:
        raise InputError(
            f"column {name!r} has different text in every row, such as {cells[0]!r:.60}, so it would fit "
            "anything. Leave it out, or write it as numbers"
        )
    return term


def category_term(name: str, values: NDArray[Any], order: Any = None) -> Term:
    """Return the term of a category, with the levels that occur: in this `order`, or else sorted."""
    found = {_as_level(value) for value in values.tolist()} - {None}
    if order is not None:
        levels = [k for k in dict.fromkeys(map(_as_level, _as_array(order).tolist())) if k in found]
    else:
        levels = sorted(found, key=float if all(isinstance(k, int | float) for k in found) else str)
    return Term(name, "category", levels=tuple(levels))


def _columns_to_encode(X: Any) -> list[Any] | None:
    """Return the columns of X if any may need encoding, or None if X is plainly numeric."""
    if type(X) is np.ndarray and X.dtype.kind in "biuf":
        return None
    if labels := column_labels(X):
        if hasattr(X, "iloc") and all(isinstance(t, np.dtype) and t.kind in "biuf" for t in X.dtypes):
            return None
        return [column_at(X, labels, k) for k in range(len(labels))]
    if _is_categorical(X):
        return [X]
    try:
        checks.as_floats(X, "X")
    except InputError:
        cells = np.asarray(X) if hasattr(X, "dtype") else np.asarray(X, object)
        ragged = any(isinstance(cell, list | tuple | np.ndarray) for cell in cells.flat)
        if cells.ndim not in (1, 2) or cells.dtype.kind not in "OUmM" or ragged or not cells.size:
            raise
        columns = list(cells.reshape(len(cells), -1).T)
        if all(2 * sum(map(_is_plain_number, column)) >= len(column) for column in columns):
            raise  # mostly numbers, so report the cell that is not one
        return columns
    return None


def _is_plain_number(cell: Any) -> bool:
    try:
        float(cell)
    except (TypeError, ValueError, OverflowError):
        return False
    return not isinstance(cell, np.datetime64 | np.timedelta64)


def _is_categorical(column: Any) -> bool:
    kind = str(getattr(column, "dtype", getattr(column, "type", "")))
    return kind.lower().startswith(("categor", "dictionary", "enum"))


def _as_array(column: Any) -> NDArray[Any]:
    if hasattr(column, "to_pylist") and (_is_categorical(column) or column.null_count):
        column = column.to_pylist()  # Arrow's own conversion can lose the nulls
    values = np.atleast_1d(np.asarray(column, None if hasattr(column, "__array__") else object))
    if values.ndim != 1 or values.dtype.kind == "c":
        raise InputError(f"X: a column needs a real value in each row, not {values.dtype} {values.shape}")
    return values


def _as_level(value: Any) -> Any:
    """Return the value as a level of a category, or None if it is missing."""
    if isinstance(value, str):
        return value.strip() or None
    try:
        hash(value)
        return value if value == value else None
    except TypeError:
        return None
