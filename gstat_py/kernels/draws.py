"""The sequential part of simulation: gstat's random stream, spent node after node."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from gstat_py.arrays import Array
from gstat_py.kernels.jit import inlined, kernel, part

STATE_WORDS = 624


@part
def _twist(state: Array) -> None:
    for i in range(STATE_WORDS):
        after = i + 1 if i < 623 else 0
        ahead = i + 397 if i < 227 else i - 227
        mixed = (state[i] & 0x80000000) | (state[after] & 0x7FFFFFFF)
        state[i] = state[ahead] ^ (mixed >> 1) ^ (0x9908B0DF * (mixed & 1))
    state[STATE_WORDS] = 0


@inlined
def uniform(state: Array) -> float:
    """The next word of MT19937 over 2³². `state` is its 624 words and the position among them.

    numpy has this generator too, but a kernel that calls into it cannot be cached.
    """
    if state[STATE_WORDS] >= STATE_WORDS:
        _twist(state)
    word = state[np.uintp(state[STATE_WORDS])]
    state[STATE_WORDS] += 1
    word ^= word >> 11
    word ^= (word << 7) & 0x9D2C5680
    word ^= (word << 15) & 0xEFC60000
    return (word ^ (word >> 18)) * 2.0**-32


@inlined
def _signed(state: Array) -> float:
    u = uniform(state)
    while u == 0:
        u = uniform(state)
    return 2 * u - 1


@part
def normal(state: Array) -> float:
    """A normal deviate by the polar method; the second of the pair is thrown away, as GSL does."""
    b = r = 0.0
    while r == 0 or r > 1:
        a = _signed(state)
        b = _signed(state)
        r = a * a + b * b
    return b * math.sqrt(-2 * math.log(r) / r)


@kernel
def fill_normal(state: Array, out: Array) -> None:
    """Fill `out` with normal deviates."""
    for i in range(len(out)):
        out[i] = normal(state)


@kernel
def shuffle(uniforms: Array, path: Array) -> None:
    """gstat's shuffle, which takes each partner from the whole list."""
    for i in range(len(path)):
        j = int(uniforms[i] * len(path))
        path[i], path[j] = path[j], path[i]


@kernel
def steps_to(start: int, points: Array, bits: int) -> None:
    """Replace each point by the k from 1 to 2^bits at which t ← (5t + 1) mod 2^bits reaches it.

    A jump of 2^j steps flips bit j and keeps the lower bits, so k is found bit by bit, and a
    narrow grid does not pay for the empty part of its square lattice.
    """
    for i in range(len(points)):
        t = np.uint64(start)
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
    """T consecutive nodes of the path, with all that does not depend on the values drawn."""

    slots: Array  # (T, m) each variable's row in the table of residuals; −1 if it has none here
    neighbours: Array  # (T, m, width) their rows
    weights: Array  # (T, m, width)
    counts: Array  # (T, m)
    factors: Array  # (T, m, m) the Cholesky factor of the error covariance, zero where fixed
    fixed: Array  # (T, m)
    basis: Array  # (T, m, p) the base functions


@inlined
def _condition(stretch: Stretch, t: int, residuals: Array) -> None:
    """Put the kriged residual of each variable and realisation in the node's rows."""
    for a in range(stretch.slots.shape[1]):
        if stretch.slots[t, a] >= 0:
            own = residuals[stretch.slots[t, a]]
            for r in range(len(own)):
                own[r] = 0.0
            for j in range(stretch.counts[t, a]):
                weight = stretch.weights[t, a, j]
                other = residuals[stretch.neighbours[t, a, j]]
                for r in range(len(own)):
                    own[r] += weight * other[r]


@kernel
def draw_gaussian(
    stretch: Stretch, nodes: int, state: Array, residuals: Array, work: Array
) -> None:
    """Simulate the first `nodes` of a stretch. `residuals` is (points, realisations)."""
    slots = stretch.slots
    m = stretch.slots.shape[1]
    for t in range(nodes):
        _condition(stretch, t, residuals)
        for r in range(residuals.shape[1]):
            for a in range(m):
                work[a] = 0.0
                if slots[t, a] >= 0 and not stretch.fixed[t, a]:
                    work[a] = normal(state)
                    for b in range(a + 1):
                        residuals[slots[t, a], r] += stretch.factors[t, a, b] * work[b]


@kernel
def draw_indicators(
    stretch: Stretch,
    nodes: int,
    state: Array,
    residuals: Array,
    coefficients: Array,
    order: int,
    work: Array,
) -> None:
    """As `draw_gaussian`, for zeros and ones. `coefficients` is (realisations, p)."""
    slots = stretch.slots
    m = stretch.slots.shape[1]
    trend = work[0]
    chance = work[1]
    here = work[2]
    for t in range(nodes):
        _condition(stretch, t, residuals)
        for r in range(residuals.shape[1]):
            n = 0
            for a in range(m):
                if slots[t, a] >= 0:
                    trend[n] = 0.0
                    for f in range(coefficients.shape[1]):
                        trend[n] += stretch.basis[t, a, f] * coefficients[r, f]
                    chance[n] = min(max(trend[n] + residuals[slots[t, a], r], 0.0), 1.0)
                    here[n] = a
                    n += 1
            if n:
                _pick(chance[:n], order, state, work[3])
            for k in range(n):
                if not stretch.fixed[t, int(here[k])]:
                    residuals[slots[t, int(here[k])], r] = chance[k] - trend[k]


@part
def _pick(chance: Array, order: int, state: Array, upward: Array) -> None:
    """Replace probabilities by the zeros and ones drawn from them."""
    n = len(chance)
    if order <= 1:
        for k in range(n):
            chance[k] = uniform(state) < chance[k]
        return
    u = uniform(state)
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
