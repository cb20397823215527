"""Sequential simulation.

Weights depend on the path and not on the values drawn, so they are found for many nodes at once,
on all threads, and serve all realisations. One thing does couple nodes: a node without variance
is fixed, and stays out of later neighbourhoods. So we guess which nodes are fixed, and redo the
stretch after any node that proves the guess wrong.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import closing
from dataclasses import dataclass

import numpy as np

from gstat_py.arrays import Array
from gstat_py.data.problem import Problem
from gstat_py.data.variables import Targets
from gstat_py.kernels.draws import draw_gaussian, draw_indicators
from gstat_py.machine import in_order, require_memory
from gstat_py.prediction.predictor import TILE_SIZE
from gstat_py.running import Advance
from gstat_py.simulation.nodes import Group, Nodes, Prepared
from gstat_py.simulation.options import SimulationOptions
from gstat_py.simulation.path import Lattice, path_levels
from gstat_py.simulation.stream import Stream
from gstat_py.simulation.trend_draws import draw_coefficients

_BYTES_PER_NODE = 200  # beside its values


@dataclass(frozen=True)
class Realisations:
    """Simulated values, held in an order that keeps neighbours together."""

    table: Array  # (rows, realisations); the last row is all NaN
    slots: Array  # (T, m): the row of each target and variable, or −1
    path: Array  # the targets in the order of simulation
    observed: Array  # (T, m): whether a node has the value of the observation that it lies on
    means: Array  # (m,) the first trend coefficient of each variable
    warnings: dict[str, str]

    def values(self, variable: int | None, targets: slice, which: slice = slice(None)) -> Array:
        """(targets, realisations), of one variable or of each target's own stratum."""
        slots = self.slots[targets]
        return self.table[slots.max(axis=1) if variable is None else slots[:, variable], which]


def simulate(
    problem: Problem,
    targets: Targets,
    lattice: Lattice | None,
    options: SimulationOptions,
    stream: Stream,
    threads: int,
    advance: Advance,
) -> Realisations:
    """Draw realisations at the targets, which are cells of `lattice` if that is given."""
    run = _Run(problem, targets, options, stream, threads)
    for level in path_levels(len(targets), lattice, options.random_path, stream):
        run.simulate_level(level, advance)
    return run.finish()


def check_size(problem: Problem, targets: int, options: SimulationOptions, remedy: str) -> None:
    """Refuse a simulation whose values do not fit in memory."""
    count = options.realisations
    copies = 1 if options.mode == "stratified" else len(problem.variables)
    points = sum(map(len, problem.variables)) + copies * targets
    require_memory(
        points * (8 * count + _BYTES_PER_NODE),
        f"simulating {targets} locations {count} times",
        remedy,
    )


