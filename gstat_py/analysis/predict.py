"""Prediction at locations, by any method of the table."""

from __future__ import annotations

from gstat_py.analysis.quantities import Quantity
from gstat_py.analysis.results import Results
from gstat_py.analysis.study import Study
from gstat_py.arrays import Array
from gstat_py.data.problem import Problem
from gstat_py.prediction.modes import Ordered, Separate, Stratified
from gstat_py.prediction.predictor import Estimates, Predictor
from gstat_py.prediction.tiles import predict_tiles


def make_predictor(study: Study, problem: Problem, variances: bool = True) -> Predictor:
    """The study's method, prepared for `problem`. Without `variances` it may leave them out."""
    method = study.method
    options = study.options
    assert method.factory is not None
    if method.takes_all_variables or study.plan.mode == "single" or study.is_joint:
        predictor = method.factory(problem, options, variances)
    else:
        parts = [method.factory(alone, options, variances) for alone in problem.each()]
        predictor = Stratified(parts) if study.plan.stratified else Separate(parts)
    if options.order and method.interpolates:
        return Ordered(predictor, options.order)
    return predictor


def values_of(quantity: Quantity, estimates: Estimates, study: Study) -> Array:
    """(T,): one quantity at the targets of a tile."""
    first = study.names.index(quantity.variables[0])
    last = study.names.index(quantity.variables[-1])
    if quantity.kind == "prediction":
        return estimates.predictions[:, first]
    return estimates.covariances[:, first, last]


def predict(study: Study) -> Results:
    """Fill in the quantities a tile at a time."""
    locations = study.locations
    assert locations is not None
    variances = any(quantity.kind != "prediction" for quantity in study.quantities)
    predictor = make_predictor(study, study.posed, variances)
    table = {quantity: locations.blank() for quantity in study.quantities}
    warnings: dict[str, str] = {}
    for rows, estimates in predict_tiles(predictor, locations, study.runner):
        for quantity, values in table.items():
            locations.fill(values, rows, values_of(quantity, estimates, study))
        warnings = estimates.warnings | warnings
    results = Results.of(study)
    results.warn(warnings.values())
    for quantity, values in table.items():
        results.put(quantity, values)
    return results


def look_up(study: Study) -> Results:
    """The covariates of the locations, each as the prediction of its own name."""
    locations = study.locations
    assert locations is not None
    results = Results.of(study)
    for covariate, values in zip(locations.covariates, locations[:].covariates.T, strict=True):
        results.put(Quantity("prediction", (covariate.name,)), locations.shaped(values))
    return results
