"""Reading GeoTIFF, and whatever else GDAL opens."""

from __future__ import annotations

import math
import os
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from gstat_py.arrays import Array
from gstat_py.data.geometry import Geometry
from gstat_py.errors import GstatError, NotAllowedError, ReadError, quoted
from gstat_py.formats.files import Files
from gstat_py.formats.grids import cells, gdal_guard, lengths
from gstat_py.formats.grids.gdal_setup import NETWORK_DRIVERS, gdal_environment
from gstat_py.formats.grids.grid import Raster, Window
from gstat_py.machine import require_memory

NAME = "GDAL"
GEOTIFF = {"driver": "GTiff"}
# By driver, the ending that an output gets if its name has none
USUAL_ENDINGS = {
    "SAGA": ".sdat", "GPKG": ".gpkg", "RRASTER": ".grd", "EHdr": ".bil", "ILWIS": ".mpr",
}  # fmt: skip

# XYZ takes a table for a raster. The others read an absent or unknown cell as 0.
_UNTRUSTED_DRIVERS = frozenset({"XYZ", "AAIGrid", "GRASSASCIIGrid"})
# These take any file for their cells, if a header of theirs lies beside it.
_HEADERLESS_DRIVERS = frozenset({"EHdr", "ENVI", "GenBin", "ISCE", "PAux", "ROI_PAC"})
# By the ending of a header, what its data file may have in place of that
_DATA_ENDINGS = {
    ".sgrd": (".sdat",),
    ".hdr": (".bil", ".bsq", ".bip", ".flt", ".dat", ".img", ".raw", ".bin", ".envi", ""),
    ".rsc": ("",),
    ".gri": (".grd",),  # the other way round, as GDAL opens R's rasters by their header
}
_LARGEST_SHIFT = 1e-6  # in cells; a rotation that moves no corner further is one of rounding


class _UnknownFormat(Exception):
    """No driver knows the file."""


def find(path: Path, files: Files) -> Raster | None:
    """The raster in this file, or in the data file of this header."""
    for candidate in _data_files(path):
        lengths.require_stated_length(candidate)
        try:
            with _opened(candidate, files) as source:
                for companion in [path, candidate, *map(Path, _companions(source, files))]:
                    files.protect(companion)
                return _described(source, candidate, files)
        except _UnknownFormat:
            continue
    return None


def _data_files(path: Path) -> list[Path]:
    if os.path.isfile(path / "hdr.adf"):
        return [path]
    if not os.path.exists(path):  # an output got such an ending, so its name finds it again
        return list(filter(None, (cells.beside(path, e) for e in USUAL_ENDINGS.values())))
    if not os.path.isfile(path):
        return []
    endings = _DATA_ENDINGS.get(path.suffix.lower(), ())
    beside = (cells.beside(path.with_suffix(""), ending) for ending in endings)
    return [*filter(None, beside), path]


def _companions(source: Any, files: Files) -> list[str]:
    """To list its files GDAL opens the overviews, which secure mode has not looked into."""
    if not files.secure:
        return source.files
    path = Path(source.name)
    headers = [path.with_suffix(ending) for ending in (*_DATA_ENDINGS, ".prj", ".grd")]
    return [*map(str, headers), f"{path}.hdr", f"{path}.aux.xml", f"{path}.msk"]


@contextmanager
def _opened(path: Path, files: Files) -> Iterator[Any]:
    with gdal_environment() as environment:
        from rasterio.errors import RasterioIOError
        from rasterio.io import DatasetReader

        drivers = gdal_guard.drivers_for(path) if files.secure else set(environment.drivers())
        drivers = drivers - _UNTRUSTED_DRIVERS - NETWORK_DRIVERS
        if cells.has_rows_of_numbers(cells.head_text(path)):
            drivers -= _HEADERLESS_DRIVERS
        try:
            with DatasetReader(path.absolute(), driver=sorted(drivers)) as source:
                yield source
        except (GstatError, MemoryError):
            raise
        except Exception as error:  # GDAL's own errors have no common base class
            unknown = isinstance(error, RasterioIOError) and "not recognized" in str(error)
            if unknown and not gdal_guard.is_tiff(path):
                raise _UnknownFormat from None
            raise ReadError(f"{quoted(str(path))}: {error.__cause__ or error}") from None


def _described(source: Any, path: Path, files: Files) -> Raster:
    name = str(path)
    if not source.count:
        raise ReadError(f"{quoted(name)}: it holds several rasters or none; extract one")
    geometry = _geometry(source, name)
    lengths.require_all_cells(source, path)
    bands = sum(meaning.name != "alpha" for meaning in source.colorinterp)
    if bands > 1:
        files.warn(f"{quoted(name)} has {bands} bands; the first is used")
    code = None if source.nodata is None or math.isnan(source.nodata) else source.nodata
    return Raster(
        geometry=geometry,
        format=NAME,
        load=partial(_load, path, files, code),
        missing_code=code,
        crs=source.crs.to_wkt() if source.crs else None,
        details={"driver": source.driver, "ending": path.suffix},
    )


def _geometry(source: Any, name: str) -> Geometry:
    t = source.transform
    rows = source.height
    columns = source.width
    leans_across = abs(t.b) * rows > _LARGEST_SHIFT * abs(t.a)
    leans_down = abs(t.d) * columns > _LARGEST_SHIFT * abs(t.e)
    if leans_across or leans_down or t.is_identity:
        problem = "has no georeferencing" if t.is_identity else "is rotated"
        raise NotAllowedError(f"map {quoted(name)}: it {problem}; warp it to a north-up grid")
    left = min(t.c, t.c + t.a * columns)
    top = max(t.f, t.f + t.e * rows)
    return Geometry(rows, columns, left, top, abs(t.a), abs(t.e)).checked(name)


def _load(path: Path, files: Files, code: float | None, window: Window) -> Array:
    name = str(path)
    require_memory(14 * window.size, f"map {quoted(name)}", "cut it, or use larger cells")
    with _opened(path, files) as source:
        north_up = source.transform.e < 0
        west_first = source.transform.a > 0
        stored = (
            _stored_range(window.rows, source.height, north_up),
            _stored_range(window.columns, source.width, west_first),
        )
        numbers = source.read(1, window=stored)
        if not {flag.name for flag in source.mask_flag_enums[0]} & {"all_valid", "nodata"}:
            numbers = np.where(source.read_masks(1, window=stored), numbers, np.float32(np.nan))
        scale = source.scales[0]
        offset = source.offsets[0]
    numbers = numbers[:: 1 if north_up else -1, :: 1 if west_first else -1]
    values = np.ascontiguousarray(cells.as_values(numbers, code, name))
    if (scale, offset) != (1, 0):
        values = (values.astype(float) * scale + offset).astype(np.float32)
    return values


def _stored_range(wanted: slice, count: int, in_order: bool) -> tuple[int, int]:
    if in_order:
        return wanted.start, wanted.stop
    return count - wanted.stop, count - wanted.start
