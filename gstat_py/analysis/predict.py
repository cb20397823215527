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
    """What a predictor must give: those quantities that are wanted, and what summaries need."""
    needed = []
    for quantity in study.quantities:
        if quantity.kind in IN_DATA_UNITS:
            needed.append(Quantity("prediction", quantity.variables))
            needed.append(Quantity("variance", quantity.variables))
        else:
            needed.append(quantity)
    return list(dict.fromkeys(needed))


def predict(study: Study) -> Results:
    """Fill in the quantities a tile at a time."""
    locations = study.locations
    assert locations is not None
    needed = in_model_units(study)
    variances = any(quantity.kind != "prediction" for quantity in needed)
    predictor = make_predictor(study, study.posed, variances)
    table = {quantity: np.empty(len(locations)) for quantity in needed}
    warnings: dict[str, str] = {}
    for rows, estimates in predict_tiles(predictor, locations, study.runner):
        for quantity, values in table.items():
            values[rows] = values_of(quantity, estimates, study)
        warnings = estimates.warnings | warnings
    results = Results.of(study)
    results.warn(warnings)
    put_results(study, table, results)
    return results


def put_results(study: Study, table: dict[Quantity, Array], results: Results) -> None:
    """Add all that is wanted, from a table of what `in_model_units` lists."""
    summaries: dict[Quantity, Array] = {}
    for name in study.names:
        wanted = [q for q in study.quantities if q.kind in IN_DATA_UNITS and q.variable == name]
        if wanted:
            predictions = table[Quantity("prediction", (name,))]
            variances = table[Quantity("variance", (name,))]
            summaries |= summaries_of(study, wanted, predictions, variances)
    for quantity in study.quantities:
        values = (summaries if quantity in summaries else table).pop(quantity)
        results.put(quantity, values if study.locations is None else study.locations.shaped(values))


def look_up(study: Study) -> Results:
    """The covariates of the locations, each as the prediction of its own name."""
    locations = study.locations
    assert locations is not None
    results = Results.of(study)
    for covariate, values in zip(locations.covariates, locations[:].covariates.T, strict=True):
        results.put(Quantity("prediction", (covariate.name,)), locations.shaped(values))
    return results
