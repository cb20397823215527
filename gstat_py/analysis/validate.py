"""Cross validation of the first variable."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

import numpy as np

from gstat_py.analysis.normal import BackTransformed
from gstat_py.analysis.predict import (
    behind_summaries,
    in_model_units,
    make_predictor,
    put_results,
    values_of,
)
from gstat_py.analysis.results import Results
from gstat_py.analysis.scores import cover, ranked_probability_scores
from gstat_py.analysis.study import Study
from gstat_py.data.transforms import BoxCox, Indicator, Transform
from gstat_py.data.variables import Variable
from gstat_py.prediction.validation import Validation, cross_validate, known_mean


def validate(study: Study) -> Results:
    """The quantities at each observation, had it been left out, and how well they agree."""
    estimates = cross_validate(
        study.posed,
        partial(make_predictor, study),
        study.runner,
        study.options.folds,
        study.stream.uniforms,
    )
    results = Results.of(study)
    results.warn(estimates.warnings)
    finished = {q: values_of(q, estimates, study) for q in in_model_units(study)}
    table = {q: values_of(q, estimates, study) for q in behind_summaries(study)}
    put_results(study, finished, table, results)
    variable = study.problem.variables[0]
    unknown = np.full(len(variable), np.nan)
    validation = Validation(variable.values, estimates.predictions[:, 0], unknown)
    if study.method.has_variance:
        validation = _scored(replace(validation, variance=estimates.variances[:, 0]), variable)
    results.validation = validation
    return results


def _scored(validation: Validation, variable: Variable) -> Validation:
    """With the scores of the distributions, in the units of the data."""
    distribution = BackTransformed.of(validation.predicted, validation.variance, variable.transform)
    transform = distribution.transform
    truths = variable.raw_values
    if isinstance(transform, Indicator):
        truths = variable.transform.inverse(variable.values)
    validation = replace(
        validation,
        cover_50=cover(distribution, truths, 0.5),
        cover_95=cover(distribution, truths, 0.95),
    )
    if isinstance(transform, BoxCox) and transform.power < 0:
        return validation  # the other scores are infinite
    crps = known_mean(ranked_probability_scores(distribution, truths))
    if variable.transform == Transform() or isinstance(transform, Indicator):
        return replace(validation, crps=crps)
    errors = distribution.moments[0] - truths
    return replace(
        validation, crps=crps, data_bias=known_mean(errors), data_rmse=known_mean(errors**2) ** 0.5
    )
