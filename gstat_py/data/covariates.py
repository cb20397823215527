"""Covariates: named quantities that are known at the locations to predict at."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from gstat_py.arrays import Array
from gstat_py.data.geometry import Geometry


class Covariate(Protocol):
    """Whatever has a value at each location."""

    @property
    def name(self) -> str: ...

    def at(self, points: Array, rows: slice | Array) -> Array:
        """The values at the (T, 3) `points`, which have these numbers in a flat result."""
        ...


@dataclass(frozen=True)
class ColumnCovariate:
    """A value for each location, given with them."""

    name: str
    values: Array

    def at(self, points: Array, rows: slice | Array) -> Array:
        """The values of these rows."""
        return self.values[rows]


@dataclass(frozen=True)
class CellCovariate:
    """A map, whose value at a point is that of the cell that holds it."""

    name: str
    geometry: Geometry
    values: Array  # (rows, columns)

    def at(self, points: Array, rows: slice | Array = slice(None)) -> Array:
        """NaN off the map."""
        return self.geometry.values_at(self.values, points)


def covariate_table(covariates: tuple[Covariate, ...], points: Array, rows: slice | Array) -> Array:
    """(T, covariates): their values side by side."""
    table = np.empty((len(points), len(covariates)))
    for k, covariate in enumerate(covariates):
        table[:, k] = covariate.at(points, rows)
    return table
