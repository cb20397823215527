"""All that is known of nodes before values are drawn: neighbours, weights and variances."""

from __future__ import annotations

from collections import ChainMap
from dataclasses import dataclass, field

import numpy as np

from gstat_py.arrays import Array
from gstat_py.data.problem import Problem
from gstat_py.data.variables import Targets, location_text
from gstat_py.errors import GstatError, SingularError
from gstat_py.kernels.draws import Stretch
from gstat_py.prediction.search import Neighbours
from gstat_py.prediction.solution import Solution, Status, require_solved
from gstat_py.simulation.groups import Group, stack
from gstat_py.simulation.options import SimulationOptions


@dataclass
class Prepared:
    """Nodes that are ready to be drawn, in any order."""

    targets: Array
    ranks: Array  # their places on the path
    stretch: Stretch
    missing: Array  # (T, m): rejected by the condition limit
    data: Array  # (T, m): the observation that a node lies on, or NaN
    # By rank. These hold only if the nodes before were rightly taken to be fixed or not.
    warnings: dict[float, dict[str, str]] = field(default_factory=dict)
    errors: dict[float, GstatError] = field(default_factory=dict)

    @classmethod
    def together(cls, tiles: list[Prepared]) -> Prepared:
        """The nodes of all tiles."""
        fields = zip(*(tile.stretch for tile in tiles), strict=True)
        return cls(
            targets=np.concatenate([tile.targets for tile in tiles]),
            ranks=np.concatenate([tile.ranks for tile in tiles]),
            stretch=Stretch(*(stack(list(arrays)) for arrays in fields)),
            missing=np.concatenate([tile.missing for tile in tiles]),
            data=np.concatenate([tile.data for tile in tiles]),
            warnings=dict(ChainMap(*(tile.warnings for tile in tiles))),
            errors=dict(ChainMap(*(tile.errors for tile in tiles))),
        )


class Nodes:
    """The groups of a simulation, side by side: their variables, points and base functions."""

    def __init__(self, problem: Problem, targets: Targets, options: SimulationOptions) -> None:
        self.options = options
        stratified = options.mode == "stratified"
        self.groups = [
            Group(part, targets, np.flatnonzero(targets.strata == k) if stratified else None)
            for k, part in enumerate(options.groups(problem))
        ]
        sizes = [
            (g.points.variables, g.points.offsets[-1], g.points.basis.size) for g in self.groups
        ]
        self.starts = np.cumsum([(0, 0, 0), *sizes], axis=0)
        self.variables, self.rows, self.functions = map(int, self.starts[-1])
        self.slots = np.hstack(
            [np.where(g.point_of < 0, -1, g.point_of + np.int32(at[1])) for g, at in self.each()]
        )
        # For each variable: whether its neighbourhoods rest on a guess of which nodes are fixed
        self.guessing = np.repeat(
            [group.factor is None for group in self.groups], np.diff(self.starts[:, 0])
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
        """Krige some nodes. Unless all variables are `guessing`, they must follow the path."""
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
        prepared = Prepared(
            targets=targets,
            ranks=ranks,
            stretch=stretch,
            missing=np.zeros(shape, bool),
            data=np.full(shape, np.nan),
        )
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
        scales = group.scales(own)
        if points.scaled:
            weights = weights * scales[:, :, None] / points.scales[index][:, None]
            covariances = covariances * scales[:, :, None] * scales[:, None]
        unsolved = solution.status >= Status.TOO_FEW
        variances = np.einsum("taa->ta", covariances)
        fixed = (abs(variances) <= group.zero(own, self.options)) | unsolved[:, None]
        ranks = out.ranks[rows]
        some = slice(None) if len(rows) == len(out.targets) else rows  # a slice is faster
        stretch.neighbours[some, columns, : index.shape[1]] = index[:, None] + np.int32(at[1])
        stretch.weights[some, columns, : index.shape[1]] = weights
        stretch.counts[some, columns] = (neighbours.counts.sum(axis=1) * ~unsolved)[:, None]
        stretch.fixed[some, columns] = fixed
        out.missing[some, columns] = unsolved[:, None]
        if self.options.indicator:
            functions = points.functions[own] * scales[..., None]
            stretch.basis[some, columns, at[2] : at[2] + points.basis.size] = functions
        else:
            stretch.factors[some, columns, columns], indefinite = _cholesky(covariances, fixed)
            if indefinite.any():
                first = np.where(indefinite, ranks, np.inf).argmin()
                out.errors[ranks[first]] = SingularError(
                    f"at node {location_text(places[first], points.problem.axes)}: the "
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
        for status in set(solution.status[solution.status > Status.SOLVED].tolist()):
            first = np.where(solution.status == status, ranks, np.inf).argmin()
            node = np.array([first])
            try:
                out.warnings[ranks[first]] = require_solved(
                    points, solution.status[node], places[node], neighbours[node]
                )
            except GstatError as error:
                out.errors[ranks[first]] = error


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
