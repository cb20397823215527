"""A grid in memory, and the shape that every format has."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TypeAlias

import numpy as np

from gstat_py.arrays import Array
from gstat_py.data.geometry import Geometry
from gstat_py.errors import NotAllowedError, quoted
from gstat_py.formats.files import Files

Parts: TypeAlias = Mapping[str, Iterable[bytes | str]]  # the content of each file, by its name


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

    def with_values(self, values: Array, classes: bool = False) -> Grid:
        """A grid like this one."""
        with np.errstate(over="ignore"):
            cells = np.asarray(values, np.float32).reshape(self.values.shape)
        return replace(self, values=cells, classes=classes)

    def valid_cells(self) -> Array:
        """The numbers of the cells that are not missing."""
        return np.flatnonzero(~np.isnan(self.values))

    def values_at(self, points: Array) -> Array:
        """The value of the cell that holds each point; NaN off the grid."""
        return self.geometry.values_at(self.values, points)

    def value_range(self) -> tuple[float, float]:
        """The least and the greatest value; zeros if all are missing."""
        low, high = (float(f.reduce(self.values, axis=None)) for f in (np.fmin, np.fmax))
        return (0.0, 0.0) if math.isnan(low) else (low, high)


@dataclass(frozen=True)
class GridFormat:
    """`find` reads a name without extension if it is of this format; `encode` makes its files."""

    name: str
    find: Callable[[Path, Files], Grid | None] | None
    encode: Callable[[Grid, str], Parts]
    extensions: tuple[str, ...] = ()  # those that are added to a name
    square_cells: bool = False
    smallest_side: int = 1


def require_same_geometry(grids: Sequence[Grid], names: Sequence[str]) -> None:
    """Refuse grids whose cells do not coincide."""
    for grid, name in zip(grids[1:], names[1:], strict=True):
        if not grids[0].geometry.matches(grid.geometry):
            raise NotAllowedError(
                f"map {quoted(name)}: it has {grid.geometry}, but {quoted(names[0])} has "
                f"{grids[0].geometry}; resample it to the same cells"
            )
