"""The cells of a grid as text, in the form of `%g`."""

from __future__ import annotations

import math
from collections.abc import Iterator
from functools import cache

import numpy as np

from gstat_py.arrays import Array
from gstat_py.formats.grids.grid import FEWEST_STEPS, value_range

_PIECE = 16_384  # cells at a time, whose work stays in the processor's cache
_FEW_CELLS = 5000  # fewer are formatted sooner than the tables below are made
_EXPONENTS = range(-45, 40)  # those of 4-byte reals
_PLAIN_EXPONENTS = range(-4, 6)  # those that %g writes without an exponent

# A cell is put together from parts that are padded with zero bytes: the text of its first three
# digits and that of its last three, each with the decimal point if that falls there.
_CELL = np.dtype([("sign", "u1"), ("head", "u8"), ("tail", "u4"), ("power", "u4"), ("end", "u1")])


def text_cells(values: Array, missing: str, per_line: int) -> Iterator[bytes]:
    """Cells as `%g`, `per_line` to a line; with all their digits if six would make terraces."""
    flat = values.ravel()
    form = "%.9g" if _needs_all_digits(values) else "%g"
    step = per_line * math.ceil(_PIECE / per_line)
    for first in range(0, len(flat), step):
        cells = flat[first : first + step]
        if form == "%g" and len(flat) >= _FEW_CELLS:
            yield _from_tables(cells, missing, per_line)
        else:
            yield _one_by_one(cells, form, missing, per_line)


def _needs_all_digits(values: Array) -> bool:
    low, high = value_range(values)
    if low == high:
        return False
    last_digit = 10.0 ** (math.floor(math.log10(max(-low, high))) - 5)
    return high - low < FEWEST_STEPS * last_digit


def _one_by_one(cells: Array, form: str, missing: str, per_line: int) -> bytes:
    full, rest = divmod(len(cells), per_line)
    lines = (" ".join([form] * per_line) + "\n") * full
    if rest:
        lines += " ".join([form] * rest) + "\n"
    return (lines % tuple(cells.tolist())).replace("nan", missing).encode()


def _from_tables(cells: Array, missing: str, per_line: int) -> bytes:
    """The same text as `_one_by_one` gives for %g, several times as fast."""
    absent = np.isnan(cells)
    zero = cells == 0
    exponents, digits = _six_digits(np.where(absent | zero, 1, np.abs(cells)).astype(np.float64))
    plain = (exponents >= _PLAIN_EXPONENTS.start) & (exponents < _PLAIN_EXPONENTS.stop)
    layouts = exponents * plain
    lowest = int(layouts.min())
    used = range(lowest, int(layouts.max()) + 1)
    first_three = digits // 1000
    last_three = digits - first_three * 1000
    rows = (layouts - lowest) * 1000
    heads = np.concatenate([_heads(layout) for layout in used])
    head = heads.take(2 * (rows + first_three) + (last_three == 0))
    mark = missing if len(missing) <= 8 else "?"
    head[zero] = _packed(["0"], 8)
    head[absent] = _packed([mark], 8)

    parts = np.zeros(len(cells), _CELL)
    parts["sign"] = (np.signbit(cells) & ~absent) * np.uint8(ord("-"))
    parts["head"] = head
    parts["tail"] = np.concatenate([_tails(layout) for layout in used]).take(rows + last_three)
    if not plain.all():
        parts["power"] = _powers().take(exponents - _EXPONENTS.start)
    parts["end"] = ord(" ")
    parts["end"][per_line - 1 :: per_line] = ord("\n")
    parts["end"][-1] = ord("\n")
    text = parts.tobytes().translate(None, b"\0")
    return text if mark == missing else text.replace(b"?", missing.encode())


def _six_digits(sizes: Array) -> tuple[Array, Array]:
    """The decimal exponent of each positive number, and its first six digits, rounded."""
    exponents = np.floor(np.log10(sizes)).astype(np.intp)
    factors, divisors = _scales()
    at = exponents - _EXPONENTS.start
    digits = np.rint(sizes * factors.take(at) / divisors.take(at)).astype(np.intp)
    carried = digits == 1_000_000
    digits[carried] = 100_000
    return exponents + carried, digits


@cache
def _scales() -> tuple[Array, Array]:
    """Whole powers of ten are exact where a tie can occur, so ties round as they do in %g."""
    factors = [float(10 ** max(5 - exponent, 0)) for exponent in _EXPONENTS]
    divisors = [float(10 ** max(exponent - 5, 0)) for exponent in _EXPONENTS]
    return np.array(factors), np.array(divisors)


def _head_length(exponent: int) -> int:
    return len("0.") - exponent + 2 if exponent < 0 else 4 if exponent < 2 else 3


@cache
def _heads(exponent: int) -> Array:
    """For each first three digits, their text if more digits follow, and the whole if none do."""
    unit = 10.0 ** (exponent - 5)
    length = _head_length(exponent)
    texts = []
    for first in range(0, 1_000_000, 1000):
        texts += [f"{(first + 1) * unit:g}"[:length], f"{first * unit:g}"]
    return _packed(texts, 8)


@cache
def _tails(exponent: int) -> Array:
    unit = 10.0 ** (exponent - 5)
    length = _head_length(exponent)
    return _packed(["", *(f"{(100_000 + k) * unit:g}"[length:] for k in range(1, 1000))], 4)


@cache
def _powers() -> Array:
    return _packed(["" if e in _PLAIN_EXPONENTS else f"e{e:+03d}" for e in _EXPONENTS], 4)


def _packed(texts: list[str], width: int) -> Array:
    return np.array(texts, f"S{width}").view(f"u{width}")
