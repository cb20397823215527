"""ER-Mapper rasters."""

from __future__ import annotations

import os
from pathlib import Path

from gstat_py.data.geometry import Geometry
from gstat_py.errors import NotAllowedError, ReadError, quoted
from gstat_py.formats.files import Files
from gstat_py.formats.grids import cells, systems
from gstat_py.formats.grids.cells import Header
from gstat_py.formats.grids.grid import Grid, GridFormat, Parts, Raster
from gstat_py.formats.text import decode, split_lines

_TYPES = {
    f"{sign}{bits}bitinteger": f"{letter}{bits // 8}"
    for sign, letter in (("unsigned", "u"), ("signed", "i"))
    for bits in (8, 16, 32)
} | {"ieee4bytereal": "f4", "ieee8bytereal": "f8"}

_HEADER = """\
DatasetHeader Begin
\tDataSetType = ERStorage
\tDataType = Raster
\tByteOrder = LSBFirst
\tCoordinateSpace Begin
\t\tDatum = "{datum}"
\t\tProjection = "{projection}"
\t\tCoordinateType = EN
\t\tRotation = 0:0:0.0
\tCoordinateSpace End
\tRasterInfo Begin
\t\tCellType = IEEE4ByteReal
\t\tNullCellValue = {code}
\t\tCellInfo Begin
\t\t\tXdimension = {g.dx:.15g}
\t\t\tYdimension = {g.dy:.15g}
\t\tCellInfo End
\t\tNrOfLines = {g.rows}
\t\tNrOfCellsPerLine = {g.columns}
\t\tRegistrationCoord Begin
\t\t\tEastings = {g.left:.15g}
\t\t\tNorthings = {g.top:.15g}
\t\tRegistrationCoord End
\t\tNrOfBands = 1
\tRasterInfo End
DatasetHeader End
"""


def _find(path: Path, files: Files) -> Raster | None:
    header_path = cells.beside(path, ".ers")
    if header_path is None or not os.path.isfile(path):
        return None
    lines = split_lines(decode(files.read_path(header_path)))
    pairs = (line.partition("#")[0].partition("=") for line in lines)
    header = Header(
        {k.strip().lower(): v.strip().strip('"') for k, _, v in pairs}, str(header_path)
    )
    if header.text("coordinatetype", "EN").upper() != "EN" or header.real("nrofbands", 1) != 1:
        raise NotAllowedError(
            f"map {quoted(header.name)}: it must have one band, and CoordinateType EN (eastings "
            "and northings)"
        )
    dx = header.real("xdimension")
    dy = header.real("ydimension")
    geometry = Geometry(
        header.count("nroflines"),
        header.count("nrofcellsperline"),
        header.real("eastings") - header.real("registrationcellx", 0) * dx,
        header.real("northings") + header.real("registrationcelly", 0) * dy,
        dx,
        dy,
    ).checked(header.name)
    if (kind := header.text("celltype").lower()) not in _TYPES:
        raise ReadError(f"{quoted(header.name)}: cells of type {quoted(kind)} cannot be read")
    order = ">" if header.text("byteorder", "").lower() == "msbfirst" else "<"
    skip = header.count("headeroffset") if header.real("headeroffset", 0) else 0
    code = header.real("nullcellvalue", cells.DEFAULT_CODE)
    details = {key: header.text(key, "RAW") for key in ("datum", "projection")}
    return Raster(
        geometry=geometry,
        format=FORMAT.name,
        load=cells.binary_loader(path, order + _TYPES[kind], geometry, code, files, skip),
        missing_code=code,
        crs=systems.system_in_sidecar(header_path, files) or _named_system(**details),
        details=details,
    )


def _named_system(datum: str, projection: str) -> str | None:
    """GDAL knows these names. It gets a header of ours, since the user's may name other files."""
    if "RAW" in (datum.upper(), projection.upper()):
        return None
    one_cell = Geometry(1, 1, 0, 0, 1, 1)
    header = _HEADER.format(g=one_cell, code=0, datum=datum, projection=projection)
    return systems.system_of_sample({"grid.ers": header, "grid": "cell"}, "ERS")


def _encode(grid: Grid, name: str) -> Parts:
    code = cells.missing_code(grid, as_text=False)
    space = {key: grid.details.get(key, "RAW") for key in ("datum", "projection")}
    header = _HEADER.format(g=grid.geometry, code=cells.code_text(code), **space)
    return {name: cells.binary_cells(grid.values, code), name + ".ers": [header]}


FORMAT = GridFormat("ER-Mapper", _find, _encode, ("", ".ers"))
