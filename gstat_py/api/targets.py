"""Where to predict or simulate: at points, or in the cells of a grid."""

from __future__ import annotations

from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from gstat_py.api.arguments import checked_count, columns, one_column, points_of, reals
from gstat_py.arrays import Array
from gstat_py.data.covariates import CellCovariate, ColumnCovariate
from gstat_py.data.geometry import Geometry
from gstat_py.data.locations import Locations, variable_numbers
from gstat_py.data.problem import Problem
from gstat_py.errors import NotAllowedError
from gstat_py.machine import require_memory

TargetsLike: TypeAlias = ArrayLike | Geometry


def locations_of(
    targets: TargetsLike,
    problem: Problem,
    covariates: ArrayLike | None,
    mask: ArrayLike | None,
    strata: ArrayLike | None,
    height: float | None,
) -> Locations:
    """All arguments about the targets, checked against each other and the data."""
    if isinstance(targets, Geometry):
        if len(problem.axes) < 2:
            raise NotAllowedError("targets: give each 1 coordinate, like the data")
        return _cells(targets, covariates, mask, strata, height if 2 in problem.axes else None)
    if mask is not None:
        raise NotAllowedError("mask: it belongs to a Geometry; leave out the points instead")
    points, dimensions = points_of(targets, "targets", problem.longlat)
    if dimensions != len(problem.axes):
        raise NotAllowedError(f"targets: give each {len(problem.axes)} coordinates, like the data")
    table = columns(covariates, len(points), "covariates")
    numbers = None
    if strata is not None:
        numbers = variable_numbers(one_column(strata, len(points), "strata"))
    return Locations(
        points=points,
        covariates=tuple(ColumnCovariate(f"covariate {k}", c) for k, c in enumerate(table.T)),
        strata=numbers,
    )


def _cells(
    geometry: Geometry,
    covariates: ArrayLike | None,
    mask: ArrayLike | None,
    strata: ArrayLike | None,
    height: float | None,
) -> Locations:
    size = checked_count(geometry.rows, "rows", 1) * checked_count(geometry.columns, "columns", 1)
    sides = reals([geometry.dx, geometry.dy, geometry.left, geometry.top], "the geometry")[:2]
    if not (sides > 0).all():
        raise NotAllowedError("the geometry: dx and dy must be above 0")
    require_memory(40 * size, f"a grid of {size} cells", "use larger cells")
    wanted = np.ones(size, bool)
    if mask is not None:
        cells = _one_map(mask, geometry, "mask")
        wanted &= cells == 1 if np.asarray(mask).dtype == bool else ~np.isnan(cells)
    categories = None
    if strata is not None:
        categories = _one_map(strata, geometry, "strata")
        wanted &= ~np.isnan(categories)
    maps = [] if covariates is None else _maps(covariates, geometry, "covariates")
    return Locations(
        geometry=geometry,
        cells=np.flatnonzero(wanted),
        height=height,
        covariates=tuple(CellCovariate(f"covariate {k}", geometry, m) for k, m in enumerate(maps)),
        strata=None if categories is None else variable_numbers(categories[wanted]),
    )


def _maps(given: ArrayLike, geometry: Geometry, what: str) -> list[Array]:
    """Flat maps, from (rows, columns, ...) or from a row for each cell. NaN is missing."""
    numbers = reals(given, what, gaps=True)
    shape = (geometry.rows, geometry.columns)
    if numbers.shape[:2] != shape and (numbers.ndim > 2 or numbers.shape[:1] != (geometry.size,)):
        raise NotAllowedError(
            f"{what}: give the shape {shape} or {geometry.size} rows, not the shape {numbers.shape}"
        )
    return [np.ascontiguousarray(cells) for cells in numbers.reshape(geometry.size, -1).T]


def _one_map(given: ArrayLike, geometry: Geometry, what: str) -> Array:
    maps = _maps(given, geometry, what)
    if len(maps) != 1:
        raise NotAllowedError(f"{what}: give one number for each cell")
    return maps[0]
