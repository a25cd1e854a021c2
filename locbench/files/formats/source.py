"""A file's bytes, its text and its format."""

import codecs
import gzip
import io
import os
import re
import sys
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any, BinaryIO, Union

from locbench.common import checks
from locbench.common.errors import InputError, TooLarge

FilePath = Union[str, os.PathLike[str], "Source"]

MAX_BYTES = 4 * 2**30
MAX_NESTING = 200
FORMATS = (
    "text",
    "xlsx",
    "json",
    "tsplib",
    "npy",
    "npz",
    "graphml",
    "pmed",
    "cap",
    "pmedcap",
    "tntp",
    "dimacs",
    "stp",
    "gpkg",
    "shp",
    "parquet",
    "kml",
    "gpx",
)
# A second file has these options to itself, under its side's name, as in `node_label`. It shares the rest.
OWN_OPTIONS = ("label", "columns", "header", "sheet", "layer", "format", "instance")
SIDES = ("node", "candidate", "customer", "edge")
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_DIMACS_START = rb"(?:c(?:[ \t].*)?\n\s*)*+p[ \t]+(aux sp co|[a-z]+[ \t]+\d+)[ \t]+\d+\s"
_TSPLIB_KEY = rb"\s*(NAME|TYPE|COMMENT|DIMENSION|EDGE_WEIGHT_TYPE)\s*:|\s*NODE_COORD_SECTION"


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """How to read a file. Whatever is left as None is detected."""

    format: str | None = None
    encoding: str | None = None
    delimiter: str | None = None
    decimal: str | None = None
    header: bool | None = None
    sheet: str | None = None
    layer: str | None = None
    instance: str | int | None = None
    skip_bad_rows: bool = False
    max_bytes: int = MAX_BYTES
    side: str = ""  # which second file this is, if it is one

    def __post_init__(self) -> None:
        if self.format is not None:
            checks.require_choice(self.format, FORMATS, "format")
        if self.decimal is not None:
            checks.require_choice(self.decimal, (".", ","), "decimal")


@dataclass
class Source:
    """A file that has been read into memory, with the options for it and the notes made while parsing it."""

    name: str
    data: bytes
    options: ReadOptions
    path: Path | None = None  # of a regular file that holds exactly `data`
    notes: list[str] = field(default_factory=list)  # each guess and omission, for the user
    flags: dict[str, Any] = field(default_factory=dict)  # each evident reading, as the option that gives it
    keeps_shapes: bool = False  # whether geometries stay whole, as streets must
    vertices: bool = False  # whether lines and polygons count by their vertices, or by their centroids
    has_extended_shapes: bool = False

    def __str__(self) -> str:
        return self.name

    def error(self, message: str) -> InputError:
        return InputError(f"{self.name}: {message}")

    def option(self, name: str) -> str:
        """The name under which this file takes an option."""
        return f"{self.options.side}_{name}" if self.options.side and name in OWN_OPTIONS else name

    def flag(self, name: str) -> str:
        """The flag under which this file takes an option."""
        return "--" + self.option(name).replace("_", "-")

    @cached_property
    def utf8(self) -> bytes:
        """The text in UTF-8, with no byte-order mark and "\\n" for line ends."""
        data = self.data
        if self.options.encoding or b"\0" in data[:4096] or not (data.isascii() or _is_utf8(data)):
            encoding = self.options.encoding or self._guess_encoding()
            try:
                data = data.decode(encoding).encode()
            except (LookupError, ValueError) as error:
                raise self.error(f"cannot be read as {encoding} ({error}). Name it with --encoding") from None
        data = data.removeprefix(codecs.BOM_UTF8).removeprefix(codecs.BOM_UTF8).removesuffix(b"\x1a")
        if data.startswith(b"```"):  # pasted from Markdown; blank lines keep the line numbers right
            data = re.sub(rb"(?m)^```\w*", b"", data)
        if b"\0" in data:
            raise self.error("is binary, and not in a format that locbench reads")
        return data.replace(b"\r\n", b"\n").replace(b"\r", b"\n") if b"\r" in data else data

    @cached_property
    def format(self) -> str:
        """The file's format, judged by its content.

        Names mislead: GeoJSON comes as .json, OR-Library as .txt.
        """
        if self.options.format:
            return self.options.format
        if self.data.startswith(b"\x93NUMPY"):
            return "npy"
        if self.data.startswith(b"PK\x03\x04"):
            endings = {name.lower().rpartition(".")[2] for name in self.archive_names()}
            inside = [kind for kind in ("npy", "shp", "gpkg", "kml", "gpx") if kind in endings]
            return inside[0].replace("npy", "npz") if inside else "xlsx"
        if self.data.startswith(b"SQLite format 3\0"):
            return "gpkg"
        if self.data.startswith(b"\0\0\x27\x0a"):
            return "shp"
        if self.data.startswith(b"PAR1") and self.data.endswith(b"PAR1"):
            return "parquet"
        if self.data.startswith(b"\xd0\xcf\x11\xe0"):
            raise self.error("is an old .xls workbook or an encrypted one; save it as .xlsx or CSV")
        start = self.utf8[:4096].lstrip()
        if not start and not self.utf8.strip():
            raise self.error("is empty")
        if re.match(rb'\{\s*["}]|\[\s*[\[\]{"\d-]', start) or self.name.lower().endswith("json"):
            return "json"
        if re.match(rb"<(\?xml|!|(\w+:)?(graphml|kml|gpx))", start):
            root = re.search(rb"<(?:\w+:)?(graphml|kml|gpx)\b", self.utf8[:65536])
            return root[1].decode() if root else "graphml"
        if re.match(_TSPLIB_KEY, start, re.I) and re.search(rb"(?i)_SECTION", self.utf8[:65536]):
            return "tsplib"
        if re.match(rb"(~.*\n\s*)*<[A-Z ]+>", start) and b"<NUMBER OF" in start:
            return "tntp"
        if re.match(rb"(#.*\n\s*)*(33D32945|SECTION[ \t]+(Comments?|Graph)\s*\n)", start, re.I):
            return "stp"
        if re.match(_DIMACS_START, self.utf8[:65536].lstrip()):
            return "dimacs"
        return "text"

    def require_memory(self, what: str, size: int) -> None:
        try:
            checks.require_memory(what, size, advice="")
        except TooLarge:
            raise self.error(f"{what} need {size / 1e9:.1f} GB, which is more than is free") from None

    def require_size(self, size: int) -> None:
        _require_size(self.name, size, self.options.max_bytes)

    def archive_names(self) -> list[str]:
        """The members of a zip archive, once it is known to unpack within the size limit."""
        with self.reading_as("a zip archive"), zipfile.ZipFile(io.BytesIO(self.data)) as archive:
            self.require_size(sum(member.file_size for member in archive.infolist()))
            return archive.namelist()

    @contextmanager
    def reading_as(self, kind: str) -> Iterator[None]:
        """Turn whatever another library's parser raises on a damaged file into an `InputError`."""
        try:
            yield
        except InputError:
            raise
        except Exception as error:
            raise self.error(f"cannot be read as {kind}: {error}") from None

    def _guess_encoding(self) -> str:
        head = self.data[:4096]
        for mark, encoding in _MARKS.items():
            if head.startswith(mark):
                return encoding
        if head.count(0) > len(head) // 4:
            return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
        if _is_utf8(self.data):
            return "utf-8"
        if declared := re.match(rb"<\?xml[^>]*encoding=[\"']([\w-]+)", head):
            return declared[1].decode()
        # Detectors are unreliable on a few accents, so they are asked only about other scripts.
        encoding = "latin-1" if re.search(rb"[\x81\x8d\x8f\x90\x9d]", self.data) else "cp1252"
        if re.search(rb"[\x80-\xff]{4}", self.data[: 2**20]):
            from charset_normalizer import from_bytes

            pages = [
                "cp1251",
                "cp1252",
                "cp1253",
                "cp1255",
                "cp1256",
                "cp874",
                "cp932",
                "gbk",
                "cp949",
                "cp950",
            ]
            best = from_bytes(self.data[: 2**20].rpartition(b"\n")[0], cp_isolation=pages).best()
            encoding = best.encoding if best else encoding
        self.notes.append(f"not UTF-8, so read as {encoding}; if labels look wrong, pass --encoding")
        return encoding


