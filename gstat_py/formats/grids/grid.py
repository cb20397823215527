"""A grid in memory, and the shape that every format has."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Literal, TypeAlias

import numpy as np

from gstat_py.arrays import Array
from gstat_py.data.geometry import Geometry
from gstat_py.errors import NotAllowedError, quoted
from gstat_py.formats.files import Files

Parts: TypeAlias = Mapping[str, Iterable[bytes | str]]  # the content of each file, by its name
Bounds: TypeAlias = tuple[float, float, float, float]  # left, bottom, right, top
FEWEST_STEPS = 100  # between the least and the greatest cell; with fewer a map shows terraces
_NOISE = 1e-10  # relative; values that differ by less are a constant with rounding errors


@dataclass(frozen=True)
class Grid:
    """Cells as 4-byte reals with NaN for missing, and what a copy in the same format keeps."""

    values: Array  # (rows, columns)
    geometry: Geometry
    format: str
    missing_code: float | None = None
    crs: str | None = None
    details: Mapping[str, str] = field(default_factory=dict)  # the format's own
    classes: bool = False  # the values are small whole numbers that name classes
    terraced: bool = False  # 4-byte reals have lost much of the variation that was computed
    description: str = ""  # what the cells are, for formats that can say so
    metadata: Mapping[str, str] = field(default_factory=dict)  # likewise how they were made

    def with_values(self, values: Array, classes: bool = False) -> Grid:
        """A grid like this one."""
        with np.errstate(over="ignore"):
            cells = np.asarray(values, np.float32).reshape(self.values.shape)
        terraced = values.dtype == np.float64 and makes_terraces(values)
        return replace(self, values=cells, classes=classes, terraced=terraced)

    def valid_cells(self) -> Array:
        """The numbers of the cells that are not missing."""
        return np.flatnonzero(~np.isnan(self.values))

    def values_at(self, points: Array) -> Array:
        """The value of the cell that holds each point; NaN off the grid."""
        return self.geometry.values_at(self.values, points)

    def value_range(self) -> tuple[float, float]:
        """The least and the greatest value; zeros if all are missing."""
        return value_range(self.values)


def value_range(values: Array) -> tuple[float, float]:
    """The least and the greatest value; zeros if all are missing."""
    low = float(np.fmin.reduce(values, axis=None))
    high = float(np.fmax.reduce(values, axis=None))
    return (0.0, 0.0) if math.isnan(low) else (low, high)


def makes_terraces(exact: Array) -> bool:
    """Whether these numbers vary, and 4-byte reals would keep little of that."""
    low, high = value_range(exact)
    return high - low > _NOISE * max(-low, high) and has_few_steps(exact)


def has_few_steps(values: Array) -> bool:
    """Whether there are few 4-byte reals from the least value to the greatest."""
    low, high = value_range(values)
    with np.errstate(over="ignore", invalid="ignore"):
        step = float(np.spacing(np.float32(max(-low, high))))
    return high - low < FEWEST_STEPS * step


@dataclass(frozen=True)
class Window:
    """A block of cells. Each slice has a start and a stop; rows count from the top."""

    rows: slice
    columns: slice

    @property
    def size(self) -> int:
        """The number of cells."""
        return (self.rows.stop - self.rows.start) * (self.columns.stop - self.columns.start)

    def of(self, values: Array) -> Array:
        """Its part of all the cells; a copy if that is less, so that the rest can be freed."""
        return values if self.size == values.size else values[self.rows, self.columns].copy()


@dataclass(frozen=True)
class Raster:
    """A grid in a file, of which only the header has been read."""

    geometry: Geometry
    format: str
    load: Callable[[Window], Array]  # gives 4-byte reals, with NaN for missing
    missing_code: float | None = None
    crs: str | None = None
    details: Mapping[str, str] = field(default_factory=dict)

    def read(self, bounds: Bounds | None = None) -> Grid:
        """All cells, or those that cover `bounds` and one more on each side, to interpolate with.

        For bounds that miss the raster, these are cells at its nearest border.
        """
        g = self.geometry
        if bounds is None:
            return self.read_window(Window(slice(0, g.rows), slice(0, g.columns)))
        left, bottom, right, top = bounds
        rows = _covering((g.top - top) / g.dy, (g.top - bottom) / g.dy, g.rows)
        columns = _covering((left - g.left) / g.dx, (right - g.left) / g.dx, g.columns)
        return self.read_window(Window(rows, columns))

    def read_window(self, window: Window) -> Grid:
        """The cells of a window that lies within the raster."""
        g = self.geometry
        geometry = replace(
            g,
            rows=window.rows.stop - window.rows.start,
            columns=window.columns.stop - window.columns.start,
            left=g.left + window.columns.start * g.dx,
            top=g.top - window.rows.start * g.dy,
        )
        return Grid(
            values=self.load(window),
            geometry=geometry,
            format=self.format,
            missing_code=self.missing_code,
            crs=self.crs,
            details=self.details,
        )


def _covering(low: float, high: float, count: int) -> slice:
    """The cells from one before `low` to one after `high`. A limit that is NaN limits nothing."""
    first = np.fmin(np.fmax(np.floor(low) - 1, 0), count - 1)
    last = np.fmax(np.fmin(np.floor(high) + 1, count - 1), first)
    return slice(int(first), int(last) + 1)


@dataclass(frozen=True)
class GridFormat:
    """`find` opens a name without extension if it is of this format; `encode` makes its files."""

    name: str
    find: Callable[[Path, Files], Raster | None] | None
    encode: Callable[[Grid, str], Parts]
    extensions: tuple[str, ...] = ()  # those that are added to a name; a GIS opens the last
    square_cells: bool = False
    smallest_side: int = 1
    system_in: Literal["itself", "prj", "sidecar"] | None = "sidecar"  # where its system is kept


def require_same_geometry(grids: Sequence[Grid], names: Sequence[str]) -> None:
    """Refuse grids whose cells do not coincide."""
    for grid, name in zip(grids[1:], names[1:], strict=True):
        if not grids[0].geometry.matches(grid.geometry):
            raise NotAllowedError(
                f"map {quoted(name)}: it has {grid.geometry}, but {quoted(names[0])} has "
                f"{grids[0].geometry}; resample it to the same cells"
            )
