"""Prediction on a mask, at points, and at the observations themselves."""

from __future__ import annotations

from functools import partial
from itertools import combinations_with_replacement

import numpy as np

from gstat_py.arrays import Array
from gstat_py.errors import located
from gstat_py.interpreter import outputs
from gstat_py.interpreter.context import Context
from gstat_py.interpreter.inspection import inspect_targets
from gstat_py.interpreter.predictors import is_joint, make_predictor
from gstat_py.interpreter.report import validation_report
from gstat_py.interpreter.targets import mask_targets, point_targets, source_records
from gstat_py.machine import require_memory
from gstat_py.prediction.predictor import Estimates
from gstat_py.prediction.tiles import predict_all, predict_tiles
from gstat_py.prediction.validation import Validation, cross_validate, own_targets

Key = tuple[int, ...]  # (a,) is a prediction, and (a, b) a variance or covariance


def _all_keys(context: Context) -> list[Key]:
    variables = range(1 if context.plan.mode == "stratified" else len(context.job.names))
    pairs = combinations_with_replacement(variables, 2)
    return [*((a,) for a in variables), *(p for p in pairs if p[0] == p[1] or is_joint(context))]


def _column(estimates: Estimates, key: Key) -> Array:
    if len(key) == 1:
        return estimates.predictions[:, key[0]]
    return estimates.covariances[:, key[0], key[1]]


def _keep(context: Context, key: Key, values: Array) -> None:
    results, names = context.results, context.names((key[0], key[-1]))
    if len(key) == 1:
        results.predictions[names[0]] = values
    elif key[0] == key[1]:
        results.variances[names[0]] = values
    else:
        results.covariances[names] = values


def predict_on_mask(context: Context) -> None:
    """Fill the maps tile by tile, and write those that have a name."""
    named = outputs.named_maps(context)
    keys = {*named, *(_all_keys(context) if context.keep else ())}
    if not keys:
        return
    mask, problem, targets = context.inputs.masks[0], context.problem(), mask_targets(context)
    require_memory(
        mask.values.nbytes * (len(keys) + 3), f"making {len(keys)} maps", "use larger cells"
    )
    predictor = make_predictor(context, problem, variances=any(len(key) > 1 for key in keys))
    inspect_targets(context, problem, targets)
    maps = {key: outputs.empty_map(context) for key in sorted(keys)}
    warnings: dict[str, str] = {}
    for rows, estimates in predict_tiles(predictor, targets, context.runner):
        with np.errstate(over="ignore"):
            for key, values in maps.items():
                values.ravel()[targets.cells[rows]] = _column(estimates, key)
        warnings = estimates.warnings | warnings
    for warning in warnings.values():
        context.reporter.warn(warning)
    context.results.geometry = mask.geometry
    for key, values in maps.items():
        _keep(context, key, values)
        if key in named:
            with located(context.job.place_of_file(named[key])):
                outputs.write_map(context, named[key], values)


def predict_at_points(context: Context) -> None:
    """A table with a row for each location."""
    problem, source = context.problem(), source_records(context)
    targets, predictor = point_targets(context, source), make_predictor(context, problem)
    inspect_targets(context, problem, targets)
    _finish_table(context, predict_all(predictor, targets, context.runner))


def validate(context: Context) -> None:
    """Cross validate the first variable."""
    problem, settings = context.problem(), context.job.settings
    if settings.folds:
        context.reporter.say(f"{settings.folds} folds, seed {context.stream.seed}")
    else:
        inspect_targets(context, problem, own_targets(problem))
    with located(context.job.places.get("folds")):
        prepare = partial(make_predictor, context)
        estimates = cross_validate(
            problem, prepare, context.runner, settings.folds, context.stream.uniforms
        )
    _finish_table(context, estimates)
    has_variance = context.plan.uses_models or context.plan.method == "ls"
    variance = estimates.variances[:, 0] * (1 if has_variance else np.nan)
    validation = Validation(problem.variables[0].values, estimates.predictions[:, 0], variance)
    context.results.validation = validation
    context.reporter.say(
        "\n".join(validation_report(validation, context.plan.title, settings.missing))
    )


def _finish_table(context: Context, estimates: Estimates) -> None:
    for warning in estimates.warnings.values():
        context.reporter.warn(warning)
    source = source_records(context)
    context.results.coordinates = source.coordinates
    for key in _all_keys(context):
        _keep(context, key, _column(estimates, key))
    outputs.write_table(context, source, outputs.result_columns(context, estimates))


def read_masks_at_points(context: Context) -> None:
    """`method: map`: the masks take the place of the results."""
    source, m = source_records(context), len(context.job.names)
    room, masks = m * (m + 3) // 2, zip(context.job.masks, context.inputs.masks, strict=True)
    columns = [(name, mask.values_at(source.coordinates)) for name, mask in masks]
    if len(columns) > room:
        context.reporter.warn(
            f"only the first {room} masks have a column; add a dummy variable for more"
        )
    context.results.coordinates, context.results.predictions = source.coordinates, dict(columns)
    columns += [("[ignore]", np.full(len(source), np.nan))] * room
    outputs.write_table(context, source, columns[:room])
