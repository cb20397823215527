"""Where results are wanted: at points, or in some cells of a grid."""

from __future__ import annotations

from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import DTypeLike

from gstat_py.arrays import Array
from gstat_py.data.covariates import ColumnCovariate, Covariate, covariate_table
from gstat_py.data.geometry import Geometry
from gstat_py.data.variables import Targets

_CELLS_AT_A_TIME = 2**16


@dataclass(frozen=True)
class Locations:
    """`points`, or else `cells` of a `geometry`. They become `Targets` a tile at a time.

    If some points were taken out, results still follow `all_points`, and `cells` are the numbers
    of the others among those.
    """

    points: Array | None = None  # (T, 3)
    geometry: Geometry | None = None
    cells: Array = field(default_factory=lambda: np.zeros(0, np.intp))  # numbered row by row
    height: float | None = None  # the z of the cells; 0 if it is not given
    covariates: tuple[Covariate, ...] = ()  # those of the first variable, of the second, ...
    strata: Array | None = None  # (T,) the number of each location's variable
    crs: str | None = None
    name: str = ""  # of their file
    cell_type: DTypeLike = np.float64  # of the maps of results
    all_points: Array | None = None

    def __len__(self) -> int:
        return len(self.cells if self.points is None else self.points)

    def __getitem__(self, rows: slice | Array) -> Targets:
        points = self.coordinates(rows)
        numbers = self.cells[rows] if self._is_selection else rows
        covariates = covariate_table(self.covariates, points, numbers)
        return Targets(points, covariates, None if self.strata is None else self.strata[rows])

    @property
    def _is_selection(self) -> bool:
        return self.geometry is not None or self.all_points is not None

    def coordinates(self, rows: slice | Array = slice(None)) -> Array:
        """(T, 3): of some locations, or of all."""
        if self.geometry is not None:
            return self.geometry.centres(self.cells[rows], self.height or 0.0)
        assert self.points is not None
        return self.points[rows]

    @property
    def shape(self) -> tuple[int, ...]:
        """That of one result: (rows, columns), or (T,)."""
        if self.geometry is None:
            return (len(self if self.all_points is None else self.all_points),)
        return self.geometry.rows, self.geometry.columns

    def blank(self, *leading: int) -> Array:
        """A result that is missing everywhere, with any `leading` axes."""
        dtype = np.float64 if self.geometry is None else self.cell_type
        return np.full((*leading, *self.shape), np.nan, dtype)

    def fill(self, result: Array, rows: slice, values: Array) -> None:
        """Put the (..., T) values of some locations into an array that `blank` made."""
        if self.geometry is None:
            result[..., self.cells[rows] if self._is_selection else rows] = values
            return
        flat = result.reshape(*result.shape[:-2], self.geometry.size)
        whole = len(self.cells) == self.geometry.size
        with np.errstate(over="ignore"):
            flat[..., rows if whole else self.cells[rows]] = values

    def shaped(self, values: Array) -> Array:
        """The result whose (..., T) values these are."""
        result = self.blank(*values.shape[:-1])
        self.fill(result, slice(None), values)
        return result

    def with_known_covariates(self) -> Locations:
        """Without the cells at which a covariate is missing."""
        if self.geometry is None or not self.covariates:
            return self
        known = np.ones(len(self), bool)
        for first in range(0, len(self), _CELLS_AT_A_TIME):
            rows = slice(first, first + _CELLS_AT_A_TIME)
            known[rows] = ~np.isnan(self[rows].covariates).any(axis=1)
        return self.only(known)

    def only(self, keep: Array) -> Locations:
        """The same, but that results are missing wherever `keep` is false."""
        if keep.all():
            return self
        numbers = self.cells if self._is_selection else np.arange(len(self))
        strata = None if self.strata is None else self.strata[keep]
        fewer = replace(self, cells=numbers[keep], strata=strata)
        if self.points is None:
            return fewer
        everything = self.points if self.all_points is None else self.all_points
        return replace(fewer, points=self.points[keep], all_points=everything)

    def covariate(self, name: str, values: Array) -> Covariate:
        """The covariate with these (T,) values."""
        whole = replace(self, cell_type=np.float64).shaped(values)
        return ColumnCovariate(name, whole.ravel())

    def of(self, result: Array) -> Array:
        """The (..., T) values in a result; the reverse of `shaped`."""
        flat = result.reshape(*result.shape[: -len(self.shape)], -1)
        return flat[..., self.cells] if self._is_selection else flat


def variable_numbers(categories: Array) -> Array:
    """The variable of each location in the stratified mode: the lowest category has the first."""
    numbers = categories.astype(float)
    return np.floor(numbers - numbers.min(initial=np.inf) + 0.5)
