"""All that is known of nodes before values are drawn: neighbours, weights and variances."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from gstat_py.arrays import Array
from gstat_py.data.problem import Problem
from gstat_py.data.variables import Targets, location_text, site_numbers
from gstat_py.errors import GstatError, SingularError
from gstat_py.kernels.draws import Stretch
from gstat_py.prediction import system
from gstat_py.prediction.points import KrigingPoints
from gstat_py.prediction.search import Neighbours, Search
from gstat_py.prediction.selection import in_parts
from gstat_py.prediction.solution import Solution, Status, require_solved
from gstat_py.simulation.options import SimulationOptions


@dataclass
class Prepared:
    """A stretch of the path, ready to be drawn."""

    targets: Array
    stretch: Stretch
    missing: Array  # (T, m): rejected by the condition limit
    data: Array  # (T, m): the observation that a node lies on, or NaN
    warnings: dict[str, str] = field(default_factory=dict)
    # An error holds only if the nodes before it were rightly taken to be fixed or not.
    errors: dict[int, GstatError] = field(default_factory=dict)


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

    def on_observations(self, k: int) -> Array:
        """The targets whose node of variable k lies on an error-free observation."""
        points = self.points
        if not points.point_targets:
            return np.zeros(0, np.intp)
        observed = points.rows[(points.variable == k) & ~points.is_node & points.exact, :3]
        targets = np.flatnonzero(self.point_of[:, k] >= 0)
        near = np.isin(points.rows[:, 0], observed[:, 0])
        targets = targets[near[self.point_of[targets, k]]]
        numbers = site_numbers(
            np.concatenate([observed, points.rows[self.point_of[targets, k], :3]])
        )
        return targets[numbers[len(observed) :] < len(observed)]

    def rank(self, k: int, targets: Array, ranks: Array, renew_tree: bool) -> None:
        """Give nodes their ranks. The tree may lag behind while ranks only rise above it."""
        searcher = self.points.searchers[k]
        points = self.point_of[targets, k]
        searcher.ranks.of_points[points[points >= 0] - self.points.offsets[k]] = ranks[points >= 0]
        if renew_tree:
            searcher.set_ranks(searcher.ranks.of_points[: searcher.size])

    def krige(
        self, targets: Array, ranks: Array, options: SimulationOptions
    ) -> tuple[Neighbours, Solution]:
        """The systems of some nodes; simple kriging unless they have neighbours enough."""
        points = self.points
        own = self.point_of[targets]
        places = points.rows[own[:, 0], :3]

        order = np.argsort(own[:, 0])  # that of the tree, whose parts then come from the cache

        def part(some: slice) -> Neighbours:
            rows = order[some]
            return points.select(Targets(places[rows], places[rows, :0]), ranks[rows])

        neighbours = _stacked(in_parts(part, 0, len(targets)))[np.argsort(order)]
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


def _stacked(parts: list[Neighbours]) -> Neighbours:
    if len(parts) == 1:
        return parts[0]
    width = max(part.index.shape[1] for part in parts)
    padded = [np.pad(part.index, ((0, 0), (0, width - part.index.shape[1]))) for part in parts]
    return Neighbours(np.concatenate(padded), np.concatenate([part.counts for part in parts]))


class Nodes:
    """The groups of a simulation, side by side: their variables, points and base functions."""

    def __init__(self, problem: Problem, targets: Targets, options: SimulationOptions) -> None:
        self.options = options
        self.problems = [problem] if options.mode == "joint" else problem.each()
        stratified = options.mode == "stratified"
        self.groups = [
            Group(part, targets, np.flatnonzero(targets.strata == k) if stratified else None)
            for k, part in enumerate(self.problems)
        ]
        sizes = [
            (g.points.variables, g.points.offsets[-1], g.points.basis.size) for g in self.groups
        ]
        self.starts = np.cumsum([(0, 0, 0), *sizes], axis=0)
        self.variables, self.rows, self.functions = map(int, self.starts[-1])
        self.slots = np.hstack(
            [np.where(g.point_of < 0, -1, g.point_of + np.int32(at[1])) for g, at in self.each()]
        )

    def each(self) -> list[tuple[Group, Array]]:
        """Each group, and where its variables, points and base functions start."""
        return list(zip(self.groups, self.starts, strict=False))

    def rank(self, targets: Array, ranks: Array, hidden: Array | None) -> None:
        """Rank nodes, (T,); those `hidden`, (T, m), stay out of all neighbourhoods."""
        for group, at in self.each():
            for k in range(group.points.variables):
                own = ranks if hidden is None else np.where(hidden[:, at[0] + k], np.inf, ranks)
                group.rank(k, targets, own, renew_tree=hidden is None)

    def prepare(self, targets: Array, ranks: Array) -> Prepared:
        """Krige a stretch of the path."""
        kriged = []
        for group, at in self.each():
            rows = np.flatnonzero(group.point_of[targets, 0] >= 0)
            if len(rows):
                with np.errstate(all="ignore"):
                    kriged.append(
                        (group, at, rows, *group.krige(targets[rows], ranks[rows], self.options))
                    )
        shape = (len(targets), self.variables)
        width = max((entry[3].index.shape[1] for entry in kriged), default=0)
        stretch = Stretch(
            self.slots[targets],
            np.zeros((*shape, width), np.int32),
            np.zeros((*shape, width)),
            np.zeros(shape, np.int32),
            np.zeros((*shape, self.variables)),
            np.zeros(shape, bool),
            np.zeros((*shape, self.functions if self.options.indicator else 0)),
        )
        prepared = Prepared(targets, stretch, np.zeros(shape, bool), np.full(shape, np.nan))
        for entry in kriged:
            self._enter(prepared, *entry)
        return prepared

    def _enter(
        self,
        out: Prepared,
        group: Group,
        at: Array,
        rows: Array,
        neighbours: Neighbours,
        solution: Solution,
    ) -> None:
        points = group.points
        stretch = out.stretch
        index = neighbours.index
        own = group.point_of[out.targets[rows]]
        columns = slice(at[0], at[0] + points.variables)
        weights = solution.weights
        covariances = solution.covariances
        places = points.rows[own[:, 0], :3]
        scales = points.scales[own] if points.scaled else np.ones(own.shape)
        if points.scaled:
            weights = weights * scales[:, :, None] / points.scales[index][:, None]
            covariances = covariances * scales[:, :, None] * scales[:, None]
        unsolved = solution.status >= Status.TOO_FEW
        fixed = (abs(np.einsum("taa->ta", covariances)) <= self.options.zero) | unsolved[:, None]
        stretch.neighbours[rows, columns, : index.shape[1]] = index[:, None] + np.int32(at[1])
        stretch.weights[rows, columns, : index.shape[1]] = weights
        stretch.counts[rows, columns] = (neighbours.counts.sum(axis=1) * ~unsolved)[:, None]
        stretch.fixed[rows, columns] = fixed
        out.missing[rows, columns] = unsolved[:, None]
        if self.options.indicator:
            functions = points.functions[own] * scales[..., None]
            stretch.basis[rows, columns, at[2] : at[2] + points.basis.size] = functions
        else:
            stretch.factors[rows, columns, columns], indefinite = _cholesky(covariances, fixed)
            if indefinite.any():
                out.errors[rows[indefinite.argmax()]] = SingularError(
                    "at node "
                    f"{location_text(places[indefinite.argmax()], points.problem.axes)}: the "
                    "covariance of its errors is not positive definite; use a valid model with a "
                    "nugget, and correlations below 1"
                )
        t, a = np.nonzero(fixed & ~unsolved[:, None])
        if len(t) and index.size:
            point = index[t, weights[t, a].argmax(axis=1)]
            on = ~points.is_node[point] & (points.rows[point, :3] == places[t]).all(axis=1)
            for k, variable in enumerate(points.problem.variables):
                hit = on & (a == k) & (points.variable[point] == k)
                out.data[rows[t[hit]], at[0] + k] = variable.values[points.origin[point[hit]]]
        try:
            out.warnings |= require_solved(points, solution.status, places, neighbours)
        except GstatError as error:
            out.errors[rows[(solution.status >= Status.REPEATED).argmax()]] = error


def _cholesky(covariances: Array, fixed: Array) -> tuple[Array, Array]:
    """Lower factors with the fixed variables left out, and where there is none."""
    factors = np.zeros(covariances.shape)
    indefinite = np.zeros(len(covariances), bool)
    for a in range(covariances.shape[1]):
        column = covariances[:, a:, a] - np.einsum(
            "tik,tk->ti", factors[:, a:, :a], factors[:, a, :a]
        )
        usable = ~fixed[:, a] & (column[:, 0] > 0)
        indefinite |= ~fixed[:, a] & ~usable
        root = np.sqrt(np.where(usable, column[:, 0], 1))[:, None]
        factors[:, a:, a] = np.where(usable[:, None] & ~fixed[:, a:], column / root, 0)
    return factors, indefinite
