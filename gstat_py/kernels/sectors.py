"""Quadrants and octants, and cutting rows of neighbours down to the nearest."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from gstat_py.arrays import Array
from gstat_py.kernels.jit import inlined, kernel
from gstat_py.kernels.lanes import Lanes, lane, splat, where
from gstat_py.kernels.ranking import Tolerance, larger, noise_at

MOST_SECTORS = 8
_STEEPEST = 4  # no semivariance grows faster than this power of the distance


def sector_signs(dimensions: int) -> Array:
    """(sectors, 3): the side of the target on which each sector lies, along each axis."""
    numbers = np.arange(2**dimensions)[:, None]
    axes = np.arange(3)
    return np.where(axes < dimensions, (2.0 * (numbers >> axes & 1) - 1) * [1, 1, -1], 0.0)


@inlined
def sector_of(dx: Lanes, dy: Lanes, dz: Lanes, noise: float, dimensions: int) -> Lanes:
    """0 to 3 for SW, SE, NW and NE, plus 4 below the target. A lag within the noise is none."""
    eastern = where(dx > noise, 1.0, 0.0)
    if dimensions < 2:
        return eastern
    is_west = dx < -noise
    level = where(is_west, 2.0, 1.0)
    quadrant = where(dy > noise, where(is_west, 2.0, 3.0), where(dy < -noise, eastern, level))
    return quadrant + where(dz < -noise, 4.0, 0.0) if dimensions == 3 else quadrant


@kernel
def measure(
    points: Array,
    targets: Array,
    index: Array,
    tolerance: Tolerance,
    dimensions: int,
    longlat: bool,
    lengths: Array,
    sectors: Array,
) -> None:
    """The length and the sector of each lag, from a target to the points of its row."""
    for t in range(len(index)):
        x = targets[t, 0]
        y = targets[t, 1]
        z = targets[t, 2]
        noise = noise_at(tolerance, x, y, z)
        for j in range(index.shape[1]):
            point = np.uintp(index[t, j])
            dx = points[point, 0] - x
            dy = points[point, 1] - y
            dz = points[point, 2] - z
            if longlat:
                dx -= 360 * np.floor(dx / 360 + 0.5)
            lengths[t, j] = np.sqrt(dx * dx + dy * dy + dz * dz)
            sectors[t, j] = lane(sector_of(splat(dx), splat(dy), splat(dz), noise, dimensions), 0)


class Standing(NamedTuple):
    """What the entries of rows are ranked by, in this order."""

    semivariances: Array  # (T, width), or without rows
    distances: Array  # (T, width)
    ranks: Array  # of all points


@kernel
def keep_lowest(
    index: Array,
    counts: Array,
    sectors: Array,
    limit: int,
    standing: Standing,
    targets: Array,
    tolerance: Tolerance,
    best: Array,
    out: Array,
    out_counts: Array,
) -> None:
    """Of each row, the `limit` first in each sector. `best` is one longer than a row."""
    for t in range(len(index)):
        noise = noise_at(tolerance, targets[t, 0], targets[t, 1], targets[t, 2])
        present = 0
        for j in range(counts[t]):
            present |= 1 << sectors[t, j]
        kept = 0
        for sector in range(MOST_SECTORS):
            if not present >> sector & 1:
                continue
            members = 0
            for j in range(counts[t]):
                best[members] = j
                members += sectors[t, j] == sector
            for i in range(1, members if members > limit else 0):
                entry = best[i]
                place = min(i, limit)
                while place and _precedes(
                    standing, index, t, entry, best[place - 1], noise, tolerance.share
                ):
                    best[place] = best[place - 1]
                    place -= 1
                best[place] = entry
            for i in range(min(members, limit)):
                out[t, kept] = index[t, best[i]]
                kept += 1
        out_counts[t] = kept


@inlined
def _precedes(
    standing: Standing, index: Array, t: int, a: int, b: int, noise: float, share: float
) -> bool:
    semivariances, distances, ranks = standing
    farther = larger(distances[t, a], distances[t, b])
    margin = noise + share * farther
    if len(semivariances):
        excess = semivariances[t, a] - semivariances[t, b]
        higher = larger(abs(semivariances[t, a]), abs(semivariances[t, b]))
        if abs(excess) * farther > _STEEPEST * margin * higher:
            return excess < 0
    if abs(distances[t, a] - distances[t, b]) > margin:
        return distances[t, a] < distances[t, b]
    return ranks[index[t, a]] < ranks[index[t, b]]
