"""GeoTIFF, and whatever else GDAL opens."""

from __future__ import annotations

import logging
import math
import os
import tempfile
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import numpy as np

from gstat_py.data.geometry import Geometry
from gstat_py.errors import GstatError, NotAllowedError, ReadError, WriteError, quoted
from gstat_py.formats.files import Files, is_special
from gstat_py.formats.grids import cells, gdal_guard
from gstat_py.formats.grids.grid import Grid, GridFormat, Parts
from gstat_py.machine import require_memory

GEOTIFF = {"driver": "GTiff"}
_NEEDED_EXTENSIONS = {"SAGA": ".sdat", "GPKG": ".gpkg", "RRASTER": ".grd", "EHdr": ".bil"}
_NOT_WRITTEN = ("VRT", "MEM")  # they would hold no cells of their own


class CannotWriteReals(Exception):
    """The driver has no way to store 4-byte reals."""


@contextmanager
def _quiet_gdal(**options: str) -> Iterator[Any]:
    import rasterio

    log = logging.getLogger("rasterio")
    if not log.handlers:
        log.addHandler(logging.NullHandler())
    with warnings.catch_warnings(action="ignore"), rasterio.Env(**options) as env:
        yield env


def _find(path: Path, files: Files) -> Grid | None:
    if not (os.path.isfile(path) or os.path.isfile(path / "hdr.adf")):
        return None
    from rasterio.errors import RasterioIOError
    from rasterio.io import DatasetReader

    name = str(path)
    with _quiet_gdal(**(gdal_guard.OPTIONS if files.secure else {})) as env:
        drivers = gdal_guard.drivers_for(path) if files.secure else set(env.drivers()) - {"XYZ"}
        try:
            with DatasetReader(path.absolute(), driver=sorted(drivers)) as source:
                for companion in [path] if files.secure else [path, *source.files]:
                    files.protect(Path(companion))
                return _read(source, name, files)
        except GstatError:
            raise
        except Exception as error:  # GDAL's own errors have no common base class
            known = gdal_guard.is_tiff(path)
            if isinstance(error, RasterioIOError) and "not recognized" in str(error) and not known:
                return None
            raise ReadError(f"{quoted(name)}: {error.__cause__ or error}") from None


def _read(source: Any, name: str, files: Files) -> Grid:
    t = source.transform
    if not source.count:
        raise ReadError(f"{quoted(name)}: it holds several rasters or none; extract one")
    if t.b or t.d or t.is_identity:
        problem = "has no georeferencing" if t.is_identity else "is rotated"
        raise NotAllowedError(f"map {quoted(name)}: it {problem}; warp it to a north-up grid")
    if source.count > 1:
        files.warn(f"{quoted(name)} has {source.count} bands; the first is used")
    rows = source.height
    columns = source.width
    left = min(t.c, t.c + t.a * columns)
    top = max(t.f, t.f + t.e * rows)
    geometry = Geometry(rows, columns, left, top, abs(t.a), abs(t.e)).checked(name)
    require_memory(14 * geometry.size, f"map {quoted(name)}", "cut it, or use larger cells")
    numbers = source.read(1)[:: 1 if t.e < 0 else -1, :: 1 if t.a > 0 else -1]
    code = None if source.nodata is None or math.isnan(source.nodata) else source.nodata
    values = np.ascontiguousarray(cells.as_values(numbers, geometry, code, name))
    if (source.scales[0], source.offsets[0]) != (1, 0):
        values = (values.astype(float) * source.scales[0] + source.offsets[0]).astype(np.float32)
    crs = source.crs.to_wkt() if source.crs else None
    return Grid(values, geometry, FORMAT.name, code, crs, {"driver": source.driver})


def parse_crs(text: str) -> str | None:
    """A coordinate system as WKT, from WKT, a PROJ string or a code such as EPSG:28992."""
    from rasterio.crs import CRS

    text = text.strip()
    with _quiet_gdal(), suppress(Exception):
        if text.isdigit():
            return CRS.from_epsg(int(text)).to_wkt()
        if "[" in text:
            return CRS.from_wkt(text).to_wkt()
        if "/" not in text:  # GDAL would fetch an address, or read a file
            return CRS.from_string(text).to_wkt()
    return None


def _encode(grid: Grid, name: str) -> Parts:
    import rasterio
    import rasterio.shutil
    from rasterio.transform import Affine

    g = grid.geometry
    driver = grid.details["driver"]
    if driver in _NOT_WRITTEN:
        raise CannotWriteReals(driver)
    code = float(np.float32(cells.missing_code(grid, as_text=False)))
    profile = {"width": g.columns, "height": g.rows, "count": 1, "dtype": "float32", "nodata": code}
    profile |= {
        "transform": Affine(g.dx, 0, g.left, 0, -g.dy, g.top),
        "crs": parse_crs(grid.crs or ""),
    }
    folder, base = ("", "grid") if is_special(name) else os.path.split(name)
    extension = "" if Path(base).suffix else _NEEDED_EXTENSIONS.get(driver, "")
    values = np.where(np.isnan(grid.values), np.float32(code), grid.values)
    with _quiet_gdal(GDAL_PAM_ENABLED="NO"):
        if driver == "GTiff":
            with rasterio.MemoryFile() as memory:
                with memory.open(driver=driver, **profile) as target:
                    target.write(values, 1)
                return {name: [memory.read()]}
        with (
            tempfile.TemporaryDirectory() as scratch,
            rasterio.open("", "w", driver="MEM", **profile) as model,
        ):
            model.write(values, 1)
            try:
                rasterio.shutil.copy(
                    model, Path(scratch, base + extension), driver=driver, strict=True
                )
            except Exception as error:
                if "space" in str(error).lower():
                    raise WriteError(f"{quoted(name)}: {error}") from None
                raise CannotWriteReals(driver) from None
            made = {
                path.name: path.read_bytes() for path in Path(scratch).iterdir() if path.is_file()
            }
    if not made:
        raise CannotWriteReals(driver)
    if is_special(name) and len(made) == 1:
        return {name: made.values()}
    return {os.path.join(folder, file): [content] for file, content in made.items()}


FORMAT = GridFormat("GDAL", _find, _encode)
