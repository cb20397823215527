"""ArcInfo's ascii grid and float grid."""

from __future__ import annotations

import os
import re
from itertools import chain
from pathlib import Path

from gstat_py.data.geometry import Geometry
from gstat_py.errors import NotAllowedError, quoted
from gstat_py.formats.files import Files
from gstat_py.formats.grids import cells
from gstat_py.formats.grids.cells import Header
from gstat_py.formats.grids.grid import Grid, GridFormat, Parts
from gstat_py.formats.text import decode

_ENTRY = re.compile(
    r"\s*(ncols|nrows|cellsize|[xy]ll(?:corner|center)|nodata_value|byteorder|nbits|pixeltype)"
    r"[ \t\xa0]+(\S+)",
    re.IGNORECASE,
)


def _read_header(text: str, name: str) -> tuple[Header, int] | None:
    """The header and where it ends, if the text starts with the required keys."""
    entries = {}
    end = 0
    while entry := _ENTRY.match(text, end):
        entries[entry[1].lower()] = entry[2]
        end = entry.end()
    complete = {key[:4] for key in entries} >= {"ncol", "nrow", "cell", "xllc", "yllc"}
    return (Header(entries, name), end) if complete else None


def _geometry(header: Header) -> Geometry:
    rows = header.count("nrows")
    size = header.real("cellsize")
    left, bottom = (
        header.real(axis + "llcorner")
        if axis + "llcorner" in header.entries
        else header.real(axis + "llcenter") - size / 2
        for axis in "xy"
    )
    return Geometry(rows, header.count("ncols"), left, bottom + rows * size, size, size).checked(
        header.name
    )


def _code(header: Header) -> float | None:
    if header.text("nodata_value", "").lower().lstrip("+-") in ("na", "nan"):
        return None
    return header.real("nodata_value", cells.DEFAULT_CODE)


def _projection(path: Path) -> str | None:
    """The text of a .prj file beside the grid."""
    return cells.head_text(cells.beside(path.with_suffix(""), ".prj")).strip() or None


def parse_ascii(text: str, name: str, crs: str | None = None) -> Grid | None:
    """The grid, if the text is an ascii grid."""
    if (parsed := _read_header(text, name)) is None:
        return None
    header, end = parsed
    geometry = _geometry(header)
    code = _code(header)
    numbers = cells.parse_cells(text[end:], name, first_line=text.count("\n", 0, end) + 1)
    return Grid(cells.as_values(numbers, geometry, code, name), geometry, ASCII.name, code, crs)


def _find_ascii(path: Path, files: Files) -> Grid | None:
    if path.suffix.lower() == ".hdr" or _read_header(cells.head_text(path), "") is None:
        return None
    return parse_ascii(decode(files.read_path(path)), str(path), _projection(path))


def _find_float(path: Path, files: Files) -> Grid | None:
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
    numbers = cells.read_binary(
        body, "<f4" if order.lower() == "lsbfirst" else ">f4", geometry, files
    )
    values = cells.as_values(numbers, geometry, code, str(body))
    return Grid(values, geometry, FLOAT.name, code, _projection(header_path))


def _header_text(geometry: Geometry, code: float) -> str:
    entries = {
        "NCOLS": str(geometry.columns),
        "NROWS": str(geometry.rows),
        "XLLCORNER": cells.coordinate(geometry.left),
        "YLLCORNER": cells.coordinate(geometry.bottom),
        "CELLSIZE": cells.coordinate(geometry.dx),
        "NODATA_VALUE": cells.code_text(code),
    }
    return "".join(f"{key:<13}{value}\n" for key, value in entries.items())


def _encode_ascii(grid: Grid, name: str) -> Parts:
    code = cells.missing_code(grid, as_text=True)
    rows = cells.text_cells(grid.values, cells.code_text(code), grid.geometry.columns)
    return {name: chain([_header_text(grid.geometry, code)], rows)}


def _encode_float(grid: Grid, name: str) -> Parts:
    code = cells.missing_code(grid, as_text=False)
    return {
        name + ".hdr": [_header_text(grid.geometry, code), "BYTEORDER    LSBFIRST\n"],
        name + ".flt": cells.binary_cells(grid.values, code),
    }


ASCII = GridFormat("ascii grid", _find_ascii, _encode_ascii, square_cells=True)
FLOAT = GridFormat("float grid", _find_float, _encode_float, (".hdr", ".flt"), square_cells=True)
