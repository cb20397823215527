"""Arguments as callers give them, checked and made into the values that the core takes."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import fields
from numbers import Integral, Real
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from gstat_py.analysis.options import Options
from gstat_py.arrays import Array
from gstat_py.data.variables import LARGEST_NUMBER, Neighbourhood
from gstat_py.errors import NotAllowedError, did_you_mean
from gstat_py.language.options import Settings, options_of
from gstat_py.running import MOST_THREADS, Runner
from gstat_py.variogram.table import Direction, SampleOptions

T = TypeVar("T")

# The settings of a command file that concern the analysis, and not its files
SETTING_NAMES = {"condition_limit", "block_nodes", "map_height", "ties", "split"} | {
    field.name for table in (Options, SampleOptions, Direction) for field in fields(table)
}


def reals(given: ArrayLike, what: str, gaps: bool = False) -> Array:
    """A copy as finite reals; with `gaps`, some may be NaN."""
    try:
        numbers: Array = np.ma.filled(np.ma.array(given, dtype=float, copy=True), np.nan)
    except (TypeError, ValueError, OverflowError):
        raise NotAllowedError(f"{what}: give an array of numbers") from None
    sound = (abs(numbers) <= LARGEST_NUMBER) | (gaps & np.isnan(numbers))
    if not sound.all():
        row = np.argwhere(~np.atleast_1d(sound))[0, 0]
        raise NotAllowedError(f"{what}: row {row} is missing or not finite; leave such rows out")
    return numbers


def columns(given: ArrayLike | None, rows: int, what: str) -> Array:
    """(rows, p), from one column, several or none."""
    numbers = np.zeros((rows, 0)) if given is None else reals(given, what)
    if numbers.ndim not in (1, 2) or len(numbers) != rows:
        raise NotAllowedError(f"{what}: give {rows} rows, not the shape {numbers.shape}")
    return np.ascontiguousarray(numbers[:, None] if numbers.ndim == 1 else numbers)


def points_of(given: ArrayLike, what: str) -> tuple[Array, int]:
    """(n, 3) points, and the number of coordinates that were given."""
    numbers = reals(given, what)
    numbers = numbers[:, None] if numbers.ndim == 1 else numbers
    if numbers.ndim != 2 or not 1 <= numbers.shape[1] <= 3:
        raise NotAllowedError(f"{what}: give a row of 1 to 3 coordinates for each point")
    points = np.pad(numbers, ((0, 0), (0, 3 - numbers.shape[1])))
    return np.ascontiguousarray(points), numbers.shape[1]


def require_latitudes(points: Array, what: str) -> None:
    """Refuse points that are not on the globe."""
    if (abs(points[:, 1]) > 90).any():
        raise NotAllowedError(f"{what}: with longlat, the second column is a latitude in degrees")


def several_reals(given: Any, what: str) -> list[float]:
    """None, one number or a list of them."""
    return [] if given is None else reals(given, what).ravel().tolist()


def checked_count(number: int, what: str, lowest: int, highest: int = 2**31 - 1) -> int:
    """A whole number within limits."""
    if not (isinstance(number, int | np.integer) and lowest <= number <= highest):
        raise NotAllowedError(f"{what}: give a whole number from {lowest} to {highest}")
    return int(number)


def one_real(given: Any, what: str) -> float | None:
    """One finite number, or None."""
    if given is None:
        return None
    number = reals(given, what)
    if number.size != 1:
        raise NotAllowedError(f"{what}: give one number")
    return float(number.item())


def flag(given: Any, what: str) -> bool:
    """True or false, also as a number or None."""
    if not (given is None or isinstance(given, Real | np.bool_)):
        raise NotAllowedError(f"{what}: give True or False")
    return bool(given)


def checked_kind(given: Any, kind: type[T], what: str) -> T:
    """The argument itself, if it is of this class."""
    if not isinstance(given, kind):
        raise NotAllowedError(f"{what}: give a {kind.__name__}, not {type(given).__name__}")
    return given


def neighbourhood_of(given: Any) -> Neighbourhood:
    """A number stands for that many of the nearest, and None for all."""
    if given is None:
        return Neighbourhood()
    if isinstance(given, Integral) and not isinstance(given, bool):
        return Neighbourhood(maximum=checked_count(int(given), "neighbourhood", 1))
    if not isinstance(given, Neighbourhood):
        raise NotAllowedError(
            f"neighbourhood: give a Neighbourhood, or a number of the nearest, not {given!r}"
        )
    return given


def runner_with(threads: int | None, scheduler: str | None = None) -> Runner:
    """On all cores, unless `threads` is given."""
    if scheduler is not None:
        checked_kind(scheduler, str, "scheduler")
    if threads is None:
        return Runner(scheduler=scheduler)
    return Runner(checked_count(threads, "threads", 1, MOST_THREADS), scheduler)


def one_column(given: ArrayLike, rows: int, what: str) -> Array:
    """(rows,)."""
    table = columns(given, rows, what)
    if table.shape[1] != 1:
        raise NotAllowedError(f"{what}: give one number for each point")
    return table[:, 0].copy()


def _is_number(value: Any, kind: str) -> bool:
    if kind == "integer":
        return isinstance(value, Integral | np.bool_)
    if isinstance(value, np.ndarray) and value.shape == ():
        value = value.item()
    return isinstance(value, Real | np.bool_) and bool(np.isfinite(float(value)))


def settings_of(given: Mapping[str, Any]) -> Settings:
    """Keyword arguments as the settings of the same names, within the same limits."""
    rows = {row.field: row for row in options_of(Settings) if row.field in SETTING_NAMES}
    changes: dict[str, Any] = {}
    for name, value in given.items():
        if name not in rows:
            raise TypeError(f"unexpected keyword argument {name!r}{did_you_mean(name, rows)}")
        if value is None:
            continue
        kind = rows[name].kind
        if kind.type == "string":
            fits = isinstance(value, str) and value in (kind.choices or [value])
        else:
            fits = _is_number(value, kind.type) and kind.allows(value)
        if not fits:
            raise NotAllowedError(f"{name}: it takes one {kind}, not {value!r}")
        changes[name] = {"string": str, "real": float, "integer": int}[kind.type](value)
    return Settings(**changes)
