"""The first box of gstat's search tree, on which its choice among equidistant points depends."""

from __future__ import annotations

from dataclasses import dataclass

from gstat_py.arrays import Array
from gstat_py.data.geometry import Geometry
from gstat_py.data.variables import Variable

_MARGIN = 1.01  # gstat's, which puts the highest point inside


@dataclass(frozen=True)
class Box:
    """An interval, a square or a cube."""

    corner: tuple[float, ...]  # the lowest x, y and z
    side: float

    @classmethod
    def of_points(cls, points: Array) -> Box | None:
        """Around (n, 3) points, unless they are all one."""
        if not len(points):
            return None
        low = points.min(axis=0)
        side = float((points.max(axis=0) - low).max()) * _MARGIN
        return cls(corner=tuple(low.tolist()), side=side) if side else None

    @classmethod
    def of_variable(cls, variable: Variable) -> Box:
        """Around the map that the observations were read from, or else around themselves."""
        if variable.records is not None and variable.records.geometry is not None:
            return cls.of_grid(variable.records.geometry)
        return cls.of_points(variable.coordinates) or cls(corner=(0.0, 0.0, 0.0), side=1.0)

    @classmethod
    def of_grid(cls, grid: Geometry) -> Box:
        """Around all cells, with a side of a power of two of them."""
        side = min(grid.dx, grid.dy)
        while side < max(grid.columns * grid.dx, grid.rows * grid.dy):
            side *= 2
        return cls(corner=(grid.left, grid.top - grid.rows * grid.dy, 0.0), side=side)
