"""Sample variograms and their fits."""

from __future__ import annotations

from collections.abc import Sequence
from typing import get_args

from numpy.typing import ArrayLike

from gstat_py.api.observations import (
    ModelLike,
    Observations,
    model_of,
    problem_of,
    reals,
    runner_with,
    whole,
)
from gstat_py.errors import NotAllowedError
from gstat_py.formats.lists import checked_bounds
from gstat_py.models.model import Model
from gstat_py.variogram import automatic, reml, sample
from gstat_py.variogram.fit import Fit, Weights, fit_model
from gstat_py.variogram.residuals import residuals_of
from gstat_py.variogram.table import Direction, SampleOptions, SampleVariogram


def _size(value: float | None, what: str, zero_allowed: bool) -> float | None:
    if value is not None and not (reals(value, what) > 0 or (zero_allowed and value == 0)):
        raise NotAllowedError(f"{what}: it must be above 0")
    return None if value is None else float(value)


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
) -> SampleVariogram:
    """The sample variogram of the residuals from the trend; with `other`, the cross kind.

    By default there are 15 intervals, up to a third of the data's diagonal. A `width` of 0 gives
    the cloud, and `bounds` are the ends of the intervals.

    >>> found = sample_variogram(Observations([0, 1, 2, 3], [1, 3, 2, 6]), cutoff=2, width=1)
    >>> found.counts.tolist(), found.values.tolist()
    ([3, 2], [3.5, 2.5])
    """
    ends = [] if bounds is None else reals(bounds, "bounds").ravel().tolist()
    options = SampleOptions(
        covariogram,
        _size(cutoff, "cutoff", zero_allowed=False),
        _size(width, "width", zero_allowed=True),
        checked_bounds(ends) if ends else (),
        direction=direction or Direction(),
        cressie=cressie,
    )
    problem = problem_of([data] if other is None else [data, other], None)
    first, *second = map(residuals_of, problem.each())
    return sample.sample_variogram(first, next(iter(second), None), options, runner_with(threads))


def fit(
    variogram: SampleVariogram,
    model: ModelLike | None = None,
    *,
    weights: Weights = "pairs/distance",
    iterations: int = 50,
) -> Fit:
    """Fit sills and ranges by weighted least squares; without a model, as `auto` does.

    The `weights` are "pairs" N, "pairs/model" N/γ², "pairs/distance" N/h², or "none". A `warning`
    in the result says why its model is not the optimum.

    >>> line = Observations(range(10), range(10))  # its semivariance is h²/2
    >>> print(fit(sample_variogram(line, cutoff=5, width=1), "1 Pow(@ 2)").model)
    0.5 Pow(@ 2)
    """
    if weights not in get_args(Weights):
        raise NotAllowedError(f"weights: give one of {', '.join(get_args(Weights))}")
    if model is not None:
        return fit_model(variogram, model_of(model), weights, whole(iterations, "iterations", 0))
    if variogram.kind != "semivariogram" or weights != "pairs/distance":
        raise NotAllowedError("model: it is found only for a semivariogram with default weights")
    return Fit(automatic.fit_together({(0, 0): variogram}, ["the variable"])[0, 0])


def fit_reml(data: Observations, model: ModelLike, *, iterations: int = 50) -> Fit:
    """Estimate the sills by restricted maximum likelihood; the ranges stay.

    >>> print(fit_reml(Observations([0, 1, 2], [2, 4, 6]), "1 Nug(0)").model)  # the variance
    4 Nug(0)
    """
    values = residuals_of(problem_of([data], None), "none")
    return reml.fit_reml(values, model_of(model), whole(iterations, "iterations", 0))


def fit_lmc(
    data: Sequence[Observations],
    structure: ModelLike | None = None,
    *,
    cutoff: float | None = None,
    width: float | None = None,
    threads: int | None = None,
) -> dict[tuple[int, int], Model]:
    """A legal linear model of coregionalisation, by pairs of positions in `data`.

    All models have the terms and ranges of `structure`, or else those that `auto` finds.

    >>> a, b = Observations(range(10), range(10)), Observations(range(10), range(0, 20, 2))
    >>> {pair: str(m) for pair, m in fit_lmc([a, b], "1 Pow(2)", cutoff=5, width=1).items()}
    {(0, 0): '0.5 Pow(2)', (0, 1): '0.999 Pow(2)', (1, 1): '2 Pow(2)'}
    """
    problem = problem_of(data, None)
    return automatic.automatic_models(
        [residuals_of(part) for part in problem.each()],
        [variable.name for variable in problem.variables],
        SampleOptions(cutoff=_size(cutoff, "cutoff", False), width=_size(width, "width", False)),
        runner_with(threads),
        None if structure is None else model_of(structure),
    ).models
