"""All grid formats in one place: which one a name is, and which one an output gets."""

from __future__ import annotations

import os
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import TypeVar

import numpy as np

from gstat_py.errors import NotAllowedError, RangeError, ReadError, quoted
from gstat_py.formats.files import Files, is_special
from gstat_py.formats.grids import (
    arcinfo,
    ermapper,
    exports,
    gdal,
    gdal_guard,
    gdal_writer,
    gmt,
    grass,
    idrisi,
    pcraster,
    surfer,
)
from gstat_py.formats.grids.cells import has_rows_of_numbers, head_text, is_oblong
from gstat_py.formats.grids.grid import Grid, GridFormat, Raster
from gstat_py.formats.points.tables import looks_like_table

T = TypeVar("T")

# In the order in which a name is tried
_OWN = (
    pcraster.FORMAT,
    gmt.FORMAT,
    ermapper.FORMAT,
    idrisi.OLD,
    idrisi.NEW,
    arcinfo.FLOAT,
    arcinfo.ASCII,
    grass.FORMAT,
    surfer.FORMAT,
)
FORMATS = {
    entry.name: entry for entry in (*_OWN, gdal_writer.FORMAT, exports.GSLIB, exports.GNUPLOT)
}
_TABLE_SUFFIXES = (".csv", ".tsv", ".eas")
_TIFF_SUFFIXES = (".tif", ".tiff")


def find_raster(path: Path, files: Files) -> Raster | None:
    """The grid of this name, with or without its extension; None if it is something else."""
    tries = [(entry, path) for entry in _OWN]
    tries += [
        (e, path.with_suffix(""))
        for e in _OWN
        if path.suffix and path.suffix.lower() in e.extensions
    ]
    for entry, stem in tries:
        if entry.find and (raster := entry.find(stem, files)):
            return raster
    return _find_by_content(path, files)


def _find_by_content(path: Path, files: Files) -> Raster | None:
    if raster := surfer.find_as_named(path, files):
        return raster
    head = head_text(path)
    is_text = bool(head) and "\0" not in head
    if is_text and (path.suffix.lower() in _TABLE_SUFFIXES or looks_like_table(head)):
        return None  # spares most jobs the time to load GDAL
    return gdal.find(path, files)


def find_grid(path: Path, files: Files) -> Grid | None:
    """The cells of this name, where a table would do too: that wins over headers beside it."""
    has_own_ending = any(path.suffix.lower() in filter(None, e.extensions) for e in _OWN)
    if has_rows_of_numbers(head_text(path)) and not has_own_ending:
        raster = (
            arcinfo.find_ascii(path, files)
            or grass.find(path, files)
            or _find_by_content(path, files)
        )
    else:
        raster = find_raster(path, files)
    return None if raster is None else raster.read()


def look_up(name: str, files: Files, find: Callable[[Path, Files], T | None]) -> T | Grid | str:
    """What `find` makes of the first file of this name; or else its text, unless that is a grid."""
    if not is_special(name):
        for path in files.candidates(name):
            if (content := find(path, files)) is not None:
                return content
            if os.path.exists(path):
                break
        else:
            if files.secure:
                gdal_guard.refuse_virtual(name)
    text = files.read_text(name)
    raster = arcinfo.parse_ascii(text, name) or grass.parse(text, name) or surfer.parse(text, name)
    return text if raster is None else raster.read()


def open_raster(name: str, files: Files) -> Raster:
    """The grid of this name, whose cells can then be read in whole or in part."""
    content = look_up(name, files, find_raster)
    if isinstance(content, Raster):
        return content
    if isinstance(content, Grid):  # it came through a pipe
        return Raster(
            geometry=content.geometry,
            format=content.format,
            load=lambda window: window.of(content.values),
            missing_code=content.missing_code,
            details=content.details,
        )
    if not content.strip():
        raise ReadError(f"{quoted(name)}: it is empty")
    raise ReadError(
        f"{quoted(name)}: it is not a grid in any known format, or its header is incomplete; "
        "`gstat-py -e grid` makes a mask from a table of points"
    )


def read_grid(name: str, files: Files) -> Grid:
    """The grid of this name."""
    return open_raster(name, files).read()


def for_output(grid: Grid, name: str) -> Grid:
    """The grid in the format that it is written in under this name."""
    if name.lower().endswith(_TIFF_SUFFIXES):
        return replace(grid, format=gdal.NAME, details=gdal.GEOTIFF)
    return grid


def numbered_name(name: str, number: int, count: int) -> str:
    """The name of one of `count` maps."""
    digits = f"{number:0{min(max(len(str(count)), 2), 6)}d}"
    stem, suffix = os.path.splitext(name) if name.lower().endswith(_TIFF_SUFFIXES) else (name, "")
    return stem + digits + suffix


def claim_grid(grid: Grid, name: str, files: Files, purpose: str) -> None:
    """Check now that a grid like this one can be written later."""
    entry = FORMATS[for_output(grid, name).format]
    stem = _checked_stem(entry, grid, name)
    for extension in entry.extensions if entry.extensions and not is_special(name) else ("",):
        files.claim(stem + extension, purpose)


def write_grid(grid: Grid, name: str, files: Files) -> None:
    """Write a grid in its format."""
    grid = for_output(grid, name)
    if np.isinf(grid.values).any():
        raise RangeError(
            f"map {quoted(name)}: some cells are too large for 4-byte reals; rescale the data"
        )
    entry = FORMATS[grid.format]
    try:
        parts = entry.encode(grid, _checked_stem(entry, grid, name))
    except gdal_writer.CannotWriteReals as driver:
        files.warn(f"{driver} cannot hold real numbers, so {quoted(name)} is an ascii grid")
        parts = arcinfo.ASCII.encode(grid, _checked_stem(arcinfo.ASCII, grid, name))
    if is_special(name) and list(parts) != [name]:
        raise _needs_plain_name(name)
    for file, content in parts.items():
        files.write(file, content)


def _needs_plain_name(name: str) -> NotAllowedError:
    return NotAllowedError(
        f"map {quoted(name)}: this format takes several files, so it needs a plain name"
    )


def _checked_stem(entry: GridFormat, grid: Grid, name: str) -> str:
    g = grid.geometry
    if entry.square_cells and is_oblong(g) and grid.details.get(arcinfo.OBLONG) != entry.name:
        raise NotAllowedError(
            f"map {quoted(name)}: the {entry.name} format cannot hold cells of {g.dx:g} "
            f"x {g.dy:g}; "
            "end the name in .tif for a GeoTIFF"
        )
    if min(g.rows, g.columns) < entry.smallest_side:
        raise NotAllowedError(
            f"map {quoted(name)}: the {entry.name} format cannot hold a single row or column"
        )
    if is_special(name):
        if len(entry.extensions) > 1:
            raise _needs_plain_name(name)
        return name
    stem, suffix = os.path.splitext(name)
    return stem if suffix and suffix.lower() in entry.extensions else name
