"""Pairs of observations: their distances and values, summed by interval or by cell."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from gstat_py.arrays import Array
from gstat_py.kernels.jit import inlined, kernel, part
from gstat_py.kernels.lanes import LANES, Lanes, count, load, magnitude, splat, sqrt, store, where
from gstat_py.kernels.slices import Sight, band, sort_leaf, view_from
from gstat_py.kernels.sphere import great_circle
from gstat_py.kernels.tree import gap_squared, larger

PRODUCT_OF_DIFFERENCES, PRODUCT, ROOT_OF_DIFFERENCE = range(3)
FIRST_BASIS_ROW = 5
_BOX_ROUNDING = 1e-14  # how far a box's squared distance may round past that of a point inside it
_CHORD_MARGIN = 0.98  # on a squared chord, so that it is surely below the squared great circle
_FEW_INTERVALS = 16  # up to this many, masked passes beat looking up every pair


class Sector(NamedTuple):
    """The lags near a direction. A tolerance that restricts nothing has a sine and cosine of 0."""

    restricts: bool
    two_sided: bool
    azimuth: tuple[float, ...]  # its sine and cosine, and those of its tolerance
    dip: tuple[float, ...]  # the same
    slack: float  # a lag that is no farther than this from the sector is in it
    rows: Array  # (3, n + LANES) with longlat, the rows as points in space
    columns: Array  # the same for the other end


class Pairing(NamedTuple):
    """Which pairs count, and what they are worth. A lag points from a column to a row."""

    rows: Array  # (5 + p, n + LANES): x, y, z, two values, the base functions
    columns: Array  # the same for the other end
    triangle: bool  # both ends are the same points, and only columns before the row count
    formula: int
    sector: Sector
    basis_limit: float  # on the squared distance between base functions
    longlat: bool
    has_wild_values: bool  # their pairs would swamp the others in a difference of sums


class Leaves(NamedTuple):
    """Groups of nearby columns, so that those out of reach are skipped together."""

    boxes: Array  # (leaves, 6)
    spans: Array  # (leaves, 2) the first column of each, and the one after its last
    places: Array  # (3, n) the rows, in the space of the boxes
    eye: Array  # (3) the middle of the rows at hand


class Work(NamedTuple):
    """Room for one leaf, with two vectors to spare."""

    listed: Array  # (4, columns) a row's distances and values, and their running totals from 0
    copy: Array  # (5, columns) its coordinates and values, sorted into slices
    starts: Array  # (SLICES + 2) the first column of each slice


@inlined
def _row(pairing: Pairing, i: int) -> tuple[float, ...]:
    rows = pairing.rows
    return rows[0, i], rows[1, i], rows[2, i], rows[3, i], rows[4, i]


@inlined
def _squares(row: tuple[float, ...], columns: Array, at: int) -> Lanes:
    """Of the distances from a row to eight columns."""
    step = columns.shape[1]
    dx = row[0] - load(columns, at)
    dy = row[1] - load(columns, step + at)
    dz = row[2] - load(columns, 2 * step + at)
    return dx * dx + dy * dy + dz * dz


@inlined
def _values(row: tuple[float, ...], columns: Array, at: int, formula: int) -> Lanes:
    """Of the pairs of a row with eight columns."""
    step = columns.shape[1]
    other = load(columns, 3 * step + at)
    if formula == PRODUCT_OF_DIFFERENCES:
        return (row[3] - other) * (row[4] - load(columns, 4 * step + at))
    if formula == PRODUCT:
        return row[3] * other
    return sqrt(magnitude(row[3] - other))


@part
def _pair_up(pairing: Pairing, i: int, first: int, last: int, out: Array) -> None:
    """`out[0]` and `out[1]`: distance and value of row i with some columns; −1 if rejected."""
    rows = pairing.rows
    columns = pairing.columns
    n = last - first
    room = out.shape[1]
    step = columns.shape[1]
    row = _row(pairing, i)
    for j in range(0, n, LANES):
        store(out, j, sqrt(_squares(row, columns, first + j)))
        store(out, room + j, _values(row, columns, first + j, pairing.formula))
    if pairing.sector.restricts:
        _reject_directions(pairing, i, first, n, out)
    if pairing.longlat:
        for j in range(n):
            if out[0, j] > 0:
                at = first + j
                out[0, j] = great_circle(row[0], row[1], columns[0, at], columns[1, at])
    if len(rows) > FIRST_BASIS_ROW:
        for j in range(0, n, LANES):
            square = splat(0.0)
            for f in range(FIRST_BASIS_ROW, len(rows)):
                difference = rows[f, i] - load(columns, f * step + first + j)
                square += difference * difference
            store(out, j, where(square <= pairing.basis_limit, load(out, j), -1.0))
    store(out, n, -1.0)


@inlined
def _east_and_north(sector: Sector, i: int, at: int) -> tuple[Lanes, Lanes]:
    """The parts of the chords from eight columns to a row, as seen halfway between their ends."""
    step = sector.columns.shape[1]
    x = load(sector.columns, at)
    y = load(sector.columns, step + at)
    z = load(sector.columns, 2 * step + at)
    dx = sector.rows[0, i] - x
    dy = sector.rows[1, i] - y
    dz = sector.rows[2, i] - z
    middle_x = sector.rows[0, i] + x
    middle_y = sector.rows[1, i] + y
    middle_z = sector.rows[2, i] + z
    from_axis = sqrt(middle_x * middle_x + middle_y * middle_y + 1e-300)
    from_centre = sqrt(from_axis * from_axis + middle_z * middle_z)
    outward = (middle_x * dx + middle_y * dy) / from_axis
    east = (middle_x * dy - middle_y * dx) / from_axis
    return east, (dz * from_axis - outward * middle_z) / from_centre


@inlined
def _within(along: Lanes, across: Lanes, angles: tuple[float, ...], slack: float) -> Lanes:
    """Whether lags lie within a tolerance. Rounding shifts them by a length, not by an angle."""
    least_along = -slack if angles[3] else -np.inf
    margin = along * angles[2] - magnitude(across) * angles[3]
    return (margin >= -slack) & (along >= least_along)


@inlined
def _reject_directions(pairing: Pairing, i: int, first: int, n: int, out: Array) -> None:
    sector = pairing.sector
    columns = pairing.columns
    step = columns.shape[1]
    row = _row(pairing, i)
    azimuth = sector.azimuth
    dip = sector.dip
    slack = sector.slack
    for j in range(0, n, LANES):
        at = first + j
        if pairing.longlat:
            dx, dy = _east_and_north(sector, i, at)
        else:
            dx = row[0] - load(columns, at)
            dy = row[1] - load(columns, step + at)
        along = dx * azimuth[0] + dy * azimuth[1]
        across = dx * azimuth[1] - dy * azimuth[0]
        if not dip[3]:
            ahead = magnitude(along) if sector.two_sided else along
            inside = _within(ahead, across, azimuth, slack)
        else:
            dz = row[2] - load(columns, 2 * step + at)
            level = sqrt(dx * dx + dy * dy)
            inside = _within(along, across, azimuth, slack) & _dips_within(level, dz, sector)
            if sector.two_sided:
                backward = _within(0.0 - along, across, azimuth, slack)
                inside = inside | (backward & _dips_within(level, 0.0 - dz, sector))
        store(out, j, where(inside, load(out, j), -1.0))


@inlined
def _dips_within(level: Lanes, dz: Lanes, sector: Sector) -> Lanes:
    dip = sector.dip
    along = level * dip[1] + dz * dip[0]
    across = dz * dip[1] - level * dip[0]
    return _within(magnitude(along) if sector.two_sided else along, across, dip, sector.slack)


@inlined
def _interval(edges: Array, low: int, high: int, h: float) -> int:
    """The k from `low` to `high` with edges[k] < h <= edges[k + 1], or else the nearer end."""
    span = high - low + 1
    while span > 1:
        half = span >> 1
        low += half if edges[np.uintp(low + half)] < h else 0
        span -= half
    return low


@inlined
def _add_to(sums: Array, interval: int, pairs: int, distances: Lanes, values: Lanes) -> None:
    at = 3 * LANES * interval
    sums[np.uintp(interval), 0, 0] += pairs
    store(sums, at + LANES, load(sums, at + LANES) + distances)
    store(sums, at + 2 * LANES, load(sums, at + 2 * LANES) + values)


@inlined
def _sum_directly(
    row: tuple[float, ...],
    sight: Sight,
    formula: int,
    edges: Array,
    intervals: tuple[int, int],
    sums: Array,
    work: Work,
) -> None:
    """Add the pairs of a row with the sorted leaf to the intervals given; none is nearer.

    An interval gets the difference of the sums up to its two edges. Such a sum is a running total
    up to the band that the edge may cut, plus the pairs of that band that are within the edge.
    """
    low, high = intervals
    pairs, leaf, starts = work
    room = pairs.shape[1]
    view = view_from(sight, row[0], row[1], row[2])
    n = band(sight, view, starts, edges[np.uintp(high + 1)])[1]
    distances = values = splat(0.0)
    h = sqrt(_squares(row, leaf, 0))  # the roots are slow, so they are started a step ahead
    squares = _squares(row, leaf, LANES)
    for j in range(0, n, LANES):
        distances += h
        store(pairs, j, h)
        store(pairs, 2 * room + j + LANES, distances)
        h = sqrt(squares)
        squares = _squares(row, leaf, j + 2 * LANES)
        value = _values(row, leaf, j, formula)
        values += value
        store(pairs, room + j, value)
        store(pairs, 3 * room + j + LANES, values)
    nearer = 0
    nearer_distances = nearer_values = splat(0.0)
    for k in range(low, high + 1):
        edge = edges[np.uintp(k + 1)]
        first, last = band(sight, view, starts, edge)
        total = first
        distances = load(pairs, 2 * room + first)
        values = load(pairs, 3 * room + first)
        for j in range(first, last, LANES):
            h = load(pairs, j)
            inside = h <= edge
            total += count(inside)
            distances += where(inside, h, 0.0)
            values += where(inside, load(pairs, room + j), 0.0)
        _add_to(sums, k, total - nearer, distances - nearer_distances, values - nearer_values)
        nearer, nearer_distances, nearer_values = total, distances, values


@inlined
def _sum_listed(pairs: Array, n: int, edges: Array, low: int, high: int, sums: Array) -> None:
    """Add the `n` pairs that `_pair_up` gave to the intervals from `low` to `high`."""
    if high - low < _FEW_INTERVALS:
        room = pairs.shape[1]
        for k in range(low, high + 1):
            lower = edges[np.uintp(k)]
            upper = edges[np.uintp(k + 1)]
            total = 0
            distances = values = splat(0.0)
            for j in range(0, n, LANES):
                h = load(pairs, j)
                inside = (h > lower) & (h <= upper)
                total += count(inside)
                distances += where(inside, h, 0.0)
                values += where(inside, load(pairs, room + j), 0.0)
            _add_to(sums, k, total, distances, values)
    else:
        cutoff = edges[-1]
        for j in range(n):
            if 0 <= pairs[0, j] <= cutoff:
                cell = sums[np.uintp(_interval(edges, low, high, pairs[0, j]))]
                cell[0, j & 7] += 1.0
                cell[1, j & 7] += pairs[0, j]
                cell[2, j & 7] += pairs[1, j]


@kernel
def sum_by_interval(
    pairing: Pairing, leaves: Leaves, first: int, last: int, edges: Array, sums: Array, work: Work
) -> None:
    """Add the pairs of rows `first` to `last` to `sums` (intervals, 3, LANES): N, Σh and Σvalue.

    `edges` has the ends of the intervals in one row, and their squares, with signs, in another.
    """
    boxes, spans, places, eye = leaves
    listed, copy, starts = work
    lengths = edges[0]
    squares = edges[1]
    top = len(lengths) - 2
    may_subtract = not (pairing.sector.restricts or pairing.longlat or pairing.has_wild_values)
    may_subtract &= len(pairing.rows) == FIRST_BASIS_ROW
    shortening = _CHORD_MARGIN if pairing.longlat else 1 - _BOX_ROUNDING
    for leaf in range(len(boxes)):
        box = boxes[leaf]
        start = spans[leaf, 0]
        end = spans[leaf, 1]
        is_direct = may_subtract and (end - start) % LANES == 0
        sorted_end = end if is_direct else start  # only direct sums read the sorted copy
        sight = sort_leaf(pairing.columns, start, sorted_end, box, eye, copy, starts)
        low = np.intp(0)
        high = top
        for i in range(max(first, start + 1) if pairing.triangle else first, last):
            x = places[0, i]
            y = places[1, i]
            z = places[2, i]
            near = gap_squared(boxes, leaf, x, y, z) * shortening
            if near > squares[np.uintp(top + 1)]:
                continue
            dx = larger(x - box[0], box[3] - x)
            dy = larger(y - box[1], box[4] - y)
            dz = larger(z - box[2], box[5] - z)
            far = np.inf if pairing.longlat else (dx * dx + dy * dy + dz * dz) * (1 + _BOX_ROUNDING)
            if not squares[np.uintp(low)] < near <= squares[np.uintp(low + 1)]:
                low = _interval(squares, low - low, top, near)
            if not squares[np.uintp(high)] < far <= squares[np.uintp(high + 1)]:
                high = _interval(squares, low, top, far)
            stop = min(i, end) if pairing.triangle else end
            if is_direct and stop == end and high - low < _FEW_INTERVALS:
                row = _row(pairing, i)
                _sum_directly(row, sight, pairing.formula, lengths, (low, high), sums, work)
            else:
                _pair_up(pairing, i, start, stop, listed)
                _sum_listed(listed, stop - start, lengths, low, high, sums)


@kernel
def sum_by_cell(
    pairing: Pairing, leaves: Leaves, first: int, last: int, frame: Array, sums: Array, work: Work
) -> None:
    """Add the pairs to `sums` (rows, columns, 2), N and Σvalue, by their lag.

    `frame` is the left, top, right and bottom border of the cells, their width and height, and
    how far rounding may move a lag. A lag on an inner border goes east and south.
    """
    boxes = leaves.boxes
    spans = leaves.spans
    slack = frame[6]
    left = frame[0] - slack
    top = frame[1] + slack
    right = frame[2] + slack
    bottom = frame[3] - slack
    for leaf in range(len(boxes)):
        box = boxes[leaf]
        start = spans[leaf, 0]
        end = spans[leaf, 1]
        for i in range(first, last):
            x = pairing.rows[0, i]
            y = pairing.rows[1, i]
            if x - box[0] < left or x - box[3] > right or y - box[1] < bottom or y - box[4] > top:
                continue
            _pair_up(pairing, i, start, end, work.listed)
            for j in range(start, end):
                dx = x - pairing.columns[0, j]
                dy = y - pairing.columns[1, j]
                if work.listed[0, j - start] < 0 or (pairing.triangle and i == j):
                    continue
                if left <= dx <= right and bottom <= dy <= top:
                    row = min(int((top - dy) / frame[5]), sums.shape[0] - 1)
                    column = min(int((dx - left) / frame[4]), sums.shape[1] - 1)
                    sums[row, column, 0] += 1.0
                    sums[row, column, 1] += work.listed[1, j - start]


@kernel
def list_pairs(pairing: Pairing, first: int, out: Array) -> None:
    """Fill `out` (rows, 2, columns + LANES) with the distances and values of rows from `first`."""
    for k in range(len(out)):
        _pair_up(pairing, first + k, k - k, pairing.columns.shape[1] - LANES, out[k])
