"""The variables of the environment by which gstat sets its random stream."""

from __future__ import annotations

import os
import re
from collections.abc import Callable

from gstat_py.errors import NotAllowedError, quoted
from gstat_py.simulation.stream import Stream

_SEED_FOR_ZERO = 4357  # that of GSL
_C_INTEGER = re.compile(r"[-+]?(?:(0[xX][0-9a-fA-F]{1,30})|(0[0-7]{0,30})|[1-9][0-9]{0,30})")


def stream_of(seed: int, warn: Callable[[str], None]) -> Stream:
    """`GSL_RNG_SEED` overrides the seed given."""
    if (generator := os.environ.get("GSL_RNG_TYPE") or "mt19937") != "mt19937":
        warn(f"GSL_RNG_TYPE={quoted(generator)} is ignored; the generator is always mt19937")
    if not (text := os.environ.get("GSL_RNG_SEED", "").strip()):
        return Stream(seed)
    if not (number := _C_INTEGER.fullmatch(text)):
        raise NotAllowedError(f"GSL_RNG_SEED: {quoted(text)} is not a whole number")
    hexadecimal, octal = number.groups()
    base = 16 if hexadecimal else 8 if octal else 10
    return Stream(int(text, base) % 2**32 or _SEED_FOR_ZERO)
