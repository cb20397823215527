"""The Box-Cox transforms among which the likelihood chooses."""

from __future__ import annotations

import math

import numpy as np

from gstat_py.arrays import Array
from gstat_py.data.transforms import BoxCox, Transform

_POWERS = (0.75, 0.5, 0.25, 0.0)  # besides 1; below 0 the mean would be infinite
_MANY_TIES = 0.05  # of the data at the least value, such as zeros or a limit of detection
_SHIFT_MARGIN = 0.3  # of mean − least; the likelihood itself would reward a tiny one
_FINEST_SPREAD = 1e-9  # of transformed values, which lie near −1/power if the data are tiny
_DIGITS = 6


def transforms_to_try(values: Array, shift: float | None) -> list[Transform]:
    """First the linear one. What comes back is capped, and is not negative if no datum is."""
    least = float(values.min())
    span = float(values.max()) - least
    highest = _rounded_up(least + 2 * span, span)

    def bounded(power: float, shift: float) -> BoxCox:
        needs_floor = least >= 0 and shift > 0
        return BoxCox(power, shift, 0.0 if needs_floor else -math.inf, highest)

    if shift is None:
        # Power 1 takes 1 from the shifted values, so a shift of 1 leaves them as they are.
        linear = bounded(1.0, 1.0) if least >= 0 else Transform()
        shift = _needed_shift(values)
    else:
        linear = bounded(1.0, shift)
    others = [bounded(power, shift) for power in _POWERS]
    ends = np.array([least, least + span])
    return [linear, *(one for one in others if np.ptp(one.forward(ends)) > _FINEST_SPREAD)]


def _needed_shift(values: Array) -> float:
    least = float(values.min())
    ties = np.count_nonzero(values == least)
    if least > 0 and ties <= max(1, _MANY_TIES * len(values)):
        return 0.0
    margin = _SHIFT_MARGIN * float((values - least).mean())
    return max(0.0, _rounded_up(margin - least, margin))


def _rounded_up(value: float, scale: float) -> float:
    """To a few digits of `scale`, so that it reads well in a command."""
    decimals = _DIGITS - 1 - math.floor(math.log10(scale))
    rounded = round(value, decimals)
    is_below = value - rounded > 10.0 ** -(decimals + 3)
    return round(rounded + 10.0**-decimals, decimals) if is_below else rounded
