"""The order in which nodes are simulated."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from gstat_py.arrays import Array
from gstat_py.kernels.draws import shuffle, steps_to
from gstat_py.simulation.stream import Stream


@dataclass(frozen=True)
class Lattice:
    """Targets that are cells of a grid, numbered row by row."""

    rows: int
    columns: int
    cells: Array


def path_levels(
    count: int, lattice: Lattice | None, random: bool, stream: Stream
) -> Iterator[Array]:
    """The numbers of the targets, level by level. A level draws only when it is asked for."""
    if random and lattice is not None:
        yield from _coarse_to_fine(lattice, stream)
        return
    path = np.arange(count)
    if random:
        shuffle(stream.uniforms(count), path)
    yield path


def _coarse_to_fine(lattice: Lattice, stream: Stream) -> Iterator[Array]:
    depth = (max(lattice.rows, lattice.columns) - 1).bit_length()
    either = np.bitwise_or(*np.divmod(lattice.cells, lattice.columns)) | 1 << max(depth - 1, 0)
    spacings = either & -either  # the lowest bit that is set
    for level in range(min(depth, 1), depth + 1):
        side = 1 << level
        spacing = 1 << (depth - level)
        start = int((side * side - 1) * stream.uniforms(1)[0])
        targets = np.flatnonzero(spacings == spacing)
        rows, columns = np.divmod(lattice.cells[targets], lattice.columns)
        points = (rows // spacing * side + columns // spacing).astype(np.int64)
        steps_to(start, points, 2 * level)
        yield targets[np.argsort(points)]
