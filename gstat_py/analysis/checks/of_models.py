"""Warnings about models and known means that do not suit their data."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from gstat_py.analysis.checks.rules import (
    box_around,
    for_each_variable,
    has_odd_numbers,
    planar,
    spacing_of,
    spread_rows,
)
from gstat_py.analysis.study import Study
from gstat_py.arrays import Array
from gstat_py.data.transforms import AutomaticBoxCox, Indicator, Standardised, Transform, unscaled
from gstat_py.data.variables import Variable
from gstat_py.messages import Message, option
from gstat_py.models.coregionalisation import check_coregionalisation
from gstat_py.models.model import Model, Term
from gstat_py.models.shapes import SHAPES
from gstat_py.prediction.trend import Basis

_FEWEST = 10  # observations; fewer say too little of a variance or a spacing
_MOST_SITES = 2000  # are enough for a rough mean or variance
_MOST_PAIRED = 64  # sites, whose pairs give the variance that a model expects
_VARIANCE_FACTOR = 50  # standard errors are then seven times off, which chance does not explain
_INDICATOR_VARIANCE = 2  # it is at most 1/4, but a sill of 1 is usual where only weights matter
_MEAN_DEVIATIONS = 3  # a field may lie this far from its mean, throughout a small region
_MEAN_FACTOR = 10  # a logarithm is less than this part of most contents
_TAIL = 0.05  # of the values; no weighting of the sites puts their mean out there
_RANGE_FACTOR = 10  # ten ranges away, no model leaves any correlation
_LONG_RANGE = 50  # diagonals
_NEGLIGIBLE = 0.05  # as a part of the variance


def _given_model(study: Study, number: int) -> Model | None:
    """The model that will be used as it is, if there are enough data to judge it by."""
    variable = study.problem.variables[number]
    if not study.method.needs_model or len(variable) < _FEWEST or has_odd_numbers(study, number):
        return None
    return study.problem.models.get((number, number))


def _functions(study: Study, number: int, rows: Array) -> Array:
    """(rows, p): the base functions of a variable at some of its observations."""
    alone = study.posed.only(number)
    some = alone.variables[0].subset(rows)
    return Basis(replace(alone, variables=(some,))).at_observations(0)


def _scale_of(variable: Variable) -> str:
    if variable.transform == Transform():
        return f"the untransformed {variable.name}"
    label = variable.transform.label(variable.name)
    return f"the standardised {label}" if isinstance(variable.transform, Standardised) else label


def _sill(study: Study, number: int) -> Message | None:
    variable = study.problem.variables[number]
    model = _given_model(study, number)
    if model is None or variable.variance_function != "identity":
        return None
    points = planar(study, variable.coordinates[spread_rows(len(variable), _MOST_PAIRED)])
    first, second = np.triu_indices(len(points), 1)
    expected = float(model.at_lags(points[first] - points[second]).mean())
    if variable.error_variances is not None:
        expected += float(variable.error_variances.mean())
    observed = float(variable.values.var(ddof=1))
    if not (expected > 0 and observed > 0):
        return None
    highest = _VARIANCE_FACTOR * observed
    if isinstance(variable.transform, Indicator):
        highest = _INDICATOR_VARIANCE
    if observed > _VARIANCE_FACTOR * expected:  # a trend may account for it
        rows = spread_rows(len(variable), _MOST_SITES)
        functions = _functions(study, number, rows)
        values = variable.values[rows]
        observed = float(np.var(values - functions @ np.linalg.lstsq(functions, values, None)[0]))
        if observed <= _VARIANCE_FACTOR * expected:
            return None
    elif expected <= highest:
        return None
    text = (
        f"{variable.name}: the model implies a variance of {expected:.3g} among the sites, and "
        f"the data have {observed:.3g}, so all variances are far off; the model must describe "
        f"{_scale_of(variable)}: check the transform and the units, or let auto find a model"
    )
    return Message(text, "model", number)


def _range(study: Study, number: int) -> Message | None:
    variable = study.problem.variables[number]
    model = _given_model(study, number)
    if model is None or not model.bounded:
        return None
    terms = [term for term in model.terms if term.range and term.sill]
    if not terms or any(term.shape in ("Per", "Leg") for term in terms):
        return None
    points = planar(study, variable.coordinates)
    low, high = box_around(points)
    diagonal = float(np.linalg.norm(high - low))
    longest = max(term.range * max(1, term.kappa) ** 0.5 for term in terms)
    shortest = min(term.range for term in terms)
    dimensions = 2 if np.count_nonzero(high > low) > 1 else 1
    even_spacing = diagonal / len(points) ** (1 / dimensions)
    reach = _RANGE_FACTOR * longest
    if reach < even_spacing and reach < (spacing := spacing_of(points)):
        cause = f"is far below the distance between neighbouring sites (about {spacing:.3g})"
    elif 0 < _LONG_RANGE * diagonal < shortest and _is_flat(terms, diagonal, variable):
        cause = f"is far beyond the extent of the sites ({diagonal:.3g})"
    else:
        return None
    units = "km" if study.problem.longlat else "the units of the coordinates"
    if not study.problem.longlat and shortest > diagonal and (abs(points) <= (360, 90, 0)).all():
        units += f" or, if those are degrees, add {option('longlat', True)}"
    text = (
        f"{variable.name}: the range of {max(term.range for term in terms):g} {cause}, so the "
        f"model acts as a nugget alone; give it in {units}"
    )
    return Message(text, "model", number)


def _is_flat(terms: list[Term], diagonal: float, variable: Variable) -> bool:
    """Whether terms hardly rise over the extent of the data, as a straight line would."""
    if any(term.anisotropy for term in terms):
        return False
    rise = Model(tuple(terms)).semivariance([diagonal])[0]
    return bool(rise < _NEGLIGIBLE * variable.values.var())


def _negative_sills(study: Study, number: int) -> Message | None:
    """One negative term among several may be valid, but not a negative nugget."""
    model = study.problem.models.get((number, number))
    if model is None or not study.method.needs_model:
        return None
    nugget = sum(term.sill for term in model.terms if term.shape in ("Nug", "Err"))
    sills = [term.sill for term in model.terms]
    if nugget >= 0 and not min(sills, default=0) < 0 >= max(sills):
        return None
    text = (
        f"{study.names[number]}: the {'nugget' if nugget < 0 else 'sill'} of the model is "
        "negative, so it is not valid, and kriging may give negative variances; leave out that "
        "term and fit again, or let auto find a model"
    )
    return Message(text, "model", number)


def _model(study: Study, number: int) -> Message | None:
    return _negative_sills(study, number) or _range(study, number) or _sill(study, number)


def _is_on_the_other_scale(variable: Variable, mean: float) -> bool:
    """Whether a mean lies in the far tail of the values, and amid their logarithms or originals."""
    rows = spread_rows(len(variable), _MOST_SITES)
    # To interpolate, numpy imports its masked arrays, which takes a tenth of a short job.
    low, high = np.quantile(variable.values[rows], [_TAIL, 1 - _TAIL], method="nearest")
    raw = variable.raw_values[rows]
    if low <= mean <= high or not mean or raw.min() <= 0:
        return False
    others = [np.log(raw), np.log10(raw)] if variable.transform == Transform() else [raw]
    return any(np.quantile(other, 0.25) <= mean <= np.quantile(other, 0.8) for other in others)


def _known_mean(study: Study, number: int) -> Message | None:
    variable = study.problem.variables[number]
    if variable.coefficients is None or not len(variable) or has_odd_numbers(study, number):
        return None
    transform = unscaled(variable.transform)
    if not (study.method.trend == "given" or study.method.task == "variography"):
        return None
    if isinstance(transform, AutomaticBoxCox):
        return None
    functions = _functions(study, number, spread_rows(len(variable), _MOST_SITES))
    mean = float((functions @ variable.coefficients).mean())
    low = variable.values.min()
    high = variable.values.max()
    model = study.problem.models.get((number, number))
    deviation = max(model.sill, 0) ** 0.5 if model else 0.0
    gap = max(low - mean, mean - high)
    if isinstance(variable.transform, Indicator):
        is_far = not 0 <= mean <= 1
    elif len(variable) < _FEWEST:
        is_far = gap > max(high - low, _MEAN_DEVIATIONS * deviation) > 0
    elif _is_on_the_other_scale(variable, mean) or (
        0 < mean < low and _MEAN_FACTOR * mean < np.median(variable.values)
    ):
        is_far = True
    else:
        is_far = gap > _MEAN_DEVIATIONS * max(deviation, variable.values.std()) > 0
    if not is_far:
        return None
    given = option("mean" if len(variable.coefficients) == 1 else "coefficients")
    text = (
        f"{variable.name}: the known mean of {mean:g} is far from the data, which run from "
        f"{low:g} to {high:g}; {given} must give the mean of {_scale_of(variable)}: "
        "correct it, or leave it out"
    )
    return Message(text, "mean", number)


def _surplus_arguments(study: Study) -> Iterator[Message]:
    for (first, _), model in study.problem.models.items():
        for term in model.terms:
            if term.surplus is not None:
                takers = ", ".join(name for name, shape in SHAPES.items() if shape.has_kappa)
                text = (
                    f"{term.shape} takes no shape parameter (only {takers} do), so "
                    f"{term.surplus:g} has no effect, and the term is {term.text()}; write numbers "
                    "without commas, and anisotropy as an angle and a ratio"
                )
                yield Message(text, "model", first)
                return


def _coregionalisation(study: Study) -> Iterator[Message]:
    cokriging = study.is_joint and study.method.needs_model
    if study.options.no_check and cokriging and not study.automatic:
        yield from map(Message, check_coregionalisation(study.problem.models, study.names, False))


RULES = (
    _coregionalisation,
    _surplus_arguments,
    for_each_variable(_model),
    for_each_variable(_known_mean),
)
