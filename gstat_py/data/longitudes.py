"""Longitudes, of which several name one meridian."""

from __future__ import annotations

import numpy as np

from gstat_py.arrays import Array
from gstat_py.data.variables import site_numbers

_DECIMALS = 11  # of a degree: a micrometre, yet well above the rounding of a longitude plus 360
_REGIONAL_GAP = 90.0  # data that leave this many degrees empty do not go round the globe


def unified_sites(coordinates: Array) -> Array:
    """The (n, 3) points, each with the longitude of the first one at its site."""
    sites = coordinates.copy()
    sites[:, 0] = np.round(sites[:, 0] % 360, _DECIMALS) % 360
    sites[abs(sites[:, 1]) == 90, 0] = 0
    return coordinates[site_numbers(sites)]


def central_meridian(longitudes: Array) -> float:
    """The middle of the turn in which these longitudes lie together.

    For data all round the globe, that is the turn in which they were written.
    """
    if not len(longitudes):
        return 0.0
    west = float(longitudes.min())
    east = float(longitudes.max())
    ranked = np.sort(west + (longitudes - west) % 360)
    gaps = np.diff(ranked, append=west + 360)
    widest = int(gaps.argmax())
    if gaps[widest] >= _REGIONAL_GAP:
        written_together = 360 - (east - west) >= gaps[widest]
        middle = float(ranked[widest] + gaps[widest] / 2 - 180)
        return (west + east) / 2 if written_together else middle
    if west >= 0 and east <= 360:
        return 180.0
    return 0.0 if west >= -180 and east <= 180 else (west + east) / 2


def wrapped(coordinates: Array, meridian: float) -> Array:
    """The (n, 3) points, with longitudes that are at most half a turn from the meridian."""
    moved = coordinates.copy()
    moved[:, 0] -= 360 * np.round((coordinates[:, 0] - meridian) / 360)
    return moved
