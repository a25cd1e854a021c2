"""GeoPackage, shapefiles and Parquet, through the optional pyogrio and pyarrow."""

import io
import json
import warnings
from collections.abc import Iterator, Sequence
from importlib import import_module
from typing import Any

import numpy as np
from numpy.typing import NDArray

from locbench.files.formats.geometry_columns import named_crs
from locbench.files.formats.source import Source
from locbench.files.formats.table import Field, Row, Table


def read_layer(source: Source) -> Table:
    import shapely

    pyogrio = _optional(source, "pyogrio")
    # A shapefile's attributes and coordinate system lie in the files beside it.
    if source.path is None and not source.data.startswith((b"PK", b"SQLite")):
        raise source.error("a shapefile needs the files beside it; give its path, or a .zip of them all")
    with source.reading_as(f"a {source.format} file"), warnings.catch_warnings():
        warnings.simplefilter("ignore", RuntimeWarning)  # GDAL's, about the file's extension
        origin = source.path if source.data.startswith(b"\0\0\x27\x0a") else source.data
        layers = [str(name) for name, _ in pyogrio.list_layers(origin)]
        wanted = source.options.layer
        chosen = [name for name in layers if wanted is None or name.casefold() == wanted.casefold()]
        if len(chosen) != 1:
            problem = "cannot tell which layer to read" if wanted is None else f"no layer {wanted!r}"
            raise source.error(f"{problem}. The layers are: {', '.join(layers)}. Choose with --layer")
        meta, _, shapes, fields = pyogrio.raw.read(origin, layer=chosen[0], datetime_as_string=True)
        names, columns = [str(name) for name in meta["fields"]], list(fields)
        if shapes is not None:
            names, columns = [*names, "geometry"], [*columns, shapely.from_wkb(shapes)]
        return _column_table(source, names, columns, "feature", meta["crs"], shapes is not None)


def read_parquet(source: Source) -> Table:
    parquet = _optional(source, "pyarrow.parquet")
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
    """If it is `placed`, the last column holds the geometries."""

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
        system = _optional(source, "pyproj").CRS.from_user_input(crs)
        code = system.to_authority()
        table.crs = named_crs(":".join(code) if code else system.to_wkt())
        table.in_degrees = system.is_geographic
    return table


def _optional(source: Source, module: str) -> Any:
    try:
        return import_module(module)
    except ImportError:
        package = module.partition(".")[0]
        raise source.error(f"reading it needs {package}: pip install 'locbench[formats]'") from None
