"""Inverse distance weighting of all observations, for eight targets at a time.

The weights of points that are far from a box of targets vary smoothly over it. Their sums are
taken at the nodes of the box and interpolated. The other points are handed on to the two halves of
the box, until few are left, and those are summed target by target.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from gstat_py.arrays import Array
from gstat_py.kernels.boxes import COEFFICIENTS, ORDER, Boxes, change_along, evaluate
from gstat_py.kernels.jit import inlined, kernel, part
from gstat_py.kernels.lanes import (
    LANES,
    Lanes,
    exp,
    load,
    log,
    scratch,
    splat,
    sqrt,
    store,
    where,
)

# Sums of weights outside these limits may have lost terms to underflow or overflow.
_LEAST_SUM = 1e-100
_GREATEST_SUM = 1e200
_TARGETS_PER_NODE = 2  # with fewer, summing at the nodes of a box saves too little
_FEW_POINTS = 24  # halving a box costs more than summing this many at its targets


class Weighting(NamedTuple):
    """How a squared distance becomes a weight."""

    power: float
    at_zero: float  # the weight of a point on the target: infinite, or 0 to leave it out
    largest_inverse: float  # of a squared distance; its weight is finite but over _GREATEST_SUM
    separation: float  # a point is far from a box beyond this many times its largest radius
    flat: bool  # points and targets all have the same z


class _Work(NamedTuple):
    points: Array  # (n, 4) those that are near the present box come first
    far: Array  # (n, 4) those that have just become far, measured from its centre
    near_counts: Array  # (levels,) for the present box and each box around it
    centres: Array  # (levels, 3) likewise
    polynomials: Array  # (levels + 2, 2Q) likewise their two sums at the nodes, and spare room
    nodes: Array  # (3, Q)
    line: Array  # (2 ORDER,)
    sums: Array  # (2, T + LANES) of weighted values, and of weights


def weighted_means(points: Array, boxes: Boxes, weighting: Weighting) -> Array:
    """The means of (n, 4) points: x, y, z and value. They are NaN on a point, or out of range."""
    levels = len(boxes.radii)
    size = boxes.nodes.shape[1]
    work = _Work(
        points=points.copy(),
        far=np.empty(points.shape),
        near_counts=np.zeros(levels, np.intp),
        centres=np.tile(boxes.radii[0], (levels, 1)),
        polynomials=scratch(levels + 2, 2 * size),
        nodes=scratch(3, size),
        line=scratch(2 * ORDER),
        sums=np.empty((2, boxes.places.shape[1])),
    )
    out = np.empty(len(boxes.order))
    _weighted_means(boxes, weighting, work, out)
    return out


@kernel
def _weighted_means(boxes: Boxes, weighting: Weighting, work: _Work, out: Array) -> None:
    depth = len(boxes.axes)
    size = boxes.nodes.shape[1]
    box = np.intp(1)
    level = np.intp(0)
    while box:
        first = boxes.starts[(box << (depth - level)) - (1 << depth)]
        last = boxes.starts[((box + 1) << (depth - level)) - (1 << depth)]
        near = work.near_counts[level - 1] if level else len(work.points)
        if level and last > first:
            axis = boxes.axes[level - 1]
            for other in range(3):
                work.centres[level, other] = work.centres[level - 1, other]
            work.centres[level, axis] += (2 * (box & 1) - 1) * boxes.radii[level, axis]
            polynomials = work.polynomials
            change_along(boxes, box & 1, axis, polynomials[level - 1], polynomials[level])
        nodes_pay = weighting.separation < np.inf and last - first >= _TARGETS_PER_NODE * size
        if nodes_pay:
            near = _sum_far_points(boxes, weighting, work, level, near)
        work.near_counts[level] = near
        halves_pay = last - first >= 2 * _TARGETS_PER_NODE * size and near > _FEW_POINTS
        if nodes_pay and halves_pay and level < depth:
            box *= 2
            level += 1
            continue
        if last > first:
            _finish_box(boxes, weighting, work, level, first, last, out)
        while box & 1:
            box >>= 1
            level -= 1
        box += box > 0


@inlined
def _sum_far_points(boxes: Boxes, weighting: Weighting, work: _Work, level: int, n: int) -> int:
    """Add those of the first n points that are far to the box's sums, and count the others."""
    points = work.points
    radii = boxes.radii[level]
    centre = work.centres[level]
    reach = (weighting.separation * max(radii[0], radii[1], radii[2])) ** 2
    near = np.intp(0)
    for i in range(n):
        gap = 0.0
        for axis in range(3):
            lag = points[i, axis] - boxes.corner[axis] - centre[axis]
            work.far[np.uintp(i - near), axis] = lag
            outside = abs(lag) - radii[axis]
            gap += outside * outside if outside > 0 else 0.0
        work.far[np.uintp(i - near), 3] = points[i, 3]
        if gap <= reach:
            for column in range(4):
                moved = points[i, column]
                points[i, column] = points[np.uintp(near), column]
                points[np.uintp(near), column] = moved
            near += 1
    size = boxes.nodes.shape[1]
    for axis in range(3):
        for at in range(axis * size, (axis + 1) * size, LANES):
            store(work.nodes, at, load(boxes.nodes, at) * radii[axis])
    sums = work.polynomials[level]
    _add_sums(work.far, n - near, weighting, work.nodes, np.intp(0), size, sums)
    return near


