"""Nearest neighbours, within a radius and perhaps by sector, among the points older than a target.

A search gathers all points within a guessed distance and then keeps the nearest. That avoids the
unpredictable branches of a heap; the guess comes from the target before. The result, and its
order, do not depend on the guess. Each branch of the tree has a child in every vector lane.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from gstat_py.arrays import Array
from gstat_py.kernels.jit import inlined, kernel, part
from gstat_py.kernels.lanes import (
    LANES,
    Lanes,
    bits,
    count,
    lane,
    load,
    lowest_bit,
    magnitude,
    scratch,
    store,
    where,
)
from gstat_py.kernels.ranking import Tolerance, kth_lowest, larger, noise_at, smaller
from gstat_py.kernels.sectors import sector_of, sector_signs
from gstat_py.kernels.tree import build_tree

_LEAF_SIZE = 16
_BRANCH_SIZE = LANES * _LEAF_SIZE  # the points under a branch whose children are leaves
_STACK_SIZE = 12 * LANES  # for the levels of 2³¹ points
_GUESSES = 3  # before the whole radius is searched
_WORD = 64  # the keys whose tests fit in one integer


class SearchTree(NamedTuple):
    """A k-d tree with three levels in each branch. Branch 0 is the root."""

    points: Array  # (3, n and some)
    order: Array  # (n,) the number that each point had before
    boxes: Array  # (branches, 6, LANES) lowest and highest x, y, z of each child
    first_child: Array  # of each branch but the last ones, whose children are the leaves

    @classmethod
    def of(cls, coordinates: Array) -> SearchTree:
        """Over (n, 3) points, of which there is at least one."""
        tree = build_tree(coordinates, _LEAF_SIZE)
        leaves = tree.boxes[len(tree.starts) - 1 :][: -(-len(coordinates) // _LEAF_SIZE)]
        sides = [_by_level(leaves[:, axis]) for axis in range(3)]
        sizes = [len(level) for level in sides[0]]
        boxes = scratch(sum(sizes), 6, LANES)
        for axis in range(3):
            boxes[:, axis] = np.concatenate(sides[axis])
            boxes[:, 3 + axis] = -np.concatenate(_by_level(-leaves[:, 3 + axis]))
        ends = np.cumsum(sizes)
        firsts = [end + LANES * np.arange(size) for end, size in zip(ends, sizes, strict=True)]
        first_child = np.concatenate(firsts)[: -sizes[-1]]
        return cls(points=tree.points, order=tree.order, boxes=boxes, first_child=first_child)


def _by_level(of_leaves: Array) -> list[Array]:
    """For each level from the root, (branches, LANES): the lowest value under each child."""
    levels: list[Array] = []
    lowest = of_leaves
    while not levels or len(lowest) > 1:
        padded = np.concatenate([lowest, np.full(-len(lowest) % LANES, np.inf)])
        levels.insert(0, padded.reshape(-1, LANES))
        lowest = levels[0].min(axis=1)
    return levels


class Ranks(NamedTuple):
    """A point is visible to targets of a higher rank, and the lower rank wins a tie."""

    of_points: Array  # (n and some) as reals, to be compared in lanes
    lowest: Array  # (branches, LANES) the lowest rank under each child

    @classmethod
    def of(cls, ranks: Array) -> Ranks:
        """From those of the points, in the order of the tree."""
        of_points = scratch(len(ranks) + _LEAF_SIZE)
        of_points[: len(ranks)] = ranks
        of_points[len(ranks) :] = np.inf
        of_leaves = np.minimum.reduceat(of_points, np.arange(0, max(len(ranks), 1), _LEAF_SIZE))
        return cls(of_points=of_points, lowest=np.concatenate(_by_level(of_leaves)))


class Query(NamedTuple):
    """What to look for around each target."""

    limit: int  # keep so many of the nearest, in each sector if there are any
    radius: float
    square: bool  # the radius holds along each axis
    leave_out: bool  # the points at the target
    dimensions: int  # of the sectors; 0 for none
    tolerance: Tolerance
    keeps_ties: bool  # all points that tie with the last one stay, not only the oldest


class _Work(NamedTuple):
    keys: Array  # squared distances, with infinity for the points that do not count
    found: Array  # the positions of their points in the tree
    tied: Array  # some positions among the keys
    tied_ranks: Array
    stack: Array
    gaps: Array
    signs: Array  # of each sector
    reaches: Array  # in each sector, the distance of the last neighbour of the target before
    lane_numbers: Array


class _Target(NamedTuple):
    x: float
    y: float
    z: float
    rank: float
    noise: float


def search(
    tree: SearchTree, point_ranks: Ranks, query: Query, targets: Array, ranks: Array, width: int
) -> tuple[Array, Array]:
    """For each target a row of `width` positions in the tree, and (T, sectors) counts.

    A row whose counts add up to more than its width is incomplete.
    """
    signs = sector_signs(query.dimensions)
    index = np.zeros((len(targets), width), np.int32)
    counts = np.zeros((len(targets), len(signs)), np.int32)
    room = 2 * width + 4 * _BRANCH_SIZE
    work = _Work(
        keys=scratch(room),
        found=scratch(room),
        tied=np.empty(room, np.intp),
        tied_ranks=np.empty(room),
        stack=np.empty(_STACK_SIZE, np.intp),
        gaps=np.empty(_STACK_SIZE),
        signs=signs,
        reaches=np.full(len(signs), np.inf),
        lane_numbers=np.arange(float(LANES)),
    )
    if query.limit:
        _search(tree, point_ranks, query, targets, ranks, index, counts, work)
    return index, counts


@kernel
def _search(
    tree: SearchTree,
    point_ranks: Ranks,
    query: Query,
    targets: Array,
    ranks: Array,
    index: Array,
    counts: Array,
    work: _Work,
) -> None:
    width = index.shape[1]
    limit = query.limit
    share = query.tolerance.share
    spread = np.sqrt(1 + 2.5 / np.sqrt(limit))  # among random points, few reaches grow by more
    for t in range(len(targets)):
        x = targets[t, 0]
        y = targets[t, 1]
        z = targets[t, 2]
        noise = noise_at(query.tolerance, x, y, z)
        target = _Target(x, y, z, ranks[t], noise)
        before = max(t - 1, 0)
        dx = x - targets[before, 0]
        dy = y - targets[before, 1]
        dz = z - targets[before, 2]
        step = np.sqrt(dx * dx + dy * dy + dz * dz)
        within = _widened(query.radius, noise, share) * (3.0 if query.square else 1.0)
        filled = 0
        for sector in range(len(work.signs)):
            reach = smaller(work.reaches[sector] + step, work.reaches[sector] * spread)
            bound = smaller(within, _widened(reach, 2 * noise, 2 * share))
            guesses = 0
            while True:
                kept, reach = _gather(tree, point_ranks, query, target, sector, bound, width, work)
                if bound >= within or kept > width or _widened(reach, noise, share) <= bound:
                    break
                guesses += 1
                bound = smaller(within, 3 * bound) if guesses < _GUESSES else within
            work.reaches[sector] = reach
            counts[t, sector] = kept
            if filled + kept <= width:
                for j in range(kept):
                    index[t, np.uintp(filled + j)] = np.int32(work.found[j])
            filled += kept


@inlined
def _widened(distance: float, noise: float, share: float) -> float:
    """The square of the longest distance that ties with this one."""
    longest = distance + (noise + share * distance)
    return longest * longest


@inlined
def _gather(
    tree: SearchTree,
    point_ranks: Ranks,
    query: Query,
    target: _Target,
    sector: int,
    bound: float,
    width: int,
    work: _Work,
) -> tuple[int, float]:
    """Put the nearest points within the squared distance `bound` at the front of `work.found`.

    The results are their number, and the distance of the last if they reach the limit.
    """
    x, y, z, rank, noise = target
    points = tree.points
    row = points.shape[1]
    keys = work.keys
    stack = work.stack
    gaps = work.gaps
    limit = query.limit
    share = query.tolerance.share
    beyond = 0.0 if query.leave_out else -1.0
    half_side = query.radius + (noise + share * query.radius)
    inner = len(tree.first_child)
    lane_numbers = load(work.lane_numbers, 0)
    size = total = surplus = int(np.intp(0))
    stack[0] = 0
    gaps[0] = 0.0
    depth = 1
    while True:
        if not depth or total > 3 * limit + _WORD or size + 2 * _BRANCH_SIZE > len(keys):
            reach = np.inf
            if total >= limit:
                highest = bound if bound < np.inf else _highest(keys, size)
                reach = np.sqrt(kth_lowest(keys, size, total, limit, 0.0, highest, 0.1 * share))
                bound = smaller(bound, _widened(reach, noise, share))
            total = _compact(keys, work.found, size, bound)
            if total > limit and not query.keeps_ties:
                shortest = larger(reach - (noise + share * reach), 0.0)
                _drop_youngest(work, total, limit, shortest * shortest, point_ranks.of_points)
                total = min(_compact(keys, work.found, total, bound), limit)
            if not depth:
                return total + surplus, reach
            if total > width:
                surplus += total
                total = 0
            store(keys, total, np.inf)
            size = (total + LANES - 1) & -LANES
        depth -= 1
        if gaps[np.uintp(depth)] > bound:
            continue
        branch = stack[np.uintp(depth)]
        at = 6 * LANES * branch
        west = load(tree.boxes, at) - x
        south = load(tree.boxes, at + LANES) - y
        bottom = load(tree.boxes, at + 2 * LANES) - z
        east = load(tree.boxes, at + 3 * LANES) - x
        north = load(tree.boxes, at + 4 * LANES) - y
        top = load(tree.boxes, at + 5 * LANES) - z
        gap = _gap_squared(west, east) + _gap_squared(south, north) + _gap_squared(bottom, top)
        children = bits(gap <= bound) & bits(load(point_ranks.lowest, LANES * branch) < rank)
        if query.dimensions:
            children &= _reaches_side(west, east, work.signs[sector, 0], noise)
            children &= _reaches_side(south, north, work.signs[sector, 1], noise)
            children &= _reaches_side(bottom, top, work.signs[sector, 2], noise)
        if branch < inner:
            depth = _push(work, depth, tree.first_child[np.uintp(branch)], children, gap)
            continue
        while children:
            first = ((branch - inner) * LANES + lowest_bit(children)) * _LEAF_SIZE
            children &= children - 1
            for offset in range(0, _LEAF_SIZE, LANES):
                i = first + offset
                dx = load(points, i) - x
                dy = load(points, row + i) - y
                dz = load(points, 2 * row + i) - z
                square = dx * dx + dy * dy + dz * dz
                # Masks are slow to carry past a branch without AVX-512, so these rules give keys.
                if query.square:
                    inside = (magnitude(dx) <= half_side) & (magnitude(dy) <= half_side)
                    square = where(inside & (magnitude(dz) <= half_side), square, -1.0)
                if query.dimensions:
                    inside = sector_of(dx, dy, dz, noise, query.dimensions) == float(sector)
                    square = where(inside, square, -1.0)
                keep = (square <= bound) & (square > beyond)
                keep = keep & (load(point_ranks.of_points, i) < rank)
                store(keys, size, where(keep, square, np.inf))
                store(work.found, size, lane_numbers + float(i))
                kept = count(keep)
                total += kept
                size += LANES * (kept > 0)


@inlined
def _gap_squared(low: Lanes, high: Lanes) -> Lanes:
    """The squared distance from 0 to each interval."""
    gap = where(high < 0.0, high, 0.0)
    gap = where(low > gap, low, gap)
    return gap * gap


@inlined
def _reaches_side(low: Lanes, high: Lanes, sign: float, noise: float) -> int:
    """A bit for each interval that comes to the side of 0 that has this sign."""
    return bits(sign * (high if sign > 0 else low) >= -noise)


@inlined
def _push(work: _Work, depth: int, first: int, children: int, gaps: Lanes) -> int:
    """Put the children whose bits are set on the stack, with the nearest on top."""
    if not children:
        return depth
    nearest = lowest_bit(children)
    others = children & (children - 1)
    while others:
        child = lowest_bit(others)
        others &= others - 1
        nearest = child if lane(gaps, child) < lane(gaps, nearest) else nearest
    others = children ^ (1 << nearest)
    while others:
        child = lowest_bit(others)
        others &= others - 1
        work.stack[np.uintp(depth)] = first + child
        work.gaps[np.uintp(depth)] = lane(gaps, child)
        depth += 1
    work.stack[np.uintp(depth)] = first + nearest
    work.gaps[np.uintp(depth)] = lane(gaps, nearest)
    return depth + 1


@inlined
def _highest(keys: Array, size: int) -> float:
    highest = 0.0
    for j in range(size):
        highest = larger(highest, keys[j] if keys[j] < np.inf else 0.0)
    return highest


@part
def _compact(keys: Array, found: Array, size: int, bound: float) -> int:
    """Move the finite keys up to `bound` to the front, in their order, and count them."""
    store(keys, size, np.inf)
    kept = np.intp(0)
    for first in range(0, size, _WORD):
        passed = 0
        for j in range(0, min(_WORD, size - first), LANES):
            some = load(keys, first + j)
            passed |= bits((some <= bound) & (some < np.inf)) << j
        while passed:
            entry = np.uintp(first + lowest_bit(passed))
            passed &= passed - 1
            keys[np.uintp(kept)] = keys[entry]
            found[np.uintp(kept)] = found[entry]
            kept += 1
    return kept


@inlined
def _drop_youngest(work: _Work, total: int, limit: int, tied_from: float, ranks: Array) -> None:
    """Give infinite keys to the surplus, which is the youngest of those that tie for last."""
    tied = np.intp(0)
    for j in range(total):
        work.tied[np.uintp(tied)] = j
        tied += work.keys[j] >= tied_from
    for j in range(tied):
        work.tied_ranks[j] = ranks[np.uintp(work.found[np.uintp(work.tied[j])])]
    store(work.tied_ranks, tied, np.inf)
    vacant = limit - (total - tied)
    for j in range(tied):
        older = 0
        for i in range(0, tied, LANES):
            older += count(load(work.tied_ranks, i) < work.tied_ranks[j])
        entry = np.uintp(work.tied[j])
        work.keys[entry] = work.keys[entry] if older < vacant else np.inf
