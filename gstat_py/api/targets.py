"""Where to predict or simulate: at points, or in the cells of a grid."""

from __future__ import annotations

import os
from dataclasses import dataclass, field, replace
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from gstat_py.api.arguments import checked_count, points_of, reals
from gstat_py.api.frames import (
    crs_of,
    has_geometry,
    is_a,
    is_path,
    named_columns,
    path_of,
    points_in,
    position_by_name,
)
from gstat_py.api.masks import Mask, grid_of
from gstat_py.api.rasters import GridAxes, is_raster, raster_of
from gstat_py.arrays import Array
from gstat_py.data.geometry import Geometry
from gstat_py.data.records import AXIS_NAMES
from gstat_py.errors import NotAllowedError
from gstat_py.field_types import require_field_types
from gstat_py.formats.files import Files
from gstat_py.formats.grids.grid import Grid
from gstat_py.machine import require_memory

TargetsLike: TypeAlias = ArrayLike | Geometry | Mask | str | os.PathLike[str]


@dataclass(frozen=True)
class GivenTargets:
    """The targets as the caller gave them. Results are laid out and labelled in the same way."""

    points: Array | None = None  # (T, 3), in their own system
    geometry: Geometry | None = None
    crs: str | None = None
    names: tuple[str, ...] = AXIS_NAMES  # of the coordinates
    columns: dict[str, Any] = field(default_factory=dict)  # whatever else they have by name
    shape: tuple[int, ...] | None = None  # of points that came as meshes
    index: Any = None  # of a data frame
    is_geographic_frame: bool = False  # they came as a GeoSeries or a GeoDataFrame
    mask: Grid | None = None  # of a file or a DataArray; its missing cells are skipped
    axes: GridAxes | None = None  # of a DataArray
    file: str = ""  # of a raster

    def as_given(self, values: Array) -> Array:
        """A result of the core, with any axes in front, in the caller's layout."""
        if self.axes is not None:
            return self.axes.as_given(values)
        return values if self.shape is None else values.reshape(*values.shape[:-1], *self.shape)

    def as_computed(self, values: Array) -> Array:
        """The reverse of `as_given`."""
        if self.axes is not None:
            return self.axes.north_up(values)
        if self.shape is None:
            return values
        return values.reshape(*values.shape[: -len(self.shape)], -1)


def targets_of(targets: Any, names: tuple[str, ...], oriented: bool, files: Files) -> GivenTargets:
    """For data whose coordinates have these names; a name is empty if it is not known.

    Data are `oriented` if their first coordinate is known to be x, and not merely the first.
    """
    has_maps = is_raster(targets) or is_a(targets, "xarray", "Dataset")
    if has_maps or isinstance(targets, Geometry | Mask):
        if len(names) < 2:
            raise NotAllowedError("targets: give each 1 coordinate, like the data")
        return _grid(targets, files)
    labels = tuple(name or axis for name, axis in zip(names, AXIS_NAMES, strict=False))
    given = GivenTargets(names=labels, columns=named_columns(targets))
    if is_a(targets, "pandas", "DataFrame", "Series"):
        given = replace(given, index=targets.index)
    if has_geometry(targets):
        given = replace(given, crs=crs_of(targets.crs), is_geographic_frame=True)
        rows = points_in(targets, "targets")
        if len(names) == 3:
            height = position_by_name(labels[2], list(given.columns))
            rows = points_in(targets, "targets", 3)
            if height is not None:
                rows[:, 2] = reals(list(given.columns.values())[height], "targets")
        return replace(given, points=_points(rows, len(names)))
    if given.columns:
        return _of_columns(names, oriented, given)
    rows = reals(targets, "targets")
    by_axis = isinstance(targets, tuple | list) and len(targets) == len(names) > 1
    if by_axis and rows.ndim > 1 and rows.shape[1:] != (len(names),):
        given = replace(given, shape=rows.shape[1:] if rows.ndim > 2 else None)
        rows = rows.reshape(len(names), -1).T
    return replace(given, points=_points(rows, len(names)))


def _points(rows: ArrayLike, dimensions: int) -> Array:
    points, count = points_of(rows, "targets")
    if count != dimensions:
        raise NotAllowedError(f"targets: give each {dimensions} coordinates, like the data")
    return points


def _of_columns(names: tuple[str, ...], oriented: bool, given: GivenTargets) -> GivenTargets:
    """By the data's names, or else by x and y, or in order if there are no other columns."""
    headings = list(given.columns)
    by_name = [position_by_name(name, headings) for name in names]
    in_order = list(range(len(names)))
    by_axis = [position_by_name(axis, headings) for axis in AXIS_NAMES[: len(names)]]
    choices: list[Any] = [by_name, by_axis]
    if len(headings) == len(names) and all(k in (None, own) for own, k in enumerate(by_name)):
        choices.insert(2 if oriented else 1, in_order)
    for positions in choices:
        if None not in positions:
            chosen = tuple(headings[k] for k in positions)
            rows = reals([given.columns[name] for name in chosen], "targets").T
            return replace(given, points=_points(rows, len(names)), names=chosen)
    raise NotAllowedError(
        f"targets: they need the columns {', '.join(given.names)}, and have {', '.join(headings)}"
    )


def _grid(targets: Any, files: Files) -> GivenTargets:
    if isinstance(targets, Geometry):
        return GivenTargets(geometry=_checked(targets))
    if isinstance(targets, Mask):
        mask = grid_of(targets)
        return GivenTargets(geometry=_checked(mask.geometry), crs=mask.crs, mask=mask)
    columns = {}
    if is_a(targets, "xarray", "Dataset"):
        columns = {name: one for name, one in named_columns(targets).items() if is_raster(one)}
        if not columns:
            raise NotAllowedError("targets: the dataset holds no map with the coordinates x and y")
        targets = next(iter(columns.values()))
    raster, axes = raster_of(targets, "targets", files)
    return GivenTargets(
        geometry=_checked(raster.geometry),
        crs=raster.crs,
        names=AXIS_NAMES if axes is None else (axes.names[1], axes.names[0], "z"),
        columns=columns,
        mask=raster.read(),
        axes=axes,
        file=path_of(targets, "targets") if is_path(targets) else "",
    )


def _checked(geometry: Geometry) -> Geometry:
    require_field_types(geometry)
    rows = checked_count(geometry.rows, "rows", 1)
    columns = checked_count(geometry.columns, "columns", 1)
    sides = reals([geometry.dx, geometry.dy, geometry.left, geometry.top], "the geometry")[:2]
    if not np.all(sides > 0):
        raise NotAllowedError("the geometry: dx and dy must be above 0")
    require_memory(40 * rows * columns, f"a grid of {rows * columns} cells", "use larger cells")
    return replace(geometry, rows=rows, columns=columns)
