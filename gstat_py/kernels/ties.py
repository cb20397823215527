"""The order in which gstat finds equidistant points, and how it thins a neighbourhood by sector.

gstat keeps a waiting list of boxes and points, takes off the nearest, and replaces a box by what
it holds. Entries that lead to none of the tied points cannot change the order of the others, so
the list is replayed here for the tied points alone. As in `quadtree.py`, rounding decides.
"""

from __future__ import annotations

import numpy as np

from gstat_py.arrays import Array
from gstat_py.kernels.jit import inlined, kernel
from gstat_py.kernels.quadtree import DIVIDED, PARENT, PART, SIDE, Quadtree
from gstat_py.kernels.ranking import larger, smaller
from gstat_py.kernels.sectors import MOST_SECTORS

_LARGEST_SINGLE = float(np.finfo(np.float32).max)

# The columns of an entry of the waiting list. The first four order it, the lower value first.
_KEY = 0
_IS_BOX = 1
_AGE = 2  # falls with each box that is opened
_NUMBER = 3  # of a box its part, and of a point its rank
_BOX = 4
_POINT = 5  # the tied point that the entry is, or leads to
ENTRY_SIZE = 6


@kernel
def single_keys(points: Array, targets: Array, index: Array, counts: Array, keys: Array) -> None:
    """The squared distances to the points of each row, rounded to single precision."""
    for t in range(len(index)):
        for j in range(counts[t]):
            point = np.uintp(index[t, j])
            dx = points[point, 0] - targets[t, 0]
            dy = points[point, 1] - targets[t, 1]
            dz = points[point, 2] - targets[t, 2]
            keys[t, j] = np.float32(smaller(dx * dx + dy * dy + dz * dz, _LARGEST_SINGLE))
        for j in range(counts[t], index.shape[1]):
            keys[t, j] = np.inf


@kernel
def order_ties(
    tree: Quadtree,
    point_ranks: Array,
    dimensions: int,
    targets: Array,
    ranks: Array,
    keys: Array,
    start: int,
    stop: int,
    index: Array,
    waiting: Array,
) -> None:
    """In rows that are sorted by key, give the columns from `start` to `stop` gstat's points.

    `waiting` has an entry for each column.
    """
    for t in range(len(index)):
        row = keys[t]
        first = start
        while first and row[first - 1] == row[start]:
            first -= 1
        while first < stop and row[first] < np.inf:
            last = first + 1
            while last < len(row) and row[last] == row[first]:
                last += 1
            if last - first > 1:
                tied = waiting[: last - first]
                _start_list(tree, index[t, first:last], tied)
                found = index[t, first : min(last, stop)]
                _replay(
                    tree, point_ranks, dimensions, targets[t], ranks[t], row[first], tied, found
                )
            first = last


@inlined
def _start_list(tree: Quadtree, points: Array, waiting: Array) -> None:
    """An entry for each point, all for the smallest box that holds them all."""
    boxes = tree.boxes
    common = np.intp(tree.leaves[points[0]])
    for point in points:
        other = np.intp(tree.leaves[point])
        while other != common:
            if boxes[other, SIDE] < boxes[common, SIDE]:
                other = np.intp(boxes[other, PARENT])
            else:
                common = np.intp(boxes[common, PARENT])
    for j in range(len(points)):
        waiting[j, _KEY] = waiting[j, _AGE] = waiting[j, _NUMBER] = 0
        waiting[j, _IS_BOX] = 1
        waiting[j, _BOX] = common
        waiting[j, _POINT] = points[j]


@inlined
def _replay(
    tree: Quadtree,
    point_ranks: Array,
    dimensions: int,
    target: Array,
    rank: float,
    key: float,
    waiting: Array,
    found: Array,
) -> None:
    """Fill `found` with the first points, all of this key, that come off the waiting list."""
    boxes = tree.boxes
    size = len(waiting)
    age = 0
    while len(waiting) - size < len(found):
        head = 0
        for j in range(1, size):
            head = j if _precedes(waiting[j], waiting[head]) else head
        if not waiting[head, _IS_BOX]:
            found[len(waiting) - size] = np.int32(waiting[head, _POINT])
            size -= 1
            for column in range(ENTRY_SIZE):
                waiting[head, column] = waiting[size, column]
            continue
        opened = np.intp(waiting[head, _BOX])
        is_divided = boxes[opened, DIVIDED] < rank
        age -= 1
        for j in range(size):
            entry = waiting[j]
            if entry[_BOX] != opened:
                continue
            point = np.intp(entry[_POINT])
            entry[_AGE] = age
            entry[_IS_BOX] = is_divided
            if is_divided:
                box = np.intp(tree.leaves[point])
                while boxes[box, PARENT] != opened:
                    box = np.intp(boxes[box, PARENT])
                entry[_KEY] = _box_key(boxes[box], target, dimensions)
                entry[_NUMBER] = boxes[box, PART]
                entry[_BOX] = box
            else:
                entry[_KEY] = key
                entry[_NUMBER] = point_ranks[point]


@inlined
def _precedes(entry: Array, other: Array) -> bool:
    column = _KEY
    while column < _NUMBER and entry[column] == other[column]:
        column += 1
    return entry[column] < other[column]  # type: ignore[no-any-return]


@inlined
def _box_key(box: Array, target: Array, dimensions: int) -> float:
    """The squared distance from a target to a box, in double precision."""
    key = 0.0
    for axis in range(dimensions):
        gap = larger(larger(box[axis] - target[axis], target[axis] - (box[axis] + box[SIDE])), 0.0)
        key += gap * gap
    return key


@kernel
def thin_sectors(
    keys: Array, sectors: Array, limit: int, index: Array, counts: Array, entries: Array
) -> None:
    """Keep the `limit` lowest keys of each sector, in place. `entries` is as long as a row.

    Of equal keys the first in the row is kept. gstat moves entries about as it goes from sector to
    sector, which changes who is first, so all those moves are made here too.
    """
    for t in range(len(index)):
        size = counts[t]
        for j in range(size):
            entries[j] = j
        settled = 0
        for sector in range(MOST_SECTORS):
            end = settled
            for j in range(settled, size):
                if sectors[t, entries[j]] == sector:
                    entries[end], entries[j] = entries[j], entries[end]
                    end += 1
            surplus = end - settled - limit
            if surplus > 0:
                _lowest_first(keys[t], entries[settled:end], limit)
                for j in range(min(surplus, size - end)):
                    entries[settled + limit + j] = entries[size - 1 - j]
                size -= surplus
                end -= surplus
            settled = end
        for j in range(size):
            entries[j] = index[t, entries[j]]
        for j in range(size):
            index[t, j] = entries[j]
        counts[t] = size


@inlined
def _lowest_first(keys: Array, entries: Array, limit: int) -> None:
    """Put those of the `limit` lowest keys first, as a stable sort would. The rest are spoilt."""
    for j in range(1, len(entries)):
        entry = entries[j]
        place = min(j, limit)
        while place and keys[entry] < keys[entries[place - 1]]:
            entries[place] = entries[place - 1]
            place -= 1
        entries[place] = entry
