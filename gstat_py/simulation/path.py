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


@dataclass(frozen=True)
class Cycle:
    """The targets of one level, in the order of a sequence that visits each point of its square."""

    level: int  # the square has a side of 2^level
    targets: Array
    steps: Array  # how many the sequence takes from 0 to each


def cycles_of(lattice: Lattice) -> list[Cycle]:
    """From coarse to fine. Chance decides only where each one starts."""
    depth = (max(lattice.rows, lattice.columns) - 1).bit_length()
    either = np.bitwise_or(*np.divmod(lattice.cells, lattice.columns)) | 1 << max(depth - 1, 0)
    spacings = either & -either  # the lowest bit that is set
    cycles = []
    for level in range(min(depth, 1), depth + 1):
        side = 1 << level
        spacing = 1 << (depth - level)
        targets = np.flatnonzero(spacings == spacing)
        rows, columns = np.divmod(lattice.cells[targets], lattice.columns)
        points = (rows // spacing * side + columns // spacing).astype(np.int64)
        steps_to(points, 2 * level)
        order = np.argsort(points)
        cycles.append(Cycle(level, targets[order], points[order]))
    return cycles


def path_levels(
    count: int, cycles: list[Cycle] | None, random: bool, stream: Stream
) -> Iterator[Array]:
    """The numbers of the targets, level by level. A level draws only when it is asked for."""
    if cycles is None:
        path = np.arange(count)
        if random:
            shuffle(stream.uniforms(count), path)
        yield path
        return
    for cycle in cycles:
        start = np.array([int((4**cycle.level - 1) * stream.uniforms(1)[0])], np.int64)
        steps_to(start, 2 * cycle.level)
        yield np.roll(cycle.targets, -np.searchsorted(cycle.steps, start[0], side="right"))
