"""Realisations a few at a time, on this machine or on a cluster.

Each batch is a simulation by itself, with its own stream and therefore its own path. It depends on
nothing but its number, so it is the same wherever, and however often, it is drawn.
"""

from __future__ import annotations

from collections.abc import Generator, Sequence
from contextlib import closing
from copy import deepcopy
from dataclasses import dataclass, replace

from gstat_py.data.problem import Problem
from gstat_py.data.variables import Targets
from gstat_py.running import Advance, Runner
from gstat_py.simulation.options import SimulationOptions
from gstat_py.simulation.path import Lattice
from gstat_py.simulation.sequential import Realisations, simulate
from gstat_py.simulation.stream import Stream
from gstat_py.simulation.trend_draws import TrendDistribution


def batches_of(realisations: int, size: int) -> list[range]:
    """The numbers of the realisations in each batch. A `size` of 0 makes one batch of all."""
    size = size or realisations
    return [range(realisations)[first : first + size] for first in range(0, realisations, size)]


@dataclass(frozen=True)
class Simulator:
    """All that the batches share."""

    problem: Problem
    targets: Targets
    lattice: Lattice | None  # if the targets are its cells
    trend: TrendDistribution
    options: SimulationOptions
    stream: Stream  # that of the first batch

    def draw(self, batch: range, threads: int, advance: Advance) -> Realisations:
        """The realisations of these numbers. The first batch spends `stream`."""
        stream = Stream(self.stream.seed, branch=batch.start) if batch.start else self.stream
        options = replace(self.options, realisations=len(batch))
        return simulate(
            self.problem, self.targets, self.lattice, self.trend, options, stream, threads, advance
        )

    def __call__(self, batch: range) -> Realisations:
        """As a worker draws them, which may have to do so twice."""
        return replace(self, stream=deepcopy(self.stream)).draw(batch, 1, lambda done: None)


def draw_batches(
    simulator: Simulator, batches: Sequence[range], runner: Runner
) -> Generator[Realisations, None, None]:
    """The batches in order. A single one is not worth sending to a cluster."""
    size = len(simulator.targets)
    with runner.progress("simulating", size * len(batches)) as advance:
        if runner.scheduler is None or len(batches) == 1:
            for batch in batches:
                yield simulator.draw(batch, runner.threads, advance)
            return
        from gstat_py.prediction.cluster import map_on_cluster

        with closing(map_on_cluster(runner.scheduler, simulator, batches, ahead=1)) as results:
            for _ in batches:
                yield next(results)
                advance(size)
