"""Surfer's ascii grid."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from gstat_py.data.geometry import Geometry
from gstat_py.errors import NotAllowedError, ReadError, quoted
from gstat_py.formats.files import Files, is_special
from gstat_py.formats.grids import cells, systems
from gstat_py.formats.grids.cells import Header
from gstat_py.formats.grids.grid import Grid, GridFormat, Parts, Raster
from gstat_py.formats.grids.text_cells import text_cells
from gstat_py.formats.text import decode

_BLANK = "1.70141e+38"
_KEYS = ("columns", "rows", "first x", "last x", "first y", "last y", "zmin", "zmax")


def parse(text: str, name: str, crs: str | None = None) -> Raster | None:
    """The grid, if the text is a Surfer grid."""
    if text[:200].split()[:1] != ["DSAA"]:
        return None
    words = text.split(maxsplit=1 + len(_KEYS))[1:]
    if len(words) <= len(_KEYS):
        raise ReadError(f"{quoted(name)}: it ends within its header")
    header = Header(dict(zip(_KEYS, words, strict=False)), name)
    rows = header.count("rows")
    columns = header.count("columns")
    if min(rows, columns) < 2:
        raise NotAllowedError(f"map {quoted(name)}: a single row or column gives no cell size")
    dx = (header.real("last x") - header.real("first x")) / (columns - 1)
    dy = (header.real("last y") - header.real("first y")) / (rows - 1)
    left = header.real("first x") - dx / 2
    top = header.real("last y") + dy / 2
    geometry = Geometry(rows, columns, left, top, dx, dy).checked(name)
    first_line = text.count("\n", 0, len(text) - len(words[-1])) + 1
    numbers = cells.parse_cells(words[-1], name, np.float64, first_line)
    low = header.real("zmin")
    high = header.real("zmax")
    slack = 0.01 * max(abs(low), abs(high))
    numbers[(numbers >= 1.701409e38) | (numbers < low - slack) | (numbers > high + slack)] = np.nan
    values = cells.as_values(cells.in_rows(numbers, geometry, name), None, name)[::-1].copy()
    return Raster(geometry=geometry, format=FORMAT.name, load=lambda w: w.of(values), crs=crs)


def find_as_named(path: Path | None, files: Files) -> Raster | None:
    """The grid in this very file, whatever its ending."""
    if path is None or not cells.head_text(path).lstrip().startswith("DSAA"):
        return None
    return parse(decode(files.read_path(path)), str(path), systems.system_in_sidecar(path, files))


def _find(path: Path, files: Files) -> Raster | None:
    return find_as_named(cells.beside(path, ".grd"), files)


def _lines(grid: Grid) -> Iterator[bytes | str]:
    g = grid.geometry
    yield f"DSAA\n{g.columns} {g.rows}\n"
    yield f"{g.left + g.dx / 2:.15g} {g.right - g.dx / 2:.15g}\n"
    yield f"{g.bottom + g.dy / 2:.15g} {g.top - g.dy / 2:.15g}\n"
    yield "{:g} {:g}\n".format(*grid.value_range())
    yield from text_cells(grid.values[::-1], _BLANK, 5)


def _encode(grid: Grid, name: str) -> Parts:
    return {name if is_special(name) else name + ".grd": _lines(grid)}


FORMAT = GridFormat("Surfer", _find, _encode, (".grd",), smallest_side=2)
