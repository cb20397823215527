"""Prediction at locations, by any method of the table."""

from __future__ import annotations

import numpy as np

from gstat_py.analysis.methods import Demand
from gstat_py.analysis.quantities import IN_DATA_UNITS, Quantity
from gstat_py.analysis.results import Results
from gstat_py.analysis.study import Study
from gstat_py.analysis.summaries import summaries_of
from gstat_py.arrays import Array
from gstat_py.data.problem import Problem
from gstat_py.prediction.modes import Ordered, Separate, Stratified
from gstat_py.prediction.predictor import Estimates, Predictor
from gstat_py.prediction.tiles import predict_tiles


def make_predictor(study: Study, problem: Problem, variances: bool = True) -> Predictor:
    """The study's method, prepared for `problem`. Without `variances` it may leave them out."""
    method = study.method
    options = study.options
    demand = Demand(variances=variances, threads=study.runner.threads)
    assert method.factory is not None
    if method.takes_all_variables or study.plan.mode == "single" or study.is_joint:
        predictor = method.factory(problem, options, demand)
    else:
        parts = [method.factory(alone, options, demand) for alone in problem.each()]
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


def in_model_units(study: Study) -> list[Quantity]:
    """The wanted quantities that a predictor gives as they are."""
    return [quantity for quantity in study.quantities if quantity.kind not in IN_DATA_UNITS]


def behind_summaries(study: Study) -> list[Quantity]:
    """The predictions and variances from which the other wanted quantities follow."""
    names = dict.fromkeys(q.variable for q in study.quantities if q.kind in IN_DATA_UNITS)
    return [Quantity(kind, (name,)) for name in names for kind in ("prediction", "variance")]


def predict(study: Study) -> Results:
    """Fill in the quantities a tile at a time."""
    locations = study.locations
    assert locations is not None
    variances = any(quantity.kind != "prediction" for quantity in study.quantities)
    predictor = make_predictor(study, study.posed, variances)
    finished = {quantity: locations.blank() for quantity in in_model_units(study)}
    table = {quantity: np.empty(len(locations)) for quantity in behind_summaries(study)}
    warnings: dict[str, str] = {}
    for rows, estimates in predict_tiles(predictor, locations, study.runner):
        for quantity, result in finished.items():
            locations.fill(result, rows, values_of(quantity, estimates, study))
        for quantity, values in table.items():
            values[rows] = values_of(quantity, estimates, study)
        warnings = estimates.warnings | warnings
    results = Results.of(study)
    results.warn(warnings)
    put_results(study, finished, table, results)
    return results


def put_results(
    study: Study, finished: dict[Quantity, Array], table: dict[Quantity, Array], results: Results
) -> None:
    """Add all that is wanted: what is `finished`, and summaries of `behind_summaries`' table."""
    summaries: dict[Quantity, Array] = {}
    for name in study.names:
        wanted = [q for q in study.quantities if q.kind in IN_DATA_UNITS and q.variable == name]
        if wanted:
            predictions = table.pop(Quantity("prediction", (name,)))
            variances = table.pop(Quantity("variance", (name,)))
            summaries |= summaries_of(study, wanted, predictions, variances)
    for quantity in study.quantities:
        if quantity in finished:
            results.put(quantity, finished[quantity])
        elif study.locations is None:
            results.put(quantity, summaries.pop(quantity))
        else:
            results.put(quantity, study.locations.shaped(summaries.pop(quantity)))


def look_up(study: Study) -> Results:
    """The covariates of the locations, each as the prediction of its own name."""
    locations = study.locations
    assert locations is not None
    results = Results.of(study)
    for covariate, values in zip(locations.covariates, locations[:].covariates.T, strict=True):
        results.put(Quantity("prediction", (covariate.name,)), locations.shaped(values))
    return results
