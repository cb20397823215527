"""Grids of targets that cover points or polygons."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from gstat_py.api.arguments import checked_kind, flag, one_real, points_of, reals
from gstat_py.api.frames import crs_of, has_geometry, is_path, path_of, points_in, shapes_of
from gstat_py.api.notices import announce
from gstat_py.api.observations import Observations
from gstat_py.api.records import records_of
from gstat_py.arrays import Array
from gstat_py.data.geometry import Geometry
from gstat_py.errors import NotAllowedError
from gstat_py.formats import masks
from gstat_py.formats.files import Files
from gstat_py.formats.grids.grid import Grid
from gstat_py.formats.mask_sources import read_shapes
from gstat_py.formats.points.records import Selection
from gstat_py.messages import Message


@dataclass(frozen=True, eq=False)
class Mask:
    """A grid of targets, of which some cells are wanted.

    Parameters
    ----------
    geometry : Geometry
    inside : array (rows, columns)
        True in the cells that are wanted.
    crs : str, int or CRS, optional
        Data that have another system are projected to this one.
    """

    geometry: Geometry
    inside: Array = field(repr=False)
    crs: Any = field(default=None, repr=False)


def grid_of(mask: Mask) -> Grid:
    """As it would be read from a file."""
    geometry = checked_kind(mask.geometry, Geometry, "geometry")
    inside = reals(mask.inside, "inside", gaps=True) > 0
    if inside.shape != (geometry.rows, geometry.columns):
        raise NotAllowedError(f"inside: give the shape of the geometry, not {inside.shape}")
    return Grid(np.where(inside, 1.0, np.nan), geometry, "ascii grid", crs=crs_of(mask.crs))


def make_mask(
    shapes: Any,
    cell: float | None = None,
    *,
    buffer: float = 0.0,
    hull: bool = False,
    crs: Any = None,
) -> Mask:
    """The grid that `gstat-py -e grid` makes: around points, or within polygons.

    Parameters
    ----------
    shapes : Observations, array (n, 2), GeoSeries, shapely polygons or path
        Of a text table, the first two columns are taken.
    cell : float, optional
        The side of a cell. By default there are up to 300 across.
    buffer : float
        How far the mask reaches beyond the shapes.
    hull : bool
        Whether it covers their convex hull, and not the box around points or the polygons.
    crs : str, int or CRS, optional
        The system of the mask and of those lengths. Shapes that have another are projected.

    Returns
    -------
    Mask

    Examples
    --------
    >>> make_mask([[3, 4], [28, 19]], 10).geometry
    Geometry(rows=2, columns=3, left=0.0, top=20.0, dx=10.0, dy=10.0)
    """
    remarks: list[Message | str] = []
    options = masks.MaskOptions(
        cell=one_real(cell, "cell"),
        buffer=one_real(buffer, "buffer") or 0.0,
        hull=flag(hull, "hull"),
        crs=crs_of(crs),
    )
    covered, own_crs = _shapes(shapes, remarks)
    grid = masks.make_mask(covered, own_crs, options, remarks.append)
    announce(remarks)
    return Mask(grid.geometry, ~np.isnan(grid.values), grid.crs)


def _shapes(given: Any, remarks: list[Message | str]) -> tuple[Array, str | None]:
    """(n, 2) points or an array of polygons, and their system."""
    files = Files(warn=remarks.append)
    if is_path(given):
        return read_shapes(Selection(path_of(given, "shapes")), files, remarks.append)
    crs = None
    if isinstance(given, Observations):
        records = records_of(given)
        points = records.coordinates[:, : len(records.axes)]
        crs = records.crs
    elif has_geometry(given) and not given.geom_type.str.contains("Polygon").any():
        points = points_in(given, "shapes")
        crs = crs_of(given.crs)
    elif (polygons := shapes_of(given, ("polygon",), files)) is not None:
        return polygons.geometries, polygons.crs
    else:
        points = given
    points, dimensions = points_of(points, "shapes")
    if dimensions < 2:
        raise NotAllowedError("shapes: give polygons, or points with x and y")
    return points[:, :2], crs
