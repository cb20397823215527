"""Observations in the form that the likelihood takes: free of units, origin and order."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from gstat_py.arrays import Array
from gstat_py.variogram.likelihood.deviance import Likelihood
from gstat_py.variogram.likelihood.vecchia import Conditioning

MOST_EXACT = 400  # observations; beyond these the approximation is quicker, and as good
_MEAN_RADIUS = 6371.0088  # km
_SITES_FOR_SIZE = 500
_DIAGONAL_PER_QUARTILE = 4.3  # in a square, of the distances between random points
_SNAP = 2.0**-24  # of the size; distances that differ by rounding alone then tie
_DEPENDENT = 1e-10  # a base function of which no more is left by the others adds nothing
_UNTOLD = 1e-6  # of a base function's length; on less, its coefficient is beyond the arithmetic
_ROUNDING = 1e-12  # of the values; smaller residuals are noise of the arithmetic


@dataclass(frozen=True)
class Observed:
    """One variable. The coordinates are longitudes and latitudes if `longlat`."""

    coordinates: Array  # (n, 3)
    values: Array
    functions: Array  # (n, p): the base functions whose coefficients are unknown
    error_variances: Array | None = None
    longlat: bool = False


class Survey:
    """The sites in a fixed random order, centred, and in units of the `size` of the survey."""

    def __init__(self, observed: Observed) -> None:
        self.observed = observed
        coordinates = observed.coordinates
        if observed.longlat:
            coordinates = _on_the_sphere(coordinates)
        order = np.lexsort((observed.values, *coordinates.T))
        repeats = ~np.diff(coordinates[order], axis=0).any(axis=1)
        self.repeats_sites = bool(repeats.any())
        self.site_count = len(order) - int(repeats.sum())
        differs = np.diff(observed.values[order]) != 0
        self.repeats_differ = bool((repeats & differs).any())
        if not self.repeats_differ and observed.error_variances is None:
            order = order[np.append(True, ~repeats)]  # copies of a record tell nothing
        self.order = order[np.random.RandomState(0).permutation(len(order))]
        points = coordinates[self.order]
        self.varying_axes = {axis for axis in range(3) if np.ptp(points[:, axis])}
        self.size = _size(points, level=not observed.longlat)
        self.points = (points - points[0]) / self.size

    def sampled(self, stretch: Array, threads: int) -> Sampled:
        """The likelihood. An approximate one takes the neighbours among the stretched points."""
        observed = self.observed
        count = len(self.order)
        kept = np.arange(count)
        weights = np.ones(count)
        terms = None
        if count > MOST_EXACT:
            snapped = np.round(self.points / _SNAP) @ stretch
            conditioning = Conditioning.of(snapped)
            functions = observed.functions[self.order[conditioning.rows]]
            conditioning = conditioning.without(_untold(functions, conditioning.weights() > 0))
            kept = conditioning.rows
            weights = conditioning.weights()
            terms = conditioning.terms
        rows = self.order[kept]
        errors = observed.error_variances
        likelihood = Likelihood(
            points=self.points[kept],
            functions=_orthonormal(observed.functions[rows]),
            errors=np.zeros(len(rows)) if errors is None else errors[rows],
            count=count,
            diameter=2 * _MEAN_RADIUS / self.size if observed.longlat else 0.0,
            terms=terms,
            threads=threads,
        )
        return Sampled(likelihood, observed.values[rows], weights)


@dataclass(frozen=True)
class Sampled:
    """The observations that a likelihood draws on."""

    likelihood: Likelihood
    values: Array
    weights: Array  # the number of observations that each stands for

    def residuals(self, values: Array) -> tuple[Array, float]:
        """Those of least squares, scaled to variance 1, and their deviation; or that is 0."""
        functions = self.likelihood.functions
        residuals = values - functions @ (functions.T @ values)
        deviation = float(np.sqrt(np.mean(residuals**2)))
        if deviation <= _ROUNDING * abs(values).max():
            return residuals, 0.0
        return residuals / deviation, deviation

    def in_units_of(self, deviation: float) -> Likelihood:
        """The likelihood of values that were divided by this."""
        return replace(self.likelihood, errors=self.likelihood.errors / deviation**2)


def _on_the_sphere(coordinates: Array) -> Array:
    longitudes = np.radians(coordinates[:, 0] % 360)
    latitudes = np.radians(coordinates[:, 1])
    rings = np.where(abs(coordinates[:, 1]) == 90, 0.0, np.cos(latitudes))
    parts = [rings * np.cos(longitudes), rings * np.sin(longitudes), np.sin(latitudes)]
    return _MEAN_RADIUS * np.column_stack(parts)


def _size(points: Array, level: bool) -> float:
    """The diagonal of a square with such distances; a stray site or a second field leaves it."""
    some = points[:_SITES_FOR_SIZE]
    if level and np.ptp(some[:, :2], axis=0).any():
        some = some[:, :2]
    first, second = np.triu_indices(len(some), 1)
    distances = np.sqrt(sum((axis[first] - axis[second]) ** 2 for axis in some.T))
    if not distances.any():
        return float(np.linalg.norm(np.ptp(points, axis=0))) or 1.0
    return _DIAGONAL_PER_QUARTILE * float(np.quantile(distances[distances > 0], 0.25))


def _untold(functions: Array, has_term: Array) -> Array:
    """The rows whose trend does not follow from the rows with a term, as in a rare class."""
    functions = _orthonormal(functions)
    _, strengths, directions = np.linalg.svd(functions[has_term], full_matrices=False)
    unknown = directions[strengths < _UNTOLD]
    return (abs(functions @ unknown.T) > _UNTOLD).any(axis=1) & ~has_term


def _orthonormal(functions: Array) -> Array:
    """Columns that span the same, without those that depend on the others."""
    lengths = np.linalg.norm(functions, axis=0)
    functions = functions[:, lengths > 0] / lengths[lengths > 0]
    directions, strengths, _ = np.linalg.svd(functions, full_matrices=False)
    return directions[:, strengths > _DEPENDENT]
