"""New masks: around points, or within polygons."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from gstat_py.arrays import Array
from gstat_py.data.geometry import Geometry, round_step
from gstat_py.errors import NotAllowedError, RangeError, TooLargeError
from gstat_py.formats.grids import arcinfo
from gstat_py.formats.grids.grid import Grid
from gstat_py.formats.grids.systems import in_degrees, parse_crs
from gstat_py.formats.projection import project, system_name
from gstat_py.formats.zones import is_within
from gstat_py.machine import require_memory
from gstat_py.messages import Message, option

CELLS_ACROSS = 300  # at most, if no cell size is given
_MOST_CELLS = 2**31
_DEGREES = np.array([360, 90])  # the largest longitude and latitude
_ARC_STEPS = 128  # in a quarter circle of a buffer, which is then short by 2e-5 of its width


@dataclass(frozen=True)
class MaskOptions:
    """How a mask covers its points or polygons. Lengths are in the unit of its own system."""

    cell: float | None = None
    buffer: float = 0.0
    hull: bool = False  # the convex hull is covered, not the bounding box or the polygons
    crs: str | None = None  # of the mask, if that is not the system of what it covers

    def __post_init__(self) -> None:
        if self.cell is not None and not 0 < self.cell < math.inf:
            raise RangeError(f"{option('cell')}: the cell size is a number above 0")
        if not 0 <= self.buffer < math.inf:
            raise RangeError(f"{option('buffer')}: it is a distance of 0 or more")


def make_mask(
    shapes: Array, crs: str | None, options: MaskOptions, warn: Callable[[Message], None]
) -> Grid:
    """An ascii grid of ones over (n, 2) points, or over an array of shapely's polygons, in `crs`.

    Its borders lie at multiples of the cell size, so that masks of one size align.
    """
    if not len(shapes):
        raise NotAllowedError("the mask: there is no point with both coordinates to cover")
    corners = _vertices(shapes)
    if crs is not None and options.crs is not None and _misfits(corners, crs):
        crs = None  # GeoJSON claims degrees unless it says otherwise
    if options.crs is not None:
        shapes = _projected(shapes, crs, options.crs)
        corners = _vertices(shapes)
        crs = options.crs
    crs = None if crs is None else parse_crs(crs)
    if crs is not None and in_degrees(crs):
        _check_degrees(corners, crs, options, warn)
    geometry = _cells_around(corners, options)
    if shapes.dtype == object:
        inside = _in_polygons(shapes, geometry, options)
    elif options.hull:
        inside = _in_hull(corners, geometry, options.buffer)
    else:
        inside = np.ones((geometry.rows, geometry.columns), bool)
    values = np.where(inside, np.float32(1), np.float32(np.nan))
    return Grid(values, geometry, arcinfo.ASCII.name, crs=crs, description="mask")


def _vertices(shapes: Array) -> Array:
    if shapes.dtype != object:
        return shapes[:, :2]
    import shapely

    return shapely.get_coordinates(shapes)


def _projected(shapes: Array, source: str | None, target: str) -> Array:
    if shapes.dtype != object:
        return project(shapes, source, target, "")
    import shapely

    return shapely.transform(shapes, lambda points: project(points, source, target, ""))


def _misfits(points: Array, crs: str) -> bool:
    """Whether the system is in degrees and the points cannot be."""
    return bool(parse_crs(crs) and in_degrees(crs) and (abs(points) > _DEGREES).any())


def _check_degrees(
    points: Array, crs: str, options: MaskOptions, warn: Callable[[Message], None]
) -> None:
    """Refuse metres that are declared as degrees, and doubt lengths that are meant as metres."""
    if _misfits(points, crs):
        x, y = points[(abs(points) > _DEGREES).any(axis=1).argmax()]
        raise NotAllowedError(
            f"the mask: {system_name(crs)} is in degrees, and ({x:.10g}, {y:.10g}) is no longitude "
            f"and latitude; give the system that the coordinates are in with {option('crs', '')}"
        )
    extent = float(np.ptp(points, axis=0).max())
    for name, length in (("cell", options.cell or 0), ("buffer", options.buffer)):
        if length >= max(extent, 1):
            text = (
                f"{option(name, f'{length:g}')} is in degrees, as {system_name(crs)} is, and what "
                f"the mask covers is {extent:.2g} degrees wide; for metres, name a projected "
                f"system with {option('crs', '')}"
            )
            if length >= _DEGREES[1]:
                raise NotAllowedError(text)
            warn(Message(text))


def _cells_around(points: Array, options: MaskOptions) -> Geometry:
    with np.errstate(all="ignore"):
        low = points.min(axis=0) - options.buffer
        high = points.max(axis=0) + options.buffer
        extent = min(float((high - low).max()), 1e300)
        cell = options.cell or round_step(extent / CELLS_ACROSS or 1)
        first = np.floor(low / cell)
        columns, rows = np.maximum(np.ceil(high / cell) - first, 1)
    remedy = f"give a larger {option('cell')}, in the unit of the coordinates"
    if not (float(columns) * float(rows) < _MOST_CELLS):
        raise TooLargeError(f"a mask of {rows:.3g} x {columns:.3g} cells; {remedy}")
    require_memory(20 * rows * columns, f"a mask of {rows:.0f} x {columns:.0f} cells", remedy)
    return Geometry(
        rows=int(rows),
        columns=int(columns),
        left=float(first[0] * cell),
        top=float((first[1] + rows) * cell),
        dx=cell,
        dy=cell,
    )


def _in_polygons(polygons: Array, geometry: Geometry, options: MaskOptions) -> Array:
    import shapely

    if options.hull:
        polygons = np.array([shapely.multipoints(_vertices(polygons)).convex_hull])
    if options.buffer:
        polygons = shapely.buffer(
            shapely.make_valid(polygons), options.buffer, quad_segs=_ARC_STEPS
        )
    inside = is_within(polygons, geometry)
    if not inside.any():
        raise NotAllowedError(
            f"the mask: no cell of {geometry.dx:g} has its centre in a polygon; give a smaller "
            f"{option('cell')}, in the unit of the coordinates"
        )
    return inside


def _in_hull(points: Array, geometry: Geometry, buffer: float) -> Array:
    """The cells that hold a point, or whose centre is within `buffer` of the hull."""
    import shapely

    hull = shapely.linestrings(np.vstack([points, points[:1]])).convex_hull
    if not hull.area:
        raise NotAllowedError(f"{option('hull')}: the points lie on one line; leave it out")
    shapely.prepare(hull)
    x = geometry.left + (np.arange(geometry.columns) + 0.5) * geometry.dx
    y = geometry.top - (np.arange(geometry.rows) + 0.5) * geometry.dy
    inside = shapely.intersects_xy(hull, x, y[:, None])
    if buffer:  # a buffer's arcs are polygons, so distances decide near its rim
        inner, outer = shapely.buffer(hull, buffer * np.array([0.999, 1.001]), quad_segs=_ARC_STEPS)
        shapely.prepare([inner, outer])
        inside |= shapely.intersects_xy(inner, x, y[:, None])
        row, column = np.nonzero(shapely.intersects_xy(outer, x, y[:, None]) & ~inside)
        inside[row, column] = shapely.distance(hull, shapely.points(x[column], y[row])) <= buffer
    cells = geometry.cells_at(points)
    inside.ravel()[cells[cells >= 0]] = True
    return inside
