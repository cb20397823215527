"""Writing GeoTIFF, and those other formats of GDAL from which a map reads back as it was."""

from __future__ import annotations

import math
import os
import tempfile
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from gstat_py.data.geometry import Geometry
from gstat_py.errors import GstatError, WriteError, quoted
from gstat_py.formats.files import Files, is_special
from gstat_py.formats.grids import cells, gdal, systems
from gstat_py.formats.grids.gdal_setup import gdal_environment
from gstat_py.formats.grids.grid import Grid, GridFormat, Parts

# Every reader of TIFF knows deflate. Its lowest level is quick, and with the predictor for reals
# it makes files about as small as the higher ones.
_GEOTIFF_OPTIONS = {
    "tiled": True,
    "compress": "deflate",
    "zlevel": 1,
    "predictor": 3,
    "bigtiff": "if_safer",
}
_LARGEST_TILE = 256
_NOT_WRITTEN = ("VRT", "MEM", "GTI")  # they would hold no cells of their own
_TRIAL_CELLS = np.array([[1e-13 / 3, np.nan, 0], [-2 / 3, 1234.567, 1e9 / 7]], np.float32)
_LARGEST_CHANGE = 1e-6  # relative; the last digit of a format that stores cells as text


class CannotWriteReals(Exception):
    """The driver has no way to store 4-byte reals."""


class ChangesMap(Exception):
    """What the driver writes does not read back as the same map."""


def trial_files(grid: Grid, name: str) -> list[str]:
    """The files that the grid's driver makes for this name, found with a small, demanding map."""
    if grid.details["driver"] == "GTiff":
        return [name]
    rows, columns = _TRIAL_CELLS.shape
    geometry = replace(grid.geometry, rows=rows, columns=columns)
    return list(_encode(replace(grid, values=_TRIAL_CELLS, geometry=geometry), name))


@cache
def geotiff_holds(crs: str) -> bool:
    """Whether the keys of GeoTIFF can express a system."""
    cell = Grid(np.ones((1, 1), np.float32), Geometry(1, 1, 0, 1, 1, 1), gdal.NAME, crs=crs)
    with gdal_environment(GDAL_PAM_ENABLED="NO"):
        import rasterio

        with rasterio.MemoryFile(_geotiff(cell)) as memory, memory.open() as source:
            return systems.same_system(source.crs.to_wkt() if source.crs else None, crs)


def _encode(grid: Grid, name: str) -> Parts:
    """The first of the files is the one to open."""
    driver = grid.details["driver"]
    if driver == "GTiff":
        return {name: [_geotiff(grid)]}
    if driver in _NOT_WRITTEN:
        raise CannotWriteReals
    folder, base = ("", "grid") if is_special(name) else os.path.split(name)
    ending = gdal.USUAL_ENDINGS.get(driver, grid.details.get("ending", ""))
    if driver in gdal.USUAL_ENDINGS and not Path(base).suffix:
        base += ending
    try:
        made = _files_of(grid, base)
    except (CannotWriteReals, ChangesMap):
        if base.endswith(ending):
            raise
        made = _files_of(grid, base + ending)
    if is_special(name) and len(made) == 1:
        return {name: made.values()}
    return {os.path.join(folder, file): [content] for file, content in made.items()}


def _profile(grid: Grid) -> dict[str, Any]:
    from rasterio.transform import Affine

    g = grid.geometry
    return {
        "width": g.columns,
        "height": g.rows,
        "count": 1,
        "dtype": "float32",
        "nodata": float(np.float32(cells.missing_code(grid, as_text=False))),
        "transform": Affine(g.dx, 0, g.left, 0, -g.dy, g.top),
        "crs": systems.parse_crs(grid.crs or ""),
    }


def _tile_side(count: int) -> int:
    """A multiple of 16 that leaves little padding, which would be compressed like cells."""
    tiles = math.ceil(count / _LARGEST_TILE)
    return 16 * math.ceil(count / tiles / 16)


def _geotiff(grid: Grid) -> bytes:
    with gdal_environment(GDAL_PAM_ENABLED="NO"):
        import rasterio

        profile = _profile(grid)
        profile["blockxsize"] = _tile_side(grid.geometry.columns)
        profile["blockysize"] = _tile_side(grid.geometry.rows)
        with rasterio.MemoryFile() as memory:
            with memory.open(driver="GTiff", **profile, **_GEOTIFF_OPTIONS) as target:
                if grid.description:
                    target.set_band_description(1, _as_unicode(grid.description))
                if units := grid.metadata.get("units"):
                    target.set_band_unit(1, _as_unicode(units))
                target.update_tags(**{k: _as_unicode(v) for k, v in grid.metadata.items()})
                target.write(cells.with_code(grid.values, profile["nodata"])[None])
            return memory.read()


def _as_unicode(text: str) -> str:
    """A name from the file system may hold bytes that are no letters."""
    return text.encode("utf-8", "replace").decode()


def _files_of(grid: Grid, base: str) -> dict[str, bytes]:
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        _copy(grid, Path(scratch, base))
        paths = sorted(path for path in Path(scratch).iterdir() if path.is_file())
        if not paths:
            raise CannotWriteReals
        main = _main_file(grid, paths, Path(scratch, base))
        companions = [path for path in sorted(Path(scratch).iterdir()) if path != main]
        if not all(path.is_file() for path in companions):
            raise ChangesMap
        return {path.name: path.read_bytes() for path in [main, *companions]}


def _copy(grid: Grid, path: Path) -> None:
    with gdal_environment(GDAL_PAM_ENABLED="NO"):
        import rasterio
        import rasterio.shutil

        profile = _profile(grid)
        with rasterio.open("", "w", driver="MEM", **profile) as model:
            model.write(cells.with_code(grid.values, profile["nodata"])[None])
            try:
                rasterio.shutil.copy(model, path, driver=grid.details["driver"], strict=True)
            except Exception as error:  # GDAL's own errors have no common base class
                if "no space" in str(error).lower() or "disk space" in str(error).lower():
                    raise WriteError(f"{quoted(path.name)}: {error}") from None
                raise CannotWriteReals from None


def _main_file(grid: Grid, paths: list[Path], named: Path) -> Path:
    """The file that reads back as the grid, if need be with a sidecar for its system."""
    for path in [named] if named in paths else paths:
        copy = _read_back(path)
        if copy is None or not _has_same_cells(copy, grid):
            continue
        if grid.crs and not systems.same_system(copy.crs, grid.crs):
            Path(f"{path}{systems.SIDECAR}").write_text(systems.sidecar_text(grid.crs), "utf-8")
            copy = _read_back(path)
            if copy is None or not systems.same_system(copy.crs, grid.crs):
                continue
        return path
    raise ChangesMap


def _read_back(path: Path) -> Grid | None:
    try:
        raster = gdal.find(path, Files())
        return None if raster is None else raster.read()
    except GstatError:
        return None


def _has_same_cells(copy: Grid, grid: Grid) -> bool:
    return grid.geometry.matches(copy.geometry) and np.allclose(
        copy.values, grid.values, rtol=_LARGEST_CHANGE, atol=0, equal_nan=True
    )


FORMAT = GridFormat(gdal.NAME, gdal.find, _encode, system_in="itself")
