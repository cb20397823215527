"""Warnings about the covariates and strata at the targets."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from gstat_py.analysis.checks.rules import (
    TARGETS_AT_A_TIME,
    covariates_of,
    has_odd_numbers,
    picks_coefficients,
    some_targets,
    spread_rows,
)
from gstat_py.analysis.study import Study
from gstat_py.arrays import Array
from gstat_py.data.covariates import CellCovariate, ColumnCovariate, Covariate
from gstat_py.data.locations import Locations
from gstat_py.errors import quoted
from gstat_py.messages import Message

_FEWEST = 5  # observations; fewer do not show the range of a covariate
_MOST_LOOKED_UP = 2**14  # targets, to see whether a covariate needs a closer look


def without_unknown_cells(study: Study) -> Study:
    """The study without the cells that lack a covariate, and with a warning if there are any."""
    if study.locations is None:
        return study
    known = study.locations.with_known_covariates()
    if not (lost := len(study.locations) - len(known)):
        return study
    moved = np.flatnonzero(study.locations.cells[: len(known)] != known.cells)
    first = int(moved[0]) if len(moved) else len(known)
    values = study.locations[first : first + 1].covariates[0]
    name = study.locations.covariates[int(np.isnan(values).argmax())].name
    text = (
        f"no result at {some_targets(study, lost, first)}: the base function {quoted(name)} is "
        "missing there; fill the gaps of its map"
    )
    return replace(study, locations=known).warned([Message(text)])


def _values(covariate: Covariate, locations: Locations, rows: slice | Array) -> Array:
    return replace(locations, covariates=(covariate,))[rows].covariates[:, 0]


def _bounds(covariate: Covariate, locations: Locations) -> tuple[float, float]:
    """The lowest and highest value of a map, or of a covariate at many of the locations."""
    if isinstance(covariate, CellCovariate | ColumnCovariate):
        values = covariate.values
    else:
        values = _values(covariate, locations, spread_rows(len(locations), _MOST_LOOKED_UP))
    return float(np.fmin.reduce(values, axis=None)), float(np.fmax.reduce(values, axis=None))


def _beyond(
    covariate: Covariate, locations: Locations, number: int, low: float, high: float
) -> tuple[int, int, float]:
    """How many of a variable's targets are outside these limits; the first, and its value."""
    count = 0
    first = 0
    value = np.nan
    for start in range(0, len(locations), TARGETS_AT_A_TIME):
        rows = slice(start, start + TARGETS_AT_A_TIME)
        values = _values(covariate, locations, rows)
        is_beyond = (values < low) | (values > high)
        if locations.strata is not None:
            is_beyond &= locations.strata[rows] == number
        if not count and is_beyond.any():
            first = start + int(is_beyond.argmax())
            value = values[is_beyond.argmax()]
        count += int(is_beyond.sum())
    return count, first, value


def _covariate(
    study: Study, number: int, name: str, observed: Array, covariate: Covariate
) -> str | None:
    locations = study.locations
    assert locations is not None
    low = observed.min()
    high = observed.max()
    lowest, highest = _bounds(covariate, locations)
    at_data = f"from {low:g} to {high:g} at the sites of {study.names[number]}"
    if isinstance(covariate, CellCovariate) and lowest == highest and len(locations) > 1:
        is_plain = lowest == 1 and ((observed != low) & (observed != high)).any()
        if is_plain or not low <= lowest <= high:
            return (
                f"{name} is {lowest:g} in all cells, and stands for a covariate that runs "
                f"{at_data}; give a map of the covariate in place of a plain mask"
            )
    span = high - low
    if not span or (lowest >= low - span and highest <= high + span):
        return None
    count, first, value = _beyond(covariate, locations, number, low - span, high + span)
    if not count:
        return None
    return (
        f"{name} is far outside its range in the data ({at_data}) at "
        f"{some_targets(study, count, first)}, where it is {value:g}; the trend is extrapolated "
        "there, so check its units, its missing code and the order of the covariates"
    )


def _covariates(study: Study) -> Iterator[Message]:
    locations = study.locations
    if locations is None or not len(locations) or not study.method.uses_trend:
        return
    if picks_coefficients(study):
        return
    variables = study.problem.variables
    columns = [(k, *column) for k, v in enumerate(variables) for column in covariates_of(v)]
    for (number, function, observed), covariate in zip(columns, locations.covariates, strict=False):
        if function.origin == "class" or len(observed) < _FEWEST or has_odd_numbers(study, number):
            continue
        name = quoted(covariate.name)
        if isinstance(covariate, ColumnCovariate):
            name = f"the covariate {quoted(function.name)}"
        if text := _covariate(study, number, name, observed, covariate):
            yield Message(text, "covariates", number)
            return


def _strata_without_variable(study: Study) -> Iterator[Message]:
    if study.locations is None or study.locations.strata is None:
        return
    count = len(study.names)
    if (lacking := study.locations.strata >= count).any():
        targets = some_targets(study, int(lacking.sum()), int(lacking.argmax()))
        yield Message(
            f"no result at {targets}: the {count} variables serve the lowest stratum and the "
            "numbers right after it; add a variable, or number the strata without gaps"
        )


RULES = (_covariates, _strata_without_variable)
