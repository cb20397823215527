"""Kriging, inverse distance, least squares and cross validation."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import partial

from numpy.typing import ArrayLike

from gstat_py.api.observations import (
    ModelsLike,
    Observations,
    problem_of,
    reals,
    runner_with,
    whole,
)
from gstat_py.api.targets import Data, Setting, Where, legal, setting_of
from gstat_py.arrays import Array
from gstat_py.errors import NotAllowedError, NotSetError
from gstat_py.prediction import validation
from gstat_py.prediction.inverse_distance import InverseDistance
from gstat_py.prediction.kriging import Kriging
from gstat_py.prediction.least_squares import LeastSquares
from gstat_py.prediction.predictor import Predictor
from gstat_py.prediction.problem import Problem
from gstat_py.prediction.tiles import predict_all
from gstat_py.prediction.variables import INTERCEPT
from gstat_py.running import Runner
from gstat_py.simulation.stream import Stream


@dataclass(frozen=True)
class Prediction:
    """Arrays of (targets,) or (rows, columns), with NaN where there is no result.

    For a list of m variables they have a last axis of m, and `covariances` has two.
    """

    predictions: Array
    variances: Array
    covariances: Array
    warnings: list[str]
    setting: Setting = field(repr=False)


@dataclass(frozen=True)
class CrossValidation(validation.Validation):
    """The `observed` and `predicted` values, with `errors`, `z_scores`, `rmse` and the like."""

    seed: int  # repeats the folds
    warnings: list[str]
    problem: Problem = field(repr=False)


def _predict(predictor: Predictor, setting: Setting, runner: Runner) -> Prediction:
    found = predict_all(predictor, setting.targets, runner)
    variances = setting.shaped(found.variances.copy())
    covariances = setting.shaped(found.covariances) if setting.several else variances
    warnings = list(found.warnings.values())
    return Prediction(setting.shaped(found.predictions), variances, covariances, warnings, setting)


def _kriging(problem: Problem) -> Predictor:
    if not problem.models:
        raise NotSetError("model: kriging needs one")
    return Kriging(problem, "simple" if problem.known_trend else "universal")


def _inverse_distance(problem: Problem, power: float) -> Predictor:
    if len(problem.variables) > 1 or problem.variables[0].trend != (INTERCEPT,):
        raise NotAllowedError("data: inverse distance takes one variable, without a trend")
    if not reals(power, "power") >= 0:
        raise NotAllowedError("power: it cannot be negative")
    return InverseDistance(problem, power)


def krige(
    data: Data,
    model: ModelsLike,
    targets: Where,
    *,
    covariates: ArrayLike | None = None,
    block: Sequence[float] | None = None,
    threads: int | None = None,
    scheduler: str | None = None,
) -> Prediction:
    """Simple, ordinary or universal kriging, as the trend of the data implies.

    `targets` are rows of coordinates, or a `Geometry`. For cokriging, give a list of variables and
    the models by pair, as `fit_lmc` returns them. `covariates` are those of all variables at the
    targets, and `block` has the sides of a block.

    >>> found = krige(Observations([0, 10], [1, 3]), "1 Lin(0)", [0, 2.5, 5])
    >>> found.predictions.round(9).tolist(), found.variances.round(9).tolist()
    ([1.0, 1.5, 2.0], [0.0, 3.75, 5.0])
    """
    setting = setting_of(data, model, targets, covariates, block)
    return _predict(_kriging(setting.problem), setting, runner_with(threads, scheduler))


def trend(
    data: Observations,
    model: ModelsLike | None,
    targets: Where,
    *,
    covariates: ArrayLike | None = None,
    block: Sequence[float] | None = None,
    threads: int | None = None,
) -> Prediction:
    """The trend alone: by generalised least squares or, if `model` is None, ordinary or weighted.

    >>> trend(Observations([0, 1, 2], [1, 3, 5], degree=1), None, [4]).predictions.round(9).tolist()
    [9.0]
    """
    setting = setting_of(data, model, targets, covariates, block)
    if len(setting.problem.variables) > 1 or setting.problem.known_trend:
        raise NotAllowedError("data: give one variable, whose coefficients are not known")
    method = LeastSquares if model is None else partial(Kriging, kind="trend")
    return _predict(method(setting.problem), setting, runner_with(threads))


def idw(
    data: Observations,
    targets: Where,
    *,
    power: float = 2.0,
    block: Sequence[float] | None = None,
    threads: int | None = None,
    scheduler: str | None = None,
) -> Prediction:
    """Inverse distance weighting. It has no variances.

    >>> idw(Observations([0, 3], [10, 20]), [1]).predictions.round(9).tolist()
    [12.0]
    """
    setting = setting_of(data, None, targets, None, block)
    predictor = _inverse_distance(setting.problem, power)
    return _predict(predictor, setting, runner_with(threads, scheduler))


def cross_validate(
    data: Data,
    model: ModelsLike | None,
    *,
    folds: int = 0,
    seed: int = 0,
    power: float = 2.0,
    threads: int | None = None,
) -> CrossValidation:
    """Predict each observation of the first variable without the data at its location.

    With `folds`, that many random groups are left out in turn; a `seed` of 0 takes a fresh one.
    If `model` is None, the method is least squares for data with a trend, else inverse distance.

    >>> found = cross_validate(Observations([0, 1, 2], [1, 5, 3]), "1 Nug(0)")
    >>> found.predicted.round(9).tolist(), round(found.rmse**2, 9)
    ([4.0, 2.0, 3.0], 6.0)
    """
    problem, stream = legal(problem_of(data, model)), Stream(seed)

    def prepare(part: Problem) -> Predictor:
        if model is not None:
            return _kriging(part)
        regression = len(part.variables) == 1 and part.variables[0].trend != (INTERCEPT,)
        return LeastSquares(part) if regression else _inverse_distance(part, power)

    found = validation.cross_validate(
        problem, prepare, runner_with(threads), whole(folds, "folds", 0), stream.uniforms
    )
    columns = problem.variables[0].values, found.predictions[:, 0], found.variances[:, 0].copy()
    return CrossValidation(*columns, stream.seed, list(found.warnings.values()), problem)
