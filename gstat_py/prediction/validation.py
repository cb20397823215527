"""Cross validation of the first variable."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from gstat_py.arrays import Array
from gstat_py.data.problem import Problem
from gstat_py.data.variables import INTERCEPT, Targets, covariate_count, site_numbers
from gstat_py.errors import NotAllowedError
from gstat_py.messages import option
from gstat_py.prediction.predictor import Estimates, Predictor
from gstat_py.prediction.tiles import predict_all
from gstat_py.running import Runner, no_progress


@dataclass(frozen=True)
class Validation:
    """Each observation, and what the others predict for it. NaN marks a missing result."""

    observed: Array
    predicted: Array
    variance: Array

    @property
    def errors(self) -> Array:
        """Predicted minus observed."""
        return self.predicted - self.observed

    @property
    def deviations(self) -> Array:
        """The root of the variance."""
        return np.sqrt(np.where(self.variance >= 0, self.variance, np.nan))

    @property
    def z_scores(self) -> Array:
        """The errors in standard deviations."""
        return self.errors / np.where(self.variance > 0, self.deviations, np.nan)

    @property
    def mean_error(self) -> float:
        """Near 0 if the predictions are unbiased."""
        return _mean(self.errors)

    @property
    def rmse(self) -> float:
        """The root of the mean squared error."""
        return _mean(self.errors**2) ** 0.5

    @property
    def mean_squared_z(self) -> float:
        """Near 1 if the variances are right."""
        return _mean(self.z_scores**2)

    @property
    def correlation(self) -> float:
        """Pearson's, between observed and predicted."""
        known = ~np.isnan(self.predicted)
        a, b = (x[known] - _mean(x[known]) for x in (self.observed, self.predicted))
        spread = float(np.sqrt((a @ a) * (b @ b)))
        return float(a @ b) / spread if spread else np.nan


def _mean(values: Array) -> float:
    known = values[~np.isnan(values)]
    return float(known.mean()) if len(known) else np.nan


def own_targets(problem: Problem) -> Targets:
    """The first variable's observations, each to be predicted without the data at its location."""
    first, *later = problem.variables
    unknown = np.zeros((len(first), covariate_count(later)))
    return Targets(first.coordinates, np.column_stack([first.covariates, unknown]), leave_out=True)


def cross_validate(
    problem: Problem,
    prepare: Callable[[Problem], Predictor],
    runner: Runner,
    folds: int = 0,
    uniforms: Callable[[int], Array] | None = None,
) -> Estimates:
    """Predict each observation without the data of any variable at its location.

    With `folds`, the locations are dealt at random into that many groups, left out in turn.
    """
    targets = own_targets(problem)
    if folds and uniforms is not None:
        estimates = _by_folds(
            problem, prepare, replace(targets, leave_out=False), runner, folds, uniforms
        )
    else:
        estimates = predict_all(prepare(problem), targets, runner)
    for k, variable in enumerate(problem.variables[1 : estimates.predictions.shape[1]], 1):
        if variable.trend != (INTERCEPT,):
            estimates.predictions[:, k] = np.nan
            estimates.covariances[:, k, :] = estimates.covariances[:, :, k] = np.nan
    return estimates


def _by_folds(
    problem: Problem,
    prepare: Callable[[Problem], Predictor],
    targets: Targets,
    runner: Runner,
    folds: int,
    uniforms: Callable[[int], Array],
) -> Estimates:
    sites = site_numbers(np.concatenate([v.coordinates for v in problem.variables]))
    locations = np.unique(sites[: len(targets)])
    if not 2 <= folds <= len(locations):
        raise NotAllowedError(
            f"{option('folds')}: give from 2 to {len(locations)}, the number of locations"
        )
    fold_of = np.full(len(sites), -1)
    dealt = np.argsort(uniforms(len(locations)), kind="stable")
    fold_of[locations[dealt]] = np.arange(len(locations)) % folds
    groups = np.split(fold_of[sites], np.cumsum([len(v) for v in problem.variables])[:-1])
    estimates = Estimates.missing(len(targets), len(problem.variables))
    with runner.progress("validating", folds) as advance:
        for fold in range(folds):
            kept = (v.subset(g != fold) for v, g in zip(problem.variables, groups, strict=True))
            predictor = prepare(replace(problem, variables=tuple(kept)))
            rows = np.flatnonzero(groups[0] == fold)
            estimates.put(
                rows, predict_all(predictor, targets[rows], replace(runner, progress=no_progress))
            )
            advance(1)
    return estimates
