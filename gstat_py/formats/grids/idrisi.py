"""Idrisi and Idrisi32 images."""

from __future__ import annotations

from functools import partial
from pathlib import Path

import numpy as np

from gstat_py.arrays import Array
from gstat_py.data.geometry import Geometry
from gstat_py.errors import ReadError, quoted
from gstat_py.formats.files import Files
from gstat_py.formats.grids import cells, systems
from gstat_py.formats.grids.cells import Header
from gstat_py.formats.grids.grid import Grid, GridFormat, Parts, Raster, Window
from gstat_py.formats.grids.text_cells import text_cells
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


def _find(new: bool, path: Path, files: Files) -> Raster | None:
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
    unflagged = header.text("flag value", "none").lower() in ("none", "")
    code = None if unflagged else header.real("flag value")
    applied = cells.DEFAULT_CODE if unflagged and not new else code
    files.protect(body)
    load_flagged = (
        partial(_load_ascii, body, geometry, applied, files)
        if layout == "ascii"
        else cells.binary_loader(body, _TYPES[kind], geometry, applied, files)
    )

    def load(window: Window) -> Array:
        values = load_flagged(window)
        if unflagged and new and np.any(values == 0):
            values[values == 0] = np.nan
            files.warn(
                f"{quoted(header.name)} has no flag value, so its cells of 0 count as missing"
            )
        return values

    crs = systems.system_in_sidecar(body, files)
    if crs is None and new and header.text("ref. system", "").lower() not in ("", "plane"):
        crs = systems.system_of_file(body, "RST")
    return Raster(
        geometry=geometry,
        format=(NEW if new else OLD).name,
        load=load,
        missing_code=code,
        crs=crs,
        details={"file type": layout},
    )


def _load_ascii(
    path: Path, geometry: Geometry, code: float | None, files: Files, window: Window
) -> Array:
    name = str(path)
    numbers = cells.in_rows(cells.parse_cells(decode(files.read_path(path)), name), geometry, name)
    return cells.as_values(window.of(numbers), code, name)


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
    as_text = text_cells(grid.values, cells.code_text(code), 1)
    return {
        header: [f"{key:<12}: {value}\n" for key, value in entries.items()],
        body: as_text if layout == "ascii" else cells.binary_cells(grid.values, code),
    }


OLD = GridFormat("Idrisi", partial(_find, False), partial(_encode, False), _OLD, square_cells=True)
NEW = GridFormat("Idrisi32", partial(_find, True), partial(_encode, True), _NEW)
