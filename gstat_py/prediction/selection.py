"""The points chosen for each target of a tile, as ragged rows."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from gstat_py.arrays import Array
from gstat_py.kernels.rows import append_rows

R = TypeVar("R")
_MOST_ENTRIES = 2**20


class TooWide(Exception):
    """The selections of a tile would take too much memory; `in_parts` splits it."""

    def __init__(self, rows: int) -> None:
        super().__init__(rows)
        self.rows = rows


def check_width(rows: int, width: int) -> None:
    """Ask for fewer targets at a time if their selections are this wide."""
    if rows > 1 and rows * width > _MOST_ENTRIES:
        raise TooWide(max(1, min(rows // 2, _MOST_ENTRIES * 3 // 4 // width)))


def in_parts(work: Callable[[slice], R], first: int, last: int) -> list[R]:
    """The results of `work` on consecutive ranges of targets, each as long as memory allows."""
    try:
        return [work(slice(first, last))]
    except TooWide as wide:
        step = wide.rows
    ranges = ((start, min(start + step, last)) for start in range(first, last, step))
    return [result for some in ranges for result in in_parts(work, *some)]


@dataclass(frozen=True)
class Selection:
    """Row t holds `counts[t]` point numbers, and then padding that is a valid number too."""

    index: Array  # (T, width) int32
    counts: Array  # (T,) int32

    @property
    def live(self) -> Array:
        """(T, width): true where `index` is no padding."""
        return np.arange(self.index.shape[1]) < self.counts[:, None]

    def trimmed(self) -> Selection:
        """Without columns of padding only."""
        width = self.counts.max(initial=0)
        return Selection(np.ascontiguousarray(self.index[:, :width]), self.counts)

    def filtered(self, keep: Array) -> Selection:
        """The entries where `keep` is true."""
        return _gathered([(self.index, keep & self.live)])

    def replaced(self, rows: Array, other: Selection) -> Selection:
        """With the rows of `other` in place of these."""
        index = np.zeros((len(self.index), max(self.index.shape[1], other.index.shape[1])), "i4")
        index[:, : self.index.shape[1]] = self.index
        index[rows, : other.index.shape[1]] = other.index
        counts = self.counts.copy()
        counts[rows] = other.counts
        return Selection(index, counts)

    def take(self, values: Array, padding: float = np.nan) -> Array:
        """(T, width): the values of the points."""
        return np.where(self.live, values[self.index], padding)


def joined(selections: Sequence[Selection], offsets: Sequence[int] | None = None) -> Selection:
    """The rows of several selections after one another, each with an offset to its numbers."""
    if len(selections) == 1:
        return selections[0]
    shifts = np.array(offsets or [0] * len(selections), np.int32)[: len(selections)]
    widths = [part.index.shape[1] for part in selections]
    if all((part.counts == part.index.shape[1]).all() for part in selections):
        index = np.concatenate([part.index for part in selections], axis=1)
        index += np.repeat(shifts, widths)
        return Selection(index, np.full(len(index), sum(widths), np.int32))
    pairs = zip(selections, shifts, strict=True)
    return _gathered([(part.index + shift, part.live) for part, shift in pairs])


def _gathered(parts: Sequence[tuple[Array, Array]]) -> Selection:
    totals = np.sum([np.count_nonzero(keep, axis=1) for _, keep in parts], axis=0)
    index = np.zeros((len(totals), totals.max(initial=0)), np.int32)
    counts = np.zeros(len(totals), np.int32)
    for extra, keep in parts:
        append_rows(
            index, counts, np.require(extra, np.int32, ["C", "W"]), np.ascontiguousarray(keep)
        )
    return Selection(index, counts)
