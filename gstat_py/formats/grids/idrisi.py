"""Idrisi and Idrisi32 images."""

from __future__ import annotations

from functools import partial
from pathlib import Path

import numpy as np

from gstat_py.data.geometry import Geometry
from gstat_py.errors import ReadError, quoted
from gstat_py.formats.files import Files
from gstat_py.formats.grids import cells
from gstat_py.formats.grids.cells import Header
from gstat_py.formats.grids.grid import Grid, GridFormat, Parts
from gstat_py.formats.text import NUMBER, decode, split_lines

_TYPES = {"real": "<f4", "integer": "<i2", "byte": "u1"}
_OLD = (".doc", ".img")
_NEW = (".rdc", ".rst")


def read_header(path: Path, files: Files) -> Header:
    """Lines of `key : value`."""
    pairs = (line.partition(":") for line in split_lines(decode(files.read_path(path))))
    return Header({key.strip().lower(): value.strip() for key, _, value in pairs}, str(path))


def _geometry(header: Header, new: bool) -> Geometry:
    rows = header.count("rows")
    columns = header.count("columns")
    left = header.real("min. x")
    top = header.real("max. y")
    if not new and NUMBER.fullmatch(header.text("resolution", "")):
        dx = dy = header.real("resolution")
    else:
        dx = (header.real("max. x") - left) / columns
        dy = (top - header.real("min. y")) / rows
    return Geometry(rows, columns, left, top, dx, dy).checked(header.name)


def _find(new: bool, path: Path, files: Files) -> Grid | None:
    header_path, body = (cells.beside(path, extension) for extension in (_NEW if new else _OLD))
    if header_path is None or body is None:
        return None
    header = read_header(header_path, files)
    geometry = _geometry(header, new)
    layout = header.text("file type").lower()
    kind = header.text("data type", "real").lower()
    if layout not in ("ascii", "binary") or kind not in _TYPES:
        raise ReadError(
            f"{quoted(header.name)}: cells of type {quoted(f'{layout} {kind}')} cannot be read"
        )
    if layout == "ascii":
        numbers = cells.parse_cells(decode(files.read_path(body)), str(body))
    else:
        numbers = cells.read_binary(body, _TYPES[kind], geometry, files)
    code = (
        None
        if header.text("flag value", "none").lower() in ("none", "")
        else header.real("flag value")
    )
    if code is None and new and np.any(numbers == 0):
        files.warn(f"{quoted(header.name)} has no flag value, so its cells of 0 count as missing")
    implied = 0 if new else cells.DEFAULT_CODE
    values = cells.as_values(numbers, geometry, implied if code is None else code, str(body))
    return Grid(values, geometry, (NEW if new else OLD).name, code, details={"file type": layout})


def _encode(new: bool, grid: Grid, name: str) -> Parts:
    geometry = grid.geometry
    layout = grid.details.get("file type", "binary")
    code = cells.missing_code(grid, as_text=layout == "ascii")
    low, high = (f"{value:g}" for value in grid.value_range())
    entries = {
        **({"file format": "IDRISI Raster A.1"} if new else {}),
        "file title": "made by gstat-py",
        "data type": "real",
        "file type": layout,
        "columns": geometry.columns,
        "rows": geometry.rows,
        "ref. system": "plane",
        "ref. units": "m",
        "unit dist.": 1,
        "min. X": cells.coordinate(geometry.left),
        "max. X": cells.coordinate(geometry.right),
        "min. Y": cells.coordinate(geometry.bottom),
        "max. Y": cells.coordinate(geometry.top),
        "pos'n error": "unknown",
        "resolution": cells.coordinate(geometry.dx),
        "min. value": low,
        "max. value": high,
        **({"display min": low, "display max": high} if new else {}),
        "value units": "no",
        "value error": "unknown",
        "flag value": cells.code_text(code),
        "flag def'n": "missing data",
        "legend cats": 0,
    }
    header, body = (name + extension for extension in (_NEW if new else _OLD))
    as_text = cells.text_cells(grid.values, cells.code_text(code), 1)
    return {
        header: [f"{key:<12}: {value}\n" for key, value in entries.items()],
        body: as_text if layout == "ascii" else cells.binary_cells(grid.values, code),
    }


OLD = GridFormat("Idrisi", partial(_find, False), partial(_encode, False), _OLD, square_cells=True)
NEW = GridFormat("Idrisi32", partial(_find, True), partial(_encode, True), _NEW)
