"""GeoPackage, shapefiles, KML, GPX and Parquet, through the optional pyogrio and pyarrow."""

import io
import json
import re
import tempfile
import warnings
import zipfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from importlib import import_module
from pathlib import Path, PurePosixPath
from typing import Any

import numpy as np
from numpy.typing import NDArray

from locbench.common.extras import how_to_install
from locbench.files.formats.geometry_columns import named_crs
from locbench.files.formats.source import Source
from locbench.files.formats.table import Field, Row, Table
from locbench.files.roles.deciding import Reading, doubt, settle

KINDS = {"gpkg": "a GeoPackage", "shp": "a shapefile", "kml": "KML", "gpx": "GPX"}
SHAPEFILE_PARTS = (".shp", ".shx", ".dbf", ".prj", ".cpg")
GPX_LINES = ("routes", "tracks")  # whose points are layers too


def read_layer(source: Source) -> Table:
    import shapely

    pyogrio = optional_module(source, "pyogrio")
    with source.reading_as(KINDS[source.format]), warnings.catch_warnings(), _on_disk(source) as paths:
        warnings.simplefilter("ignore", RuntimeWarning)  # GDAL's, about the file's extension
        layers = [(str(name), path) for path in paths for name, _ in pyogrio.list_layers(path)]
        if source.format in ("kml", "gpx") and source.options.layer is None:
            layers = [
                (name, path) for name, path in layers if source.format == "kml" or name not in GPX_LINES
            ]
            layers = [(name, path) for name, path in layers if len(pyogrio.raw.read(path, layer=name)[2])]
        layer, path = _choose_layer(source, layers)
        meta, keys, shapes, fields = pyogrio.raw.read(
            path, layer=layer, datetime_as_string=True, return_fids=True
        )
        columns = dict(zip(map(str, meta["fields"]), fields, strict=True))
        if source.format in ("kml", "gpx"):  # GDAL lists every field that the format could have
            columns = {name: values for name, values in columns.items() if _is_filled(name, values)}
        key = pyogrio.read_info(path, layer=layer).get("fid_column") if source.format == "gpkg" else None
        names, values = list(columns), list(columns.values())
        if key and key not in columns:
            names, values = [*names, key], [*values, keys]
        if shapes is not None:
            names, values = [*names, "geometry"], [*values, shapely.from_wkb(shapes)]
        table = _column_table(source, names, values, "feature", meta["crs"], shapes is not None)
        table.key = names.index(key) if key else None
        return table


@contextmanager
def _on_disk(source: Source) -> Iterator[list[Path]]:
    """The paths to hand to GDAL, which knows some formats only by their ending."""
    zipped = source.data.startswith(b"PK")
    # A shapefile's attributes lie in the files beside it, and so do the latest edits of a GeoPackage.
    if source.path and not zipped and (source.format == "shp" or Path(f"{source.path}-wal").exists()):
        yield [source.path]
        return
    if source.format == "shp" and not zipped:
        raise source.error("a shapefile needs the files beside it; give its path, or a .zip of them all")
    with tempfile.TemporaryDirectory() as folder:
        paths = []
        for name, data in _members(source) if zipped else [(Path(f"layer.{source.format}"), source.data)]:
            if source.format in ("kml", "gpx") and re.search(rb"<!ENTITY", data.replace(b"\0", b"")):
                raise source.error("declares XML entities, which are never expanded; remove them")
            paths.append(path := Path(folder, name))
            path.parent.mkdir(exist_ok=True)
            path.write_bytes(data)
        yield [path for path in paths if path.suffix == f".{source.format}"]


def _members(source: Source) -> Iterator[tuple[Path, bytes]]:
    """The files of this format in a zip archive. Its folders get numbers, so no name can lead outside."""
    endings = SHAPEFILE_PARTS if source.format == "shp" else (f".{source.format}",)
    folders: dict[PurePosixPath, int] = {}
    with zipfile.ZipFile(io.BytesIO(source.data)) as archive:
        for member in source.archive_names():
            name = PurePosixPath(member.replace("\\", "/").replace(":", "_"))
            if name.suffix.lower() in endings and not name.name.startswith("._"):  # macOS adds those
                folder = folders.setdefault(name.parent, len(folders))
                yield Path(str(folder), name.stem + name.suffix.lower()), archive.read(member)


