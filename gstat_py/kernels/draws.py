"""The sequential part of simulation: the path, and each node's values from its neighbours'.

All work on a table with a row for each point and a column for each realisation. The row of a node
first holds its random deviates, and then its simulated residuals.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from gstat_py.arrays import Array
from gstat_py.kernels.jit import inlined, kernel, part
from gstat_py.kernels.lanes import LANES, load, prefetch, splat, store

_NODES_AHEAD = 4
_VALUES_AHEAD = 128  # of a row; the processor sees the rest coming


@kernel
def shuffle(uniforms: Array, path: Array) -> None:
    """gstat's shuffle, which takes each partner from the whole list."""
    for i in range(len(path)):
        j = int(uniforms[i] * len(path))
        path[i], path[j] = path[j], path[i]


@kernel
def steps_to(points: Array, bits: int) -> None:
    """Replace each point by the steps, 1 to 2^bits, that t ← (5t + 1) mod 2^bits takes from 0.

    A jump of 2^j steps flips bit j and keeps the lower bits, so they are found bit by bit, and
    a narrow grid does not pay for the empty part of its square lattice.
    """
    for i in range(len(points)):
        t = np.uint64(0)
        steps = 0
        factor = np.uint64(5)
        increment = np.uint64(1)
        for j in range(bits):
            differs = ((np.int64(t) ^ points[i]) >> j) & 1
            t = t * factor + increment if differs else t
            steps |= differs << j
            factor, increment = factor * factor, increment * factor + increment
        points[i] = steps if steps else 1 << bits


class Stretch(NamedTuple):
    """T nodes of the path, in any order, with all that does not depend on the values drawn."""

    slots: Array  # (T, m) each variable's row in the table of residuals; −1 if it has none here
    neighbours: Array  # (T, m, width) their rows
    weights: Array  # (T, m, width)
    counts: Array  # (T, m)
    factors: Array  # (T, m, m) the Cholesky factor of the error covariance, zero where fixed
    fixed: Array  # (T, m)
    basis: Array  # (T, m, p) the base functions


@inlined
def _ask_for(table: Array, row: int) -> None:
    """Rows lie far apart, so the processor cannot guess which comes next."""
    width = table.shape[1]
    for r in range(0, min(width + LANES - 1, _VALUES_AHEAD), LANES):
        prefetch(table, row * width + r)


@kernel
def place_deviates(slots: Array, deviates: Array, table: Array) -> None:
    """Deal deviates to the (T, m) rows that are not −1: by node, realisation and then variable."""
    spent = 0
    for t in range(len(slots)):
        drawn = 0
        for a in range(slots.shape[1]):
            drawn += slots[t, a] >= 0
        turn = 0
        for a in range(slots.shape[1]):
            _ask_for(table, slots[min(t + _NODES_AHEAD, len(slots) - 1), a])
            if slots[t, a] >= 0:
                own = table[slots[t, a]]
                for r in range(len(own)):
                    own[r] = deviates[np.uintp(spent + turn + r * drawn)]
                turn += 1
        spent += drawn * table.shape[1]


@kernel
def put_neighbours_first(
    stretch: Stretch, nodes: Array, waiting: Array, stack: Array, out: Array
) -> None:
    """The `nodes` in their order, except that each follows those that are its neighbours.

    `waiting` has −1 for each row of the table, before and after. `stack` is (T, 2).
    """
    slots, neighbours, _, counts = stretch[:4]
    m = slots.shape[1]
    for t in nodes:
        for a in range(m):
            if slots[t, a] >= 0:
                waiting[slots[t, a]] = t
    done = 0
    for first in nodes:
        depth = 0
        for a in range(m):
            if slots[first, a] >= 0 and waiting[slots[first, a]] >= 0:
                depth = 1
        stack[0, 0] = first
        stack[0, 1] = 0  # the neighbours that were seen to, if there is one variable
        while depth:
            t = stack[depth - 1, 0]
            before = -1
            for a in range(m):
                j = stack[depth - 1, 1] if m == 1 else 0
                while before < 0 and j < counts[t, a]:
                    before = waiting[np.uintp(neighbours[t, a, np.uintp(j)])]
                    j += 1
                stack[depth - 1, 1] = j
            if before >= 0:
                stack[depth, 0] = before
                stack[depth, 1] = 0
                depth += 1
                continue
            for a in range(m):
                if slots[t, a] >= 0:
                    waiting[slots[t, a]] = -1
            out[done] = t
            done += 1
            depth -= 1


