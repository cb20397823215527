"""The model, and perhaps the transform, that the restricted likelihood finds for one variable."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from gstat_py.data.preparation import retransformed
from gstat_py.data.problem import Problem
from gstat_py.data.transforms import AutomaticBoxCox, Transform, unscaled
from gstat_py.data.variables import INTERCEPT, VARIANCE_FUNCTIONS, Variable, location_text
from gstat_py.errors import NotAllowedError
from gstat_py.messages import option
from gstat_py.models.model import Model
from gstat_py.prediction.trend import Basis
from gstat_py.running import Runner
from gstat_py.variogram.fit import Fit
from gstat_py.variogram.likelihood.powers import transforms_to_try
from gstat_py.variogram.likelihood.search import Estimate, estimate, nugget_terms
from gstat_py.variogram.likelihood.survey import Observed, Survey

_FEW_SITES = 20  # beyond the trend's coefficients; with fewer the penalties decide much
_CONSTANT_DEVIATION = 1e-9  # of a constant value: none to speak of, but kriging needs a sill
_LEAST_GAIN = 3.0  # in deviance over a pure nugget; noise mostly gives less
_FAINT_STRUCTURE = 0.05  # of the sill; with less, a map is flat


@dataclass(frozen=True)
class LikelihoodFit(Fit):
    """A model of the values after `transform`, which is without any standardising.

    `objective` is −2 ln of their restricted likelihood, and `iterations` counts its evaluations.
    """

    transform: Transform = field(default_factory=Transform)
    warnings: tuple[str, ...] = ()  # `warning` holds them in one text

    @property
    def log_likelihood(self) -> float:
        """The restricted one, of the transformed values; NaN if they do not vary."""
        return -self.objective / 2


def fit_likelihood(problem: Problem, runner: Runner) -> LikelihoodFit:
    """For the one variable of a problem. `with_transform` gives the variable that it models."""
    variable = problem.variables[0]
    transform = unscaled(variable.transform)
    is_open = isinstance(transform, AutomaticBoxCox)
    warnings = []
    transforms: list[Transform] = []
    if is_open and (obstacle := _obstacle_to_a_power(variable)):
        warnings.append(
            f"{option('boxcox', 'auto')}: {variable.name} is left as it is, since {obstacle}; "
            f"to transform it, give the power, as in {option('boxcox', '0.5')}"
        )
    elif is_open:
        transforms = _transforms(variable)
    observed = _observed(problem)
    survey = _survey(
        replace(observed, values=variable.raw_values) if transforms else observed, problem
    )
    found = estimate(survey, transforms, runner)
    if is_open:
        transform = found.transform if found and found.transform else Transform()
    if found and transforms and _prepares_further(variable):
        final = replace(problem, variables=(with_transform(variable, transform),))
        found = estimate(Survey(_observed(final)), [], runner)
    warnings += _warnings(variable, survey, found)
    return LikelihoodFit(
        model=found.model if found else _constant_model(variable, survey),
        warning="; ".join(warnings),
        objective=found.deviance if found else np.nan,
        iterations=found.evaluations if found else 0,
        transform=transform,
        warnings=tuple(warnings),
    )


def with_transform(variable: Variable, transform: Transform) -> Variable:
    """The variable under the transform of a fit."""
    if transform == unscaled(variable.transform):
        return variable
    return retransformed(variable, transform)


def _obstacle_to_a_power(variable: Variable) -> str:
    """What is given in the units of the modelled value, and so cannot wait for the power."""
    if variable.error_variances is not None:
        return "its error variances hold for one scale only"
    if variable.coefficients is not None:
        return "its known mean holds for one scale only"
    if INTERCEPT not in variable.trend:
        return "its trend has no intercept"
    return ""


def _transforms(variable: Variable) -> list[Transform]:
    records = variable.records
    assert records is not None and records.as_read is not None
    values = records.as_read.values
    assert values is not None
    if len(np.unique(values)) <= 2:
        return []  # every power then gives the same values, but for their scale
    given = unscaled(variable.transform)
    assert isinstance(given, AutomaticBoxCox)
    if given.shift is not None and values.min() + given.shift <= 0:
        raise NotAllowedError(
            f"{option('shift')}: {values.min():g} + {given.shift:g} is not above 0; raise the "
            f"shift, or leave it to {option('boxcox', 'auto')}",
            records.as_read.place(int(values.argmin())),
        )
    return transforms_to_try(values, given.shift)


def _prepares_further(variable: Variable) -> bool:
    """Whether averaging or standardising follows the transform, and changes the values."""
    records = variable.records
    return records is not None and bool(records.averaged or records.preparation.standardise)


def _observed(problem: Problem) -> Observed:
    """With a known trend taken off, and a variance function divided out."""
    variable = problem.variables[0]
    values = variable.values
    errors = variable.error_variances
    functions = Basis(problem).at_observations(0)
    if variable.coefficients is not None:
        means = functions @ variable.coefficients
        scales = VARIANCE_FUNCTIONS[variable.variance_function](means)
        if not (scales > 0).all():
            raise NotAllowedError(
                f"{option('variance_function')}: '{variable.variance_function}' of the known "
                f"mean of {variable.name} is not positive everywhere"
            )
        values = (values - means) / np.sqrt(scales)
        errors = None if errors is None else errors / scales
        functions = functions[:, :0]
    return Observed(
        coordinates=variable.coordinates,
        values=values,
        functions=functions,
        error_variances=errors,
        longlat=problem.longlat,
    )


def _survey(observed: Observed, problem: Problem) -> Survey:
    """Unless the data are too few for any model."""
    variable = problem.variables[0]
    head = f"reml: no model can be found for {variable.name}, as"
    if not len(variable):
        raise NotAllowedError(f"{head} it has no observations; give data, or a model")
    survey = Survey(observed)
    if survey.site_count == 1:
        site = location_text(variable.coordinates[0], problem.axes)
        raise NotAllowedError(
            f"{head} it is observed at one site only, {site}; check the coordinates, or "
            "give a model"
        )
    if len(survey.order) <= (size := observed.functions.shape[1]):
        raise NotAllowedError(
            f"{head} its {len(survey.order)} observations only just fix a trend of {size} base "
            "functions, if at all; use fewer of those, or give a model"
        )
    return survey


def _constant_model(variable: Variable, survey: Survey) -> Model:
    magnitude = float(abs(variable.values).max()) or 1.0
    return Model(nugget_terms((_CONSTANT_DEVIATION * magnitude) ** 2, survey))


def _warnings(variable: Variable, survey: Survey, found: Estimate | None) -> Iterator[str]:
    name = variable.name
    if found is None:
        about = "" if variable.trend == (INTERCEPT,) else " about their trend"
        yield f"reml: the values of {name} do not vary{about}, so its model is a tiny nugget"
    elif survey.site_count < _FEW_SITES:
        yield (
            f"reml: {survey.site_count} sites of {name} are too few to fix a model, so do not "
            "rely on its variances; add data, or give a model"
        )
    elif _is_flat(found):
        yield (
            f"reml: {name} shows hardly any spatial correlation, and a pure nugget fits about as "
            "well; the map tells little more than the mean or the trend"
        )


def _is_flat(found: Estimate) -> bool:
    structure = found.model.terms[-1].sill / found.model.sill
    return found.gain < _LEAST_GAIN or structure < _FAINT_STRUCTURE
