"""The trend coefficients of each realisation."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from gstat_py.arrays import Array
from gstat_py.data.problem import Problem
from gstat_py.errors import NotSetError, SingularError, concerning
from gstat_py.messages import option
from gstat_py.prediction.trend import Basis
from gstat_py.prediction.trend_fit import TrendFit, generalised_trend, least_squares_trend
from gstat_py.simulation.options import SimulationOptions
from gstat_py.simulation.stream import Stream

_TOO_MANY = (
    f"give the mean with {option('mean', '')}, or draw it by least squares with "
    f"{option('trend_draws', '2')}"
)


class TrendDistribution:
    """What the data say of the coefficients, with the groups' columns side by side."""

    def __init__(self, groups: Sequence[Problem], options: SimulationOptions) -> None:
        bases = [Basis(group) for group in groups]
        self._together = options.trend_draws == 0
        self._fits: list[tuple[Array, TrendFit]] = []  # each with its columns
        if all(group.known_trend for group in groups):
            self.estimates = np.concatenate([basis.known_coefficients() for basis in bases])
            return
        for variable in (v for group in groups for v in group.variables if not len(v)):
            raise NotSetError(
                f"{option('mean')}: {variable.name} has no observations, so its mean must be given"
            )
        size = 0
        for group, basis in zip(groups, bases, strict=True):
            if self._together:
                self._fits.append((size + np.arange(basis.size), _fit(group, options)))
            else:
                for alone, own in zip(group.each(), basis.columns, strict=True):
                    self._fits.append((size + np.array(own), _fit(alone, options)))
            size += basis.size
        self.estimates = np.zeros(size)
        for columns, fit in reversed(self._fits):  # a merged coefficient keeps its first
            self.estimates[columns] = fit.coefficients

    def draw(self, count: int, stream: Stream) -> Array:
        """(count, p): the coefficients of so many realisations."""
        draws = np.tile(self.estimates, (count, 1))
        if self._together and self._fits:
            normals = stream.normals(draws.size).reshape(draws.shape)
            deviates = [normals[:, columns] for columns, _ in self._fits]
        else:
            deviates = [
                stream.normals(count * len(columns)).reshape(count, -1) for columns, _ in self._fits
            ]
        for (columns, fit), own in reversed(list(zip(self._fits, deviates, strict=True))):
            draws[:, columns] = _draw(fit, own)
        return draws


def _fit(problem: Problem, options: SimulationOptions) -> TrendFit:
    if options.trend_draws == 2:
        plain = replace(problem.variables[0], error_variances=None)
        return least_squares_trend(replace(problem, variables=(plain,)))
    with concerning("model", 0):
        for model in problem.models.values():
            model.require_sill("drawing an unknown trend")
    return generalised_trend(problem, _TOO_MANY)


def _draw(fit: TrendFit, deviates: Array) -> Array:
    if not fit.covariance.any():
        return np.tile(fit.coefficients, (len(deviates), 1))
    try:
        if not np.isnan(fit.covariance).any():
            return fit.coefficients + deviates @ np.linalg.cholesky(fit.covariance).T
    except np.linalg.LinAlgError:
        pass
    raise SingularError(
        "in the trend: the data do not determine its covariance; give its coefficients with "
        f"{option('coefficients', '')}"
    )
