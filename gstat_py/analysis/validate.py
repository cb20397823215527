"""Cross validation of the first variable."""

from __future__ import annotations

from functools import partial

import numpy as np

from gstat_py.analysis.predict import make_predictor, values_of
from gstat_py.analysis.results import Results
from gstat_py.analysis.study import Study
from gstat_py.prediction.validation import Validation, cross_validate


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
    results.warn(estimates.warnings.values())
    for quantity in study.quantities:
        results.put(quantity, values_of(quantity, estimates, study))
    observed = study.problem.variables[0].values
    variances = np.full(len(observed), np.nan)
    if study.method.has_variance:
        variances[:] = estimates.variances[:, 0]
    results.validation = Validation(observed, estimates.predictions[:, 0], variances)
    return results
