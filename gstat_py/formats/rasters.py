"""A raster as a covariate: its values at points, whatever their coordinate system."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from gstat_py.arrays import Array
from gstat_py.data.geometry import Geometry
from gstat_py.formats.grids.grid import Raster, Window
from gstat_py.formats.grids.systems import in_degrees, parse_crs
from gstat_py.formats.projection import project

_SIDE = 4096  # of the largest window that is read at once, in cells
_AT_A_TIME = 2**16  # points
_ON_A_CENTRE = 1e-9  # in cells; a point this near a line of centres lies on it


@dataclass(frozen=True)
class RasterCovariate:
    """Only the cells around the points are read."""

    name: str
    raster: Raster

    def at(self, points: Array, crs: str | None, between_cells: bool) -> Array:
        """The values at (T, 3) points in `crs`: bilinear, or by the cell. NaN is none."""
        geometry = self.raster.geometry
        points = self._wrapped(project(points, crs, self.raster.crs, ""))
        values = np.full(len(points), np.nan)
        cells = geometry.cells_at(points)
        inside = np.flatnonzero(cells >= 0)
        rows, columns = np.divmod(cells[inside], geometry.columns)
        blocks = rows // _SIDE * geometry.columns + columns // _SIDE
        for block in np.unique(blocks):
            here = np.flatnonzero(blocks == block)
            window = Window(
                rows=_with_margin(rows[here], geometry.rows),
                columns=_with_margin(columns[here], geometry.columns),
            )
            loaded = self.raster.load(window)
            for first in range(0, len(here), _AT_A_TIME):
                some = here[first : first + _AT_A_TIME]
                nearest = loaded[
                    rows[some] - window.rows.start, columns[some] - window.columns.start
                ]
                if between_cells:
                    smooth = _bilinear(geometry, window, loaded, points[inside[some]])
                    nearest = np.where(np.isnan(smooth), nearest, smooth)
                values[inside[some]] = nearest
        return values

    def _wrapped(self, points: Array) -> Array:
        """With longitudes as the raster counts them, from −180 or from 0."""
        geometry = self.raster.geometry
        crs = self.raster.crs
        beside = (points[:, 0] < geometry.left) | (points[:, 0] > geometry.right)
        if not (beside.any() and crs and parse_crs(crs) and in_degrees(crs)):
            return points
        points = points.copy()
        points[beside, 0] = geometry.left + (points[beside, 0] - geometry.left) % 360
        return points


def _with_margin(numbers: Array, count: int) -> slice:
    return slice(max(int(numbers.min()) - 1, 0), min(int(numbers.max()) + 2, count))


def _bilinear(geometry: Geometry, window: Window, loaded: Array, points: Array) -> Array:
    """NaN in the outer half cell, and where one of the four cells is missing."""
    down = (geometry.top - points[:, 1]) / geometry.dy - 0.5 - window.rows.start
    across = (points[:, 0] - geometry.left) / geometry.dx - 0.5 - window.columns.start
    top, bottom, lower = _between(down)
    left, right, further = _between(across)
    within = (top >= 0) & (left >= 0) & (bottom < loaded.shape[0]) & (right < loaded.shape[1])
    total = np.zeros(len(points))
    for row, row_weight in ((top, 1 - lower), (bottom, lower)):
        for column, column_weight in ((left, 1 - further), (right, further)):
            total += loaded[row * within, column * within] * row_weight * column_weight
    return np.where(within, total, np.nan)


def _between(positions: Array) -> tuple[Array, Array, Array]:
    """The centres before and after each position, and the weight of the latter."""
    whole = np.round(positions)
    positions = np.where(abs(positions - whole) < _ON_A_CENTRE, whole, positions)
    before = np.floor(positions)
    return before.astype(np.intp), np.ceil(positions).astype(np.intp), positions - before
