"""Colour scales that suit the values."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from gstat_py.arrays import Array

_MOST_CLASSES = 10
_LARGEST_CLASS = 9999  # longer numbers are measurements, and would not fit side by side
_MOST_LOOKED_AT = 100_000  # enough for a median and the tails
_SKEWED = 0.25  # with the median this low in the range, half of a map would have one colour
_WIDE_RATIO = 5  # of the highest to the lowest; below it a logarithm changes little
_TAIL = 0.01  # the share of the values that may lie beyond each end of a scale
_ROUNDING = 4  # in units of the last place; values that differ by less are one constant
_SOLVER_ROUNDING = 1e-11  # the same, of results in double precision


@dataclass(frozen=True)
class Scale:
    """From values to colours: evenly, evenly in the logarithm, or by class."""

    low: float
    high: float
    palette: str = "viridis"
    logarithmic: bool = False
    beyond: str = "neither"  # where values exceed it: "min", "max" or "both"
    classes: tuple[float, ...] = ()  # ascending

    @cached_property
    def keywords(self) -> dict[str, Any]:
        """What gives a matplotlib artist these colours."""
        from matplotlib import colormaps, colors

        palette = colormaps[self.palette]
        if not self.classes:
            norm = colors.LogNorm if self.logarithmic else colors.Normalize
            return {"cmap": palette, "norm": norm(self.low, self.high)}
        count = len(self.classes)
        shades = palette(np.linspace(0.1, 0.9, count) if count > 1 else [0.5])
        steps = colors.BoundaryNorm(self.class_bounds, count)
        return {"cmap": colors.ListedColormap(shades), "norm": steps}

    @property
    def class_bounds(self) -> Array:
        """Halfway between the classes, and beyond the outer ones."""
        classes = np.array(self.classes)
        margin = max(0.5, abs(self.low) / 1000, abs(self.high) / 1000)
        return np.array([self.low - margin, *(classes[1:] + classes[:-1]) / 2, self.high + margin])


# Blue is surely not, red is surely so, and pale is in doubt.
CHANCES = Scale(0.0, 1.0, "RdYlBu_r")


def scale_for(arrays: Iterable[Array], palette: str = "viridis") -> Scale:
    """One scale for all these values. Missing and infinite ones do not count."""
    known = np.concatenate([values[np.isfinite(values)] for values in arrays])
    if not known.size:
        return Scale(0.0, 1.0, palette)
    low = float(known.min())
    high = float(known.max())
    rounding = max(_ROUNDING * np.finfo(np.result_type(known, np.float32)).eps, _SOLVER_ROUNDING)
    if high - low <= rounding * max(abs(low), abs(high)):
        return Scale(low, high, palette, classes=(float(f"{high:.6g}"),))
    some = known[:: -(-known.size // _MOST_LOOKED_AT)]
    if max(-low, high) <= _LARGEST_CLASS and not (some % 1).any():
        classes = np.unique(known)
        if len(classes) <= min(_MOST_CLASSES, len(known) / 2) and not (classes % 1).any():
            return Scale(low, high, palette, classes=tuple(classes.tolist()))
    lower, median, upper = np.quantile(some, [_TAIL, 0.5, 1 - _TAIL], method="nearest").tolist()
    if 0 < _WIDE_RATIO * low < high and median - low < _SKEWED * (high - low):
        bottom, top, beyond = _without_outliers(*np.log([low, lower, upper, high]))
        if top - bottom > np.log(_WIDE_RATIO):
            low = lower if beyond in ("min", "both") else low
            high = upper if beyond in ("max", "both") else high
            return Scale(low, high, palette, logarithmic=True, beyond=beyond)
    low, high, beyond = _without_outliers(low, lower, upper, high)
    return Scale(low, high, palette, beyond=beyond)


def _without_outliers(
    low: float, lower: float, upper: float, high: float
) -> tuple[float, float, str]:
    """The range, less any tail that is longer than all between `lower` and `upper`."""
    body = upper - lower
    below = 0 < body < lower - low
    above = 0 < body < high - upper
    beyond = ("neither", "min", "max", "both")[int(below) + 2 * int(above)]
    return lower if below else low, upper if above else high, beyond
