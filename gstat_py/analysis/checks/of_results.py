"""Warnings about what was computed. Each rule is cheap, and silent on sound results."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from gstat_py.analysis.checks.missing import counted_by_cause
from gstat_py.analysis.checks.rules import as_one, at_targets, picks_coefficients, some_targets
from gstat_py.analysis.quantities import Quantity
from gstat_py.analysis.results import Results
from gstat_py.analysis.study import Study
from gstat_py.arrays import Array
from gstat_py.data.transforms import Transform, unscaled
from gstat_py.data.variables import INTERCEPT, Variable
from gstat_py.messages import Message, option

_FEWEST = 5  # observations; fewer do not show a range or a sign
_ROUNDING = 1e-6  # of the largest value; a prediction at a site of 0 is within this of it
# Kriging dips below 0 beside most zeros. It is ordinary while it is this slight and this rare.
_SLIGHT = 0.2  # standard deviations of the data
_RARE = 0.01  # of the targets
# What earlier warnings are about, if they explain odd predictions already
_CAUSES = ("values", "mean", "covariates", "mask", "targets", "condition")


def _sources(study: Study, number: int) -> list[Variable]:
    """The variables that the results under one name come from."""
    variables = study.posed.variables
    return [v for v in (variables if study.plan.stratified else [variables[number]]) if len(v)]


def _predictions(study: Study, results: Results, number: int) -> Array | None:
    """Those of a variable, if they stand for its values and there are data to judge them by."""
    support = study.problem.support
    is_mean = support is None or (support.weights.min() >= 0 and support.weights.sum() < 1.01)
    if not (study.method.predicts and is_mean) or sum(map(len, _sources(study, number))) < _FEWEST:
        return None
    if picks_coefficients(study) or any(message.about in _CAUSES for message in results.messages):
        return None
    name = study.names[number]
    predictions = results.predictions.get(name)
    if predictions is None and all(v.transform == Transform() for v in _sources(study, number)):
        predictions = results.get(Quantity("mean", (name,)))
    return predictions if predictions is not None and predictions.size else None


def _far_outside(study: Study, predictions: Array, number: int) -> Message | None:
    sources = _sources(study, number)
    low = min(variable.values.min() for variable in sources)
    high = max(variable.values.max() for variable in sources)
    means = [v.coefficients[0] for v in sources if v.coefficients and v.trend == (INTERCEPT,)]
    floor = min([low, *means]) - (high - low)
    ceiling = max([high, *means]) + (high - low)
    lowest = np.fmin.reduce(predictions, axis=None)
    highest = np.fmax.reduce(predictions, axis=None)
    if high - low <= _ROUNDING * abs(high) or not (lowest < floor or highest > ceiling):
        return None
    is_far = at_targets(study, (predictions < floor) | (predictions > ceiling))
    remedy = "add a nugget to a smooth model, or keep the targets near the data"
    if study.method.uses_trend and any(variable.trend != (INTERCEPT,) for variable in sources):
        remedy = (
            "a trend runs away where few sites fix it, so take more neighbours or a simpler one"
        )
    elif not study.method.needs_model:
        remedy = "keep the targets near the data, or use kriging"
    text = (
        f"{study.names[number]}: predictions are far outside the data ({low:g} to {high:g}) at "
        f"{some_targets(study, int(is_far.sum()), int(is_far.argmax()))}, and reach "
        f"{lowest if floor - lowest > highest - ceiling else highest:g}; {remedy}"
    )
    return Message(text, "data", number)


def _negative(study: Study, predictions: Array, number: int) -> Message | None:
    sources = _sources(study, number)
    transform = sources[0].transform
    if unscaled(transform) != Transform() or any(v.transform != transform for v in sources):
        return None
    if any(variable.raw_values.min() < 0 for variable in sources):
        return None
    largest = max(variable.raw_values.max() for variable in sources)
    limit = transform.forward(np.array([-_ROUNDING * largest]))[0]
    lowest = np.fmin.reduce(predictions, axis=None)
    if not lowest < limit or all(np.isin(v.raw_values, (0, 1)).all() for v in sources):
        return None  # kriged indicators always stray a little
    is_negative = at_targets(study, predictions < limit)
    lowest = transform.inverse(np.array([lowest], float))[0]
    is_slight = -lowest < _SLIGHT * max(variable.raw_values.std() for variable in sources)
    text = (
        f"{study.names[number]} is never negative, but has negative predictions at "
        f"{some_targets(study, int(is_negative.sum()), int(is_negative.argmax()))}, down to "
        f"{lowest:.3g}; if it cannot be, take these as 0, "
        f"or transform the data, as with {option('boxcox', '0.5')}"
    )
    return Message(text, "data", number, is_note=is_slight and is_negative.mean() < _RARE)


def _odd_predictions(study: Study, results: Results) -> Iterator[Message]:
    """A variable is named under the first check that finds anything."""
    names = study.result_names
    waiting = [_predictions(study, results, k) for k in range(len(names))]
    for check in (_far_outside, _negative):
        messages = [None if p is None else check(study, p, k) for k, p in enumerate(waiting)]
        waiting = [None if message else p for message, p in zip(messages, waiting, strict=True)]
        yield from as_one(messages, names)


def _negative_variances(study: Study, results: Results) -> Iterator[Message]:
    if not any(message.about == "negative" for message in results.messages):
        return
    messages = []
    for name, variances in results.variances.items():
        is_negative = at_targets(study, variances < 0)
        text = (
            f"{name} has a negative kriging variance at "
            f"{some_targets(study, int(is_negative.sum()), int(is_negative.argmax()))}: the model "
            "is not valid for these data; use positive sills, and models such as Sph or Exp"
        )
        messages.append(Message(text, "variances") if is_negative.any() else None)
    yield from as_one(messages, list(results.variances))


def without_pairs(study: Study, names: list[str]) -> Iterator[Message]:
    """The warning for those variables, if any, whose sample variograms are empty."""
    if names and not any(message.about == "coordinates" for message in study.messages):
        yield Message(
            f"the sample variogram of {' and '.join(names)} holds no pairs; raise the cutoff, "
            "which is in the units of the distances, or widen the direction",
            "cutoff",
        )


RULES = (counted_by_cause, _negative_variances, _odd_predictions)
