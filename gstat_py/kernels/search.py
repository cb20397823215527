"""Nearest neighbours, within a radius and a window, among the points older than a target.

A search gathers all points within a guessed distance and then keeps the nearest. That avoids the
unpredictable branches of a heap; the guess comes from the target before. The result, and its
order, do not depend on the guess.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from gstat_py.arrays import Array
from gstat_py.kernels.jit import inlined, kernel, part
from gstat_py.kernels.lanes import LANES, bits, count, load, lowest_bit, store
from gstat_py.kernels.tree import Tree, gap_squared

LEAF_SIZE = 24
_SLACK = 1 + 1e-14  # a box's distance may round above that of a point inside it


class Ranks(NamedTuple):
    """A point is visible to targets of a higher rank, and the lower rank wins a tie."""

    of_points: Array  # (n + LANES,) as reals, to be compared in lanes
    lowest: Array  # (nodes,) the lowest rank under each node of the tree


class Query(NamedTuple):
    """What to look for around each target."""

    nearest: bool  # keep the nearest that fit a row; else fill the row and count the rest
    beyond: float  # squared distances must exceed this: −1, or 0 to leave a location out
    within: float  # and not exceed this
    window: Array  # (6,) lowest and highest (dx, dy, dz), inclusive
    windowed: bool


class _Work(NamedTuple):
    squares: Array
    found: Array
    stack: Array
    gaps: Array


def search(
    tree: Tree, point_ranks: Ranks, query: Query, targets: Array, ranks: Array, width: int
) -> tuple[Array, Array]:
    """For each target a row of `width` positions in the tree, and how many were found."""
    index = np.zeros((len(targets), width), np.int32)
    counts = np.zeros(len(targets), np.int32)
    room = 3 * width + 4 * LEAF_SIZE
    work = _Work(np.empty(room), np.empty(room, np.int32), np.empty(72, np.intp), np.empty(72))
    if width or not query.nearest:
        _search(tree, point_ranks, query, targets, ranks, index, counts, work)
    return index, counts


@kernel
def _search(
    tree: Tree,
    point_ranks: Ranks,
    query: Query,
    targets: Array,
    ranks: Array,
    index: Array,
    counts: Array,
    work: _Work,
) -> None:
    width = index.shape[1]
    reach = np.inf  # squared distance of the farthest neighbour of the target before
    for t in range(len(targets)):
        x = targets[t, 0]
        y = targets[t, 1]
        z = targets[t, 2]
        bound = query.within
        if query.nearest and t > 0:
            before = targets[t - 1]
            step = np.sqrt((x - before[0]) ** 2 + (y - before[1]) ** 2 + (z - before[2]) ** 2)
            bound = min(bound, (np.sqrt(reach) + step) ** 2 * _SLACK, 1.5 * reach)
        n = 0
        for attempt in range(3):
            n = _gather(tree, point_ranks, query, x, y, z, ranks[t], bound, width, work)
            if n >= width or bound >= query.within:
                break
            bound = min(query.within, 3 * bound) if attempt == 0 else query.within
        reach = np.inf
        if query.nearest and n >= width:
            reach = _keep_nearest(work.squares, work.found, n, width, point_ranks.of_points)
            n = width
        counts[t] = n
        for j in range(min(n, width)):
            index[t, j] = work.found[j]


@inlined
def _gather(
    tree: Tree,
    point_ranks: Ranks,
    query: Query,
    x: float,
    y: float,
    z: float,
    rank: float,
    bound: float,
    width: int,
    work: _Work,
) -> int:
    """Put the eligible points within `bound` in the work arrays, nearer branches first."""
    points, _, boxes, starts = tree
    squares, found, stack, gaps = work
    leaves = len(starts) - 1
    row = points.shape[1]
    window = query.window
    n = surplus = np.intp(0)
    stack[0] = 1
    gaps[0] = 0.0
    depth = 1
    while depth:
        depth -= 1
        node = stack[np.uintp(depth)]
        gap = gaps[np.uintp(depth)]
        while gap <= bound * _SLACK and point_ranks.lowest[np.uintp(node)] < rank:
            if query.windowed and _outside(boxes, node, window, x, y, z):
                break
            if node < leaves:
                left = gap_squared(boxes, 2 * node, x, y, z)
                right = gap_squared(boxes, 2 * node + 1, x, y, z)
                turn = np.intp(right < left)
                gap, other = (right, left) if turn else (left, right)
                stack[np.uintp(depth)] = 2 * node + 1 - turn
                gaps[np.uintp(depth)] = other
                depth += other <= bound * _SLACK
                node = 2 * node + turn
                continue
            first = starts[np.uintp(node - leaves)]
            last = starts[np.uintp(node - leaves + 1)]
            passed = 0
            for at in range(0, LEAF_SIZE, LANES):
                i = min(first + at, last)
                dx = load(points, i) - x
                dy = load(points, row + i) - y
                dz = load(points, 2 * row + i) - z
                square = dx * dx + dy * dy + dz * dz
                keep = (
                    (square <= bound)
                    & (square > query.beyond)
                    & (load(point_ranks.of_points, i) < rank)
                )
                if query.windowed:
                    keep = keep & (dx >= window[0]) & (dy >= window[1]) & (dz >= window[2])
                    keep = keep & (dx <= window[3]) & (dy <= window[4]) & (dz <= window[5])
                store(squares, n + at, square)
                passed |= bits(keep) << at
            passed &= (1 << (last - first)) - 1
            base = n
            while passed:
                j = lowest_bit(passed)
                squares[np.uintp(n)] = squares[np.uintp(base + j)]
                found[np.uintp(n)] = first + j
                n += 1
                passed &= passed - 1
            if n + LEAF_SIZE + LANES > len(squares):
                if query.nearest:
                    bound = _keep_nearest(squares, found, n, width, point_ranks.of_points)
                else:
                    surplus += n - width
                n = width
            break
    return n + surplus


@inlined
def _outside(boxes: Array, node: int, window: Array, x: float, y: float, z: float) -> bool:
    box = boxes[node]
    below = (box[3] - x < window[0]) | (box[4] - y < window[1]) | (box[5] - z < window[2])
    return below | (box[0] - x > window[3]) | (box[1] - y > window[4]) | (box[2] - z > window[5])


@part
def _keep_nearest(keys: Array, found: Array, n: int, k: int, ranks: Array) -> float:
    """Move the k lowest of n keys to the front, in their order, and return the highest of them.

    A threshold is sought that k keys do not exceed, by interpolating between counts. If ties
    leave none, the last few are dropped one by one.
    """
    high = 0.0
    for j in range(n):
        high = keys[j] if keys[j] > high else high
    store(keys, n, np.inf)
    low = 0.0
    below = 0
    above = n
    for _ in range(10):
        if above <= k:
            break
        threshold = low + (high - low) * (k + 0.3 - below) / (above - below)
        within = 0
        for j in range(0, n, LANES):
            within += count(load(keys, j) <= threshold)
        if within < k:
            low = threshold
            below = within
        else:
            high = threshold
            above = within
    kept = np.intp(0)
    farthest = 0.0
    for j in range(n):
        key = keys[j]
        keys[np.uintp(kept)] = key
        found[np.uintp(kept)] = found[j]
        kept += key <= high
    while True:
        worst = 0
        farthest = -1.0
        if kept == k:
            for j in range(kept):
                farthest = keys[j] if keys[j] > farthest else farthest
            return farthest
        for j in range(kept):
            if keys[j] > farthest or (
                keys[j] == farthest and ranks[found[j]] > ranks[found[worst]]
            ):
                worst = j
                farthest = keys[j]
        kept -= 1
        for j in range(worst, kept):
            keys[j] = keys[j + 1]
            found[j] = found[j + 1]
