"""The netCDF grids of GMT 3."""

from __future__ import annotations

import io
import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from gstat_py.data.geometry import Geometry
from gstat_py.errors import GstatError, ReadError, quoted
from gstat_py.formats.files import Files
from gstat_py.formats.grids import cells, systems
from gstat_py.formats.grids.grid import Grid, GridFormat, Parts, Raster


def _find(path: Path, files: Files) -> Raster | None:
    """Every classic netCDF file passes here, since a damaged one crashes GDAL's reader."""
    if not cells.head_of(path).startswith((b"CDF\1", b"CDF\2")):
        return None
    from scipy.io import netcdf_file

    content = io.BytesIO(files.read_path(path))
    try:
        with warnings.catch_warnings(action="ignore"), netcdf_file(content, mmap=False) as file:
            return _read(file.variables, path, files) if "x_range" in file.variables else None
    except GstatError:
        raise
    except Exception as error:  # scipy's reader has no error of its own for damaged files
        raise ReadError(f"{quoted(str(path))}: it is not a whole netCDF file ({error})") from None


def _read(variables: Mapping[str, Any], path: Path, files: Files) -> Raster:
    name = str(path)
    (columns, rows) = map(int, variables["dimension"][:])
    (dx, dy) = map(float, variables["spacing"][:])
    z = variables["z"]
    margin = 0 if getattr(z, "node_offset", 0) else 0.5
    left = float(variables["x_range"][0]) - margin * dx
    top = float(variables["y_range"][1]) + margin * dy
    scale = getattr(z, "scale_factor", 0) or 1
    offset = getattr(z, "add_offset", 0)
    numbers = z[:].astype(float) * scale + offset
    geometry = Geometry(rows, columns, left, top, dx, dy).checked(name)
    values = cells.as_values(cells.in_rows(numbers, geometry, name), None, name)
    return Raster(
        geometry=geometry,
        format=FORMAT.name,
        load=lambda window: window.of(values),
        crs=systems.system_in_sidecar(path, files),
    )


def _encode(grid: Grid, name: str) -> Parts:
    from scipy.io import netcdf_file

    g = grid.geometry
    buffer = io.BytesIO()
    pairs = {
        "x_range": (g.left, g.right),
        "y_range": (g.bottom, g.top),
        "z_range": grid.value_range(),
        "spacing": (g.dx, g.dy),
        "dimension": (g.columns, g.rows),
    }
    with netcdf_file(buffer, "w", version=1) as file:
        file.title = ""
        file.source = "gstat-py"
        file.createDimension("side", 2)
        file.createDimension("xysize", g.size)
        for key, pair in pairs.items():
            file.createVariable(key, "i" if key == "dimension" else "d", ("side",))[:] = pair
        z = file.createVariable("z", "f", ("xysize",))
        z[:] = grid.values.ravel()
        z.scale_factor = np.float64(1)
        z.add_offset = np.float64(0)
        z.node_offset = np.int32(1)
        file.flush()
        return {name: [buffer.getvalue()]}


FORMAT = GridFormat("GMT", _find, _encode)
