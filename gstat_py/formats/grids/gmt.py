"""The netCDF grids of GMT 3."""

from __future__ import annotations

import io
import warnings
from pathlib import Path

import numpy as np

from gstat_py.errors import GstatError, ReadError, quoted
from gstat_py.formats.files import Files
from gstat_py.formats.grids import cells
from gstat_py.formats.grids.grid import Geometry, Grid, GridFormat, Parts


def _find(path: Path, files: Files) -> Grid | None:
    head = cells.head_of(path)
    if not head.startswith(b"CDF") or b"x_range" not in head:
        return None
    content = files.read_path(path)
    try:
        with warnings.catch_warnings(action="ignore"):
            return _read(content, str(path))
    except GstatError:
        raise
    except Exception as error:  # scipy's reader has no error of its own for damaged files
        raise ReadError(f"{quoted(str(path))}: it is not a whole GMT grid ({error})") from None


def _read(content: bytes, name: str) -> Grid:
    from scipy.io import netcdf_file

    with netcdf_file(io.BytesIO(content), mmap=False) as file:
        found, z = file.variables, file.variables["z"]
        (columns, rows), (dx, dy) = map(int, found["dimension"][:]), map(float, found["spacing"][:])
        margin = 0 if getattr(z, "node_offset", 0) else 0.5
        left, top = (
            float(found["x_range"][0]) - margin * dx,
            float(found["y_range"][1]) + margin * dy,
        )
        numbers = z[:].astype(float) * (getattr(z, "scale_factor", 0) or 1) + getattr(
            z, "add_offset", 0
        )
    geometry = Geometry(rows, columns, left, top, dx, dy).checked(name)
    return Grid(cells.as_values(numbers, geometry, None, name), geometry, FORMAT.name)


def _encode(grid: Grid, name: str) -> Parts:
    from scipy.io import netcdf_file

    g, buffer = grid.geometry, io.BytesIO()
    pairs = {
        "x_range": (g.left, g.right),
        "y_range": (g.bottom, g.top),
        "z_range": grid.value_range(),
        "spacing": (g.dx, g.dy),
        "dimension": (g.columns, g.rows),
    }
    with netcdf_file(buffer, "w", version=1) as file:
        file.title, file.source = "", "gstat-py"
        file.createDimension("side", 2)
        file.createDimension("xysize", g.size)
        for key, pair in pairs.items():
            file.createVariable(key, "i" if key == "dimension" else "d", ("side",))[:] = pair
        z = file.createVariable("z", "f", ("xysize",))
        z[:] = grid.values.ravel()
        z.scale_factor, z.add_offset, z.node_offset = np.float64(1), np.float64(0), np.int32(1)
        file.flush()
        return {name: [buffer.getvalue()]}


FORMAT = GridFormat("GMT", _find, _encode)
