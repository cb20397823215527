"""Ticks whose labels never touch, however long the numbers and however short the axis."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
from matplotlib.ticker import FuncFormatter, Locator, NullLocator

from gstat_py.arrays import Array
from gstat_py.plots.palettes import round_step

_MOST_TICKS = 8
_IN_A_DECADE = ((1, 1.5, 2, 3, 5, 7), (1, 2, 3, 5), (1, 2, 5), (1, 3))
_DIGIT_WIDTH = 0.64  # of the font's size
_GAP = 1.2  # between labels, likewise


def number_text(value: float, position: int | None = None) -> str:
    """A number in full, with a true minus sign; with an exponent only if that is shorter."""
    text = f"{value + 0.0:.12g}"
    if abs(value) >= 1e8 and float(f"{value:.4g}") == value:
        text = f"{value:.4g}"
    return text.replace("e+0", "e").replace("e+", "e").replace("e-0", "e-").replace("-", "−")


def set_ticks(axis: Any, lengthwise: bool) -> None:
    """Give a matplotlib axis such ticks. `lengthwise` labels read along it."""
    axis.set_major_locator(_RoomyTicks(lengthwise))
    axis.set_major_formatter(FuncFormatter(number_text))
    axis.set_minor_locator(NullLocator())


class _RoomyTicks(Locator):
    """The densest round numbers that fit. It looks again whenever the axis is drawn."""

    axis: Any

    def __init__(self, lengthwise: bool) -> None:
        self._lengthwise = lengthwise

    def __call__(self) -> Any:
        return self.tick_values(*self.axis.get_view_interval())

    def tick_values(self, vmin: float, vmax: float) -> Any:
        low, high = sorted((vmin, vmax))
        if not 0 < high - low < math.inf:
            return [low]
        axes = self.axis.axes
        horizontal = self.axis.axis_name == "x"
        points = (axes.bbox.width if horizontal else axes.bbox.height) * 72 / axes.figure.dpi
        length = points / self.axis.majorTicks[0].label1.get_fontsize()
        scaled = self.axis.get_transform().transform
        start, end = scaled(np.array([low, high]))
        for ticks in _candidates(low, high, self.axis.get_scale() == "log"):
            places = (scaled(ticks) - start) / (end - start) * length
            sizes = np.ones(len(ticks))
            if self._lengthwise:
                sizes = _DIGIT_WIDTH * np.array([len(number_text(tick)) for tick in ticks])
                # A long label that stuck out would meet the title, or a label of the other axis.
                inside = np.minimum(places, length - places) >= sizes / 2 - 1
                ticks, places, sizes = ticks[inside], places[inside], sizes[inside]
            gaps = np.diff(places) - (sizes[1:] + sizes[:-1]) / 2
            if 0 < len(ticks) <= _MOST_TICKS and (gaps >= _GAP).all():
                return ticks
        step = round_step((high - low) / 20)
        return [step * round((low + high) / 2 / step)]


def _candidates(low: float, high: float, logarithmic: bool) -> Iterator[Array]:
    """Round numbers within the range, ever fewer."""
    slack = 1e-9
    if logarithmic:
        powers = np.arange(math.floor(math.log10(low)), math.ceil(math.log10(high)) + 1)
        series = [np.outer(10.0**powers, digits).ravel() for digits in _IN_A_DECADE]
        series += [10.0 ** powers[powers % every == 0] for every in (1, 2, 3, 5, 10, 20, 50)]
        for ticks in series:
            ticks = ticks[(ticks >= low * (1 - slack)) & (ticks <= high * (1 + slack))]
            if len(ticks) > 1:
                yield ticks
    step = round_step((high - low) / (_MOST_TICKS + 1))
    while step < 3 * (high - low):
        yield step * np.arange(np.ceil(low / step - slack), np.floor(high / step + slack) + 1)
        step = round_step(1.5 * step)
