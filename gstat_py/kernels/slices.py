"""A leaf sorted along a line of sight, so that a sphere around a far point cuts only a few slices.

If a lag has the part t along the line and at most p across it, its length lies between |t| and
√(t² + p²).
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from gstat_py.arrays import Array
from gstat_py.kernels.jit import inlined, part
from gstat_py.kernels.lanes import LANES
from gstat_py.kernels.ranking import larger, smaller

SLICES = 128
_SLACK = 1e-6  # of the lengths at hand; far more than rounding moves them


class Line(NamedTuple):
    """Through the middle of a leaf."""

    middle: tuple[float, float, float]
    direction: tuple[float, float, float]
    density: float  # slices per unit of length


class Sight(NamedTuple):
    """How the points of a leaf lie around a line."""

    line: Line
    front: float  # the least place along it
    width: float  # the largest distance from it


class View(NamedTuple):
    """How a point lies to a leaf."""

    along: float  # its place on the line
    across: float  # the most that a lag to the leaf has across the line


@inlined
def _offsets(line: Line, x: float, y: float, z: float) -> tuple[float, float]:
    """Of a point from the middle: along the line, and squared across it, rounded up."""
    dx = x - line.middle[0]
    dy = y - line.middle[1]
    dz = z - line.middle[2]
    along = dx * line.direction[0] + dy * line.direction[1] + dz * line.direction[2]
    return along, (dx * dx + dy * dy + dz * dz) * (1 + _SLACK * _SLACK) - along * along


@inlined
def _slice(line: Line, along: float) -> int:
    position = along * line.density + SLICES / 2
    position = position if position > 0 else 0.0  # NaN too
    return np.intp(smaller(position, SLICES - 1.0))


@inlined
def _line_through(box: Array, eye: Array) -> Line:
    middle = ((box[0] + box[3]) / 2, (box[1] + box[4]) / 2, (box[2] + box[5]) / 2)
    dx = middle[0] - eye[0]
    dy = middle[1] - eye[1]
    dz = middle[2] - eye[2]
    length = math.sqrt(dx * dx + dy * dy + dz * dz)
    dx, dy, dz = (dx / length, dy / length, dz / length) if length > 0 else (1.0, 0.0, 0.0)
    depth = abs(dx) * (box[3] - box[0]) + abs(dy) * (box[4] - box[1]) + abs(dz) * (box[5] - box[2])
    return Line(middle, (dx, dy, dz), SLICES / depth if depth > 0 else 0.0)


@part
def sort_leaf(
    columns: Array, start: int, end: int, box: Array, eye: Array, out: Array, starts: Array
) -> Sight:
    """Copy some columns to `out`, the nearest to `eye` first. `starts` gets each slice's first."""
    line = _line_through(box, eye)
    for k in range(SLICES + 2):
        starts[k] = 0
    front = np.inf
    widest = 0.0
    for j in range(start, end):
        along, square = _offsets(line, columns[0, j], columns[1, j], columns[2, j])
        front = smaller(front, along)
        widest = larger(widest, square)
        starts[_slice(line, along) + 2] += 1
    for k in range(2, SLICES + 2):
        starts[k] += starts[k - 1]
    for j in range(start, end):
        along, _ = _offsets(line, columns[0, j], columns[1, j], columns[2, j])
        k = _slice(line, along) + 1  # this moves on from the start of its slice to that of the next
        for f in range(len(out)):
            out[f, starts[k]] = columns[f, j]
        starts[k] += 1
    return Sight(line, front, math.sqrt(widest))


@inlined
def view_from(sight: Sight, x: float, y: float, z: float) -> View:
    """For `band`."""
    along, square = _offsets(sight.line, x, y, z)
    return View(along, math.sqrt(larger(square, 0.0)) + sight.width)


@inlined
def band(sight: Sight, view: View, starts: Array, radius: float) -> tuple[int, int]:
    """Whole lanes of columns. Those before them are within the radius, and those after beyond."""
    slack = _SLACK * (abs(view.along) + view.across + radius)
    sure = math.sqrt(larger(radius * radius - view.across * view.across, 0.0)) - slack
    first = 0
    if sure > 0 and view.along - sure <= sight.front:  # else the leaf reaches too far behind
        first = starts[np.uintp(_slice(sight.line, view.along + sure))]
    last = starts[np.uintp(_slice(sight.line, view.along + radius + slack) + 1)]
    return first & -LANES, (last + LANES - 1) & -LANES
