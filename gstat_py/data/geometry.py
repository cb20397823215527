"""The cells of a regular grid."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from gstat_py.arrays import Array
from gstat_py.errors import ReadError, quoted


@dataclass(frozen=True)
class Geometry:
    """The cells of a grid, with rows from the top and columns from the left.

    Parameters
    ----------
    rows, columns : int
    left, top : float
        The outer corner of the first cell.
    dx, dy : float
        The width and the height of a cell, both above 0.
    """

    rows: int
    columns: int
    left: float
    top: float
    dx: float
    dy: float

    @property
    def right(self) -> float:
        """The eastern border."""
        return self.left + self.columns * self.dx

    @property
    def bottom(self) -> float:
        """The southern border; 0 if it differs from that by rounding alone."""
        bottom = self.top - self.rows * self.dy
        return 0.0 if abs(bottom) < 4e-16 * abs(self.top) else bottom

    @property
    def size(self) -> int:
        """The number of cells."""
        return self.rows * self.columns

    def checked(self, name: str) -> Geometry:
        """Itself, unless a header has given nonsense."""
        sane = min(self.rows, self.columns) > 0 and self.dx > 0 and self.dy > 0
        if not sane or not all(map(math.isfinite, (self.left, self.top, self.right, self.bottom))):
            raise ReadError(f"{quoted(name)}: its header gives no cells, or no sensible cell size")
        return self

    def matches(self, other: Geometry) -> bool:
        """Whether the cells coincide, to a millionth of one."""
        across = max(abs(self.left - other.left), abs(self.dx - other.dx)) / self.dx
        down = max(abs(self.top - other.top), abs(self.dy - other.dy)) / self.dy
        return (self.rows, self.columns) == (other.rows, other.columns) and max(
            across, down
        ) <= 1e-6

    def centres(self, cells: Array, height: float = 0.0) -> Array:
        """(n, 3): the centres of cells, which are numbered row by row."""
        rows = cells // self.columns  # several times as fast as divmod
        columns = cells - rows * self.columns
        out = np.empty((len(cells), 3))
        out[:, 0] = self.left + (columns + 0.5) * self.dx
        out[:, 1] = self.top - (rows + 0.5) * self.dy
        out[:, 2] = height
        return out

    def cells_at(self, points: Array) -> Array:
        """The cell of each point, or −1. Inner borders go east and south; the outer is inside."""
        x = points[:, 0]
        y = points[:, 1]
        inside = (x >= self.left) & (x <= self.right) & (y <= self.top) & (y >= self.bottom)
        columns = np.clip((x - self.left) / self.dx, 0, self.columns - 1).astype(np.int64)
        rows = np.clip((self.top - y) / self.dy, 0, self.rows - 1).astype(np.int64)
        return np.where(inside, rows * self.columns + columns, -1)

    def values_at(self, values: Array, points: Array) -> Array:
        """Of a map with these cells, the value that holds each point; NaN off the grid."""
        cells = self.cells_at(points)
        return np.where(cells >= 0, values.ravel()[cells].astype(float), np.nan)

    def __str__(self) -> str:
        corner = f"({self.left:.12g}, {self.top:.12g})"
        return (
            f"{self.rows} rows x {self.columns} columns of {self.dx:g} x {self.dy:g} from {corner}"
        )


def round_step(least: float) -> float:
    """The first of 1, 2 or 5 times a power of ten that is at least this."""
    power = math.floor(math.log10(least))
    return next(
        step for k in (1, 2, 5, 10, 20) if (step := float(f"{k}e{power}")) >= least * (1 - 1e-12)
    )
