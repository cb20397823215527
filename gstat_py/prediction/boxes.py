"""The boxes over which sums of far points are interpolated."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache

import numpy as np

from gstat_py.arrays import Array
from gstat_py.kernels.boxes import ORDER, Boxes, find_bounds, sort_targets
from gstat_py.kernels.lanes import LANES

_ANGLES = (np.arange(ORDER) + 0.5) * np.pi / ORDER
_NODES = np.cos(_ANGLES)
_TO_COEFFICIENTS = np.cos(np.outer(_ANGLES, np.arange(ORDER))) * (2 / ORDER)
_TO_COEFFICIENTS[:, 0] /= 2
_SPARE_LEVELS = 2  # beyond those that even targets need, for where they are denser
_IN_ANY_ORDER = 4  # so many targets of one box count as equally close


def _to_values(places: Array) -> Array:
    """The matrix that takes the values at the nodes to those at `places` in [−1, 1]."""
    return _TO_COEFFICIENTS @ np.cos(np.outer(np.arange(ORDER), np.arccos(places)))


_CHANGES = np.stack([_to_values((_NODES - 1) / 2), _to_values((_NODES + 1) / 2), _TO_COEFFICIENTS])


def close_together(coordinates: Array) -> Array:
    """An order of (T, 3) targets in which consecutive ones lie close."""
    depth = (len(coordinates) // _IN_ANY_ORDER).bit_length()
    return boxes_around(coordinates, 1.0, depth).order


def boxes_around(coordinates: Array, scale: float, depth: int | None = None) -> Boxes:
    """The boxes of (T, 3) targets, whose coordinates are multiplied by `scale`.

    By default they are halved as often as interpolation may need.
    """
    count = len(coordinates)
    coordinates = np.require(coordinates, float, ["C", "W"])
    low = np.zeros(3)
    high = np.zeros(3)
    find_bounds(coordinates, low, high)
    sides = (high - low) * scale
    orders = (ORDER, *(ORDER if side else 1 for side in sides[1:]))
    nodes = _nodes(orders)
    if depth is None:
        depth = (count // (4 * nodes.shape[1])).bit_length() + _SPARE_LEVELS
    radii = np.tile(sides / 2, (depth + 1, 1))
    axes = np.zeros(depth, np.intp)
    for level in range(depth):
        axes[level] = radii[level].argmax()
        radii[level + 1 :, axes[level]] /= 2
    slices = 2 ** np.bincount(axes, minlength=3)
    boxes = Boxes(
        places=np.empty((3, count + LANES)),
        order=np.empty(count, np.int32),
        starts=np.zeros(2**depth + 1, np.intp),
        corner=low * scale,
        radii=radii,
        axes=axes,
        orders=np.array(orders, np.intp),
        nodes=nodes,
        changes=_CHANGES,
    )
    boxes.places[:, count:] = 0
    densities = slices / np.where(sides > 0, sides, np.inf)
    keys = np.empty(count, np.int32)
    sort_targets(coordinates, scale, densities, _digits(axes, slices), boxes, keys)
    return boxes


def _digits(axes: Array, slices: Array) -> Array:
    """For each axis and slice, its binary digits in the places of the levels that halve it."""
    digits = np.zeros((3, slices.max()), np.intp)
    numbers = np.minimum(np.arange(slices.max()), slices[:, None] - 1)
    for place, axis in enumerate(axes[::-1]):
        digits[axis] += (numbers[axis] & 1) << place
        numbers[axis] >>= 1
    return digits


@cache
def _nodes(orders: tuple[int, ...]) -> Array:
    along = [_NODES if order > 1 else np.zeros(1) for order in orders]
    z, y, x = np.meshgrid(*along[::-1], indexing="ij")
    return np.stack([x.ravel(), y.ravel(), z.ravel()])


def least_separation(function: Callable[[Array], Array], tolerance: float) -> float:
    """From how many radii off a box a function of squared distance can be interpolated.

    It is tried along one axis, for points all around, against a relative `tolerance`.
    """
    places = np.cos(np.arange(2 * ORDER + 1) * np.pi / (2 * ORDER))
    separations = 1.5 * 1.1 ** np.arange(40)[:, None, None]
    # Beside the middle of the segment, beside its outer half, and around its end
    feet = np.array([0, 0.5, 1, 1, 1, 1])[:, None]
    angles = np.radians([90, 90, 90, 60, 30, 0])[:, None]
    along = feet + separations * np.cos(angles)
    across = separations * np.sin(angles)
    interpolated = function((_NODES - along) ** 2 + across**2) @ _to_values(places)
    errors = abs(interpolated / function((places - along) ** 2 + across**2) - 1).max(axis=(1, 2))
    return float(separations.ravel()[errors <= tolerance].min(initial=np.inf))
