"""Distance on the WGS84 ellipsoid."""

from __future__ import annotations

import math

import numpy as np

from gstat_py.arrays import Array
from gstat_py.kernels.jit import kernel, part

_RADIUS = 6378.137
_FLATTENING = 1 / 298.257223563


@part
def great_circle(x1: float, y1: float, x2: float, y2: float) -> float:
    """The distance in km between two longitudes and latitudes, by Andoyer's formula."""
    half = math.pi / 360
    sin_f = math.sin((y1 + y2) * half) ** 2
    sin_g = math.sin((y1 - y2) * half) ** 2
    sin_l = math.sin((x1 - x2) % 360.0 * half if abs(x1 - x2) >= 360 else (x1 - x2) * half) ** 2
    s = sin_g * (1 - sin_l) + (1 - sin_f) * sin_l
    c = (1 - sin_g) * (1 - sin_l) + sin_f * sin_l
    if s == 0:
        return 0.0
    c = max(c, 1e-300)
    omega = math.atan(math.sqrt(s / c))
    r = math.sqrt(s * c) / omega
    first = (3 * r - 1) / (2 * c) * sin_f * (1 - sin_g)
    second = (3 * r + 1) / (2 * s) * (1 - sin_f) * sin_g
    return 2 * omega * _RADIUS * (1 + _FLATTENING * (first - second))


@kernel
def _great_circles(first: Array, second: Array, out: Array) -> None:
    for i in range(len(out)):
        out[i] = great_circle(first[i, 0], first[i, 1], second[i, 0], second[i, 1])


def great_circles(first: Array, second: Array) -> Array:
    """`great_circle` for arrays that broadcast, whose last axis starts with x and y."""
    ends = np.broadcast_arrays(first[..., :2], second[..., :2])
    out = np.empty(ends[0].shape[:-1])
    _great_circles(*(np.array(end, dtype=float).reshape(-1, 2) for end in ends), out.reshape(-1))
    return out


def earth_centred(coordinates: Array) -> Array:
    """Longitudes and latitudes as points in space, in km: their distance is the chord."""
    longitude = np.radians(coordinates[:, 0] % 360)
    latitude = np.radians(coordinates[:, 1])
    squashed = (1 - _FLATTENING) ** 2
    normal = _RADIUS / np.sqrt(np.cos(latitude) ** 2 + squashed * np.sin(latitude) ** 2)
    ring = normal * np.cos(latitude)
    height = squashed * normal * np.sin(latitude)
    return np.column_stack([ring * np.cos(longitude), ring * np.sin(longitude), height])
