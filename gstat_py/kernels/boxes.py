"""Nested boxes around the targets of a tile, and polynomials on them.

Box 1 holds all targets, and box k is halved into the boxes 2k and 2k + 1. A polynomial is held as
its values at the Chebyshev nodes of a box, with x varying fastest.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from gstat_py.arrays import Array
from gstat_py.kernels.jit import inlined, kernel, part
from gstat_py.kernels.lanes import LANES, load, splat, store

ORDER = 2 * LANES  # the number of nodes along an axis
# What the matrices of `Boxes.changes` give: the values in either half of a box, or coefficients
LOWER_HALF, UPPER_HALF, COEFFICIENTS = range(3)


class Boxes(NamedTuple):
    """The targets in the order of the smallest boxes. Boxes are measured from `corner`."""

    places: Array  # (3, T + LANES), padded so that a load may overrun
    order: Array  # (T,) the number that each target had before
    starts: Array  # (2^depth + 1,) where the targets of each smallest box begin
    corner: Array  # (3,) the lowest x, y and z
    radii: Array  # (depth + 1, 3) half the sides of the boxes of each level
    axes: Array  # (depth,) the axis that is halved at each level
    orders: Array  # (3,) ORDER, or 1 for a y or z that all targets share
    nodes: Array  # (3, Q) those of a box from −1 to 1
    changes: Array  # (3, ORDER, ORDER); row j is the share of the value at node j


@kernel
def find_bounds(coordinates: Array, low: Array, high: Array) -> None:
    """The lowest and highest x, y and z of (T, 3) coordinates; numpy is slow along that axis."""
    west = south = bottom = np.inf
    east = north = top = -np.inf
    for t in range(len(coordinates)):
        x, y, z = coordinates[t]
        west = x if x < west else west
        east = x if x > east else east
        south = y if y < south else south
        north = y if y > north else north
        bottom = z if z < bottom else bottom
        top = z if z > top else top
    low[0], low[1], low[2] = west, south, bottom
    high[0], high[1], high[2] = east, north, top


@kernel
def sort_targets(
    coordinates: Array, scale: float, densities: Array, digits: Array, boxes: Boxes, keys: Array
) -> None:
    """Fill in the places, times `scale`, their order and the starts, by counting.

    An axis has `densities` slices in a unit of length, and `digits[axis, slice]` is the part that
    a slice adds to the number of a smallest box.
    """
    starts = boxes.starts
    last = digits.shape[1] - 1
    for t in range(len(coordinates)):
        key = 0
        for axis in range(3):
            position = (coordinates[t, axis] * scale - boxes.corner[axis]) * densities[axis]
            key += digits[axis, np.uintp(position if position < last else last)]
        keys[t] = key
        starts[np.uintp(key)] += 1
    for box in range(1, len(starts)):
        starts[box] += starts[box - 1]
    for step in range(len(coordinates)):
        row = np.uintp(len(coordinates) - 1 - step)
        at = starts[np.uintp(keys[row])] - 1
        starts[np.uintp(keys[row])] = at
        boxes.order[np.uintp(at)] = row
        for axis in range(3):
            boxes.places[axis, np.uintp(at)] = coordinates[row, axis] * scale


@part
def change_along(boxes: Boxes, change: int, axis: int, source: Array, out: Array) -> None:
    """Apply one of `boxes.changes` along an axis of the polynomials in `source`."""
    matrix = boxes.changes[change]
    stride = 1
    for earlier in range(axis):
        stride *= boxes.orders[earlier]
    for at in range(0, len(out), ORDER):
        first = second = splat(0.0)
        if axis == 0:
            for j in range(ORDER):
                first += source[np.uintp(at + j)] * load(matrix, j * ORDER)
                second += source[np.uintp(at + j)] * load(matrix, j * ORDER + LANES)
        else:
            i = at // stride % ORDER
            for j in range(ORDER):
                first += matrix[j, i] * load(source, at + (j - i) * stride)
                second += matrix[j, i] * load(source, at + (j - i) * stride + LANES)
        store(out, at, first)
        store(out, at + LANES, second)


@inlined
def _inverse(radius: float) -> float:
    return 1 / radius if radius > 0 else 0.0


@part
def evaluate(
    boxes: Boxes,
    level: int,
    centre: Array,
    coefficients: Array,
    first: int,
    last: int,
    line: Array,
    out: Array,
) -> None:
    """Write two Chebyshev series, at the targets from `first` up to `last`, to the rows of `out`.

    Targets with the same y and z, such as the cells of a row, share a series in x alone: `line`.
    """
    places = boxes.places
    corner = boxes.corner
    size = boxes.nodes.shape[1]
    per_x = _inverse(boxes.radii[level, 0])
    per_y = _inverse(boxes.radii[level, 1])
    per_z = _inverse(boxes.radii[level, 2])
    while first < last:
        y = places[1, np.uintp(first)]
        z = places[2, np.uintp(first)]
        end = first + 1
        while end < last and places[1, np.uintp(end)] == y and places[2, np.uintp(end)] == z:
            end += 1
        v = (y - corner[1] - centre[1]) * per_y
        w = (z - corner[2] - centre[2]) * per_z
        a = b = c = d = splat(0.0)
        at = 0
        in_z = 1.0
        next_in_z = w
        for _ in range(boxes.orders[2]):
            factor = in_z
            next_factor = in_z * v
            for _ in range(boxes.orders[1]):
                a += factor * load(coefficients, at)
                b += factor * load(coefficients, at + LANES)
                c += factor * load(coefficients, size + at)
                d += factor * load(coefficients, size + at + LANES)
                at += ORDER
                factor, next_factor = next_factor, 2 * v * next_factor - factor
            in_z, next_in_z = next_in_z, 2 * w * next_in_z - in_z
        store(line, 0, a)
        store(line, LANES, b)
        store(line, ORDER, c)
        store(line, ORDER + LANES, d)
        for t in range(first, end, LANES):
            u = (load(places, t) - corner[0] - centre[0]) * per_x
            term = splat(1.0)
            next_term = u
            one = other = splat(0.0)
            for i in range(ORDER):
                one += line[i] * term
                other += line[ORDER + i] * term
                term, next_term = next_term, (u + u) * next_term - term
            store(out, t, one)
            store(out, out.shape[1] + t, other)
        first = end
