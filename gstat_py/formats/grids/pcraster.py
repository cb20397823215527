"""PCRaster maps. GDAL cannot write their nominal maps, nor read their 8-byte reals."""

from __future__ import annotations

import struct
from pathlib import Path

import numpy as np

from gstat_py.data.geometry import Geometry
from gstat_py.errors import ReadError, quoted
from gstat_py.formats.files import Files
from gstat_py.formats.grids import cells, systems
from gstat_py.formats.grids.grid import Grid, GridFormat, Parts, Raster

_SIGNATURE = b"RUU CROSS SYSTEM MAP FORMAT"
_HEADER_BYTES = 256
_TYPES = {
    0x00: "u1",
    0x04: "i1",
    0x11: "u2",
    0x15: "i2",
    0x22: "u4",
    0x26: "i4",
    0x5A: "f4",
    0xDB: "f8",
}
_SCALAR = (0xEB, 0x5A)
_NOMINAL = (0xE2, 0x00)


def _find(path: Path, files: Files) -> Raster | None:
    if not cells.head_of(path).startswith(_SIGNATURE):
        return None
    content = files.read_path(path, _HEADER_BYTES)
    name = str(path)
    if len(content) < _HEADER_BYTES:
        raise ReadError(f"{quoted(name)}: it ends within its header")
    order = "<" if content[46] == 1 else ">"
    (cell_type,) = struct.unpack_from(order + "H", content, 66)
    left, top, rows, columns, dx, dy = struct.unpack_from(order + "ddIIdd", content, 84)
    geometry = Geometry(rows, columns, left, top, dx, dy).checked(name)
    if cell_type not in _TYPES:
        raise ReadError(f"{quoted(name)}: its cell type {cell_type:#x} is unknown")
    kind = np.dtype(order + _TYPES[cell_type])
    code = (
        None if kind.kind == "f" else np.iinfo(kind).max if kind.kind == "u" else np.iinfo(kind).min
    )
    load = cells.binary_loader(
        path, kind.str, geometry, code, files, skip=_HEADER_BYTES, more_may_follow=True
    )
    crs = systems.system_in_sidecar(path, files)
    return Raster(geometry=geometry, format=FORMAT.name, load=load, crs=crs)


def _encode(grid: Grid, name: str) -> Parts:
    g = grid.geometry
    missing = np.isnan(grid.values)
    kind = np.dtype("u1" if grid.classes else "<f4")
    header = bytearray(_SIGNATURE.ljust(_HEADER_BYTES, b"\0"))
    struct.pack_into("<H4xH4xHI", header, 32, 2, 1, 1, 1)
    struct.pack_into("<HH", header, 64, *(_NOMINAL if grid.classes else _SCALAR))
    for offset, value in zip((68, 76), grid.value_range(), strict=True):
        extreme = b"" if missing.all() else np.array(value, kind).tobytes()
        header[offset : offset + 8] = extreme.ljust(8, b"\xff")
    struct.pack_into("<ddIIddd", header, 84, g.left, g.top, g.rows, g.columns, g.dx, g.dx, 0)
    numbers = np.nan_to_num(grid.values).astype(kind)
    numbers.view(f"u{kind.itemsize}")[missing] = 256**kind.itemsize - 1
    return {name: [bytes(header), numbers.tobytes()]}


FORMAT = GridFormat("PCRaster", _find, _encode, square_cells=True)