def _choose_layer(source: Source, layers: list[tuple[str, Path]]) -> tuple[str, Path]:
    names = [name for name, _ in layers]
    # Folders of one name are told apart by their position.
    names = [name if names.count(name) == 1 else f"{name}@{k + 1}" for k, name in enumerate(names)]
    readings = [Reading(k, f"the layer {name!r}", {"layer": name}) for k, name in enumerate(names)]
    if not readings:
        raise source.error("has no features")
    if (wanted := source.options.layer) is None:
        return layers[settle(source, "it has several layers", readings) if len(layers) > 1 else 0]
    if found := [k for k, name in enumerate(names) if name.casefold() == wanted.casefold()]:
        return layers[found[0]]
    raise doubt(source, f"it has no layer {wanted!r}", readings)


def _is_filled(name: str, values: NDArray[Any]) -> bool:
    is_style = name in ("tessellate", "extrude", "visibility", "drawOrder")
    return not is_style and any(value not in (None, "") and value == value for value in values.tolist())


def read_parquet(source: Source) -> Table:
    parquet = optional_module(source, "pyarrow.parquet")
    with source.reading_as("Parquet"):
        file = parquet.ParquetFile(io.BytesIO(source.data))
        groups = range(file.metadata.num_row_groups)
        source.require_size(sum(file.metadata.row_group(k).total_byte_size for k in groups))
        data = file.read()
        metadata = data.schema.metadata or {}
        columns = {
            name: _as_array(column) for name, column in zip(data.column_names, data.columns, strict=True)
        }
        # pandas saves an index last, but it labels the rows, as a first column does.
        indexes = json.loads(metadata.get(b"pandas", "{}")).get("index_columns", [])
        columns = {name: columns[name] for name in indexes if isinstance(name, str)} | columns
        geo, crs = json.loads(metadata.get(b"geo", "{}")), None
        if primary := geo.get("primary_column"):
            import shapely

            about = geo["columns"][primary]
            if about.get("encoding", "WKB").upper() != "WKB":
                raise source.error(f"its geometries are encoded as {about['encoding']}; save them as WKB")
            columns[primary] = shapely.from_wkb(columns.pop(primary))
            crs = about.get("crs", "OGC:CRS84")
            if isinstance(crs, dict):
                crs = json.dumps(crs)
        names = ["" if name.startswith("__index_level_") else name for name in columns]
        return _column_table(source, names, list(columns.values()), "row", crs, bool(primary))


def _as_array(column: Any) -> NDArray[Any]:
    if not column.null_count and str(column.type).startswith(("int", "uint", "float", "double")):
        return column.to_numpy()
    return np.fromiter(column.to_pylist(), object, len(column))


def _column_table(
    source: Source, names: list[str], columns: list[NDArray[Any]], row_word: str, crs: Any, placed: bool
) -> Table:
    """A `Table` over columns that are arrays. If it is `placed`, the last column holds the geometries."""

    def rows() -> Iterator[Row]:
        for start in range(0, len(columns[0]) if columns else 0, 1000):
            block = (column[start : start + 1000].tolist() for column in columns)
            yield from enumerate(zip(*block, strict=True), start + 1)

    def read_clean(fields: Sequence[Field], decimal: str) -> list[NDArray[Any]] | None:
        if any(columns[field.column].dtype.kind not in ("i" if field.text else "iuf") for field in fields):
            return None
        return [columns[field.column].astype(np.int64 if field.text else float) for field in fields]

    table = Table(source, names, rows, row_word=row_word, read_clean=read_clean)
    table.geometry = len(names) - 1 if placed else None
    if crs:
        system = optional_module(source, "pyproj").CRS.from_user_input(crs)
        code = system.to_authority()
        table.crs = named_crs(":".join(code) if code else system.to_wkt())
    return table


def optional_module(source: Source, module: str) -> Any:
    try:
        return import_module(module)
    except ImportError:
        package = module.partition(".")[0]
        raise source.error(
            f"reading {KINDS.get(source.format, 'it')} needs {package}. {how_to_install(package, 'formats')}"
        ) from None
