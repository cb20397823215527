"""Variables that are kriged together, with their nodes among their points."""

from __future__ import annotations

import numpy as np

from gstat_py.arrays import Array
from gstat_py.data.problem import Problem
from gstat_py.data.variables import Targets, site_numbers
from gstat_py.machine import interruptible
from gstat_py.prediction import system
from gstat_py.prediction.points import KrigingPoints
from gstat_py.prediction.search import Neighbours, Search
from gstat_py.prediction.selection import in_parts
from gstat_py.prediction.solution import Solution
from gstat_py.simulation.factor import PathFactor
from gstat_py.simulation.options import DEFAULT_ZERO, SimulationOptions

_SCATTERING = np.uint64(0x9E3779B97F4A7C15)  # 2⁶⁴ over the golden ratio, as in Fibonacci hashing


class Group:
    """Variables that are kriged together, and their nodes."""

    def __init__(self, problem: Problem, targets: Targets, members: Array | None) -> None:
        nodes = targets if members is None else targets[members]
        search = Search(problem, [nodes] * len(problem.variables))
        self.points = points = KrigingPoints(
            problem, subtract_trend=False, may_add_constant=True, search=search
        )
        self.point_of = np.full((len(targets), points.variables), -1, np.int32)  # for each target
        for k, variable in enumerate(problem.variables):
            own = points.offsets[k] + np.flatnonzero(
                points.is_node[points.offsets[k] : points.offsets[k + 1]]
            )
            numbers = points.origin[own] - len(variable)
            self.point_of[numbers if members is None else members[numbers], k] = own
        for searcher, variable in zip(points.searchers, problem.variables, strict=True):
            # Observations are older than any node, and a node is invisible until it has a place.
            older = searcher.order - len(variable)
            searcher.set_ranks(np.where(older < 0, older, np.inf))
        self.factor = interruptible(lambda: PathFactor.of(points))

    def scales(self, own: Array) -> Array:
        """What the variance function multiplies the deviations of some points by."""
        return self.points.scales[own] if self.points.scaled else np.ones(own.shape)

    def zero(self, own: Array, options: SimulationOptions) -> Array:
        """The variances up to which nodes with the (T, m) points `own` are fixed.

        The limit shrinks with a sill below 1, so that the data's unit does not matter, unless the
        user has raised it to a value that suits the sill.
        """
        sills = np.array(self.points.typical_variances) * self.scales(own) ** 2
        as_given = (sills == 0) | ((options.zero > DEFAULT_ZERO) & (options.zero < sills))
        return options.zero * np.where(as_given, 1, np.minimum(sills, 1))

    def on_observations(self, k: int) -> Array:
        """The targets whose node of variable k lies on an error-free observation."""
        points = self.points
        own = slice(points.offsets[k], points.offsets[k + 1])
        observed = points.rows[own][~points.is_node[own] & points.exact[own], :3]
        if not points.point_targets or not len(observed):
            return np.zeros(0, np.intp)
        # A table of hashes rules out nearly all nodes, which saves sorting them.
        slots = 1 << (64 * len(observed)).bit_length()
        taken = np.zeros(slots, bool)
        taken[_hashes(observed, slots)] = True
        near = np.zeros(len(points.rows) + 1, bool)  # the last stands for no point
        near[own] = taken[_hashes(points.rows[own], slots)]
        targets = np.flatnonzero(near[self.point_of[:, k]])
        numbers = site_numbers(
            np.concatenate([observed, points.rows[self.point_of[targets, k], :3]])
        )
        return targets[numbers[len(observed) :] < len(observed)]

    def rank(self, k: int, targets: Array, ranks: Array, renew_tree: bool) -> None:
        """Give nodes their ranks. The tree may lag behind while ranks only rise above it."""
        searcher = self.points.searchers[k]
        points = self.point_of[targets, k]
        positions = points[points >= 0] - self.points.offsets[k]
        if renew_tree:
            searcher.ranks.of_points[positions] = ranks[points >= 0]
            searcher.set_ranks(searcher.ranks.of_points[: searcher.size])
        else:
            searcher.change_ranks(positions, ranks[points >= 0])

    def krige(
        self, targets: Array, ranks: Array, options: SimulationOptions
    ) -> tuple[Neighbours, Solution]:
        """The systems of some nodes; simple kriging unless they have neighbours enough."""
        points = self.points
        own = self.point_of[targets]
        if self.factor is not None:
            zero = self.zero(own, options) / self.scales(own) ** 2
            return self.factor.krige(own, ranks, zero, options.universal_from)
        places = np.take(points.rows, own[:, 0], axis=0)[:, :3]

        def select(rows: slice) -> Neighbours:
            return points.select(Targets(places[rows], places[rows, :0]), ranks[rows])

        parts = in_parts(select, 0, len(targets))
        neighbours = Neighbours(
            index=stack([part.index for part in parts]),
            counts=stack([part.counts for part in parts]),
        )
        universal = np.zeros(len(targets), bool)
        if options.universal_from is not None:
            enough = neighbours.counts.sum(axis=1) >= options.universal_from
            universal = enough & ~system.too_few(points, neighbours)
        if not universal.all():
            for model in points.problem.models.values():
                model.require_sill("simulation by simple kriging")
        if not universal.any():
            return neighbours, system.solve(points, neighbours, places, None, weights=True)
        solution = Solution.empty(len(targets), points.variables, neighbours.index.shape[1], True)
        for rows, basis in ((np.flatnonzero(~universal), None), (np.flatnonzero(universal), own)):
            functions = None if basis is None else points.functions[basis[rows]]
            solution.put(
                rows, system.solve(points, neighbours[rows], places[rows], functions, True)
            )
        return neighbours, solution


def _hashes(points: Array, slots: int) -> Array:
    """A number below `slots`, a power of two, that equal x and y share."""
    mixed = (points[:, 0] + np.pi * points[:, 1] + 0.0).view(np.uint64)  # the sum makes −0 a 0
    return (mixed * _SCATTERING >> np.uint64(65 - slots.bit_length())).view(np.int64)


def stack(arrays: list[Array]) -> Array:
    """One after the other, with their last axes padded by zeros to the longest."""
    if len(arrays) == 1:
        return arrays[0]
    width = max(array.shape[-1] for array in arrays)
    if all(array.shape[-1] == width for array in arrays):
        return np.concatenate(arrays)
    whole = np.zeros((sum(map(len, arrays)), *arrays[0].shape[1:-1], width), arrays[0].dtype)
    first = 0
    for array in arrays:
        whole[first : first + len(array), ..., : array.shape[-1]] = array
        first += len(array)
    return whole
