"""Which numbers of a column look like codes for a missing value, or like slips of the pen."""

from __future__ import annotations

import re

import numpy as np

from gstat_py.arrays import Array, distinct

_NINES = re.compile(r"-?99+(\.9+|\.25)?")  # -999.25 is usual in well logs
_ENDS_OF_INTEGERS = (-(2**31), 1 - 2**31, -32768, -32767, 32767, 65535, 2**31 - 1, 2**32 - 1)
_HUGE = 1e29  # 1e30, 1e31 and the largest real of 4 bytes are all in use
_LEAST_CONSTANT_CODE = 999
_MOST_AT_AN_END = 3  # distinct values; more than these are a population of their own
# An extreme value lies this many ranges of the others beyond them; the range of a few says less.
_EXTREME_GAP = 10
_EXTREME_GAP_AMONG_FEW = 1000
_REPEATED_GAP = 5  # ranges; a tail this thin does not hit one number twice
_TAIL_GAP = 2  # whole degrees, say, run on below 0 with no wider gap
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
    if not len(others):  # a constant of 99 may well be meant, and one of -99 hardly
        return [value for value in ends if value < 0 or value >= _LEAST_CONSTANT_CODE]
    if not ends:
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


def negative_codes(column: Array, may_be_signs: bool = False) -> list[float]:
    """Negative whole numbers among values that are otherwise not negative.

    Each is repeated, or there is one that lies further from the others than their range.
    """
    is_negative = column < 0
    numbers, counts = np.unique(column[is_negative], return_counts=True)
    if not 0 < len(numbers) <= _MOST_AT_AN_END or (numbers % 1).any() or is_negative.all():
        return []
    others = column[~is_negative]
    low = others.min()
    high = others.max()
    gap = low - numbers[-1]
    if counts.min() == 1:
        return numbers.tolist() if len(others) >= _FEW and gap > high - low > 0 else []
    is_whole = not (others % 1).any()
    if len(numbers) > 1 and is_whole and gap <= _TAIL_GAP:
        return []
    is_signs = numbers[0] == -1 and is_whole and high == 1 and (low == 1 or may_be_signs)
    return [] if is_signs else numbers.tolist()


def repeated_top(column: Array) -> list[float]:
    """A repeated whole number far above all others, such as 255 in a column of bytes."""
    top = float(column.max())
    if not top.is_integer():
        return []
    others = column[column != top]
    if not _FEW <= len(others) < len(column) - 1:
        return []
    high = others.max()
    return [top] if top - high > _REPEATED_GAP * (high - others.min()) > 0 else []


def extreme_values(column: Array) -> list[float]:
    """The few values that lie far beyond all others, also for data with a heavy tail."""
    values = distinct(column)
    for count in range(min(_MOST_AT_AN_END, len(values) - _FEWEST), 0, -1):
        for below in range(count + 1):
            above = len(values) - (count - below)
            others = values[below:above]
            nearest = [*values[:below][-1:], *values[above:][:1]]
            if all(_is_extreme(value, others) for value in nearest):
                return [*values[:below].tolist(), *values[above:].tolist()]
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
