"""All grid formats in one place: which one a name is, and which one an output gets."""

from __future__ import annotations

import os
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from itertools import takewhile
from pathlib import Path
from typing import TypeVar

import numpy as np

from gstat_py.errors import GstatError, NotAllowedError, RangeError, ReadError, quoted
from gstat_py.formats.files import Files, is_special, is_stream
from gstat_py.formats.grids import (
    arcinfo,
    companions,
    endings,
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
    systems,
)
from gstat_py.formats.grids.cells import has_rows_of_numbers, head_text, is_oblong
from gstat_py.formats.grids.gdal_setup import gdal_environment
from gstat_py.formats.grids.grid import Grid, GridFormat, Parts, Raster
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
_FORMAT_BY_ENDING = {ending: e.name for e in _OWN for ending in e.extensions if ending}
_FORMAT_BY_ENDING[".map"] = pcraster.FORMAT.name
_DRIVER_BY_ENDING = {".bil": "EHdr", ".gpkg": "GPKG", ".nc": "netCDF", ".sdat": "SAGA"}
_MANY_CELLS = 100_000  # fewer are compressed before threads have started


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
        "`gstat-py -e grid` makes a mask from points or polygons"
    )


def read_grid(name: str, files: Files) -> Grid:
    """The grid of this name."""
    return open_raster(name, files).read()


def for_output(grid: Grid, name: str) -> Grid:
    """The grid in the format that it is written in under this name."""
    if name.lower().endswith(_TIFF_SUFFIXES):
        return replace(grid, format=gdal.NAME, details=gdal.GEOTIFF)
    return grid


def by_ending(grid: Grid, name: str) -> Grid:
    """The grid in the format that the ending of a name stands for, or else as an ascii grid."""
    ending = os.path.splitext(name)[1].lower()
    if ending in _DRIVER_BY_ENDING:
        details = {"driver": _DRIVER_BY_ENDING[ending], "ending": ending}
        return replace(grid, format=gdal.NAME, details=details)
    kind = _FORMAT_BY_ENDING.get(ending, arcinfo.ASCII.name)
    details = dict(grid.details) if grid.format == kind else {}
    return for_output(replace(grid, format=kind, details=details), name)


def numbered_name(name: str, number: int, count: int) -> str:
    """The name of one of `count` maps."""
    digits = f"{number:0{min(max(len(str(count)), 2), 6)}d}"
    stem, suffix = os.path.splitext(name) if name.lower().endswith(_TIFF_SUFFIXES) else (name, "")
    return stem + digits + suffix


def claim_grid(grid: Grid, name: str, files: Files, purpose: str) -> None:
    """Check now that a grid like this one can be written later."""
    for file in _settle(grid, name, files)[1]:
        files.claim(file, purpose)


def write_grid(grid: Grid, name: str, files: Files) -> None:
    """Write a grid in its format, or else in one from which it reads back."""
    if np.isinf(grid.values).any():
        raise RangeError(
            f"map {quoted(name)}: some cells are too large for 4-byte reals; rescale the data"
        )
    grid, _ = _settle(grid, name, files)
    try:
        parts = _encode(grid, name, files)
    except (gdal_writer.CannotWriteReals, gdal_writer.ChangesMap) as problem:
        grid = _in_other_format(grid, name, problem, files)
        parts = _encode(grid, name, files)
    if is_special(name) and list(parts) != [name]:
        raise _needs_plain_name(name)
    for file, content in parts.items():
        files.write_once(file, content)
    entry = FORMATS[grid.format]
    main = list(parts)[-1 if entry.extensions else 0]
    companions.carry_system(grid, entry, name, main, files)
    companions.discard_outdated(main, files)
    if grid.crs is None and entry.system_in == "prj" and _prj_is_stale(grid, main, files):
        files.discard(systems.prj_name(main))
    if not is_stream(name):
        _warn_if_hidden(entry, name, files)
    if grid.terraced:
        files.warn_of_map(
            name,
            "the values vary so little beside their size that 4-byte cells make terraces; "
            "subtract a constant from the data",
        )


def _prj_is_stale(grid: Grid, main: str, files: Files) -> bool:
    """Whether it belongs to an earlier map with other cells. Else the user may have made it."""
    prj = Path(systems.prj_name(main))
    if is_stream(main) or not os.path.isfile(prj) or companions.serves_another(prj, files):
        return False
    with suppress(GstatError):
        earlier = find_raster(Path(main), Files(files.secure))
        return earlier is not None and not grid.geometry.matches(earlier.geometry)
    return False


def _warn_if_hidden(entry: GridFormat, name: str, files: Files) -> None:
    """The name may lead to the files of an earlier map, in a format that is tried sooner."""
    for other in takewhile(lambda other: other is not entry, _OWN):
        own = [ending for ending in other.extensions if ending]
        if own and all(os.path.isfile(name + e) and not files.writes(name + e) for e in own):
            files.warn_of_map(
                name,
                f"its name still leads to an earlier {other.name} map; remove its "
                f"{' and '.join(own)} file{'s' * (len(own) > 1)}",
            )


def _encode(grid: Grid, name: str, files: Files) -> Parts:
    entry = FORMATS[grid.format]
    stem = _checked_stem(entry, grid, name)
    if entry is not gdal_writer.FORMAT or grid.geometry.size < _MANY_CELLS:
        return entry.encode(grid, stem)
    with gdal_environment(GDAL_NUM_THREADS=str(files.threads)):
        return entry.encode(grid, stem)


def _settle(grid: Grid, name: str, files: Files) -> tuple[Grid, list[str]]:
    """The grid in the format that it gets under this name, and the names of its files."""
    grid = for_output(grid, name)
    entry = FORMATS[grid.format]
    stem = _checked_stem(entry, grid, name)
    if entry is gdal_writer.FORMAT:
        try:
            names = gdal_writer.trial_files(grid, name)
        except (gdal_writer.CannotWriteReals, gdal_writer.ChangesMap) as problem:
            return _in_other_format(grid, name, problem, files), [name]
    else:
        names = [stem + extension for extension in entry.extensions] or [name]
    if is_special(name):
        return grid, [name]
    kind = grid.details["driver"] if entry is gdal_writer.FORMAT else entry.name
    if name in names and not is_stream(name) and endings.promises_another(name, kind):
        files.warn_of_map(
            name,
            f"it has the {kind.replace('GTiff', 'GeoTIFF')} format, which is not what its ending "
            "promises; end the name in .tif for a GeoTIFF, or use `gstat-py -e convert`",
        )
    return grid, names


def _in_other_format(grid: Grid, name: str, problem: Exception, files: Files) -> Grid:
    """The grid in a format that can do what its driver cannot."""
    lacks_reals = isinstance(problem, gdal_writer.CannotWriteReals)
    as_ascii = lacks_reals and not is_oblong(grid.geometry)
    cause = "cannot hold real numbers" if lacks_reals else "would not keep all of such a map"
    files.warn_of_map(
        name,
        f"{grid.details['driver']} {cause}, so it is {'an ascii grid' if as_ascii else 'a GeoTIFF'}"
        "; a name that ends in .tif gives a GeoTIFF at once",
    )
    if as_ascii:
        return replace(grid, format=arcinfo.ASCII.name, details={})
    return replace(grid, details=gdal.GEOTIFF)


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