class _Run:
    def __init__(
        self,
        problem: Problem,
        targets: Targets,
        options: SimulationOptions,
        stream: Stream,
        threads: int,
    ) -> None:
        self.options = options
        self.stream = stream
        self.threads = threads
        self.nodes = nodes = Nodes(problem, targets, options)
        self.estimates, self.coefficients = draw_coefficients(nodes.problems, options, stream)
        self.residuals = np.zeros((nodes.rows + 1, options.realisations))
        self.residuals[-1] = np.nan  # the row of targets without a variable
        self.fixed = np.zeros(nodes.slots.shape, bool)
        for group, at in nodes.each():
            points = group.points
            for k, variable in enumerate(points.problem.variables):
                self.fixed[group.on_observations(k), at[0] + k] = True
                own = np.flatnonzero((points.variable == k) & ~points.is_node)
                trend = self._trend(group, at, own)
                self.residuals[at[1] + own] = variable.values[points.origin[own], None] - trend
        self.levels: list[Array] = []
        self.set_aside: list[tuple[Array, Array]] = []  # rows of the table, and their final value
        self.warnings: dict[str, str] = {}
        neighbours = sum(v.neighbourhood.maximum or 200 for v in problem.variables)
        neighbours //= len(nodes.groups)
        limits = (
            max(TILE_SIZE, len(targets) // 64),  # dense enough for searches to share the cache
            2**20 // (neighbours * nodes.variables + 1),  # small enough for memory
            2**22 // (options.realisations * nodes.variables),  # and short enough for Ctrl-C
            2**32 // (neighbours + 1) ** 3,
        )
        self.stretch_size = max(32, min(limits))

    def _trend(self, group: Group, at: Array, points: Array | slice) -> Array:
        functions = group.points.functions[points]
        if group.points.scaled:
            functions = functions * group.points.scales[points, None]
        return functions @ self.coefficients[:, at[2] : at[2] + functions.shape[1]].T

    def simulate_level(self, level: Array, advance: Advance) -> None:
        ranks = np.arange(len(level), dtype=float) + sum(map(len, self.levels))
        self.levels.append(level)
        self.nodes.rank(level, ranks, None)
        guessed = self.fixed[level].any(axis=1)
        self.nodes.rank(level[guessed], ranks[guessed], self.fixed[level[guessed]])

        def prepare(rows: slice) -> Prepared:
            return self.nodes.prepare(level[rows], ranks[rows])

        done = 0
        size = self.stretch_size
        while done < len(level):
            wrong = None
            start = done
            with closing(
                in_order(prepare, self._stretches(done, len(level), size), self.threads)
            ) as results:
                for prepared in results:
                    start = done
                    changed = prepared.stretch.fixed != self.fixed[prepared.targets]
                    count = int(changed.any(axis=1).argmax()) + 1 if changed.any() else len(changed)
                    self._draw(prepared, count)
                    advance(count)
                    done += count
                    if changed.any():
                        wrong = prepared
                        size = max(32, 2 * count)
                        break
            if wrong is not None:  # no thread reads the ranks now
                self.fixed[wrong.targets] = wrong.stretch.fixed
                self.nodes.rank(
                    wrong.targets, ranks[start : start + len(wrong.targets)], wrong.stretch.fixed
                )

    def _stretches(self, first: int, last: int, size: int) -> Iterator[slice]:
        while first < last:
            size = min(size, self.stretch_size)
            yield slice(first, min(first + size, last))
            first = first + size
            size = size + size // 4

    def _draw(self, prepared: Prepared, count: int) -> None:
        if prepared.errors and min(prepared.errors) < count:
            raise prepared.errors[min(prepared.errors)]
        self.warnings = prepared.warnings | self.warnings
        stretch = prepared.stretch
        state = self.stream.state
        work = np.zeros((4, self.nodes.variables))
        if self.options.indicator:
            order = self.options.order
            draw_indicators(stretch, count, state, self.residuals, self.coefficients, order, work)
        else:
            draw_gaussian(stretch, count, state, self.residuals, work[0])
        special = prepared.missing[:count] | ~np.isnan(prepared.data[:count])
        if special.any():
            self.set_aside.append((stretch.slots[:count][special], prepared.data[:count][special]))

    def finish(self) -> Realisations:
        table = self.residuals
        step = max(1, 2**19 // self.options.realisations)
        means = []
        for group, at in self.nodes.each():
            means += [self.estimates[at[2] + columns[0]] for columns in group.points.basis.columns]
            for first in range(0, group.points.offsets[-1], step):
                trend = self._trend(group, at, slice(first, first + step))
                block = table[at[1] + first :][: len(trend)]
                block += trend
                if self.options.indicator:
                    block[:] = block.round(10) + 0.0
        observed = np.zeros(len(table), bool)
        for rows, values in self.set_aside:
            table[rows] = values[:, None]
            observed[rows] = ~np.isnan(values)
        path = np.concatenate(self.levels)
        slots = self.nodes.slots
        return Realisations(table, slots, path, observed[slots], np.array(means), self.warnings)
