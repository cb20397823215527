"""From a study to its results: check, find the models, compute, and check again."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import TypeAlias

from gstat_py.analysis.checks import checked, checked_results
from gstat_py.analysis.modelling import with_models
from gstat_py.analysis.quantities import Quantity
from gstat_py.analysis.results import Results
from gstat_py.analysis.study import Study
from gstat_py.arrays import Array

Writers: TypeAlias = Mapping[Quantity, Callable[[Array], None]]


def carry_out(study: Study, writers: Writers | None = None) -> Results:
    """Predict, simulate or validate.

    `writers` take single realisations as they become ready, so that the results need not hold
    them. Each task's module is imported here, so that a job does not wait for the others.
    """
    study = with_models(checked(study))
    if study.method.task == "simulation":
        from gstat_py.analysis.simulate import simulate

        results = simulate(study, writers or {})
    elif study.validating:
        from gstat_py.analysis.validate import validate

        results = validate(study)
    else:
        from gstat_py.analysis.predict import look_up, predict

        results = look_up(study) if study.method.task == "lookup" else predict(study)
    return checked_results(study, results)
