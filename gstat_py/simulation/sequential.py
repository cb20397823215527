"""Sequential simulation.

Weights depend on the path and not on the values drawn, so they are found for many nodes at once,
on all threads, and serve all realisations. One thing does couple nodes: a node without variance
is fixed, and stays out of later neighbourhoods. So we guess which nodes are fixed, and redo the
stretch after any node that proves the guess wrong.

The path leaps about, which defeats the processor's cache. So only the random deviates are dealt
in its order. A stretch is kriged in tiles of nodes that lie together, and is drawn in nearly that
order too: a node needs only that its own neighbours come first.
"""

from __future__ import annotations

from collections.abc import Generator
from contextlib import closing
from dataclasses import dataclass
from itertools import islice

import numpy as np

from gstat_py.arrays import Array
from gstat_py.data.problem import Problem
from gstat_py.data.variables import Targets, Variable
from gstat_py.kernels.draws import (
    Stretch,
    draw_gaussian,
    draw_indicators,
    place_deviates,
    put_neighbours_first,
)
from gstat_py.kernels.lanes import LANES, scratch
from gstat_py.machine import in_order, start
from gstat_py.prediction.predictor import TILE_SIZE
from gstat_py.running import Advance
from gstat_py.simulation.factor import PANEL_ROWS
from gstat_py.simulation.groups import Group
from gstat_py.simulation.memory import new_table, point_counts
from gstat_py.simulation.nodes import Nodes, Prepared
from gstat_py.simulation.options import SimulationOptions
from gstat_py.simulation.path import Lattice, cycles_of, path_levels
from gstat_py.simulation.stream import Stream
from gstat_py.simulation.trend_draws import TrendDistribution

_TILES_PER_STRETCH = 8  # more bring the nodes of a tile closer together, and take more memory
_SMALLEST_TILE = 1000  # nodes that are worth a thread's while
_SHORTEST_STRETCH = 32  # nodes; fewer cost no less
_WITHIN_A_RADIUS = 200  # a guess at the neighbours, where nothing else limits them
_DEVIATES_AT_A_TIME = 2**16  # they stay in the cache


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
        rows = slots.max(axis=1) if variable is None else slots[:, variable]
        columns = self.table[:, which]
        # numpy gathers much faster if it sees the values of a row as one item.
        return columns.view(f"V{columns[0].nbytes}")[rows, 0].view(float).reshape(len(rows), -1)


def simulate(
    problem: Problem,
    targets: Targets,
    lattice: Lattice | None,
    trend: TrendDistribution,
    options: SimulationOptions,
    stream: Stream,
    threads: int,
    advance: Advance,
) -> Realisations:
    """Draw realisations at the targets, which are cells of `lattice` if that is given."""
    cycles = start(lambda: cycles_of(lattice) if lattice and options.random_path else None)
    run = _Run(problem, targets, trend, options, stream, threads)
    for level in path_levels(len(targets), cycles(), options.random_path, stream):
        run.simulate_level(level, advance)
    return run.finish()


def _most_neighbours(variable: Variable, problem: Problem) -> int:
    rules = variable.neighbourhood
    by_sector = rules.per_sector and rules.per_sector << len(problem.axes)
    return min(filter(None, [rules.maximum, by_sector]), default=_WITHIN_A_RADIUS)


