"""Warnings about the numbers that were observed."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from gstat_py.analysis.checks import codes
from gstat_py.analysis.checks.rules import (
    counted,
    covariates_of,
    for_each_variable,
    has_odd_numbers,
)
from gstat_py.analysis.study import Study
from gstat_py.arrays import Array
from gstat_py.data.records import AXIS_NAMES
from gstat_py.data.transforms import BoxCox, Indicator, NormalScores, unscaled
from gstat_py.data.variables import Variable
from gstat_py.errors import quoted
from gstat_py.messages import Message, option

_FEWEST_TO_COMPARE = 3  # shorter columns may be equal by chance
_ROUNDING = 1e-14  # of the values; a spread this small leaves two digits at most


def _as_read(variable: Variable) -> Variable:
    """Before any transform or average, which would hide a code."""
    records = variable.records
    if records is None or records.as_read is None:
        return variable
    return variable.with_records(records.as_read)


def _covariate_words(name: str) -> str:
    return f"the covariate {quoted(name)}"


def _columns(variable: Variable) -> Iterator[tuple[str, Array]]:
    """The values and the covariates, each with its name in a message."""
    yield "the value", variable.values
    for function, column in covariates_of(variable):
        if function.origin != "class":
            yield _covariate_words(function.name), column


def _holders(variable: Variable, what: str, column: Array, numbers: list[float]) -> str:
    """Where a column has these numbers, and what else it has."""
    holds = np.isin(column, numbers)
    others = column[~holds]
    listed = " or ".join(f"{number:.10g}" for number in numbers)
    if not len(others):
        return f"{variable.name}: {what} is {listed} in all of its {counted(len(column), 'record')}"
    return (
        f"{variable.name}: {what} is {listed} in {counted(int(holds.sum()), 'record')}, the first "
        f"at {variable.place_of(int(holds.argmax()))}, and from {others.min():.10g} to "
        f"{others.max():.10g} in the others"
    )


def _missing_option(code: float) -> str:
    text = f"{code:.15g}"
    if "e" not in text and abs(code) >= 2**31:
        text += ".0"  # a whole number in a command file has 32 bits
    return option("missing", text if float(text) == code else repr(code))


def _declaring(variable: Variable, what: str, numbers: list[float]) -> str:
    """How to make these numbers of a column missing."""
    drifts = [function.name for function in variable.trend if function.origin == "drift"]
    if what in map(_covariate_words, drifts):
        return "declare the raster's missing code, of which a site between cells gets a part"
    rest = ", and write NA for the rest" if len(numbers) > 1 else ""
    return f"add {_missing_option(max(numbers, key=abs))}{rest}"


def _codes_in(variable: Variable) -> Iterator[tuple[str, Array, list[float]]]:
    for k, (what, column) in enumerate(_columns(variable)):
        may_be_signs = k > 0  # a covariate of -1, 0 and 1 is a contrast
        yield what, column, codes.usual_codes(column) or codes.negative_codes(column, may_be_signs)
    for name, column in zip(AXIS_NAMES, variable.coordinates.T, strict=True):
        if column.min() < column.max():
            yield name, column, codes.usual_codes(column, may_be_negative=True)
    if variable.error_variances is not None and np.ptp(variable.error_variances):
        column = variable.error_variances
        yield "the error variance", column, codes.usual_codes(column)


def _odd_numbers(study: Study, number: int) -> Message | None:
    """A missing code or, failing that, an extreme value."""
    variable = _as_read(study.problem.variables[number])
    if not len(variable):
        return None
    for what, column, numbers in _codes_in(variable):
        if numbers:
            text = (
                f"{_holders(variable, what, column, numbers)}; if that stands for a missing "
                f"value, {_declaring(variable, what, numbers)}"
            )
            return Message(text, "values", number)
    transform = unscaled(study.problem.variables[number].transform)
    by_rank = isinstance(transform, Indicator | NormalScores)  # then no size of a value matters
    for what, column in list(_columns(variable))[1 if by_rank else 0 :]:
        if numbers := codes.extreme_values(column) or codes.repeated_top(column):
            text = (
                f"{_holders(variable, what, column, numbers)}; so extreme a number outweighs all "
                f"others: correct it or, if it stands for a missing value, "
                f"{_declaring(variable, what, numbers)}"
            )
            return Message(text, "values", number)
    return None


def _constant_indicator(study: Study, number: int) -> Message | None:
    variable = study.problem.variables[number]
    transform = unscaled(variable.transform)
    if not isinstance(transform, Indicator) or not len(variable):
        return None
    if variable.values.min() < variable.values.max():
        return None
    constant = f"so the indicator is {variable.values[0]:g} at all {counted(len(variable), 'site')}"
    if transform.threshold is None:
        share = "every" if variable.values[0] else "no"
        text = (
            f"{variable.name}: {share} record is of the category {quoted(str(transform.category))}"
            f", {constant}; a category is compared as a text, so write it just as the data do"
        )
        return Message(text, "category", number)
    raw = _as_read(variable).values
    text = (
        f"{variable.name}: the values run from {raw.min():g} to {raw.max():g}, {constant}; choose "
        f"{option('threshold', '')} between them, in the units of the data"
    )
    return Message(text, "threshold", number)


def _beyond_bounds(study: Study, number: int) -> Message | None:
    """Bounds that were pasted from a fit may meet other data."""
    transform = unscaled(study.problem.variables[number].transform)
    if not isinstance(transform, BoxCox):
        return None
    variable = _as_read(study.problem.variables[number])
    for name, bound, beyond in (
        ("lowest", transform.lowest, variable.values < transform.lowest),
        ("highest", transform.highest, variable.values > transform.highest),
    ):
        if beyond.any():
            first = int(beyond.argmax())
            text = (
                f"{variable.name}: the value {variable.values[first]:.10g} at "
                f"{variable.place_of(first)} lies beyond {option(name, f'{bound:.10g}')}, which no "
                "result in the units of the data can pass; move that bound, or leave it out"
            )
            return Message(text, name, number)
    return None


def _flattened_by_a_power(study: Study, number: int) -> Message | None:
    variable = study.problem.variables[number]
    if not isinstance(unscaled(variable.transform), BoxCox) or not len(variable):
        return None
    raw = variable.raw_values
    if raw.min() == raw.max() or np.ptp(variable.values) > _ROUNDING * abs(variable.values[0]):
        return None
    text = (
        f"{variable.name}: the values run from {raw.min():g} to {raw.max():g}, and "
        f"{variable.transform.label(variable.name)} is constant but for rounding at all "
        f"{counted(len(variable), 'site')}; take a milder transform, or other units"
    )
    return Message(text, "values", number)


def _not_indicators(study: Study, number: int) -> Message | None:
    variable = study.problem.variables[number]
    corrects_order = study.options.order and study.method.interpolates
    if not (study.method.indicators or corrects_order) or has_odd_numbers(study, number):
        return None
    if not (is_no_chance := (variable.values < 0) | (variable.values > 1)).any():
        return None
    user = "indicator simulation" if study.method.indicators else option("order", "")
    text = (
        f"{variable.name}: {user} takes the values as chances, and they lie outside 0 to 1 in "
        f"{counted(int(is_no_chance.sum()), 'record')}, the first at "
        f"{variable.place_of(int(is_no_chance.argmax()))}; make them indicators with "
        f"{option('threshold', '')} or {option('category', '')}"
    )
    return Message(text, "values", number)


def _value_as_covariate(study: Study, number: int) -> Message | None:
    variable = _as_read(study.problem.variables[number])
    if len(variable) < _FEWEST_TO_COMPARE:
        return None
    for what, column in list(_columns(variable))[1:]:
        if np.array_equal(column, variable.values):
            text = (
                f"{variable.name}: {what} is the column of the values itself, so it explains "
                f"them fully; give another column as {option('covariates', '')}, or leave it out"
            )
            return Message(text, "covariates", number)
    return None


RULES = (
    for_each_variable(_odd_numbers),
    for_each_variable(_constant_indicator),
    for_each_variable(_beyond_bounds),
    for_each_variable(_flattened_by_a_power),
    for_each_variable(_not_indicators),
    for_each_variable(_value_as_covariate),
)
