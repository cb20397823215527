"""A k-d tree. Node 1 is the root, and node k has the children 2k and 2k + 1."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from gstat_py.arrays import Array
from gstat_py.kernels.jit import inlined, kernel
from gstat_py.kernels.lanes import LANES, scratch, store
from gstat_py.kernels.ranking import kth_lowest, larger, smaller


class Tree(NamedTuple):
    """Points in an order that keeps neighbours together, and the boxes around them."""

    points: Array  # (3, n and some), padded so that a load may overrun
    order: Array  # (n,) the number that each point had before
    boxes: Array  # (nodes, 6) lowest and highest x, y, z; the second half are the leaves
    starts: Array  # (leaves + 1,) where each leaf's points begin


def build_tree(coordinates: Array, leaf_size: int) -> Tree:
    """A tree over (n, 3) coordinates whose leaves hold at most `leaf_size` points.

    They are filled one after another, so the last ones may be empty.
    """
    n = len(coordinates)
    depth = max(0, (n - 1) // leaf_size).bit_length()
    leaves = 1 << depth
    numbers = np.arange(leaves + 1, dtype=np.int64)
    starts = np.minimum(numbers * leaf_size, n)
    padded = -(-(n + leaf_size) // LANES) * LANES + LANES
    rows = scratch(4, padded)
    rows[:3, :n] = coordinates.T
    rows[3, :n] = np.arange(n)
    spare = scratch(4, padded)
    boxes = np.zeros((2 * leaves, 6))
    keys = np.empty(padded)
    for level in range(depth + 1):
        _divide(rows, 1 << level, starts, boxes, keys, spare)
        if level < depth:
            rows, spare = spare, rows
    return Tree(points=rows[:3], order=rows[3, :n].astype(np.int32), boxes=boxes, starts=starts)


@kernel
def _divide(rows: Array, nodes: int, starts: Array, boxes: Array, keys: Array, out: Array) -> None:
    """Find the boxes of one level's nodes, and part their points along the widest axis.

    `rows` and `out` hold x, y, z and the number of each point.
    """
    span = (len(starts) - 1) // nodes
    for k in range(nodes):
        first = starts[k * span]
        last = starts[(k + 1) * span]
        west = south = bottom = np.inf
        east = north = top = -np.inf
        for i in range(np.uintp(first), np.uintp(last)):
            west = smaller(west, rows[0, i])
            east = larger(east, rows[0, i])
            south = smaller(south, rows[1, i])
            north = larger(north, rows[1, i])
            bottom = smaller(bottom, rows[2, i])
            top = larger(top, rows[2, i])
        node = nodes + k
        for side, value in enumerate((west, south, bottom, east, north, top)):
            boxes[node, side] = value
        if span == 1 or first == last:
            continue
        axis = np.intp(north - south > east - west)
        axis = 2 if top - bottom > larger(east - west, north - south) else axis
        size = last - first
        for j in range(size):
            keys[j] = rows[axis, np.uintp(first + j)]
        store(keys, size, np.inf)
        left = first
        right = starts[k * span + span // 2]
        low = boxes[node, axis]
        middle = kth_lowest(keys, size, size, right - left, low, boxes[node, 3 + axis], 0.0)
        equals = right - left  # how many of the keys that equal the middle one go left
        for j in range(size):
            equals -= keys[j] < middle
        for j in range(size):
            is_equal = keys[j] == middle
            goes_left = np.intp((keys[j] < middle) | (is_equal & (equals > 0)))
            equals -= is_equal
            place = np.uintp(right + goes_left * (left - right))
            left += goes_left
            right += 1 - goes_left
            for row in range(4):
                out[row, place] = rows[row, np.uintp(first + j)]


@inlined
def gap_squared(boxes: Array, node: int, x: float, y: float, z: float) -> float:
    """The squared distance from a point to a node's box."""
    at = np.uintp(node)
    dx = larger(larger(boxes[at, 0] - x, x - boxes[at, 3]), 0.0)
    dy = larger(larger(boxes[at, 1] - y, y - boxes[at, 4]), 0.0)
    dz = larger(larger(boxes[at, 2] - z, z - boxes[at, 5]), 0.0)
    return dx * dx + dy * dy + dz * dz
