"""A balanced k-d tree. Node 1 is the root, and node k has the children 2k and 2k + 1."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from gstat_py.arrays import Array
from gstat_py.kernels.jit import inlined, kernel, part
from gstat_py.kernels.lanes import LANES


class Tree(NamedTuple):
    """Points in an order that keeps neighbours together, and the boxes around them."""

    points: Array  # (3, n + LANES), padded so that a load may overrun
    order: Array  # (n,) the number that each point had before
    boxes: Array  # (nodes, 6) lowest and highest x, y, z; the second half are the leaves
    starts: Array  # (leaves + 1,) where each leaf's points begin


def build_tree(coordinates: Array, leaf_size: int) -> Tree:
    """A tree over (n, 3) coordinates whose leaves hold at most `leaf_size` points."""
    n = len(coordinates)
    leaves = 1 << max(0, (n - 1) // leaf_size).bit_length()
    points = np.zeros((3, n + LANES))
    points[:, :n] = coordinates.T
    starts = np.arange(leaves + 1, dtype=np.int64) * n // leaves
    tree = Tree(points, np.arange(n, dtype=np.int32), np.zeros((2 * leaves, 6)), starts)
    _build(tree)
    return tree


@kernel
def _build(tree: Tree) -> None:
    points, order, boxes, starts = tree
    leaves = len(starts) - 1
    level = 1
    while level <= leaves:
        span = leaves // level
        for k in range(level):
            first = starts[k * span]
            last = starts[(k + 1) * span]
            widest = np.intp(0)
            extent = -1.0
            for axis in range(3):
                low = np.inf
                high = -np.inf
                for i in range(first, last):
                    value = points[axis, np.uintp(i)]
                    low = value if value < low else low
                    high = value if value > high else high
                boxes[level + k, axis] = low
                boxes[level + k, 3 + axis] = high
                if high - low > extent:
                    widest = axis
                    extent = high - low
            if span > 1:
                _split(points, order, widest, first, last - 1, starts[k * span + span // 2])
        level *= 2


@part
def _split(points: Array, order: Array, axis: int, low: int, high: int, middle: int) -> None:
    """Hoare's selection: move the points that are lowest along `axis` before `middle`."""
    key = points[axis]
    chance = 12345
    while low < high:
        chance = (chance * 1103515245 + 12345) & 0x7FFFFFFF  # no input order is a bad one
        pivot = key[low + chance % (high - low + 1)]
        i = low
        j = high
        while i <= j:
            while key[np.uintp(i)] < pivot:
                i += 1
            while key[np.uintp(j)] > pivot:
                j -= 1
            if i <= j:
                a = np.uintp(i)
                b = np.uintp(j)
                order[a], order[b] = order[b], order[a]
                for d in range(3):
                    points[d, a], points[d, b] = points[d, b], points[d, a]
                i += 1
                j -= 1
        if middle <= j:
            high = j
        elif middle >= i:
            low = i
        else:
            return


@inlined
def larger(a: float, b: float) -> float:
    """`max` as one instruction; the built-in spends time on NaN."""
    return a if a > b else b


@inlined
def gap_squared(boxes: Array, node: int, x: float, y: float, z: float) -> float:
    """The squared distance from a point to a node's box."""
    at = np.uintp(node)
    dx = larger(larger(boxes[at, 0] - x, x - boxes[at, 3]), 0.0)
    dy = larger(larger(boxes[at, 1] - y, y - boxes[at, 4]), 0.0)
    dz = larger(larger(boxes[at, 2] - z, z - boxes[at, 5]), 0.0)
    return dx * dx + dy * dy + dz * dz