@inlined
def _finish_box(
    boxes: Boxes, weighting: Weighting, work: _Work, level: int, first: int, last: int, out: Array
) -> None:
    sums = work.sums
    near = work.near_counts[level]
    if near < len(work.points):
        row = level
        for axis in range(3):
            if boxes.orders[axis] > 1:
                spare = len(boxes.radii) + (row == len(boxes.radii))
                source = work.polynomials[row]
                change_along(boxes, np.intp(COEFFICIENTS), axis, source, work.polynomials[spare])
                row = spare
        centre = work.centres[level]
        evaluate(boxes, level, centre, work.polynomials[row], first, last, work.line, sums)
    else:
        for t in range(first, last, LANES):
            store(sums, t, 0.0)
            store(sums, sums.shape[1] + t, 0.0)
    _add_sums(work.points, near, weighting, boxes.places, first, last, sums[0])
    for t in range(first, last):
        weights = sums[1, np.uintp(t)]
        in_range = (weights > _LEAST_SUM) & (weights < _GREATEST_SUM)
        mean = sums[0, np.uintp(t)] / weights
        out[np.uintp(boxes.order[np.uintp(t)])] = mean if in_range else np.nan


@part
def _add_sums(
    points: Array, n: int, weighting: Weighting, places: Array, first: int, last: int, sums: Array
) -> None:
    """Add the first n points to the sums at some places. `sums` has two rows as long as theirs."""
    size = places.shape[1]
    flat = weighting.flat
    # For power 2, one division serves two points.
    paired = n - n % 2 if weighting.power == 2 and weighting.at_zero else 0
    for t in range(first, last, LANES):
        x = load(places, t)
        y = load(places, size + t)
        z = load(places, 2 * size + t)
        total = load(sums, t)
        weights = load(sums, size + t)
        for i in range(0, paired, 2):
            a = _square(points, i, x, y, z, flat)
            b = _square(points, i + 1, x, y, z, flat)
            inverse = 1.0 / (a * b)
            total += (b * points[np.uintp(i), 3] + a * points[np.uintp(i + 1), 3]) * inverse
            weights += (a + b) * inverse
        for i in range(paired, n):
            square = _square(points, i, x, y, z, flat)
            inverse = 1.0 / square
            inverse = where(inverse < weighting.largest_inverse, inverse, weighting.largest_inverse)
            weight = _root_to_power(inverse, weighting.power)
            weight = where(square > 0.0, weight, weighting.at_zero)
            total += weight * points[np.uintp(i), 3]
            weights += weight
        store(sums, t, total)
        store(sums, size + t, weights)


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
def inverse_power(
    points: Array, targets: Array, flat: bool, power: float, beyond: float, out: Array
) -> None:
    """Sum all points whose squared distance exceeds `beyond`; a target on a point gets NaN.

    Distances are taken relative to the nearest, so that no power overflows. `targets` is (3, T),
    with T a multiple of LANES.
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
