"""Blocks and areas: weighted nodes around a target."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import reduce

import numpy as np

from gstat_py.arrays import Array
from gstat_py.errors import NotAllowedError, RangeError, TooLargeError
from gstat_py.machine import require_memory
from gstat_py.messages import option

MOST_NODES = 1_000_000
# Four-point Gauss-Legendre on [−½, ½], to the digits that gstat uses
_GAUSS = (
    np.array([-0.4305681558, -0.1699905218, 0.1699905218, 0.4305681558]),
    np.array([0.1739274226, 0.3260725774, 0.3260725774, 0.1739274226]),
)


@dataclass(frozen=True)
class Support:
    """The nodes over which a prediction is averaged, as offsets from the target."""

    offsets: Array  # (N, 3)
    weights: Array
    rules: tuple[tuple[Array, Array], ...] = ()  # a block's offsets and weights along each axis

    def differences(self) -> Iterator[tuple[Array, Array]]:
        """The lags between all pairs of nodes and their weights, some at a time."""
        if self.rules:
            yield _lattice([_differences(*rule) for rule in self.rules])
            return
        step = max(1, 2**19 // len(self.weights))
        for first in range(0, len(self.weights), step):
            some = slice(first, first + step)
            lags = self.offsets[some, None] - self.offsets
            yield lags.reshape(-1, 3), np.outer(self.weights[some], self.weights).ravel()


POINT = Support(np.zeros((1, 3)), np.ones(1))


def area(points: Array, weights: Array | None = None) -> Support:
    """Of (n, 3) offsets, by default with equal weights."""
    if not len(points):
        raise NotAllowedError("area: it has no points")
    return Support(points, np.full(len(points), 1 / len(points)) if weights is None else weights)


def block(sizes: Sequence[float], nodes_per_axis: int | None = None) -> Support | None:
    """A segment, rectangle or box; regularly divided, or by default by Gauss-Legendre."""
    used = [size for size in sizes if size]
    if any(size < 0 or not np.isfinite(size) for size in sizes) or not all(sizes[: len(used)]):
        raise NotAllowedError(
            f"{option('block')}: give positive sizes for dx, or dx and dy, or all three"
        )
    if not used:
        return None
    offsets, weights = _GAUSS
    if nodes_per_axis is not None:
        _check_nodes(nodes_per_axis, len(used))
        offsets = (np.arange(nodes_per_axis) + 0.5) / nodes_per_axis - 0.5
        weights = np.full(nodes_per_axis, 1 / nodes_per_axis)
    rules = tuple((offsets * size, weights) for size in used)
    return Support(*_lattice(rules), rules)


def _check_nodes(per_axis: int, dimensions: int) -> None:
    if per_axis < 2:
        raise RangeError(f"{option('block_nodes')}: a block needs at least 2 nodes along each axis")
    remedy = f"lower {option('block_nodes')}; 4 to 10 is enough"
    if per_axis**dimensions > MOST_NODES:
        count = f"{float(per_axis) ** dimensions:.3g}"
        raise TooLargeError(f"a block of {count} nodes exceeds the limit of {MOST_NODES}; {remedy}")
    require_memory(160 * (2 * per_axis) ** dimensions, "the block", remedy)


def _differences(offsets: Array, weights: Array) -> tuple[Array, Array]:
    if weights is _GAUSS[1]:
        lags, number = np.unique(np.subtract.outer(offsets, offsets), return_inverse=True)
        return lags, np.bincount(number.ravel(), np.outer(weights, weights).ravel())
    steps = np.arange(1 - len(offsets), len(offsets))
    return steps * (offsets[1] - offsets[0]), (len(offsets) - abs(steps)) / len(offsets) ** 2


def _lattice(rules: Sequence[tuple[Array, Array]]) -> tuple[Array, Array]:
    weights = reduce(np.multiply.outer, [rule[1] for rule in rules]).ravel()
    offsets = np.zeros((len(weights), 3))
    for axis, along in enumerate(np.meshgrid(*(rule[0] for rule in rules), indexing="ij")):
        offsets[:, axis] = along.ravel()
    return offsets, weights
