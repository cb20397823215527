"""The trend coefficients of each realisation."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from gstat_py.arrays import Array
from gstat_py.data.problem import Problem
from gstat_py.errors import NotSetError, SingularError
from gstat_py.messages import option
from gstat_py.prediction.trend import Basis
from gstat_py.prediction.trend_fit import TrendFit, generalised_trend, least_squares_trend
from gstat_py.simulation.options import SimulationOptions
from gstat_py.simulation.stream import Stream

_TOO_MANY = (
    f"give the mean with {option('mean', '')}, or draw it by least squares with "
    f"{option('trend_draws', '2')}"
)


def draw_coefficients(
    groups: Sequence[Problem], options: SimulationOptions, stream: Stream
) -> tuple[Array, Array]:
    """The estimates (p,) and the draws (realisations, p), with the groups' columns side by side."""
    count = options.realisations
    bases = [Basis(group) for group in groups]
    if all(group.known_trend for group in groups):
        known = np.concatenate([basis.known_coefficients() for basis in bases])
        return known, np.tile(known, (count, 1))
    for variable in (v for group in groups for v in group.variables if not len(v)):
        raise NotSetError(
            f"{option('mean')}: {variable.name} has no observations, so its mean must be given"
        )
    starts = np.cumsum([0, *(basis.size for basis in bases)])
    if options.trend_draws == 0:
        fits = [_fit(group, options) for group in groups]
        deviates = np.split(
            stream.normals(count * starts[-1]).reshape(count, -1), starts[1:-1], axis=1
        )
        estimates = np.concatenate([fit.coefficients for fit in fits])
        return estimates, np.hstack([_draw(*pair) for pair in zip(fits, deviates, strict=True)])
    estimates = np.full(starts[-1], np.nan)
    draws = np.zeros((count, starts[-1]))
    for group, basis, start in zip(groups, bases, starts, strict=False):
        for alone, own in zip(group.each(), basis.columns, strict=True):
            fit = _fit(alone, options)
            columns = start + np.array(own)
            drawn = _draw(fit, stream.normals(count * len(own)).reshape(count, -1))
            new = np.isnan(estimates[columns])  # a merged coefficient keeps its first draw
            estimates[columns[new]] = fit.coefficients[new]
            draws[:, columns[new]] = drawn[:, new]
    return estimates, draws


def _fit(problem: Problem, options: SimulationOptions) -> TrendFit:
    if options.trend_draws == 2:
        plain = replace(problem.variables[0], error_variances=None)
        return least_squares_trend(replace(problem, variables=(plain,)))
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
