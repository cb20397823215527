"""Eight doubles as one value, so that kernels can state their vector arithmetic outright.

LLVM maps a `Lanes` value to whatever registers the processor has. The operators + − * / and the
comparisons work lane by lane, with numbers standing for eight copies of themselves; comparisons
give masks, which & and | combine. Loads and stores do not check bounds.
"""

from __future__ import annotations

import math
from typing import Any, TypeAlias

import numpy as np

from gstat_py.arrays import Array
from gstat_py.kernels.jit import inlined, intrinsic

Lanes: TypeAlias = Any
LANES = 8

load = intrinsic("load")  # (array, at): eight of a contiguous array, from that flat position
store = intrinsic("store")  # (array, at, lanes): the reverse
prefetch = intrinsic("prefetch")  # (array, at): ask for that part of memory ahead of its use
splat = intrinsic("splat")  # (number): eight copies
lane = intrinsic("lane")  # (lanes, k): one of the eight
where = intrinsic("where")  # (mask, yes, no): as in numpy
sqrt = intrinsic("sqrt")
magnitude = intrinsic("magnitude")
bits = intrinsic("bits")  # (mask): as an integer, with lane 0 in the lowest bit
count = intrinsic("count")  # (mask): the number of true lanes
lowest_bit = intrinsic("lowest_bit")  # (integer): the position of its lowest 1
_low_bits_to_exponent = intrinsic("low_bits_to_exponent")
_exponent_to_low_bits = intrinsic("exponent_to_low_bits")


def scratch(*shape: int) -> Array:
    """Zeros whose first element starts a cache line, so that no load straddles two."""
    size = math.prod(shape)
    block = np.zeros(size + LANES)
    skip = -block.ctypes.data // 8 % LANES
    return block[skip : skip + size].reshape(shape)


_WHOLE = 2.0**52  # adding this leaves a small whole number in the lowest bits of a double
_NO_EXPONENT = -709.0  # its power of two, −1023, has the bits of a 0
_LN2_HIGH = 0.6931471803691238
_LN2_LOW = 1.9082149292705877e-10
_EXP_SERIES = tuple(1 / math.factorial(k) for k in range(14))
_LOG_SERIES = tuple(2 / (2 * k + 1) for k in range(11))


@inlined
def exp(x: Lanes) -> Lanes:
    """eˣ for x ≤ 708, to about one unit in the last place; 0 where it is below 1e-130."""
    clipped = where(x < -300.0, _NO_EXPONENT, x)
    biased = clipped * (1 / math.log(2.0)) + (_WHOLE + 1023)
    power = biased - (_WHOLE + 1023)
    r = clipped - power * _LN2_HIGH - power * _LN2_LOW
    c = _EXP_SERIES
    square = r * r
    even = ((((c[12] * square + c[10]) * square + c[8]) * square + c[6]) * square + c[4]) * square
    odd = ((((c[13] * square + c[11]) * square + c[9]) * square + c[7]) * square + c[5]) * square
    series = 1.0 + (r + square * ((even + c[2]) + r * (odd + c[3])))
    return series * _low_bits_to_exponent(biased)


@inlined
def log(x: Lanes) -> Lanes:
    """ln x for positive normal x, by the series of 2 artanh((m − 1)/(m + 1))."""
    power = _exponent_to_low_bits(x * math.sqrt(2.0)) - (_WHOLE + 1023)
    m = x * _low_bits_to_exponent((_WHOLE + 1023) - power)
    s = (m - 1.0) / (m + 1.0)
    c = _LOG_SERIES
    t = s * s
    t2 = t * t
    even = ((((c[10] * t2 + c[8]) * t2 + c[6]) * t2 + c[4]) * t2 + c[2]) * t2 + c[0]
    odd = (((c[9] * t2 + c[7]) * t2 + c[5]) * t2 + c[3]) * t2 + c[1]
    return s * (even + t * odd) + power * math.log(2.0)
