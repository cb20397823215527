"""The colours and classes of gstat's map actions."""

from __future__ import annotations

import numpy as np

from gstat_py.arrays import Array
from gstat_py.data.geometry import round_step

_GREYS = "acacac 8c8c8c 6c6c6c 4c4c4c 323232 191919 0a0a0a"
ANCHORS = {
    1: "00ff00 ff0000",
    2: "ff0000 00ff00",
    3: "ff00ff 0000ff 00ffff 00ff00 ffff00 ff0000",
    4: "000066 0000a3 0000e1 1900ff 4900ff 7a00ff aa16e8 db35c9 ff54aa ff738b ff926c ffb14d "
    "ffd02e ffef0f ffff5f",
    5: "197f00 339900 59ad00 7fbf00 99cc00 b2d800 d8ed00 f2ff00 fad600 ffbf00 ffa800 ff7f00 "
    "ff6600 ff5400 ff0000",
    6: _GREYS,
    7: _GREYS,
}


def blend(anchors: str, count: int) -> Array:
    """(count, 3): colours from 0 to 255, evenly spaced from the first anchor to the last."""
    points = np.array([list(bytes.fromhex(word)) for word in anchors.split()], float)
    positions = np.arange(count) * (len(points) - 1) / max(count - 1, 1)
    return np.column_stack(
        [np.interp(positions, np.arange(len(points)), part) for part in points.T]
    )


def truncated(colours: Array) -> Array:
    """Rounded down, unless only rounding errors put a part below a whole number."""
    return np.floor(colours + 1e-9)


def hexadecimal(colour: Array) -> str:
    """`rrggbb`."""
    return "".join(f"{part:02x}" for part in truncated(colour).clip(0, 255).astype(int))


def class_numbers(values: Array, bounds: Array, upper_included: bool = False) -> Array:
    """The class of each value, or −1. The outer bounds are included, and one end of each class."""
    with np.errstate(over="ignore"):
        bounds = bounds.astype(values.dtype)  # a cell of 0.1 is on the bound 0.1
    numbers = np.searchsorted(bounds[1:-1], values, "left" if upper_included else "right")
    return np.where((values >= bounds[0]) & (values <= bounds[-1]), numbers, -1)


def round_marks(low: float, high: float, most: float) -> Array:
    """Round numbers for an axis, from `low` up to but not including `high`."""
    step = round_step((high - low) / max(most, 1) or 1)
    return step * np.arange(np.ceil(low / step), high / step)