def main_options(options: dict[str, Any]) -> dict[str, Any]:
    """Those of a reader's options that concern its first file."""
    second = {f"{side}_{name}" for side in SIDES for name in OWN_OPTIONS}
    return {name: value for name, value in options.items() if name not in second}


def side_options(options: dict[str, Any], side: str) -> dict[str, Any]:
    """The options of a second file: those that all files share, and its own without their prefix."""
    shared = {name: value for name, value in main_options(options).items() if name not in OWN_OPTIONS}
    own = {name: options[f"{side}_{name}"] for name in OWN_OPTIONS if f"{side}_{name}" in options}
    return shared | own | {"side": side}


def open_source(path: FilePath, options: ReadOptions) -> Source:
    """Read a file, or standard input for "-". Gzip is unpacked. One that is open already stays as it is."""
    if isinstance(path, Source):
        return path
    name = "standard input" if path == "-" else os.fspath(path)
    try:
        if path == "-":
            data = _read_limited(name, sys.stdin.buffer, options.max_bytes)
        else:
            _require_size(name, Path(path).stat().st_size, options.max_bytes)
            with open(path, "rb") as file:
                data = file.read() if Path(path).is_file() else _read_limited(name, file, options.max_bytes)
        if data.startswith(b"\x1f\x8b"):
            unpacked = gzip.GzipFile(fileobj=io.BytesIO(data))
            return Source(name, _read_limited(name, unpacked, options.max_bytes), options)
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(f"{name}: {getattr(error, 'strerror', None) or error}") from None
    return Source(name, data, options, Path(path).resolve() if path != "-" and Path(path).is_file() else None)


def _read_limited(name: str, file: BinaryIO | gzip.GzipFile, limit: int) -> bytes:
    buffer = io.BytesIO()
    while chunk := file.read(2**24):
        buffer.write(chunk)
        _require_size(name, buffer.tell(), limit)
    return buffer.getvalue()


def _require_size(name: str, size: int, limit: int) -> None:
    if size > limit:
        raise InputError(f"{name}: holds more than the limit of {limit:,} bytes; raise it with --max-bytes")


def _is_utf8(data: bytes) -> bool:
    try:
        data.decode()
    except UnicodeDecodeError:
        return False
    return True