@inlined
def _krige(stretch: Stretch, t: int, a: int, table: Array, out: Array) -> None:
    """The kriged residual in each realisation. It reads and writes up to `LANES` values more."""
    width = table.shape[1]
    weights = stretch.weights[t, a]
    neighbours = stretch.neighbours[t, a]
    count = stretch.counts[t, a]
    r = 0
    while r + 3 * LANES < width:  # four sums at a time, as each must wait for its last term
        first = second = third = fourth = splat(0.0)
        for j in range(count):
            at = neighbours[j] * width + r
            for ahead in range(4 * LANES, 8 * LANES, LANES):
                prefetch(table, at + ahead)
            first = first + weights[j] * load(table, at)
            second = second + weights[j] * load(table, at + LANES)
            third = third + weights[j] * load(table, at + 2 * LANES)
            fourth = fourth + weights[j] * load(table, at + 3 * LANES)
        store(out, r, first)
        store(out, r + LANES, second)
        store(out, r + 2 * LANES, third)
        store(out, r + 3 * LANES, fourth)
        r += 4 * LANES
    while r < width:
        total = splat(0.0)
        for j in range(count):
            total = total + weights[j] * load(table, neighbours[j] * width + r)
        store(out, r, total)
        r += LANES


@kernel
def draw_gaussian(stretch: Stretch, nodes: Array, table: Array, kriged: Array) -> None:
    """Simulate these nodes of a stretch, whose rows hold normal deviates unless they are fixed."""
    slots = stretch.slots
    for t in nodes:
        for a in range(slots.shape[1] - 1, -1, -1):  # each needs the deviates of those before it
            if slots[t, a] < 0:
                continue
            _krige(stretch, t, a, table, kriged[0])
            sums = kriged[0]
            for b in range(a + 1):
                factor = stretch.factors[t, a, b]
                if factor:
                    deviates = table[slots[t, b]]
                    for r in range(len(deviates)):
                        sums[r] += factor * deviates[r]
            own = table[slots[t, a]]
            for r in range(len(own)):
                own[r] = sums[r]


@kernel
def draw_indicators(
    stretch: Stretch,
    nodes: Array,
    table: Array,
    kriged: Array,
    coefficients: Array,
    order: int,
    work: Array,
) -> None:
    """As `draw_gaussian`, for zeros and ones. `coefficients` is (realisations, p).

    The rows hold uniform deviates; with an `order` above 1, only a node's first row does.
    """
    slots = stretch.slots
    m = slots.shape[1]
    trend = work[0]
    chance = work[1]
    uniforms = work[2]
    for t in nodes:
        for a in range(m):
            if slots[t, a] >= 0:
                _krige(stretch, t, a, table, kriged[a])
        for r in range(table.shape[1]):
            n = 0
            for a in range(m):
                if slots[t, a] >= 0:
                    trend[n] = 0.0
                    for f in range(coefficients.shape[1]):
                        trend[n] += stretch.basis[t, a, f] * coefficients[r, f]
                    chance[n] = min(max(trend[n] + kriged[a, r], 0.0), 1.0)
                    uniforms[n] = table[slots[t, a], r]
                    n += 1
            if order <= 1:
                for k in range(n):
                    chance[k] = uniforms[k] < chance[k]
            else:
                _pick(chance[:n], order, uniforms[0], work[3])
            n = 0
            for a in range(m):
                if slots[t, a] >= 0:
                    drawn = chance[n] - trend[n]
                    table[slots[t, a], r] = kriged[a, r] if stretch.fixed[t, a] else drawn
                    n += 1


@part
def _pick(chance: Array, order: int, u: float, upward: Array) -> None:
    """Replace related probabilities by the zeros and ones that one uniform deviate draws."""
    n = len(chance)
    total = 0.0
    highest = 0.0
    for k in range(n):
        total += chance[k]
        upward[k] = highest = max(highest, chance[k])
    if order == 4:
        lowest = 1.0
        for k in range(n - 1, -1, -1):
            lowest = min(lowest, chance[k])
            chance[k] = u <= (upward[k] + lowest) / 2
        return
    reached = 0.0
    picked = False
    for k in range(n):
        if order == 3 and total == 0:
            reached += 1 / n
        else:
            reached += chance[k] / (total if order == 3 or total > 1 else 1.0)
        chance[k] = not picked and u <= reached
        picked |= u <= reached
