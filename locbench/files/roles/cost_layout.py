"""What the rows and columns of a cost table are: wide or long, ids or costs."""

import re
from collections.abc import Sequence
from typing import Any

from locbench.files.formats.loading import with_header
from locbench.files.formats.table import Table, as_label, cell_at, is_infinity
from locbench.files.roles.deciding import assume, decide, quoted
from locbench.inputs import column_names as usual
from locbench.inputs.numerals import is_number, parse_number

LONG_FLAG = "--columns SITE,CUSTOMER,COST"
WIDE_FLAG = "--columns and the customers"


def _words(text: str) -> set[str]:
    return set(text.split())


SITES = _words("site depot facility store warehouse candidate plant hub supplier dc")
CUSTOMERS = _words("customer client demand")
ORIGINS = _words("origin orig from source src start input in o i u")
DESTINATIONS = _words("destination dest dst to target end near d j v")
QUALIFIERS = _words("id fid name no nr number code node zone point label index idx location city")
COSTS = _words("cost costs distance dist length time minutes min mins seconds hours duration km miles meters")
NO_VALUE = _words("na n/a #n/a nan null none - -- – — ? .")
SUMMARY = re.compile(
    r"((grand|row|column|col) ?|sub)?(totals?|sum)\b.*|all|mean|average|avg|min(imum)?|max(imum)?|"
    r"gesamt(ergebnis)?|summe|totale|totaal",
    re.I,
)


def is_no_place(name: str) -> bool:
    """Whether a row or column of this name holds totals or amounts, and so no costs."""
    return bool(SUMMARY.fullmatch(name.replace("_", " "))) or usual.is_amount(name)


def with_ids_as_header(table: Table) -> Table:
    """A first row of numbers can be the customers' ids."""
    if table.has_header or table.source.options.header is not None or len(table.preview) < 2:
        return table
    (corner, *cells), *body = ([as_label(cell) for cell in row] or [""] for row in table.preview)
    below = [row[0] for row in body]
    ids = [cell for cell in cells if cell and not is_no_place(cell)]
    if (
        (not corner and all(below))
        or (_names_sites(corner) and not any(map(_names_sites, below)))
        or (not _is_cost(corner) and (all(map(_is_cost, below)) or ids[: len(below)] == below))
        or any(map(is_no_place, cells))
    ):
        table = with_header(table)
        assume(table, "took the first row for the customers' ids", "--no-header")
        return table
    if _is_square_with_zero_diagonal(table) or _long_by_content(table) or len(_text_columns(table)) > 1:
        return table
    rest = [cell for row in body for cell in row[1:]]
    telling = len(ids) > 2 or not is_number(corner) or _counts([corner, *ids])
    if (telling and _look_like_ids(ids, rest)) or (_could_be_ids(ids) and _stands_out(corner, below)):
        raise table.source.error("its first row could be ids or costs. Pass --header or --no-header")
    assume(table, "took the first row for costs", "--header")
    return table


def is_long(table: Table, chosen: list[int] | None) -> bool:
    """Whether there is a row for each pair of a site and a customer."""
    text = _text_columns(table)
    sites, customers = _named_ends(table)
    if chosen is not None:
        if len(chosen) != 3:
            return False
        if {*chosen[:2]} & {*text, *sites, *customers}:
            return True
        if text and not _repeats(table, text[0]):
            return False
        return bool(_long_by_content(table, chosen))
    if len(table.names) < 3:
        return False
    labels = sorted({*text, *sites})
    if customers and (set(labels) - set(customers) or _repeats(table, customers[0])):
        return True
    if labels:
        lone_cost = len(text) == 2 and len(_free(table, text)) == 1
        return lone_cost or all(_repeats(table, k) for k in labels)
    shape = _long_by_content(table)
    if shape == "partial":
        raise table.ambiguous("could have a row for each site, or for each pair", "--layout wide or long")
    return bool(shape)


def long_columns(table: Table) -> list[int]:
    """The site, the customer and the cost."""
    sites, customers = _named_ends(table)
    costs = [k for k in table.numeric if table.has_header and COSTS & set(usual.words(table.names[k]))]
    named = bool(sites and customers)
    if not named:
        others = [k for k in range(len(table.names)) if k not in (*sites, *customers, *costs)]
        others = [k for k in others if not _is_row_number(table, k) and not usual.is_amount(table.names[k])]
        text = [k for k in others if k not in table.numeric or usual.is_identifier(table.names[k])]
        missing = 2 - bool(sites or customers)
        others = text if len(text) >= missing else others[: len(others) - (not costs)]
        if missing == 1:
            sites, customers = sites or others, customers or others
        elif len(others) == 2:
            sites, customers = others[:1], others[1:]
    pairs = [(site, customer) for site in sites for customer in customers]
    ends = decide(table, "the site and the customer", LONG_FLAG, sure=pairs if named else (), likely=pairs)
    free = [[k] for k in _free(table, ends) if not usual.is_amount(table.names[k])]
    return ends + decide(
        table, "the cost", LONG_FLAG, sure=[[k] for k in costs if k not in ends], likely=free
    )


