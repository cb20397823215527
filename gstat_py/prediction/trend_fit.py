"""Trend coefficients from all observations, whatever the neighbourhood."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from gstat_py.arrays import Array
from gstat_py.data.problem import Problem
from gstat_py.data.variables import Neighbourhood
from gstat_py.errors import NotAllowedError
from gstat_py.machine import interruptible
from gstat_py.prediction.dense import DenseSystem, require_dense_memory
from gstat_py.prediction.least_squares import weighted_columns
from gstat_py.prediction.points import KrigingPoints
from gstat_py.prediction.solution import Status, singular_error
from gstat_py.prediction.trend import Basis, orthonormal_whole


@dataclass(frozen=True)
class TrendFit:
    """Coefficients, one for each column of the problem's `Basis`, and their covariance."""

    coefficients: Array
    covariance: Array
    residual_variance: float = np.nan


def least_squares_trend(problem: Problem) -> TrendFit:
    """Ordinary or weighted least squares, for one variable."""
    basis = _sufficient_basis(problem)
    p = basis.size
    columns = weighted_columns(basis, 0)
    fit = orthonormal_whole(columns)
    if fit.dependent[0, :p].any():
        raise basis.dependence_error(int(fit.dependent[0].argmax()), None)
    change = fit.at_targets[0]
    residual = fit.after[0, p]
    mean_square = residual**2 / (len(columns) - p) if len(columns) > p else np.nan
    covariance = mean_square * change[:p, :p] @ change[:p, :p].T
    return TrendFit(-change[:p, p] * (residual or 1), covariance, mean_square)


def generalised_trend(problem: Problem, remedy: str) -> TrendFit:
    """Generalised least squares, for all variables jointly. `remedy` is for too many points."""
    _sufficient_basis(problem)
    require_dense_memory(sum(map(len, problem.variables)), remedy)
    variables = tuple(replace(v, neighbourhood=Neighbourhood()) for v in problem.variables)
    whole = replace(problem, variables=variables, support=None, edges=(), condition_limit=None)
    points = KrigingPoints(whole, subtract_trend=False)
    everything = points.everything()
    dense = interruptible(
        lambda: DenseSystem(points, everything.index[0], everything.counts[0], True)
    )
    if dense.status >= Status.TOO_FEW:
        raise singular_error(points, dense.status, None, dense.index)
    return TrendFit(*dense.coefficients())


def _sufficient_basis(problem: Problem) -> Basis:
    basis = Basis(problem)
    for variable, own in zip(problem.variables, basis.own.sum(axis=1), strict=True):
        if len(variable) < own:
            raise NotAllowedError(
                f"the trend of {variable.name}: {len(variable)} observations cannot give {own} "
                "coefficients"
            )
    return basis
