"""A table with plain column names, as CSV, GeoPackage, GeoJSON or a workbook."""

from __future__ import annotations

import io
import re
import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from gstat_py.arrays import Array
from gstat_py.errors import NotAllowedError, WriteError, quoted
from gstat_py.formats.files import Files
from gstat_py.formats.grids.companions import JOURNALS
from gstat_py.formats.projection import project, system_name
from gstat_py.formats.text import NUMBER

SHEET = "results"
_CELLS_AT_A_TIME = 100_000
_RUN_BY_A_SPREADSHEET = ("=", "+", "-", "@", "\t", "\r")
_SEPARATORS = re.compile(r'[,;"\t\r\n]|^ | $')  # in any spreadsheet's reading of CSV
_SHEET_ROWS = 2**20 - 1  # below the header
_SHEET_COLUMNS = 2**14
_GEOPACKAGE_COLUMNS = 1998  # SQLite has 2000, and two hold the number and the geometry
_DEGREES = "EPSG:4326"


@dataclass(frozen=True)
class ResultTable:
    """Columns of numbers, with NaN for missing, or of texts."""

    columns: dict[str, Array]
    exact: tuple[str, ...] = ()  # the columns that keep all their digits, as coordinates do
    points: Array | None = None  # (n, 2) or (n, 3), for a geometry
    crs: str | None = None

    def __len__(self) -> int:
        return len(next(iter(self.columns.values())))


def require_room(name: str, rows: int, columns: int) -> None:
    """Refuse a name without a known ending, or a table that its format cannot hold."""
    ending = _ending(name)
    if ending == ".xlsx" and (rows > _SHEET_ROWS or columns > _SHEET_COLUMNS):
        limit = f"a workbook holds {_SHEET_ROWS} rows and {_SHEET_COLUMNS} columns"
    elif ending == ".gpkg" and columns > _GEOPACKAGE_COLUMNS:
        limit = f"a GeoPackage holds {_GEOPACKAGE_COLUMNS} columns"
    else:
        return
    raise NotAllowedError(
        f"results: {limit}, and {quoted(name)} would have {rows} rows and {columns} columns; end "
        "the name in .csv"
    )


def write_table(table: ResultTable, name: str, files: Files) -> None:
    """In the format that the ending of the name stands for."""
    require_room(name, len(table), len(table.columns))
    files.write(name, _ENCODERS[_ending(name)](table, name, files))


def layer_name(name: str) -> str:
    """That of the file, unless a GeoPackage reserves it."""
    return re.sub(r"^(gpkg|sqlite_|$)", r"results_\1", Path(name).stem, flags=re.IGNORECASE)


def _ending(name: str) -> str:
    ending = ".csv" if name == "-" or name.startswith("|") else Path(name).suffix.lower()
    if ending not in _ENCODERS or name.startswith(">"):
        raise NotAllowedError(
            f"results: {quoted(name)} names no format; give a plain name that ends in "
            + ", ".join(_ENCODERS)
        )
    return ending


def _csv(table: ResultTable, name: str, files: Files) -> Iterator[str]:
    yield ",".join(map(_text_field, table.columns)) + "\n"
    step = max(1, _CELLS_AT_A_TIME // len(table.columns))
    for first in range(0, len(table), step):
        fields = [
            _fields(values[first : first + step], heading in table.exact)
            for heading, values in table.columns.items()
        ]
        yield "".join(",".join(row) + "\n" for row in zip(*fields, strict=True))


def _fields(values: Array, exact: bool) -> list[str]:
    if values.dtype == object:
        return list(map(_text_field, values))
    if values.dtype.kind in "iu":
        return list(map(str, values.tolist()))
    numbers = (values + 0.0).tolist()
    if exact:
        return ["" if v != v else repr(v).removesuffix(".0") for v in numbers]
    form = ".7g" if values.dtype == np.float32 else ".10g"
    return ["" if v != v else format(v, form) for v in numbers]


def _text_field(text: str) -> str:
    """A text as one field, which a spreadsheet shows and does not run."""
    if text.startswith(_RUN_BY_A_SPREADSHEET) and not NUMBER.fullmatch(text):
        text = "'" + text
    if _SEPARATORS.search(text):
        return '"' + text.replace('"', '""') + '"'
    return text


def _workbook(table: ResultTable, name: str, files: Files) -> Iterator[bytes]:
    from xlsxwriter import Workbook

    content = io.BytesIO()
    with Workbook(content, {"constant_memory": True, "nan_inf_to_errors": True}) as book:
        sheet = book.add_worksheet(SHEET)
        sheet.freeze_panes(1, 0)
        bold = book.add_format({"bold": True})
        for k, heading in enumerate(table.columns):
            sheet.set_column(k, k, max(len(heading) + 2, 12))
            sheet.write_string(0, k, heading, bold)
        for row, cells in enumerate(zip(*table.columns.values(), strict=True), 1):
            for k, cell in enumerate(cells):
                if isinstance(cell, str):
                    sheet.write_string(row, k, cell)
                elif cell == cell:
                    sheet.write_number(row, k, float(cell))
    yield content.getvalue()


def _geopackage(table: ResultTable, name: str, files: Files) -> Iterator[bytes]:
    for ending in JOURNALS:
        files.discard(name + ending)
    taken = {heading.lower() for heading in table.columns}
    own = {key: word + "_" * (word in taken) for key, word in _OWN_COLUMNS.items()}
    yield _features(table, table.points, table.crs, name, "GPKG", VERSION="1.2", **own)


def _geojson(table: ResultTable, name: str, files: Files) -> Iterator[bytes]:
    """The format names a system by its code alone, and means degrees if it names none."""
    points = table.points
    crs = table.crs and system_name(table.crs)
    if points is not None and crs and not re.fullmatch(r"(EPSG|OGC):\w+", crs):
        points = project(points, table.crs, _DEGREES, name)
        crs = _DEGREES
    if points is not None and not crs and (abs(points[:, :2]) > (360, 90)).any():
        files.warn(
            f"{quoted(name)} has no coordinate system, so a GIS will take its coordinates for "
            "degrees; give the locations one with crs=, or end the name in .gpkg"
        )
    yield _features(table, points, crs, name, "GeoJSON", SIGNIFICANT_FIGURES="17")


def _features(
    table: ResultTable,
    points: Array | None,
    crs: str | None,
    name: str,
    driver: str,
    **options: str,
) -> bytes:
    import shapely
    from pyogrio.raw import write

    geometry = kind = None
    if points is not None:
        geometry = shapely.to_wkb(shapely.points(points))
        kind = "Point Z" if points.shape[1] == 3 else "Point"
    content = io.BytesIO()
    try:
        with warnings.catch_warnings(action="ignore"):
            write(
                content,
                geometry,
                [np.ascontiguousarray(values) for values in table.columns.values()],
                list(table.columns),
                layer=layer_name(name),
                driver=driver,
                geometry_type=kind,
                crs=crs if kind else None,
                **options,
            )
    except (RuntimeError, ValueError) as error:
        raise WriteError(f"{quoted(name)}: {error}; end the name in .csv") from None
    return content.getvalue()


_OWN_COLUMNS = {"FID": "fid", "GEOMETRY_NAME": "geom"}  # of a GeoPackage, by their options
_ENCODERS: dict[str, Callable[[ResultTable, str, Files], Iterator[bytes] | Iterator[str]]] = {
    ".csv": _csv,
    ".gpkg": _geopackage,
    ".geojson": _geojson,
    ".xlsx": _workbook,
}