def wide_columns(table: Table, chosen: list[int] | None) -> tuple[int | None, list[int]]:
    """The column that names the sites, if any does, and the customers."""
    text = _text_columns(table)
    if chosen is not None:
        return next((k for k in (*text[:1], 0) if k not in chosen), None), chosen
    if table.source.format in ("npy", "npz") and not text:
        return None, list(range(len(table.names)))
    filled = [k for k, name in enumerate(table.names) if (name and table.has_header) or any(_cells(table, k))]
    named = [k for k in filled if table.has_header and _names_sites(table.names[k])]
    labels = sorted({*text, *named, *(k for k in filled[:1] if not table.names[k])})
    if not labels and len(filled) > 1 and _first_column_is_ids(table, filled):
        labels = filled[:1]
    customers = [k for k in filled if k not in labels]
    if customers and (inner := [k for k in text if customers[0] < k < customers[-1] and k != labels[0]]):
        raise table.ambiguous(f"{quoted(table, inner)} holds text among the costs", WIDE_FLAG)
    plain = {usual.plain(table.names[k]) for k in customers}
    if (plain & {*usual.LATITUDE} and plain & {*usual.LONGITUDE}) or plain & {*"wxyz"} == {"x", "y"}:
        raise table.ambiguous("seems to hold coordinates, which are no costs", WIDE_FLAG)
    site = min(labels, key=lambda k: (_is_row_number(table, k), k not in named), default=None)
    if site is not None and site not in text and table.names[site] and site in named:
        decide(table, "the sites' ids", WIDE_FLAG, likely=[[site]])
    spare = [k for k in labels if k != site and table.names[k]]
    if spare := spare + [k for k in customers if is_no_place(table.names[k])]:
        assume(table, f"left out {quoted(table, spare)}, as no customer's costs", WIDE_FLAG)
    customers = [k for k in customers if k not in spare]
    return site, decide(table, "the costs", WIDE_FLAG, sure=[customers] if customers else ())


def _first_column_is_ids(table: Table, filled: list[int]) -> bool:
    first, *others = filled
    cells, names = _cells(table, first), [table.names[k] for k in others]
    if cells[: len(names)] == names[: len(cells)] or (
        not is_number(table.names[first]) and all(map(is_number, names))
    ):
        return bool(decide(table, "the sites' ids", WIDE_FLAG, likely=[[first]]))
    if _is_square_with_zero_diagonal(table) or not all(map(_is_whole, cells)):
        return False
    # Customers named alike, as c1, c2 and c3 are, leave no room for a column of another kind.
    if table.has_header and len({re.sub(r"\d+|\b\w$", "", table.names[k]) for k in filled}) == 1:
        return False
    costs = [cell for k in others for cell in _cells(table, k)]
    if len(cells) > 1 + (not table.has_header) and (
        _look_like_ids(cells, costs) or (_could_be_ids(cells) and _stands_out(table.names[first], names))
    ):
        raise table.ambiguous(f"{table.names[first]!r} could hold the sites' ids or costs", WIDE_FLAG)
    assume(table, f"took {table.names[first]!r} for a customer's costs", WIDE_FLAG)
    return False


def _named_ends(table: Table) -> tuple[list[int], list[int]]:
    def named(kinds: set[str]) -> list[int]:
        found = [k for k, name in enumerate(table.names) if table.has_header and _is_called(name, kinds)]
        found = [k for k in found if not usual.is_amount(table.names[k])]
        return [k for k in found if usual.is_identifier(table.names[k])] or found

    sites, customers = named(SITES), named(CUSTOMERS)
    origins, destinations = named(ORIGINS), named(DESTINATIONS)
    # A letter is a customer's name unless its partner is there and they hold repeating labels.
    if any(len(table.names[k]) == 1 for k in origins + destinations) and not (
        origins and destinations and _repeats(table, origins[0]) and len(table.names) < 6
    ):
        origins, destinations = ([k for k in ks if len(table.names[k]) > 1] for ks in (origins, destinations))
    if sites or customers:
        return sites or origins or destinations, customers or destinations or origins
    return origins, destinations


def _is_called(name: str, kinds: set[str]) -> bool:
    words = {word.removesuffix("s") for word in usual.words(name)} - QUALIFIERS
    return bool(words & kinds) and words <= kinds | SITES


def _names_sites(name: str) -> bool:
    """As "depot", "store_id" and "from/to" do, but not "Depot 1"."""
    words = {word.removesuffix("s") for word in usual.words(name)}
    known = SITES | CUSTOMERS | ORIGINS | DESTINATIONS | QUALIFIERS
    roles = len(name) > 2 and bool(words) and words <= known and min(map(len, words)) > 1
    return bool(name) and not usual.is_amount(name) and (roles or usual.is_identifier(name) or "\\" in name)


