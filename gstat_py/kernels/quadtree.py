"""gstat's search tree, whose shape decides which of equidistant points it finds first.

A box is an interval, a square or a cube. It is a leaf until it has too many points, and is then
divided into halves along each axis. Each box records when that happened, so that one tree serves
all nodes of a simulation. Rounding decides on a border, so these formulas must stay as they are;
they use no lanes, whose multiplications and additions may be fused.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from gstat_py.arrays import Array
from gstat_py.kernels.jit import inlined, kernel
from gstat_py.kernels.lanes import scratch

# The columns of a box, after the x, y and z of its low corner. They fill one cache line.
SIDE = 3
DIVIDED = 4  # the rank of the point at whose arrival it was; infinite for a leaf
PARENT = 5
PART = 6  # its number in its parent: 1 for the upper x, plus 2 for y, plus 4 for z
_HELD = 7  # the number of its points, while it is a leaf

_MOST_DIVISIONS = 10  # for one arrival; points at one site can never be parted
_BOXES_PER_ARRIVAL = 2200  # at most: a root can double as often as a real number has exponents


class Quadtree(NamedTuple):
    """The boxes, and where the points are once all have arrived."""

    boxes: Array  # (boxes, 8)
    leaves: Array  # of each point


class _Work(NamedTuple):
    # (boxes, parts): of a divided box its parts, and of a leaf first its latest point; else −1
    parts: Array
    earlier: Array  # for each point, the one that came to its leaf before it, or −1
    corner: Array
    used: Array  # (1,) the number of boxes


def build_quadtree(
    points: Array,
    ranks: Array,
    arrivals: Array,
    first_box: tuple[float, ...],
    starts_divided: bool,
    dimensions: int,
    split: int,
) -> Quadtree:
    """The tree of those of the (n, 3) points that arrive, in that order.

    `first_box` has the three coordinates of a corner, and a side. A leaf holds `split` points.
    """
    room = len(arrivals) + 2 * _BOXES_PER_ARRIVAL
    while True:
        tree = Quadtree(boxes=scratch(room, 8), leaves=np.zeros(len(points), np.int32))
        tree.boxes[0, :DIVIDED] = first_box
        tree.boxes[0, DIVIDED] = -np.inf if starts_divided else np.inf
        work = _Work(
            parts=np.empty((room, 2**dimensions), np.int32),
            earlier=np.empty(len(points), np.int32),
            corner=np.zeros(3),
            used=np.ones(1, np.intp),
        )
        work.parts[0] = -1
        _grow(tree, points, ranks, arrivals, dimensions, split, work)
        if work.used[0] + _BOXES_PER_ARRIVAL <= room:
            return tree
        room *= 2


@kernel
def _grow(
    tree: Quadtree,
    points: Array,
    ranks: Array,
    arrivals: Array,
    dimensions: int,
    split: int,
    work: _Work,
) -> None:
    """Add the points one by one, for as long as there is room."""
    boxes = tree.boxes
    root = np.intp(0)
    for point in arrivals:
        if work.used[0] + _BOXES_PER_ARRIVAL > len(boxes):
            return
        place = points[point]
        while not _covers(boxes[root], place, dimensions):
            root = _doubled(boxes, root, place, dimensions, work)
        leaf = _leaf_under(boxes, root, place, dimensions, work)
        for _ in range(_MOST_DIVISIONS):
            if boxes[leaf, _HELD] != split:
                break
            boxes[leaf, DIVIDED] = ranks[point]
            held = work.parts[leaf, 0]
            work.parts[leaf, 0] = -1
            while held >= 0:
                earlier = work.earlier[held]
                _add(tree, _leaf_under(boxes, leaf, points[held], dimensions, work), held, work)
                held = earlier
            leaf = _leaf_under(boxes, leaf, place, dimensions, work)
        _add(tree, leaf, point, work)


@inlined
def _covers(box: Array, place: Array, dimensions: int) -> bool:
    inside = True
    for axis in range(dimensions):
        inside &= box[axis] <= place[axis] < box[axis] + box[SIDE]
    return inside


@inlined
def _new_leaf(boxes: Array, side: float, work: _Work) -> int:
    """At `work.corner`."""
    box = work.used[0]
    work.used[0] += 1
    for axis in range(3):
        boxes[box, axis] = work.corner[axis]
    boxes[box, SIDE] = side
    boxes[box, DIVIDED] = np.inf
    for part in range(work.parts.shape[1]):
        work.parts[box, part] = -1
    return int(box)


@inlined
def _attach(boxes: Array, parent: int, part: int, box: int, work: _Work) -> None:
    work.parts[parent, part] = box
    boxes[box, PARENT] = parent
    boxes[box, PART] = part


@inlined
def _doubled(boxes: Array, root: int, place: Array, dimensions: int, work: _Work) -> int:
    """A new root, which reaches out towards a place."""
    side = boxes[root, SIDE]
    part = 0
    for axis in range(dimensions):
        low = boxes[root, axis]
        work.corner[axis] = low - side if place[axis] < low else low
        part |= int(low + side / 2 >= work.corner[axis] + side) << axis
    larger = _new_leaf(boxes, 2 * side, work)
    boxes[larger, DIVIDED] = -np.inf
    _attach(boxes, larger, part, root, work)
    return larger  # type: ignore[no-any-return]


@inlined
def _leaf_under(boxes: Array, top: int, place: Array, dimensions: int, work: _Work) -> int:
    """The leaf for a place. If it is new, its corner comes from halving `top`, not its parent."""
    for axis in range(dimensions):
        work.corner[axis] = boxes[top, axis]
    box = top
    while boxes[box, DIVIDED] < np.inf:
        half = boxes[box, SIDE] / 2
        part = 0
        for axis in range(dimensions):
            is_upper = place[axis] >= boxes[box, axis] + half
            part |= int(is_upper) << axis
            work.corner[axis] += half * is_upper
        if work.parts[box, part] < 0:
            _attach(boxes, box, part, _new_leaf(boxes, half, work), work)
        box = work.parts[box, part]
    return box


@inlined
def _add(tree: Quadtree, leaf: int, point: int, work: _Work) -> None:
    work.earlier[point] = work.parts[leaf, 0]
    work.parts[leaf, 0] = point
    tree.boxes[leaf, _HELD] += 1
    tree.leaves[point] = leaf
