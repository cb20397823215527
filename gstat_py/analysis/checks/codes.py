"""Which numbers of a column look like codes for a missing value, or like slips of the pen."""

from __future__ import annotations

import re

import numpy as np

from gstat_py.arrays import Array

_NINES = re.compile(r"-?99+(\.9+|\.25)?")  # -999.25 is usual in well logs
_ENDS_OF_INTEGERS = (-(2**31), 1 - 2**31, -32768, -32767, 32767, 65535, 2**31 - 1, 2**32 - 1)
_HUGE = 1e29  # 1e30, 1e31 and the largest real of 4 bytes are all in use
_MOST_AT_AN_END = 3  # distinct values; more than these are a population of their own
# An extreme value lies this many ranges of the others beyond them; the range of a few says less.
_EXTREME_GAP = 10
_EXTREME_GAP_AMONG_FEW = 1000
_FEW = 10
_FEWEST = 3


def is_usual_code(value: float) -> bool:
    """Whether programs often write this number for a missing value."""
    is_nines = _NINES.fullmatch(f"{value:.7g}") is not None
    return is_nines or value in _ENDS_OF_INTEGERS or abs(value) >= _HUGE


def usual_codes(column: Array, may_be_negative: bool = False) -> list[float]:
    """Usual codes that stand apart: by more than the range of the others, or by their sign."""
    ends = []
    others = column
    for extreme in (np.min, np.max):
        for _ in range(_MOST_AT_AN_END):
            if not len(others) or not is_usual_code(value := float(extreme(others))):
                break
            ends.append(value)
            others = others[others != value]
    if not ends or not len(others):
        return []
    low = others.min()
    high = others.max()
    if low == high and len(others) < _FEWEST:
        return [value for value in ends if abs(value) >= _HUGE]
    return [
        value
        for value in ends
        if max(low - value, value - high) > high - low or (value < 0 <= low and not may_be_negative)
    ]


def negative_code(column: Array) -> list[float]:
    """A repeated negative whole number among values that are otherwise not negative."""
    lowest = float(column.min())
    if lowest >= 0 or not lowest.is_integer():
        return []
    others = column[column != lowest]
    count = len(column) - len(others)
    if count < 2 or not len(others) or others.min() < 0:
        return []
    is_signs = lowest == -1 and np.isin(others, (0, 1)).all() and (others == 1).any()
    # Whole degrees, say, thin out towards their lowest value.
    zeros = np.count_nonzero(others == 0)
    is_tail = lowest == -1 and count <= zeros <= np.count_nonzero(others == 1)
    return [] if is_signs or is_tail else [lowest]


def extreme_values(column: Array) -> list[float]:
    """The few values that lie far beyond all others, also for data with a heavy tail."""
    distinct = np.unique(column)
    for count in range(min(_MOST_AT_AN_END, len(distinct) - _FEWEST), 0, -1):
        for below in range(count + 1):
            above = len(distinct) - (count - below)
            others = distinct[below:above]
            nearest = [*distinct[:below][-1:], *distinct[above:][:1]]
            if all(_is_extreme(value, others) for value in nearest):
                return [*distinct[:below].tolist(), *distinct[above:].tolist()]
    return []


def _is_extreme(value: float, others: Array) -> bool:
    """`others` ascend."""
    low = others[0]
    high = others[-1]
    gap = _EXTREME_GAP if len(others) >= _FEW else _EXTREME_GAP_AMONG_FEW
    if max(low - value, value - high) <= gap * (high - low):
        return False
    if value < low or low < 0:
        return True
    # Contents and rain are spread evenly in their logarithms, so the gap must be wide there too.
    smallest = others[1] if low == 0 else low
    return bool(value / high > high / smallest)
