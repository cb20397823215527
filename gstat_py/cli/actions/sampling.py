"""`-e sample`: spatial sampling designs on a map."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial

import click
import numpy as np

from gstat_py.arrays import Array
from gstat_py.cli.actions.common import action
from gstat_py.errors import NotAllowedError
from gstat_py.formats.files import Files
from gstat_py.formats.grids.catalogue import numbered_name, read_grid, write_grid
from gstat_py.formats.replacing import check_action_output
from gstat_py.interpreter.environment import stream_of
from gstat_py.machine import require_memory
from gstat_py.simulation.stream import Stream

RANDOM = 1
STRATIFIED = 2
SYSTEMATIC = 3
UNALIGNED = 4


@dataclass(frozen=True)
class _Design:
    kind: int
    size: int  # cells in each block
    side: int  # of a block
    blocks: tuple[int, int]  # down and across
    chosen: int  # blocks

    def cells(self, stream: Stream) -> Array:
        """(n, 2): the row and column of each cell of one sample."""
        k = self.side
        block = (self.side, self.side)
        if self.kind == RANDOM:
            return _draw(self.size, block, stream)
        if self.kind == STRATIFIED:
            corners = k * _draw(self.chosen, self.blocks, stream)
            return np.concatenate([corner + _draw(self.size, block, stream) for corner in corners])
        if self.kind == SYSTEMATIC:
            pattern = _draw(self.size, block, stream)
            return (k * _draw(self.chosen, self.blocks, stream)[:, None] + pattern).reshape(-1, 2)
        stream.uniforms(2)  # gstat spends them
        (i, j) = np.indices(self.blocks).reshape(2, -1)
        count = max(self.blocks)
        draws = [_draw(count, block, stream, repeats=count > k * k) for _ in range(self.size)]
        return np.concatenate([np.column_stack([k * i + d[j, 0], k * j + d[i, 1]]) for d in draws])


def _draw(count: int, shape: tuple[int, int], stream: Stream, repeats: bool = False) -> Array:
    chosen: list[tuple[int, ...]] = []
    seen: set[tuple[int, ...]] = set()
    while len(chosen) < count:
        for cell in map(
            tuple,
            (stream.uniforms(2 * (count - len(chosen))).reshape(-1, 2) * shape)
            .astype(int)
            .tolist(),
        ):
            if repeats or cell not in seen:
                chosen.append(cell)
                seen.add(cell)
    return np.array(chosen)


def _design(
    kind: int, size: int, side: int | None, chosen: int | None, shape: tuple[int, ...]
) -> _Design:
    k = max(shape) if side is None or kind == RANDOM else side
    blocks = -(-shape[0] // max(k, 1)), -(-shape[1] // max(k, 1))
    total = blocks[0] * blocks[1]
    problems = {
        "-t is 1, 2, 3 or 4": not RANDOM <= kind <= UNALIGNED,
        "-k has no meaning for -t 1": kind == RANDOM and side is not None,
        "this design needs blocks, with -k from 2 to 2147483647": kind != RANDOM
        and not 2 <= (side or 0) < 2**31,
        f"-s is from 1 to {k * k}": not 1 <= size <= k * k,
        "-c belongs to -t 2 and -t 3": chosen is not None and kind in (RANDOM, UNALIGNED),
        f"-c is from 1 to {total}": chosen is not None and not 1 <= chosen <= total,
    }
    for problem in (text for text, holds in problems.items() if holds):
        raise NotAllowedError(f"sample: {problem}")
    require_memory(200 * size * (chosen or total), "the sample", "lower -s")
    return _Design(kind, size, k, blocks, chosen or total)


@action()
@click.option(
    "-t",
    "kind",
    default=RANDOM,
    help="1 random (the default), 2 stratified, 3 systematic, 4 unaligned.",
)
@click.option("-s", "size", default=1, help="The number of cells in each block [1].")
@click.option("-k", "side", type=int, help="The side of a block, in cells.")
@click.option("-c", "chosen", type=int, help="The number of blocks to sample [all].")
@click.option("-r", "count", type=click.IntRange(1), default=1, help="The number of samples [1].")
@click.option("-m", "as_maps", is_flag=True, help="Write a map of each sample, not its mean.")
@click.argument("source", metavar="MAP")
@click.argument("target", metavar="OUT")
def sample(
    files: Files,
    kind: int,
    size: int,
    side: int | None,
    chosen: int | None,
    count: int,
    as_maps: bool,
    source: str,
    target: str,
) -> None:
    """Draw samples of cells from a map.

    GSL_RNG_SEED makes them repeatable.
    """
    if not as_maps:
        files.before_replacing = partial(check_action_output, "list of means")
    grid = read_grid(source, files)
    stream = stream_of(0, files.warn)
    design = _design(kind, size, side, chosen, grid.values.shape)
    for number in range(count):
        cells = design.cells(stream)
        at = tuple(cells[(cells < grid.values.shape).all(axis=1)].T)
        if as_maps:
            values = np.full_like(grid.values, np.nan)
            values[at] = grid.values[at]
            write_grid(
                grid.with_values(values),
                numbered_name(target, number, count) if count > 1 else target,
                files,
            )
        else:
            known = grid.values[at][~np.isnan(grid.values[at])]
            files.write(
                target, [f"{known.mean(dtype=float):12.6f}\n" if len(known) else f"{'NA':>12}\n"]
            )
