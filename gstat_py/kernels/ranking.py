"""Finding the k-th lowest of some keys, and when two distances count as equal."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from gstat_py.arrays import Array
from gstat_py.kernels.jit import inlined, part
from gstat_py.kernels.lanes import LANES, Lanes, count, lane, load, splat, where

_INTERPOLATIONS = 5  # keys that need more steps than this are too uneven for them, and are halved


class Tolerance(NamedTuple):
    """Distances are equal if they differ by the noise of the coordinates, plus a share of them."""

    share: float
    rounding: float  # the noise, as a share of the size of the coordinates
    size: float  # their usual size; near the origin they may be differences of numbers this large


@inlined
def larger(a: float, b: float) -> float:
    """`max` as one instruction; the built-in spends time on NaN."""
    return a if a > b else b


@inlined
def smaller(a: float, b: float) -> float:
    """`min` as one instruction."""
    return a if a < b else b


@inlined
def noise_at(tolerance: Tolerance, x: float, y: float, z: float) -> float:
    """By how much rounding may change a lag from this point."""
    size = larger(larger(abs(x), abs(y)), larger(abs(z), tolerance.size))
    return tolerance.rounding * size


@inlined
def _largest(values: Lanes) -> float:
    first = larger(lane(values, 0), lane(values, 4))
    second = larger(lane(values, 1), lane(values, 5))
    third = larger(lane(values, 2), lane(values, 6))
    fourth = larger(lane(values, 3), lane(values, 7))
    return larger(larger(first, third), larger(second, fourth))


@part
def kth_lowest(
    keys: Array, size: int, total: int, k: int, low: float, high: float, precision: float
) -> float:
    """The k-th lowest of `total` keys from `low` to `high`, to a relative precision.

    Infinities fill the rest of `keys[:size]`, up to whole lanes. Each step counts the keys below
    a threshold, and moves one end of the range to the next key. Nothing is sorted or moved.
    """
    below = np.intp(0)
    above = total
    steps = 0
    while high - low > precision * high:
        steps += 1
        share = (k + 0.3 - below) / (above + 1 - below) if steps <= _INTERPOLATIONS else 0.5
        threshold = low + (high - low) * share
        threshold = threshold if threshold < high else low
        within = 0
        under = splat(-np.inf)
        over = splat(np.inf)
        for j in range(0, size, LANES):
            some = load(keys, j)
            inside = some <= threshold
            within += count(inside)
            lower = where(inside, some, -np.inf)
            higher = where(inside, np.inf, some)
            under = where(lower > under, lower, under)
            over = where(higher < over, higher, over)
        if within < k:
            low = -_largest(0.0 - over)
            below = within
        else:
            high = _largest(under)
            above = within
            if within == k:
                break
    return high
