"""Sample variograms and their fits."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from numpy.typing import ArrayLike

from gstat_py.analysis import fitting, modelling, variography
from gstat_py.analysis.checks import checked
from gstat_py.analysis.checks.of_results import without_pairs
from gstat_py.analysis.options import Options
from gstat_py.analysis.study import Study
from gstat_py.api.arguments import checked_count, checked_kind, flag
from gstat_py.api.idle import idle_settings
from gstat_py.api.models import ModelLike, model_of, system_of
from gstat_py.api.notices import announce
from gstat_py.api.observations import Observations
from gstat_py.api.posing import study_of
from gstat_py.data.transforms import AutomaticBoxCox, unscaled
from gstat_py.errors import NotAllowedError
from gstat_py.messages import Message
from gstat_py.models.model import Model
from gstat_py.variogram.fit import Fit, Weights
from gstat_py.variogram.table import Direction, SampleVariogram


def sample_variogram(
    data: Observations,
    other: Observations | None = None,
    *,
    cutoff: float | None = None,
    width: float | None = None,
    bounds: ArrayLike | None = None,
    direction: Direction | None = None,
    covariogram: bool = False,
    cressie: bool = False,
    threads: int | None = None,
    **options: Any,
) -> SampleVariogram:
    """The sample variogram of the residuals from the trend.

    Parameters
    ----------
    data : Observations
    other : Observations, optional
        A second variable, for the cross kind.
    cutoff, width : float, optional
        By default there are 15 intervals, up to a third of the data's diagonal. A width of 0 gives
        the cloud.
    bounds : array, optional
        The ends of the intervals, in place of those.
    direction : Direction, optional
    covariogram, cressie : bool
        Whether to estimate covariances, and whether by Cressie's robust estimator.
    threads, **options
        As for `predict`.

    Returns
    -------
    SampleVariogram

    Examples
    --------
    >>> sample = sample_variogram(Observations([0, 1, 2, 3], [1, 3, 2, 6]), cutoff=2, width=1)
    >>> sample.counts.tolist(), sample.values.tolist()
    ([3, 2], [3.5, 2.5])
    """
    options.update(cutoff=cutoff, width=width, bounds=bounds, cressie=flag(cressie, "cressie"))
    variables = [data] if other is None else [data, other]
    method = "covariogram" if flag(covariogram, "covariogram") else "semivariogram"
    study = study_of(variables, method=method, threads=threads, **options)
    if direction is not None:
        sector = checked_kind(direction, Direction, "direction")
        sample_options = replace(study.options.sample, direction=sector)
        study = replace(study, options=replace(study.options, sample=sample_options))
        study = study.warned(idle_settings(study, sector))
    study = ready(study)
    announce(study.messages)
    sample = variography.sample_of(study, (0, len(variables) - 1))
    if not len(sample):
        announce(without_pairs(study, study.names))
    return sample


def ready(study: Study) -> Study:
    """Checked, and with the powers that were left to the likelihood. It gets no models by that."""
    undecided = {
        (k, k): "reml"
        for k, variable in enumerate(study.problem.variables)
        if isinstance(unscaled(variable.transform), AutomaticBoxCox)
    }
    if not undecided:
        return checked(study)
    settled = modelling.with_models(checked(replace(study, automatic=undecided)))
    problem = replace(settled.problem, models=study.problem.models)
    return replace(settled, problem=problem, automatic=study.automatic)


def fit(
    variogram: SampleVariogram,
    model: ModelLike | None = None,
    *,
    weights: Weights = "pairs/distance",
    iterations: int = 50,
) -> Fit:
    """Fit sills and ranges by weighted least squares.

    Parameters
    ----------
    variogram : SampleVariogram
    model : Model, Fit or str, optional
        The start. Without it, the model is the one that `auto` finds for the same data.
    weights : {"pairs/distance", "pairs", "pairs/model", "none"}
        N/h², N, N/γ², or equal.
    iterations : int
        The most that are tried.

    Returns
    -------
    Fit
        Its `warning`, if any, says why its `model` is not the optimum.

    Examples
    --------
    >>> line = Observations(range(10), range(10))  # its semivariance is h²/2
    >>> print(fit(sample_variogram(line, cutoff=5, width=1), "1 Pow(@ 2)").model)
    0.5 Pow(@ 2)
    """
    codes = {name: code for code, name in fitting.WEIGHTS.items()}
    checked_kind(variogram, SampleVariogram, "variogram")
    origin = variogram.origin
    study = origin.study if isinstance(origin, variography.SampleOrigin) else None
    if not (isinstance(weights, str) and weights in codes):
        raise NotAllowedError(f"weights: give one of {', '.join(codes)}")
    if model is not None:
        options = Options(fit=codes[weights], iterations=checked_count(iterations, "iterations", 0))
        result = fitting.fit_to_sample(variogram, model_of(model), options)
    elif variogram.kind == "semivariogram" and weights == "pairs/distance":
        result = modelling.automatic_fit(variogram)
    else:
        raise NotAllowedError("model: it is found only for a semivariogram with default weights")
    return _finished(result, study).with_origin(variogram)


def _finished(result: Fit, study: Study | None) -> Fit:
    """With its warning raised, and with what it holds for, if its data are known."""
    announce(filter(None, [result.warning]))
    result = replace(result, warning=Message(result.warning).spelt())
    if study is None:
        return result
    variable = study.problem.variables[0]
    transform = unscaled(variable.transform) if result.transform is None else result.transform
    return replace(result, transform=transform, crs=system_of(variable))


def fit_likelihood(data: Observations, *, threads: int | None = None) -> Fit:
    """Estimate range, nugget, smoothness and anisotropy from the data themselves, as `reml` does.

    With `transform="auto"` in the data, the Box-Cox transform is chosen too.

    Parameters
    ----------
    data : Observations
    threads : int, optional
        By default all cores are used.

    Returns
    -------
    Fit
        It has the `model`, the `transform` that the model belongs to, and the `log_likelihood`.
        Give the fit itself as a model, so that its transform is used.

    Examples
    --------
    >>> import numpy as np
    >>> x = np.arange(60.0)
    >>> data = Observations(x, np.exp(np.sin(x / 4)), transform="auto")
    >>> fit_likelihood(data).model.terms[-1].shape
    'Mat'
    """
    from gstat_py.analysis import likelihood

    one = checked_kind(data, Observations, "data")
    study = checked(study_of([one], "reml", method="semivariogram", threads=threads))
    announce(study.messages)
    result = likelihood.fit_likelihood(study.posed, study.runner)
    spelt = tuple(Message(text).spelt() for text in result.warnings)
    return _finished(replace(result, warnings=spelt), study).with_origin(study)


def fit_reml(data: Observations, model: ModelLike, *, iterations: int = 50) -> Fit:
    """Estimate the sills by restricted maximum likelihood; the ranges stay.

    Parameters
    ----------
    data : Observations
    model : Model, Fit or str
    iterations : int
        The most that are tried.

    Returns
    -------
    Fit

    Examples
    --------
    >>> print(fit_reml(Observations([0, 1, 2], [2, 4, 6]), "1 Nug(0)").model)  # the variance
    4 Nug(0)
    """
    study = ready(study_of([data], model_of(model), method="semivariogram", iterations=iterations))
    announce(message for message in study.messages if message.about != "model")  # it is a start
    return _finished(fitting.fit_to_data(study, (0, 0)), study).with_origin(study)


def fit_lmc(
    data: Sequence[Observations],
    structure: ModelLike | None = None,
    *,
    cutoff: float | None = None,
    width: float | None = None,
    threads: int | None = None,
) -> dict[tuple[int, int], Model]:
    """A legal linear model of coregionalisation.

    Parameters
    ----------
    data : list of Observations
    structure : Model or str, optional
        The terms and ranges of all models; by default those that `auto` finds.
    cutoff, width, threads
        As for `sample_variogram`.

    Returns
    -------
    dict
        The models, by pairs of positions in `data`.

    Examples
    --------
    >>> a, b = Observations(range(10), range(10)), Observations(range(10), range(0, 20, 2))
    >>> {pair: str(m) for pair, m in fit_lmc([a, b], "1 Pow(2)", cutoff=5, width=1).items()}
    {(0, 0): '0.5 Pow(2)', (0, 1): '0.999 Pow(2)', (1, 1): '2 Pow(2)'}
    """
    study = study_of(
        data, "auto", method="semivariogram", cutoff=cutoff, width=width, threads=threads
    )
    terms = None if structure is None else model_of(structure)
    study = modelling.with_models(checked(study), terms)
    announce(study.messages)
    return dict(sorted(study.problem.models.items()))
