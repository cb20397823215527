"""Running a predictor over many targets, a tile at a time."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Protocol

from gstat_py.data.variables import Targets
from gstat_py.machine import in_order
from gstat_py.prediction.predictor import Estimates, Predictor
from gstat_py.running import Runner

_FEWEST_TILES = 8  # a predictor that wants large tiles still leaves work for several threads


class TargetSource(Protocol):
    """Targets that need not all exist at once."""

    def __len__(self) -> int: ...

    def __getitem__(self, rows: slice, /) -> Targets: ...


def predict_tiles(
    predictor: Predictor, source: TargetSource, runner: Runner
) -> Iterator[tuple[slice, Estimates]]:
    """The estimates of each tile, in order. Tiles do not depend on the runner."""
    count = len(source)
    # Tiles are of one size, so that the targets of the last have as much to share as the others.
    size = math.ceil(count / max(_FEWEST_TILES, math.ceil(count / predictor.tile_size)))
    size = max(size, min(predictor.least_tile_size, predictor.tile_size))
    tiles = [slice(first, min(first + size, count)) for first in range(0, count, size)]
    results: Iterator[Estimates]
    if runner.scheduler is None:
        results = in_order(lambda rows: predictor(source[rows]), tiles, runner.threads)
    else:
        from gstat_py.prediction.cluster import on_cluster

        results = on_cluster(runner.scheduler, predictor, (source[rows] for rows in tiles))
    with runner.progress("predicting", count) as advance:
        for rows, estimates in zip(tiles, results, strict=True):
            yield rows, estimates
            advance(rows.stop - rows.start)


def predict_all(predictor: Predictor, source: TargetSource, runner: Runner) -> Estimates:
    """The estimates of all targets."""
    whole = Estimates.missing(len(source), predictor.width)
    for rows, estimates in predict_tiles(predictor, source, runner):
        whole.put(rows, estimates)
    return whole
