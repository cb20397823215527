"""ArcInfo's ascii grid and float grid."""

from __future__ import annotations

import os
import re
from collections.abc import Callable
from itertools import chain
from pathlib import Path

from gstat_py.arrays import Array
from gstat_py.data.geometry import Geometry
from gstat_py.errors import NotAllowedError, quoted
from gstat_py.formats.files import Files
from gstat_py.formats.grids import cells, systems
from gstat_py.formats.grids.cells import Header
from gstat_py.formats.grids.grid import Grid, GridFormat, Parts, Raster, Window
from gstat_py.formats.grids.text_cells import text_cells
from gstat_py.formats.text import decode

_ENTRY = re.compile(
    r"\s*(ncols|nrows|cellsize|d[xy]|[xy]ll(?:corner|center)|nodata_value|byteorder|nbits"
    r"|pixeltype)[ \t\xa0]+(\S+)",
    re.IGNORECASE,
)
OBLONG = "oblong"  # among the details of a grid whose header has dx and dy, as its copies then may


def _read_header(text: str, name: str) -> tuple[Header, int] | None:
    """The header and where it ends, if the text starts with the required keys."""
    entries = {}
    end = 0
    while entry := _ENTRY.match(text, end):
        entries[entry[1].lower()] = entry[2]
        end = entry.end()
    placed = {key[:4] for key in entries} >= {"ncol", "nrow", "xllc", "yllc"}
    sized = "cellsize" in entries or ("dx" in entries and "dy" in entries)
    return (Header(entries, name), end) if placed and sized else None


def _geometry(header: Header) -> Geometry:
    rows = header.count("nrows")
    square = "cellsize" in header.entries
    dx = header.real("cellsize" if square else "dx")
    dy = header.real("cellsize" if square else "dy")
    left = _border(header, "x", dx)
    top = _border(header, "y", dy) + rows * dy
    return Geometry(rows, header.count("ncols"), left, top, dx, dy).checked(header.name)


def _border(header: Header, axis: str, size: float) -> float:
    if axis + "llcorner" in header.entries:
        return header.real(axis + "llcorner")
    return header.real(axis + "llcenter") - size / 2


def _code(header: Header) -> float | None:
    return header.code("nodata_value", cells.DEFAULT_CODE)


def _ascii_raster(header: Header, read_text: Callable[[], str], crs: str | None) -> Raster:
    geometry = _geometry(header)
    code = _code(header)

    def load(window: Window) -> Array:
        text = read_text()
        _, end = _read_header(text, header.name) or (header, 0)
        numbers = cells.parse_cells(
            text[end:],
            header.name,
            first_line=text.count("\n", 0, end) + 1,
            missing=header.text("nodata_value", ""),
        )
        numbers = cells.in_rows(numbers, geometry, header.name)
        return cells.as_values(window.of(numbers), code, header.name)

    return Raster(
        geometry=geometry,
        format=ASCII.name,
        load=load,
        missing_code=code,
        crs=crs,
        details={} if "cellsize" in header.entries else {OBLONG: ASCII.name},
    )


def parse_ascii(text: str, name: str) -> Raster | None:
    """The grid, if the text is an ascii grid."""
    parsed = _read_header(text, name)
    return None if parsed is None else _ascii_raster(parsed[0], lambda: text, None)


def find_ascii(path: Path, files: Files) -> Raster | None:
    """The grid, if this file is an ascii grid."""
    parsed = _read_header(cells.head_text(path), str(path))
    if path.suffix.lower() == ".hdr" or parsed is None:
        return None
    files.protect(path)
    crs = systems.system_beside(path, files)
    return _ascii_raster(parsed[0], lambda: decode(files.read_path(path)), crs)


def _find_float(path: Path, files: Files) -> Raster | None:
    header_path = cells.beside(path, ".hdr")
    body = cells.beside(path, ".flt") or path
    parsed = _read_header(cells.head_text(header_path), str(header_path))
    if header_path is None or parsed is None or not os.path.isfile(body):
        return None
    files.protect(header_path)
    header = parsed[0]
    geometry = _geometry(header)
    code = _code(header)
    order = header.text("byteorder", "lsbfirst")
    if order.lower() not in ("lsbfirst", "msbfirst"):
        raise NotAllowedError(
            f"byteorder: {quoted(header.name)} says {quoted(order)}, not lsbfirst or msbfirst"
        )
    kind = "<f4" if order.lower() == "lsbfirst" else ">f4"
    return Raster(
        geometry=geometry,
        format=FLOAT.name,
        load=cells.binary_loader(body, kind, geometry, code, files),
        missing_code=code,
        crs=systems.system_beside(header_path.with_suffix(".flt"), files),
    )


def _header_text(geometry: Geometry, code: float) -> str:
    sizes = {"CELLSIZE": geometry.dx}
    if cells.is_oblong(geometry):
        sizes = {"DX": geometry.dx, "DY": geometry.dy}
    entries = {
        "NCOLS": str(geometry.columns),
        "NROWS": str(geometry.rows),
        "XLLCORNER": cells.coordinate(geometry.left),
        "YLLCORNER": cells.coordinate(geometry.bottom),
        **{key: cells.coordinate(size) for key, size in sizes.items()},
        "NODATA_VALUE": cells.code_text(code),
    }
    return "".join(f"{key:<13}{value}\n" for key, value in entries.items())


def _encode_ascii(grid: Grid, name: str) -> Parts:
    code = cells.missing_code(grid, as_text=True)
    rows = text_cells(grid.values, cells.code_text(code), grid.geometry.columns)
    return {name: chain([_header_text(grid.geometry, code)], rows)}


def _encode_float(grid: Grid, name: str) -> Parts:
    code = cells.missing_code(grid, as_text=False)
    return {
        name + ".hdr": [_header_text(grid.geometry, code), "BYTEORDER    LSBFIRST\n"],
        name + ".flt": cells.binary_cells(grid.values, code),
    }


ASCII = GridFormat("ascii grid", find_ascii, _encode_ascii, square_cells=True, system_in="prj")
FLOAT = GridFormat(
    "float grid", _find_float, _encode_float, (".hdr", ".flt"), square_cells=True, system_in="prj"
)
