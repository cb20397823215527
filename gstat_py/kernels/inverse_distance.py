"""Inverse distance weighting of all observations, for eight targets at a time."""

from __future__ import annotations

import numpy as np

from gstat_py.arrays import Array
from gstat_py.kernels.jit import inlined, kernel
from gstat_py.kernels.lanes import LANES, Lanes, exp, load, log, splat, sqrt, store, where


@inlined
def _square(points: Array, i: int, x: Lanes, y: Lanes, z: Lanes, flat: bool) -> Lanes:
    point = points[np.uintp(i)]
    dx = x - point[0]
    dy = y - point[1]
    dz = z - point[2]
    return dx * dx + dy * dy if flat else dx * dx + dy * dy + dz * dz


@inlined
def _root_to_power(square: Lanes, power: float) -> Lanes:
    if power != int(power) or power > 8:
        return exp(log(square) * (0.5 * power))
    result = sqrt(square) if int(power) & 1 else splat(1.0)
    for _ in range(int(power) >> 1):
        result *= square
    return result


@kernel
def inverse_square(points: Array, targets: Array, flat: bool, out: Array) -> None:
    """Power 2, with one division for two points. A target on a point gets NaN.

    `points` is (n, 4): x, y, z and the value. `targets` is (3, T), with T a multiple of LANES.
    If `flat`, every z is 0.
    """
    n = len(points)
    size = len(out)
    for t in range(0, size, LANES):
        x = load(targets, t)
        y = load(targets, size + t)
        z = load(targets, 2 * size + t)
        total = weights = splat(0.0)
        for i in range(0, n - 1, 2):
            a = _square(points, i, x, y, z, flat)
            b = _square(points, i + 1, x, y, z, flat)
            inverse = 1.0 / (a * b)
            total += (b * points[np.uintp(i), 3] + a * points[np.uintp(i + 1), 3]) * inverse
            weights += (a + b) * inverse
        if n % 2:
            inverse = 1.0 / _square(points, n - 1, x, y, z, flat)
            total += inverse * points[n - 1, 3]
            weights += inverse
        store(out, t, where(weights < np.inf, total / weights, np.nan))


@kernel
def inverse_power(
    points: Array, targets: Array, flat: bool, power: float, beyond: float, out: Array
) -> None:
    """Any power, over the points whose squared distance exceeds `beyond`; else as above.

    Distances are taken relative to the nearest, so that no power overflows.
    """
    size = len(out)
    for t in range(0, size, LANES):
        x = load(targets, t)
        y = load(targets, size + t)
        z = load(targets, 2 * size + t)
        nearest = splat(np.inf)
        for i in range(len(points)):
            square = _square(points, i, x, y, z, flat)
            nearest = where((square < nearest) & (square > beyond), square, nearest)
        total = weights = splat(0.0)
        for i in range(len(points)):
            square = _square(points, i, x, y, z, flat)
            weight = where(square > beyond, _root_to_power(nearest / square, power), 0.0)
            total += weight * points[i, 3]
            weights += weight
        store(out, t, where(nearest > 1e-180, total / weights, np.nan))
