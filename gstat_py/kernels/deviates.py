"""Normal deviates as the GSL draws them from MT19937, but a block of words at a time.

numpy has this generator too, but a kernel that calls into it cannot be cached.
"""

from __future__ import annotations

import numpy as np

from gstat_py.arrays import Array
from gstat_py.kernels.jit import inlined, kernel, part
from gstat_py.kernels.lanes import LANES, load, log, sqrt, store

STATE_WORDS = 624
_REACH = 397  # a new word takes in the word this far ahead


def normals(state: Array, count: int) -> Array:
    """The next deviates. `state` is the generator's words and the position among them."""
    out = np.empty(count + LANES)
    squares = np.empty(count + LANES)
    out[count:] = squares[count:] = 1
    _polar(state, count, out, squares, np.empty(STATE_WORDS))
    return out[:count]


@inlined
def _twisted(word: int, following: int, ahead: int) -> int:
    mixed = np.uint32((word & 0x80000000) | (following & 0x7FFFFFFF))
    return ahead ^ (mixed >> 1) ^ (0x9908B0DF if mixed & 1 else 0)  # type: ignore[return-value]


@part
def _twist(state: Array) -> None:
    turn = STATE_WORDS - _REACH
    last = STATE_WORDS - 1
    for i in range(turn):
        state[i] = _twisted(state[i], state[i + 1], state[i + _REACH])
    for i in range(turn, last):
        state[i] = _twisted(state[i], state[i + 1], state[i - turn])
    state[last] = _twisted(state[last], state[0], state[last - turn])
    state[STATE_WORDS] = 0


@inlined
def _signed(untempered: int) -> float:
    """2U − 1, for the uniform deviate U of a word of the state."""
    word = np.uint32(untempered ^ (untempered >> 11))
    word = np.uint32(word ^ ((word << 7) & 0x9D2C5680))
    word = np.uint32(word ^ ((word << 15) & 0xEFC60000))
    return float(np.uint32(word ^ (word >> 18))) * 2.0**-31 - 1


@part
def _next_signed(state: Array) -> float:
    """As `_signed`, of the next word that is not 0."""
    while True:
        if state[STATE_WORDS] >= STATE_WORDS:
            _twist(state)
        word = state[state[STATE_WORDS]]
        state[STATE_WORDS] += 1
        if word:
            return _signed(word)


@kernel
def _polar(state: Array, count: int, out: Array, squares: Array, signed: Array) -> None:
    """The polar method, which keeps one deviate of each pair that falls in the unit circle.

    It never takes more pairs than deviates are lacking, so it spends no word too many.
    """
    done = 0
    while done < count:
        if state[STATE_WORDS] >= STATE_WORDS:
            _twist(state)
        position = int(state[STATE_WORDS])
        pairs = min((STATE_WORDS - position) // 2, count - done)
        words = state[position:]
        zeros = 0
        for i in range(2 * pairs):
            signed[i] = _signed(words[i])
            zeros += words[i] == 0
        if pairs and not zeros:
            state[STATE_WORDS] = position + 2 * pairs
        else:  # a pair that spans two blocks, or a word of 0, which is passed over
            pairs = 1
            signed[0] = _next_signed(state)
            signed[1] = _next_signed(state)
        for i in range(pairs):
            a = signed[np.uintp(2 * i)]
            b = signed[np.uintp(2 * i + 1)]
            square = a * a + b * b
            out[np.uintp(done)] = b
            squares[np.uintp(done)] = square
            done += (square <= 1) & (square > 0)
    for at in range(0, count, LANES):
        some = load(squares, at)
        store(out, at, load(out, at) * sqrt(-2.0 * log(some) / some))
