"""Writing GeoTIFF, and the other formats of GDAL."""

from __future__ import annotations

import os
import tempfile
from pathlib import Path

import numpy as np

from gstat_py.errors import WriteError, quoted
from gstat_py.formats.files import is_special
from gstat_py.formats.grids import cells, gdal
from gstat_py.formats.grids.gdal_setup import gdal_environment
from gstat_py.formats.grids.grid import Grid, GridFormat, Parts
from gstat_py.formats.grids.systems import parse_crs

_NEEDED_EXTENSIONS = {"SAGA": ".sdat", "GPKG": ".gpkg", "RRASTER": ".grd", "EHdr": ".bil"}
_NOT_WRITTEN = ("VRT", "MEM")  # they would hold no cells of their own


class CannotWriteReals(Exception):
    """The driver has no way to store 4-byte reals."""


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
    with gdal_environment(GDAL_PAM_ENABLED="NO"):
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


FORMAT = GridFormat(gdal.NAME, gdal.find, _encode)
