"""Pairs of observations: their distances and values, summed by interval or by cell."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from gstat_py.arrays import Array
from gstat_py.kernels.jit import inlined, kernel, part
from gstat_py.kernels.lanes import LANES, load, magnitude, sqrt, store, where
from gstat_py.kernels.sphere import great_circle
from gstat_py.kernels.tree import gap_squared, larger

HALF_PRODUCT_OF_DIFFERENCES, PRODUCT, ROOT_OF_DIFFERENCE = range(3)
FIRST_BASIS_ROW = 5
_FEW_INTERVALS = 6  # up to this many, a masked pass for each beats looking up every pair


class Pairing(NamedTuple):
    """Which pairs count, and what they are worth. A lag points from a column to a row."""

    rows: Array  # (5 + p, n + LANES): x, y, z, two values, the base functions
    columns: Array  # the same for the other end
    triangle: bool  # both ends are the same points, and only columns before the row count
    formula: int
    direction: Array  # sin and cos of the azimuth and of the dip, cos of the two tolerances
    directional: bool
    two_sided: bool
    basis_limit: float  # on the squared distance between base functions
    longlat: bool


class Leaves(NamedTuple):
    """Groups of nearby columns, so that those out of reach are skipped together."""

    boxes: Array  # (leaves, 6)
    spans: Array  # (leaves, 2) the first column of each, and the one after its last
    places: Array  # (3, n) the rows, in the space of the boxes


@part
def _pair_up(pairing: Pairing, i: int, first: int, last: int, out: Array) -> None:
    """`out[0]` and `out[1]`: distance and value of row i with some columns; −1 if rejected."""
    rows = pairing.rows
    columns = pairing.columns
    n = last - first
    room = out.shape[1]
    step = columns.shape[1]
    formula = pairing.formula
    x = rows[0, i]
    y = rows[1, i]
    z = rows[2, i]
    a = rows[3, i]
    b = rows[4, i]
    for j in range(0, n, LANES):
        at = first + j
        dx = x - load(columns, at)
        dy = y - load(columns, step + at)
        dz = z - load(columns, 2 * step + at)
        other = load(columns, 3 * step + at)
        store(out, j, sqrt(dx * dx + dy * dy + dz * dz))
        if formula == HALF_PRODUCT_OF_DIFFERENCES:
            store(out, room + j, 0.5 * (a - other) * (b - load(columns, 4 * step + at)))
        elif formula == PRODUCT:
            store(out, room + j, a * other)
        else:
            store(out, room + j, sqrt(magnitude(a - other)))
    if pairing.directional:
        _reject_directions(pairing, x, y, z, first, n, out)
    if pairing.longlat:
        for j in range(n):
            if out[0, j] > 0:
                out[0, j] = great_circle(x, y, columns[0, first + j], columns[1, first + j])
    if len(rows) > FIRST_BASIS_ROW:
        for j in range(0, n, LANES):
            square = 0.0 * load(out, j)
            for f in range(FIRST_BASIS_ROW, len(rows)):
                difference = rows[f, i] - load(columns, f * step + first + j)
                square += difference * difference
            store(out, j, where(square <= pairing.basis_limit, load(out, j), -1.0))
    store(out, n, -1.0)


@inlined
def _reject_directions(
    pairing: Pairing, x: float, y: float, z: float, first: int, n: int, out: Array
) -> None:
    columns = pairing.columns
    d = pairing.direction
    step = pairing.columns.shape[1]
    for j in range(0, n, LANES):
        at = first + j
        h = load(out, j)
        dx = x - load(columns, at)
        dy = y - load(columns, step + at)
        rise = (z - load(columns, 2 * step + at)) * d[2]
        level = sqrt(dx * dx + dy * dy)
        along = dx * d[0] + dy * d[1]
        ahead = level * d[3]
        if pairing.two_sided:
            forward = (along >= level * d[4]) & (magnitude(ahead + rise) >= h * d[5])
            backward = (0.0 - along >= level * d[4]) & (magnitude(ahead - rise) >= h * d[5])
            store(out, j, where(forward | backward, h, -1.0))
        else:
            store(out, j, where((along >= level * d[4]) & (ahead + rise >= h * d[5]), h, -1.0))


@inlined
def _interval(edges: Array, low: int, high: int, h: float) -> int:
    """The k from `low` to `high` with edges[k] < h <= edges[k + 1], or else the nearer end."""
    span = high - low + 1
    while span > 1:
        half = span >> 1
        low += half if edges[np.uintp(low + half)] < h else 0
        span -= half
    return low


@kernel
def sum_by_interval(
    pairing: Pairing, leaves: Leaves, first: int, last: int, edges: Array, sums: Array, work: Array
) -> None:
    """Add the pairs of rows `first` to `last` to `sums` (intervals, 3, LANES): N, Σh and Σvalue."""
    boxes, spans, places = leaves
    top = len(edges) - 2
    cutoff = edges[-1]
    room = work.shape[1]
    for leaf in range(len(boxes)):
        box = boxes[leaf]
        low = np.intp(0)
        high = top
        for i in range(max(first, spans[leaf, 0] + 1) if pairing.triangle else first, last):
            x = places[0, i]
            y = places[1, i]
            z = places[2, i]
            near = math.sqrt(gap_squared(boxes, leaf, x, y, z))
            near *= 0.99 if pairing.longlat else 1 - 1e-14
            if near > cutoff:
                continue
            dx = larger(x - box[0], box[3] - x)
            dy = larger(y - box[1], box[4] - y)
            dz = larger(z - box[2], box[5] - z)
            far = (
                np.inf if pairing.longlat else math.sqrt(dx * dx + dy * dy + dz * dz) * (1 + 1e-14)
            )
            if not edges[np.uintp(low)] < near <= edges[np.uintp(low + 1)]:
                low = _interval(edges, low - low, top, near)
            if not edges[np.uintp(high)] < far <= edges[np.uintp(high + 1)]:
                high = _interval(edges, low, top, far)
            end = min(i, spans[leaf, 1]) if pairing.triangle else spans[leaf, 1]
            _pair_up(pairing, i, spans[leaf, 0], end, work)
            n = end - spans[leaf, 0]
            if high - low < _FEW_INTERVALS:
                for k in range(low, high + 1):
                    lower = edges[np.uintp(k)]
                    upper = edges[np.uintp(k + 1)]
                    at = 3 * LANES * k
                    count = load(sums, at)
                    lengths = load(sums, at + 8)
                    values = load(sums, at + 16)
                    for j in range(0, n, LANES):
                        h = load(work, j)
                        inside = (h > lower) & (h <= upper)
                        count = where(inside, count + 1.0, count)
                        lengths = where(inside, lengths + h, lengths)
                        values = where(inside, values + load(work, room + j), values)
                    store(sums, at, count)
                    store(sums, at + 8, lengths)
                    store(sums, at + 16, values)
            else:
                for j in range(n):
                    if 0 <= work[0, j] <= cutoff:
                        cell = sums[np.uintp(_interval(edges, low, high, work[0, j]))]
                        cell[0, j & 7] += 1.0
                        cell[1, j & 7] += work[0, j]
                        cell[2, j & 7] += work[1, j]


@kernel
def sum_by_cell(
    pairing: Pairing, leaves: Leaves, first: int, last: int, frame: Array, sums: Array, work: Array
) -> None:
    """Add the pairs to `sums` (rows, columns, 2), N and Σvalue, by their lag.

    `frame` is the left, top, right and bottom border of the cells, and their width and height.
    """
    boxes, spans, _ = leaves
    left = frame[0]
    top = frame[1]
    right = frame[2]
    bottom = frame[3]
    for leaf in range(len(boxes)):
        box = boxes[leaf]
        start = spans[leaf, 0]
        end = spans[leaf, 1]
        for i in range(first, last):
            x = pairing.rows[0, i]
            y = pairing.rows[1, i]
            if x - box[0] < left or x - box[3] > right or y - box[1] < bottom or y - box[4] > top:
                continue
            _pair_up(pairing, i, start, end, work)
            for j in range(start, end):
                dx = x - pairing.columns[0, j]
                dy = y - pairing.columns[1, j]
                if work[0, j - start] < 0 or (pairing.triangle and i == j):
                    continue
                if left <= dx <= right and bottom <= dy <= top:
                    row = min(int((top - dy) / frame[5]), sums.shape[0] - 1)
                    column = min(int((dx - left) / frame[4]), sums.shape[1] - 1)
                    sums[row, column, 0] += 1.0
                    sums[row, column, 1] += work[1, j - start]


@kernel
def list_pairs(pairing: Pairing, first: int, out: Array) -> None:
    """Fill `out` (rows, 2, columns + LANES) with the distances and values of rows from `first`."""
    for k in range(len(out)):
        _pair_up(pairing, first + k, k - k, pairing.columns.shape[1] - LANES, out[k])
