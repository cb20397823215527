"""Prediction by every method, and cross validation."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from gstat_py.api.models import ModelsLike
from gstat_py.api.observations import Observations
from gstat_py.api.posing import Call, ObservationsLike, call_of
from gstat_py.api.results import CrossValidation, Prediction
from gstat_py.api.targets import TargetsLike
from gstat_py.api.views import View
from gstat_py.data.variables import has_trend
from gstat_py.errors import NotAllowedError, NotSetError


def predict(
    data: ObservationsLike,
    model: ModelsLike | None,
    targets: TargetsLike,
    *,
    method: str | None = None,
    **options: Any,
) -> Prediction:
    """Predict by any method of a command file.

    Parameters
    ----------
    data : Observations, or a list of them
    model : Model, Fit, str, dict or None
        A model, its text, "auto" or "reml". A `Fit` brings its transform along. For a list of
        variables, models by pairs of positions: all pairs for cokriging, or only (k, k) to take
        each variable by itself.
    targets : array, data frame, GeoSeries, (x, y), Geometry, Mask, DataArray, Dataset or path
        Points or a grid. An array has a row for each point. A data frame has the coordinates and
        any covariates by the names that they have in the data. Of a raster, the cells that are not
        missing are taken, and the data are projected to its coordinate system.
    method : str, optional
        As in `method:`, such as "med". By default it follows from the model and the trend.
    **options
        Those below, or any setting by its full name, such as `condition_limit=1e8` or
        `ties="gstat"`.

    Other Parameters
    ----------------
    covariates, factors : array, data frame, dict or rasters
        Those of all variables at the targets, unless the targets hold them. Columns with names
        are matched by name.
    neighbourhood : Neighbourhood or int
        It takes the place of that of the data.
    mask : array, raster or polygons
        On a grid, the cells are skipped where it is false or missing, or outside its polygons.
    strata : array or raster
        The category of each target; the lowest takes the first variable.
    block : list of float
        The sides of a block.
    area, area_weights : array
        The offsets of the points of a block of any shape, and their weights.
    edges : path, GeoSeries, or list of arrays
        Lines that no neighbourhood crosses.
    merges : list
        Pairs of (variable, base function) that share a coefficient.
    threads : int
        By default all cores are used.
    scheduler : str
        The address of a Dask cluster that does the work.

    Returns
    -------
    Prediction

    Examples
    --------
    >>> predict(Observations([0, 1, 9], [1, 2, 9]), None, [5], method="med").predictions.tolist()
    [2.0]
    """
    return _prediction(call_of(data, model, targets, method=method, **options))


def _prediction(call: Call) -> Prediction:
    study = call.study
    if study.method.task not in ("prediction", "lookup"):
        raise NotAllowedError("method: it predicts nothing; use `simulate` or `sample_variogram`")
    if study.method.task == "lookup" and not (study.locations and study.locations.covariates):
        raise NotSetError("covariates: this method gives their values")
    return Prediction.of(View.of(call))


def krige(
    data: ObservationsLike,
    model: ModelsLike,
    targets: TargetsLike,
    *,
    covariates: Any = None,
    block: Sequence[float] | None = None,
    threads: int | None = None,
    scheduler: str | None = None,
    **options: Any,
) -> Prediction:
    """Simple, ordinary or universal kriging, as the trend of the data implies.

    Parameters
    ----------
    data, model, targets, covariates, block, threads, scheduler, **options
        As for `predict`. For cokriging, give a list of variables and the models by pair, as
        `fit_lmc` returns them.

    Returns
    -------
    Prediction

    Examples
    --------
    >>> kriged = krige(Observations([0, 10], [1, 3]), "1 Lin(0)", [0, 2.5, 5])
    >>> kriged.predictions.round(9).tolist(), kriged.variances.round(9).tolist()
    ([1.0, 1.5, 2.0], [0.0, 3.75, 5.0])
    """
    if model is None:
        raise NotSetError("model: kriging needs one")
    options.update(covariates=covariates, block=block, threads=threads, scheduler=scheduler)
    return predict(data, model, targets, **options)


def trend(
    data: Observations,
    model: ModelsLike | None,
    targets: TargetsLike,
    *,
    covariates: Any = None,
    block: Sequence[float] | None = None,
    threads: int | None = None,
    **options: Any,
) -> Prediction:
    """The trend alone: by generalised least squares or, if `model` is None, ordinary or weighted.

    Parameters
    ----------
    data, model, targets, covariates, block, threads, **options
        As for `predict`.

    Returns
    -------
    Prediction

    Examples
    --------
    >>> trend(Observations([0, 1, 2], [1, 3, 5], degree=1), None, [4]).predictions.round(9).tolist()
    [9.0]
    """
    options.update(covariates=covariates, block=block, threads=threads)
    call = call_of(data, model, targets, method="trend", **options)
    if call.study.problem.known_trend:
        raise NotAllowedError("coefficients: they are what this estimates; leave them out")
    return _prediction(call)


def idw(
    data: Observations,
    targets: TargetsLike,
    *,
    power: float = 2.0,
    block: Sequence[float] | None = None,
    threads: int | None = None,
    scheduler: str | None = None,
    **options: Any,
) -> Prediction:
    """Inverse distance weighting. It has no variances.

    Parameters
    ----------
    data, targets, block, threads, scheduler, **options
        As for `predict`.
    power : float
        The weights are the distances to minus this power.

    Returns
    -------
    Prediction

    Examples
    --------
    >>> idw(Observations([0, 3], [10, 20]), [1]).predictions.round(9).tolist()
    [12.0]
    """
    options.update(power=power, block=block, threads=threads, scheduler=scheduler)
    call = call_of(data, None, targets, method="id", **options)
    if has_trend(call.study.problem.variables):
        raise NotAllowedError("data: inverse distance takes no trend; leave it out, or use `trend`")
    return _prediction(call)


def tin(data: Observations, targets: TargetsLike, **options: Any) -> Prediction:
    """Linear between neighbours in 1-D, and on Delaunay triangles in 2-D. It has no variances.

    Parameters
    ----------
    data, targets, **options
        As for `predict`.

    Returns
    -------
    Prediction
        Missing outside the hull of the data.

    Examples
    --------
    >>> tin(Observations([0, 4], [10, 30]), [1, 5]).predictions.tolist()
    [15.0, nan]
    """
    return predict(data, None, targets, method="tin", **options)


def spline(data: Observations, targets: TargetsLike, **options: Any) -> Prediction:
    """The natural cubic spline in 1-D, and the thin plate spline in 2-D. It has no variances.

    Parameters
    ----------
    data, targets, **options
        As for `predict`. A neighbourhood in the data makes the spline local.

    Returns
    -------
    Prediction

    Examples
    --------
    >>> spline(Observations([0, 1, 2], [0, 1, 0]), [0.5]).predictions.round(9).tolist()
    [0.6875]
    """
    return predict(data, None, targets, method="spline", **options)


def cross_validate(
    data: ObservationsLike,
    model: ModelsLike | None,
    *,
    folds: int = 0,
    seed: int | None = None,
    power: float = 2.0,
    threads: int | None = None,
    method: str | None = None,
    **options: Any,
) -> CrossValidation:
    """Predict each observation of the first variable without the data at its location.

    Parameters
    ----------
    data, model, threads, method, **options
        As for `predict`. Without a model and a method, data with a trend get least squares, and
        others inverse distance.
    folds : int
        This many random groups are left out in turn; 0 leaves out one location at a time, or
        each of the `folds` of the data.
    seed : int, optional
        That of the groups. None takes a fresh one; so does 0, with a warning.
    power : float
        That of inverse distance.

    Returns
    -------
    CrossValidation

    Examples
    --------
    >>> validation = cross_validate(Observations([0, 1, 2], [1, 5, 3]), "1 Nug(0)")
    >>> validation.predicted.round(9).tolist(), round(validation.rmse**2, 9)
    ([4.0, 2.0, 3.0], 6.0)
    """
    options.update(folds=folds, seed=seed, power=power, threads=threads)
    call = call_of(data, model, method=method, validating=True, **options)
    if call.study.method.factory is None:
        raise NotAllowedError("method: it predicts nothing, so it cannot be cross validated")
    return CrossValidation.of(View.of(call))
