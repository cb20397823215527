"""The ascii grids of GRASS."""

from __future__ import annotations

import re
from collections.abc import Callable
from itertools import chain
from pathlib import Path

from gstat_py.arrays import Array
from gstat_py.data.geometry import Geometry
from gstat_py.formats.files import Files
from gstat_py.formats.grids import cells, systems
from gstat_py.formats.grids.cells import Header
from gstat_py.formats.grids.grid import Grid, GridFormat, Parts, Raster, Window
from gstat_py.formats.grids.text_cells import text_cells
from gstat_py.formats.text import decode

_REQUIRED = {"north", "south", "east", "west", "rows", "cols"}
_ENTRY = re.compile(r"\s*([a-z][a-z -]*):[ \t]*(\S+)", re.IGNORECASE)
_ANGLE = re.compile(r"(\d+(?:\.\d*)?(?::\d+(?:\.\d*)?){0,2})([NSEW])", re.IGNORECASE)


def _read_header(text: str, name: str) -> tuple[Header, int] | None:
    """The header and where it ends, if the text starts with the required keys."""
    entries = {}
    end = 0
    while entry := _ENTRY.match(text, end):
        entries[entry[1].strip().lower()] = entry[2]
        end = entry.end()
    return (Header(entries, name), end) if entries.keys() >= _REQUIRED else None


def _border(header: Header, key: str) -> float:
    """A number, or degrees, minutes and seconds as in 52:30:15N."""
    angle = _ANGLE.fullmatch(header.text(key))
    if angle is None:
        return header.real(key)
    degrees = sum(float(part) / 60**place for place, part in enumerate(angle[1].split(":")))
    return -degrees if angle[2].upper() in "SW" else degrees


def _raster(header: Header, read_text: Callable[[], str], crs: str | None) -> Raster:
    name = header.name
    rows = header.count("rows")
    columns = header.count("cols")
    left = _border(header, "west")
    top = _border(header, "north")
    dx = (_border(header, "east") - left) / columns
    dy = (top - _border(header, "south")) / rows
    geometry = Geometry(rows, columns, left, top, dx, dy).checked(name)
    code = header.code("null", None)

    def load(window: Window) -> Array:
        text = read_text()
        _, end = _read_header(text, name) or (header, 0)
        first_line = text.count("\n", 0, end) + 1
        missing = header.text("null", "")
        numbers = cells.parse_cells(text[end:], name, first_line=first_line, missing=missing)
        values = cells.as_values(window.of(cells.in_rows(numbers, geometry, name)), code, name)
        return cells.as_values(values.astype(float) * header.real("multiplier", 1), None, name)

    return Raster(geometry=geometry, format=FORMAT.name, load=load, missing_code=code, crs=crs)


def parse(text: str, name: str) -> Raster | None:
    """The grid, if the text is one of GRASS."""
    parsed = _read_header(text, name)
    return None if parsed is None else _raster(parsed[0], lambda: text, None)


def find(path: Path, files: Files) -> Raster | None:
    """The grid, if this file is one of GRASS."""
    parsed = _read_header(cells.head_text(path), str(path))
    if parsed is None:
        return None
    files.protect(path)
    crs = systems.system_beside(path, files)
    return _raster(parsed[0], lambda: decode(files.read_path(path)), crs)


def _encode(grid: Grid, name: str) -> Parts:
    """The missing code is a number, since GDAL reads the usual * as 0."""
    g = grid.geometry
    code = cells.code_text(cells.missing_code(grid, as_text=True))
    entries = {
        "north": cells.coordinate(g.top),
        "south": cells.coordinate(g.bottom),
        "east": cells.coordinate(g.right),
        "west": cells.coordinate(g.left),
        "rows": g.rows,
        "cols": g.columns,
        "null": code,
        "type": "float",
    }
    header = [f"{key}: {value}\n" for key, value in entries.items()]
    return {name: chain(header, text_cells(grid.values, code, g.columns))}


FORMAT = GridFormat("GRASS ascii", find, _encode, system_in="prj")
