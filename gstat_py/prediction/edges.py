"""Lines that a neighbourhood does not reach across, and the polygons that hold a point."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from gstat_py.arrays import Array
from gstat_py.kernels import polylines
from gstat_py.kernels.polylines import ON_LINE, OUTSIDE
from gstat_py.prediction.selection import Selection


def is_closed(line: Array) -> bool:
    """Whether the last point is exactly the first."""
    return bool((line[0] == line[-1]).all())


def locate(line: Array, points: Array) -> Array:
    """OUTSIDE, INSIDE or ON_LINE for each point. Only the last means anything for an open line."""
    places = np.zeros(len(points), np.int8)
    (left, low) = line.min(axis=0)
    (right, high) = line.max(axis=0)
    (x, y) = points.T[:2]
    near = np.flatnonzero((x >= left) & (x <= right) & (y >= low) & (y <= high))
    nearby = np.zeros(len(near), np.int8)
    polylines.locate(line, points[near], nearby)
    places[near] = nearby
    return places


class Barriers:
    """Edges, and where a set of points lies with respect to each."""

    def __init__(self, lines: Sequence[Array], points: Array) -> None:
        self.lines = lines
        self.points = points
        self.notable = []  # for each line, the points that are not outside it, and their places
        for line in lines:
            places = locate(line, points)
            self.notable.append((np.flatnonzero(places), places[places != OUTSIDE]))

    def apply(self, selection: Selection, targets: Array) -> Selection:
        """Drop the points that a line separates from their target."""
        keep = selection.live
        reached = np.concatenate([targets, self.points[np.unique(selection.index[keep])]])[:, :2]
        low = reached.min(axis=0)
        high = reached.max(axis=0)
        for line, (numbers, known) in zip(self.lines, self.notable, strict=True):
            if (line.max(axis=0) < low).any() or (line.min(axis=0) > high).any():
                continue
            places = np.zeros(len(self.points), np.int8)
            places[numbers] = known
            there = places[selection.index]
            here = locate(line, targets)[:, None]
            cut = keep & (there != ON_LINE) & (here != ON_LINE)
            if is_closed(line):
                cut &= there != here
            else:
                polylines.keep_crossing(line, self.points, targets, selection.index, cut)
            keep &= ~cut
        return selection.filtered(keep)


def enclosing_polygons(files: Sequence[Sequence[Array]], points: Array) -> Array:
    """(T, 2): the numbers of the file and of the first line in it that enclose each point."""
    numbers = np.full((len(points), 2), np.nan)
    for file, lines in enumerate(files):
        for number, line in enumerate(lines):
            ring = line if is_closed(line) else np.concatenate([line, line[:1]])
            numbers[np.isnan(numbers[:, 0]) & (locate(ring, points) != OUTSIDE)] = file, number
    return numbers