def _long_by_content(table: Table, columns: list[int] | None = None) -> str | None:
    """ "full" or "partial", if two columns of labels list each pair at most once."""
    columns = columns or [k for k in range(len(table.names)) if table.names[k]]
    if len(columns) < 3 or len(table.preview) < 4:
        return None
    first, second = (_cells(table, k) for k in columns[:2])
    pairs = set(zip(first, second, strict=True))
    if len(pairs) < len(first) or any(is_number(cell) and not _is_whole(cell) for cell in first + second):
        return None
    sites, customers = set(first), set(second)
    loops = len(sites) if sites == customers and all(a != b for a, b in pairs) else 0
    if len(pairs) == len(sites) * len(customers) - loops and min(len(sites), len(customers)) > 1:
        return "full"
    runs = [(1 + sum(map(str.__ne__, cells, cells[1:])), len(set(cells))) for cells in (first, second)]
    grouped = any(count <= distinct + 1 and 3 * count <= 2 * len(pairs) for count, distinct in runs)
    return "partial" if grouped and len(columns) <= 5 else None


def _look_like_ids(cells: Sequence[str], costs: Sequence[str]) -> bool:
    """Distinct whole numbers that count upwards, or are unlike the costs in size or spelling."""
    if not _could_be_ids(cells):
        return False
    if _counts(cells) or any(re.match(r"0\d", cell) for cell in cells):
        return True
    ids = [float(cell) for cell in cells]
    values = [value for cell in costs if (value := parse_number(cell.replace(",", "."), ".")) >= 0]
    fractions = 2 * sum(value % 1 > 0 for value in values) > len(values)
    return len(ids) > 1 and bool(values) and (fractions or min(ids) > max(values))


def _could_be_ids(cells: Sequence[str]) -> bool:
    return bool(cells) and len(set(cells)) == len(cells) and all(map(_is_whole, cells))


def _stands_out(word: str, labels: Sequence[str]) -> bool:
    """Whether the labels are written alike and the word is not, as "school" beside A, B and C."""
    traits = (lambda text: text[:1].islower(), str.isupper, lambda text: text[-1:].isdigit())
    return (
        not _is_cost(word)
        and len(labels) > 1
        and any(set(map(trait, labels)) == {not trait(word)} for trait in traits)
    )


def names_customers(name: str) -> bool:
    """Whether a corner of this name says that the rows are the customers."""
    words = [word.removesuffix("s") for word in usual.words(name)]
    return bool(words) and words[0] in CUSTOMERS and set(words) <= CUSTOMERS | QUALIFIERS | SITES


def _counts(cells: Sequence[str]) -> bool:
    if len(cells) < 2 or not all(map(_is_whole, cells)):
        return False
    return all(float(cell) == float(cells[0]) + k for k, cell in enumerate(cells))


def _is_row_number(table: Table, column: int) -> bool:
    return table.is_identifier(column) and table.has_header and _counts(_cells(table, column))


def _is_square_with_zero_diagonal(table: Table) -> bool:
    rows = table.preview
    return all(parse_number(cell_at(row, k), ".") == 0 for k, row in enumerate(rows))


def _free(table: Table, taken: Sequence[int]) -> list[int]:
    others = [k for k in range(len(table.names)) if k not in (*taken, *_text_columns(table))]
    return [k for k in others if any(_cells(table, k)) and not (table.has_header and table.is_identifier(k))]


def _text_columns(table: Table) -> list[int]:
    found, numeric = [], set(table.numeric)
    for column in range(len(table.names)):
        cells = [] if column in numeric and column else list(filter(None, _cells(table, column)))
        # Labels such as 12 and 12A mix, but only the first column may, since elsewhere that is a typo.
        costs = sum(_is_cost(cell) or (column > 0 and _is_faulty_cost(cell)) for cell in cells)
        if cells and (not costs or (column == 0 and 2 * costs < len(cells))):
            found.append(column)
    return found


def _repeats(table: Table, column: int) -> bool:
    cells = list(filter(None, _cells(table, column)))
    return len(set(cells)) < len(cells)


def _cells(table: Table, column: int) -> list[str]:
    return [as_label(cell_at(row, column)) for row in table.preview]


def _is_cost(cell: Any) -> bool:
    return is_number(cell) or is_infinity(cell)


def _is_faulty_cost(cell: str) -> bool:
    return cell.casefold() in NO_VALUE or bool(re.fullmatch(r"\d[\d.,]* ?(km|mi|m|min|h|s)", cell))


def _is_whole(cell: str) -> bool:
    return bool(re.fullmatch(r"[0-9]{1,15}(\.0)?", cell))
