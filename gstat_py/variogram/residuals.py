"""What a sample variogram is taken of: the observations less their trend."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from gstat_py.arrays import Array
from gstat_py.data.problem import Problem
from gstat_py.data.records import Axes
from gstat_py.data.variables import INTERCEPT
from gstat_py.errors import NotSetError
from gstat_py.kernels.sphere import great_circles
from gstat_py.messages import option
from gstat_py.models.shapes import EARTH_RADIUS
from gstat_py.prediction.trend import Basis

ROUNDING = 16 * 2.0**-52  # of a number; what storing it and a few operations may change
_TREND_ROUNDING = 1e-13  # of the values; what taking off a trend that fits exactly may leave


@dataclass(frozen=True)
class Residuals:
    """One variable, ready to be paired."""

    coordinates: Array
    values: Array
    functions: Array  # (n, p) its base functions
    basis_limit: float | None = None  # pairs count only if their functions are this close
    longlat: bool = False
    error_variances: Array | None = None
    magnitude: float = 0.0  # of the values before the trend was taken off
    axes: Axes = (0, 1, 2)

    def __len__(self) -> int:
        return len(self.values)

    @property
    def diagonal(self) -> float:
        """Of the box around the sites."""
        return diagonal_of(self.coordinates, self.longlat)

    @property
    def slack(self) -> float:
        """How far rounding may move a lag. It grows with the distance from the origin."""
        if self.longlat:
            return ROUNDING * 2 * np.pi * EARTH_RADIUS
        return ROUNDING * float(abs(self.coordinates).max(initial=0))

    @property
    def varies(self) -> bool:
        """Whether the values differ by more than rounding."""
        return len(self) > 0 and bool(np.ptp(self.values) > _TREND_ROUNDING * self.magnitude)

    def subset(self, rows: Array) -> Residuals:
        """Some of the observations."""
        return replace(
            self,
            coordinates=self.coordinates[rows],
            values=self.values[rows],
            functions=self.functions[rows],
            error_variances=None if self.error_variances is None else self.error_variances[rows],
        )


def inclusive(bounds: Array | float, slack: float) -> Array:
    """Upper bounds that also hold the distances which equal them but for rounding."""
    return np.asarray(bounds) * (1 + ROUNDING) + slack


def diagonal_of(points: Array, longlat: bool) -> float:
    """Of the box around (n, 3) points; on the globe, of the narrowest such box."""
    if not len(points):
        return 0.0
    low, high = (np.array([extreme(axis) for axis in points.T]) for extreme in (np.min, np.max))
    if not longlat:
        return float(np.linalg.norm(high - low))
    if high[0] - low[0] > 180:
        longitudes = np.sort(points[:, 0] % 360.0)
        widest_gap = np.diff(longitudes, append=longitudes[0] + 360).max()
        low[0] = 0
        high[0] = min(360 - widest_gap, 180)  # beyond this, the corners come closer again
    return float(great_circles(low, high))


def residuals_of(
    problem: Problem,
    method: Literal["ols", "gls", "none"] = "ols",
    basis_limit: float | None = None,
) -> Residuals:
    """Of the one variable of a problem; a known trend is subtracted as it is."""
    variable = problem.variables[0]
    functions = Basis(problem).at_observations(0)
    values = variable.values
    if method != "none" and len(variable):
        values = values - functions @ _coefficients(problem, method == "gls")
    return Residuals(
        coordinates=variable.coordinates,
        values=values,
        functions=functions,
        basis_limit=basis_limit,
        longlat=problem.longlat,
        error_variances=variable.error_variances,
        magnitude=float(abs(variable.values).max(initial=0)),
        axes=problem.axes,
    )


def _coefficients(problem: Problem, generalised: bool) -> Array:
    variable = problem.variables[0]
    if variable.coefficients is not None:
        return np.array(variable.coefficients)
    if variable.trend == (INTERCEPT,) and variable.error_variances is None and not generalised:
        return variable.values.mean(keepdims=True)
    from gstat_py.prediction.trend_fit import generalised_trend, least_squares_trend

    if not generalised:
        return least_squares_trend(problem).coefficients
    generalise = option("gls_residuals", True)
    if not problem.models:
        raise NotSetError(f"variogram({variable.name}): {generalise} needs a model to start from")
    return generalised_trend(problem, f"leave out {generalise}").coefficients
