"""`-e grid`: a mask over a table of points."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import click
import numpy as np

from gstat_py.arrays import Array
from gstat_py.cli import console
from gstat_py.cli.actions.common import action, column, real, startup_settings
from gstat_py.data.geometry import Geometry, round_step
from gstat_py.errors import ArgumentError, NotAllowedError, TooLargeError, quoted
from gstat_py.formats.files import Files
from gstat_py.formats.grids.catalogue import FORMATS, for_output, write_grid
from gstat_py.formats.grids.grid import Grid
from gstat_py.formats.grids.systems import parse_crs
from gstat_py.interpreter.records import read_records
from gstat_py.language.options import DataCommand
from gstat_py.machine import require_memory

_CELLS_ACROSS = 300
_MOST_CELLS = 2**31
_BY_SUFFIX = {suffix: f.name for f in FORMATS.values() for suffix in f.extensions if suffix} | {
    ".map": "PCRaster"
}


@action()
@click.option(
    "--cell",
    type=real,
    metavar="SIZE",
    help=f"The cell size; by default a round one that gives up to {_CELLS_ACROSS} cells across.",
)
@click.option("-x", type=column, default=1, metavar="COLUMN", help="The number or name of x [1].")
@click.option("-y", type=column, default=2, metavar="COLUMN", help="The number or name of y [2].")
@click.option("--hull", is_flag=True, help="Cover the convex hull, not the bounding box.")
@click.option(
    "--buffer", type=real, default=0, metavar="DISTANCE", help="Reach this far beyond it."
)
@click.option("--crs", metavar="CRS", help="The coordinate system, such as EPSG:28992.")
@click.argument("source", metavar="TABLE")
@click.argument("target", metavar="MASK")
def grid(
    files: Files, source: str, target: str, cell: float | None, buffer: float, **options: Any
) -> None:
    """Make a mask over the points of a table.

    MASK is a GeoTIFF if it ends in .tif, PCRaster for .map, the format that .flt, .grd, .rst or
    .ers stands for, and else an ascii grid.
    """
    if (cell is not None and cell <= 0) or buffer < 0:
        raise ArgumentError(
            "--cell or --buffer: the cell size is above 0, and the buffer not below"
        )
    crs = None if options["crs"] is None else parse_crs(options["crs"])
    if options["crs"] is not None and crs is None:
        raise ArgumentError(f"--crs: {quoted(options['crs'])} is not known; write it as EPSG:28992")
    data = DataCommand(source, options["x"], options["y"])
    points = read_records(data, startup_settings().missing, files).coordinates[:, :2]
    if not len(points):
        raise NotAllowedError(f"{quoted(source)}: it has no record with both coordinates")
    geometry = _around(points, cell, buffer)
    inside = (
        _near_hull(points, geometry, buffer) if options["hull"] else np.ones(geometry.size, bool)
    )
    values = np.where(inside, np.float32(1), np.float32(np.nan)).reshape(geometry.rows, -1)
    mask = for_output(
        Grid(values, geometry, _BY_SUFFIX.get(Path(target).suffix.lower(), "ascii grid"), crs=crs),
        target,
    )
    if crs and mask.format != "GDAL":
        files.warn(f"the {mask.format} format does not keep --crs; end the name in .tif")
    write_grid(mask, target, files)
    if target != "-":
        console.say(f"{target}: {geometry}; {inside.sum()} cells to predict at\n")


def _around(points: Array, cell: float | None, buffer: float) -> Geometry:
    """Cell borders lie at multiples of the cell size, so that masks of one size align."""
    with np.errstate(all="ignore"):
        low = points.min(axis=0) - buffer
        high = points.max(axis=0) + buffer
        cell = cell or round_step(min(float((high - low).max()), 1e300) / _CELLS_ACROSS or 1)
        first = np.floor(low / cell)
        columns, rows = np.maximum(np.ceil(high / cell) - first, 1)
    if not (float(columns) * float(rows) < _MOST_CELLS):
        raise TooLargeError(
            f"a mask of {rows:.3g} x {columns:.3g} cells; give a larger --cell, in the unit of "
            "the coordinates"
        )
    require_memory(
        20 * rows * columns, f"a mask of {rows:.0f} x {columns:.0f} cells", "give a larger --cell"
    )
    return Geometry(
        int(rows), int(columns), float(first[0] * cell), float((first[1] + rows) * cell), cell, cell
    )


def _near_hull(points: Array, geometry: Geometry, buffer: float) -> Array:
    """The cells that hold a point, or whose centre is within `buffer` of the hull."""
    from scipy.spatial import ConvexHull, QhullError

    try:
        corners = points[ConvexHull(points - points[0]).vertices]
    except QhullError:
        raise NotAllowedError("--hull: the points lie on one line; leave it out") from None
    near = np.zeros(geometry.size, bool)
    for first in range(0, geometry.size, 2**16):
        centres = geometry.centres(np.arange(first, min(first + 2**16, geometry.size)))[:, :2]
        inside = np.ones(len(centres), bool)
        close = near[first : first + len(centres)]
        for start, end in zip(corners, np.roll(corners, -1, axis=0), strict=True):
            side = end - start
            away = centres - start
            inside &= side[0] * away[:, 1] >= side[1] * away[:, 0]
            along = np.clip(away @ side / (side @ side), 0, 1)
            close |= np.hypot(*(away - along[:, None] * side).T) <= buffer
        close |= inside
    cells = geometry.cells_at(points)
    near[cells[cells >= 0]] = True
    return near
