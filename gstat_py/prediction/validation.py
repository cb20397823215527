"""Cross validation of the first variable."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass, replace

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

    # In the units of the data, for a method with a variance
    _: KW_ONLY
    crps: float = np.nan  # the mean continuous ranked probability score
    cover_50: float = np.nan  # the share of the observations within their central 50% interval
    cover_95: float = np.nan
    data_rmse: float = np.nan  # of the means, if the data were transformed
    data_bias: float = np.nan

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
        return known_mean(self.errors)

    @property
    def rmse(self) -> float:
        """The root of the mean squared error."""
        return known_mean(self.errors**2) ** 0.5

    @property
    def mean_squared_z(self) -> float:
        """Near 1 if the variances are right."""
        return known_mean(self.z_scores**2)

    @property
    def correlation(self) -> float:
        """Pearson's, between observed and predicted."""
        known = ~np.isnan(self.predicted)
        a, b = (x[known] - known_mean(x[known]) for x in (self.observed, self.predicted))
        spread = float(np.sqrt((a @ a) * (b @ b)))
        return float(a @ b) / spread if spread else np.nan


def known_mean(values: Array) -> float:
    """That of the values that are not missing."""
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

    With `folds`, the locations are dealt at random into that many groups, left out in turn. If
    the records of the first variable name their folds, those are the groups.
    """
    targets = own_targets(problem)
    groups = _named_folds(problem)
    if groups is None and folds and uniforms is not None:
        groups = _dealt_folds(problem, folds, uniforms)
    if groups is None:
        estimates = predict_all(prepare(problem), targets, runner)
    else:
        estimates = _by_folds(problem, prepare, replace(targets, leave_out=False), runner, groups)
    for k, variable in enumerate(problem.variables[1 : estimates.predictions.shape[1]], 1):
        if variable.trend != (INTERCEPT,):
            estimates.predictions[:, k] = np.nan
            estimates.covariances[:, k, :] = estimates.covariances[:, :, k] = np.nan
    return estimates


def _named_folds(problem: Problem) -> list[Array] | None:
    """The fold of each observation, by variable; −1 is never left out.

    A record with an empty entry is a fold by itself. A variable that names no folds follows the
    first at the sites that they share.
    """
    first, *later = problem.variables
    if first.folds is None:
        return None
    names, numbers = np.unique(first.folds.astype(str), return_inverse=True)
    numbers = np.where(first.folds == "", len(names) + site_numbers(first.coordinates), numbers)
    numbers = np.unique(numbers, return_inverse=True)[1]
    if not numbers.any():
        raise NotAllowedError(
            f"{option('fold')}: all records have the same entry, so none would be left to predict "
            "from; name a column that tells the groups apart"
        )
    groups = [numbers]
    for variable in later:
        if variable.folds is None:
            sites = site_numbers(np.concatenate([first.coordinates, variable.coordinates]))
            groups.append(np.append(numbers, -1)[np.minimum(sites[len(first) :], len(first))])
        else:
            number_of = dict(zip(first.folds, numbers.tolist(), strict=True)) | {"": -1}
            groups.append(np.array([number_of.get(name, -1) for name in variable.folds], int))
    return groups


def _dealt_folds(problem: Problem, folds: int, uniforms: Callable[[int], Array]) -> list[Array]:
    sites = site_numbers(np.concatenate([v.coordinates for v in problem.variables]))
    locations = np.unique(sites[: len(problem.variables[0])])
    if not 2 <= folds <= len(locations):
        raise NotAllowedError(
            f"{option('folds')}: give from 2 to {len(locations)}, the number of locations"
        )
    fold_of = np.full(len(sites), -1)
    dealt = np.argsort(uniforms(len(locations)), kind="stable")
    fold_of[locations[dealt]] = np.arange(len(locations)) % folds
    return np.split(fold_of[sites], np.cumsum([len(v) for v in problem.variables])[:-1])


def _by_folds(
    problem: Problem,
    prepare: Callable[[Problem], Predictor],
    targets: Targets,
    runner: Runner,
    groups: list[Array],
) -> Estimates:
    folds = int(groups[0].max()) + 1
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
