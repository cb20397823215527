"""What the rules share."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import TypeAlias

import numpy as np

from gstat_py.analysis.study import Study
from gstat_py.arrays import Array, distinct
from gstat_py.data.variables import BaseFunction, Variable, location_text
from gstat_py.messages import Message
from gstat_py.models.shapes import EARTH_RADIUS

Rule: TypeAlias = Callable[[Study], Iterator[Message]]
TARGETS_AT_A_TIME = 2**16  # so that no rule holds the coordinates of all cells
_PROBES = 16  # points whose nearest neighbours give the spacing


def for_each_variable(check: Callable[[Study, int], Message | None]) -> Rule:
    """The rule that checks every variable, by its number, and gives one warning for them all."""

    def rule(study: Study) -> Iterator[Message]:
        messages = [check(study, k) for k in range(len(study.names))]
        yield from as_one(messages, study.names)

    return rule


def as_one(messages: Sequence[Message | None], names: Sequence[str]) -> Iterator[Message]:
    """The first of the variables' messages, which then names the other variables that have one."""
    given = [(message, name) for message, name in zip(messages, names, strict=True) if message]
    given.sort(key=lambda pair: pair[0].is_note)  # a note must not stand for a warning
    if given:
        first = given[0][0]
        others = ", ".join(name for _, name in given[1:])
        yield replace(first, text=f"{first.text} (likewise for {others})") if others else first


def covariates_of(variable: Variable) -> Iterator[tuple[BaseFunction, Array]]:
    """Each base function that is a covariate, by the header's name, and its values at the sites."""
    functions = [function for function in variable.trend if function.powers is None]
    headings = () if variable.records is None else variable.records.covariate_names
    for k, (function, heading) in enumerate(zip(functions, headings, strict=False)):
        functions[k] = replace(function, name=heading or function.name)
    return zip(functions, variable.covariates.T, strict=False)


def counted(count: int, noun: str) -> str:
    """`1 record`, or `2 records`."""
    return f"{count} {noun}" if count == 1 else f"{count} {noun}s"


def spread_rows(count: int, most: int) -> Array:
    """At most so many of `count` rows, from all parts of a table and always the same."""
    if count <= most:
        return np.arange(count)
    golden_ratio = (5**0.5 - 1) / 2  # its multiples fall in step with no lattice
    return distinct((np.arange(most) * golden_ratio % 1 * count).astype(np.intp))


def box_around(points: Array) -> tuple[Array, Array]:
    """The lowest and the highest of each coordinate."""
    low = np.array([axis.min() for axis in points.T])
    high = np.array([axis.max() for axis in points.T])
    return low, high


def planar(study: Study, points: Array) -> Array:
    """In the units of ranges and radii; roughly so with longlat."""
    if not study.problem.longlat:
        return points
    longitudes, latitudes = np.radians(points[:, :2]).T
    east = (longitudes - longitudes[0] + np.pi) % (2 * np.pi) - np.pi
    return EARTH_RADIUS * np.column_stack([east * np.cos(latitudes).mean(), latitudes, 0 * east])


def spacing_of(points: Array) -> float:
    """A distance within which a quarter of the points have another one."""
    nearest = []
    for probe in points[spread_rows(len(points), _PROBES)]:
        squares = sum((axis - at) ** 2 for axis, at in zip(points.T, probe, strict=True))
        nearest.append(np.min(squares, where=squares > 0, initial=np.inf))
    return float(np.sqrt(np.sort(nearest)[len(nearest) // 4]))


def has_odd_numbers(study: Study, number: int) -> bool:
    """Whether a variable's data have a warning, which is the likelier cause of further faults."""
    causes = ("values", "category", "threshold", "covariates")
    return any(message.about in causes and message.variable == number for message in study.messages)


def fewest_neighbours(study: Study, variable: Variable) -> int:
    """One for each coefficient to estimate. A class that the neighbours lack drops out."""
    if study.method.trend != "estimated":
        return 1
    return max(sum(function.origin != "class" for function in variable.trend), 1)


def picks_coefficients(study: Study) -> bool:
    """Whether each target sets one covariate to 1, the usual way to get a trend's coefficients."""
    locations = study.locations
    if study.method.name not in ("trend", "ls") or locations is None or locations.points is None:
        return False
    if not 0 < len(locations) <= len(locations.covariates) + 1:
        return False
    covariates = locations[:].covariates
    return bool(covariates.any() and np.isin(covariates, (0, 1)).all())


def target_count(study: Study) -> int:
    """The number of locations or, in cross validation, of observations."""
    return len(study.problem.variables[0] if study.locations is None else study.locations)


def target_coordinates(study: Study, rows: Array) -> Array:
    """(T, 3): of some targets."""
    if study.locations is None:
        return study.problem.variables[0].coordinates[rows]
    return study.locations.coordinates(rows)


def some_targets(study: Study, count: int, first: int) -> str:
    """`3 of 20 cells, the first at (5, 15)`, where `first` is the number of that target."""
    place = location_text(target_coordinates(study, np.array([first]))[0], study.problem.axes)
    if study.locations is None:
        noun = "observation"
        place = f"{place}, {study.problem.variables[0].place_of(first)}"
    else:
        noun = "location" if study.locations.geometry is None else "cell"
    which = "" if count == 1 else "the first "
    return f"{count} of {counted(target_count(study), noun)} ({which}at {place})"


def at_targets(study: Study, result: Array) -> Array:
    """(T,): a result without the cells that are off the mask."""
    if study.locations is None or len(study.locations) == result.size:
        return result.ravel()
    return study.locations.of(result)