class _Run:
    def __init__(
        self,
        problem: Problem,
        targets: Targets,
        trend: TrendDistribution,
        options: SimulationOptions,
        stream: Stream,
        threads: int,
    ) -> None:
        self.options = options
        self.stream = stream
        self.threads = threads
        rows = sum(point_counts(problem, targets))
        with new_table(rows, options.realisations, threads) as self.residuals:
            self.nodes = nodes = Nodes(problem, targets, options)
        self.estimates = trend.estimates
        self.coefficients = trend.draw(options.realisations, stream)
        self.waiting = np.full(nodes.rows, -1, np.int32)
        self.fixed = np.zeros(nodes.slots.shape, bool)
        for group, at in nodes.each():
            points = group.points
            for k, variable in enumerate(points.problem.variables):
                self.fixed[group.on_observations(k), at[0] + k] = True
                own = np.flatnonzero((points.variable == k) & ~points.is_node)
                values = variable.values[points.origin[own], None]
                self.residuals[at[1] + own] = values - self._trend(group, at, own)
        self.levels: list[Array] = []
        self.set_aside: list[tuple[Array, Array]] = []  # rows of the table, and their final value
        self.warnings: dict[str, str] = {}
        self.in_path_order = not nodes.guessing.all()
        self.tile_size = self._tile_size(problem, len(targets))
        self.stretch_size = self.tile_size * (1 if self.in_path_order else _TILES_PER_STRETCH)

    def _tile_size(self, problem: Problem, targets: int) -> int:
        nodes = self.nodes
        if self.in_path_order:
            return max(1, PANEL_ROWS // max(group.points.variables for group in nodes.groups))
        neighbours = sum(_most_neighbours(v, problem) for v in problem.variables)
        neighbours //= len(nodes.groups)
        limits = (
            max(TILE_SIZE, targets // 64),  # dense enough for searches to share the cache
            2**20 // (neighbours * nodes.variables + 1),  # small enough for memory
            2**22 // (self.options.realisations * nodes.variables),  # and short enough for Ctrl-C
            2**32 // (neighbours + 1) ** 3,
        )
        return max(_SHORTEST_STRETCH, min(limits))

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

        done = 0
        size = self.stretch_size
        while done < len(level):
            with closing(self._prepare(level[done:], ranks[done:], size)) as stretches:
                for prepared in stretches:
                    differs = prepared.stretch.fixed != self.fixed[prepared.targets]
                    wrong = (differs & self.nodes.guessing).any(axis=1)
                    last = prepared.ranks[wrong].min(initial=np.inf)
                    self._report(prepared, last)
                    rows = np.flatnonzero(prepared.ranks <= last)
                    self._draw(prepared, rows)
                    advance(len(rows))
                    done += len(rows)
                    if wrong.any():
                        size = max(_SHORTEST_STRETCH, 2 * len(rows))
                        break
            if wrong.any():  # no thread reads the ranks now
                self.fixed[prepared.targets] = prepared.stretch.fixed
                self.nodes.rank(prepared.targets, prepared.ranks, prepared.stretch.fixed)

    def _prepare(self, path: Array, ranks: Array, size: int) -> Generator[Prepared, None, None]:
        """Stretches of the path. The first has this size, and the others grow to the full one."""
        stretches = []
        first = 0
        while first < len(path):
            size = min(size, self.stretch_size)
            stretches.append(range(first, min(first + size, len(path))))
            first += size
            size += size // 4

        def tiles_of(stretch: range) -> list[Array]:
            rows = np.arange(stretch.start, stretch.stop)
            if not self.in_path_order:  # the table is in the order of the search tree
                rows = rows[np.argsort(self.nodes.slots[path[rows]].max(axis=1))]
            return np.array_split(rows, tile_count(stretch))

        def tile_count(stretch: range) -> int:
            fewest = -(-len(stretch) // self.tile_size)
            return max(fewest, min(len(stretch) // _SMALLEST_TILE, _TILES_PER_STRETCH))

        def prepare(rows: Array) -> Prepared:
            return self.nodes.prepare(path[rows], ranks[rows])

        tiles = (tile for stretch in stretches for tile in tiles_of(stretch))
        with closing(
            in_order(prepare, tiles, 1 if self.in_path_order else self.threads)
        ) as results:
            for stretch in stretches:
                yield Prepared.together(list(islice(results, tile_count(stretch))))

    def _report(self, prepared: Prepared, last: float) -> None:
        """Raise the first error of the nodes up to the rank `last`, or note their warnings."""
        if prepared.errors and min(prepared.errors) <= last:
            raise prepared.errors[min(prepared.errors)]
        for rank in sorted(prepared.warnings):
            if rank <= last:
                self.warnings = prepared.warnings[rank] | self.warnings

    def _draw(self, prepared: Prepared, rows: Array) -> None:
        """Simulate some rows of a stretch, which are its first on the path."""
        stretch = prepared.stretch
        ranks = prepared.ranks[rows].astype(np.intp)
        path = np.empty_like(rows)
        path[ranks - ranks.min()] = rows
        has_variable = stretch.slots.max(axis=1) >= 0  # a stratum may have none
        rows = rows[has_variable[rows]]
        self._deal_deviates(stretch, path[has_variable[path]])
        order = rows.copy()
        if not self.in_path_order:
            stack = np.empty((len(rows), 2), np.intp)
            put_neighbours_first(stretch, rows, self.waiting, stack, order)
        kriged = scratch(self.nodes.variables, self.options.realisations + LANES)
        work = np.zeros((4, self.nodes.variables))
        for first in range(0, len(order), self.tile_size):
            some = order[first : first + self.tile_size]
            if self.options.indicator:
                relation = self.options.order
                draw_indicators(
                    stretch, some, self.residuals, kriged, self.coefficients, relation, work
                )
            else:
                draw_gaussian(stretch, some, self.residuals, kriged)
        special = prepared.missing[rows] | ~np.isnan(prepared.data[rows])
        if special.any():
            self.set_aside.append((stretch.slots[rows][special], prepared.data[rows][special]))

    def _deal_deviates(self, stretch: Stretch, path: Array) -> None:
        """Spend the stream on these rows of a stretch."""
        options = self.options
        slots = stretch.slots[path]
        if not options.indicator:
            slots[stretch.fixed[path]] = -1
        elif options.order > 1:  # one deviate decides on all variables of a node
            slots[np.cumsum(slots >= 0, axis=1) > 1] = -1
        draw = self.stream.uniforms if options.indicator else self.stream.normals
        step = max(1, _DEVIATES_AT_A_TIME // (options.realisations * self.nodes.variables))
        for first in range(0, len(slots), step):
            some = slots[first : first + step]
            deviates = draw(options.realisations * int(np.count_nonzero(some >= 0)))
            place_deviates(some, deviates, self.residuals)

    def _add_trend(self, part: tuple[Group, Array, slice]) -> None:
        group, at, points = part
        block = self.residuals[at[1] + points.start : at[1] + points.stop]
        block += self._trend(group, at, points)
        if self.options.indicator:
            block[:] = block.round(10) + 0.0

    def finish(self) -> Realisations:
        table = self.residuals
        step = max(1, _DEVIATES_AT_A_TIME // self.options.realisations)
        means = []
        parts = []
        for group, at in self.nodes.each():
            means += [self.estimates[at[2] + columns[0]] for columns in group.points.basis.columns]
            size = group.points.offsets[-1]
            parts += [(group, at, slice(k, min(k + step, size))) for k in range(0, size, step)]
        if self.coefficients.any() or self.options.indicator:
            list(in_order(self._add_trend, parts, self.threads))
        observed = np.zeros(len(table), bool)
        for rows, values in self.set_aside:
            table[rows] = values[:, None]
            observed[rows] = ~np.isnan(values)
        path = np.concatenate(self.levels)
        slots = self.nodes.slots
        return Realisations(table, slots, path, observed[slots], np.array(means), self.warnings)
