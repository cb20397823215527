"""Simulation without a neighbourhood, by one Cholesky factor that grows along the path.

Every node has all earlier points for neighbours. If C = LL′ is the covariance of the points in the
order of the path, a row of L⁻¹ is a node's kriging weights, up to its sign and scale. So n nodes
cost n³ operations together, where a system for each would cost n⁴.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from gstat_py.arrays import Array
from gstat_py.prediction import system
from gstat_py.prediction.covariance import covariance_matrix
from gstat_py.prediction.points import KrigingPoints
from gstat_py.prediction.search import Neighbours
from gstat_py.prediction.solution import Solution, Status, status_by_condition

PANEL_ROWS = 192  # enough for fast matrix products; more add to the work within a panel
_ROUNDING = 1e-11  # a variance below this share of the sill cannot be told from 0
_CLEARLY_NEGATIVE = -1e-7  # a share of the sill that only an invalid model gives
_DEPENDENT = 1e-12  # the least eigenvalue of the sums of squares of orthonormal base functions


@dataclass(frozen=True)
class _Panel:
    """Consecutive rows of L⁻¹, as far as the diagonal."""

    inverse: Array  # (rows, the points up to the last of these)
    points: Array  # (rows,)
    ranks: Array  # (rows,) their places on the path
    losses: Array  # (rows,) each point's variance over what the earlier points leave of it

    def before(self, rank: float) -> _Panel:
        rows = int(np.searchsorted(self.ranks, rank))
        end = self.inverse.shape[1] - len(self.ranks) + rows
        return _Panel(
            inverse=self.inverse[:rows, :end],
            points=self.points[:rows],
            ranks=self.ranks[:rows],
            losses=self.losses[:rows],
        )


def factor_bytes(points: int) -> int:
    """The memory for so many points: a triangle, and some arrays of the size of a panel."""
    return 4 * points * (points + 40 * PANEL_ROWS)


class PathFactor:
    """The kriging of nodes that come in the order of the path."""

    def __init__(self, points: KrigingPoints) -> None:
        self._points = points
        self._kinds = points.variable + points.variables * (points.is_node & points.nodes_differ)
        self._panels: list[_Panel] = []

    @classmethod
    def of(cls, points: KrigingPoints) -> PathFactor | None:
        """The factor of the observations; None if only the general systems can tell the result."""
        takes_all = all(searcher.takes_all for searcher in points.searchers)
        if not takes_all or not all(model.bounded for model in points.problem.models.values()):
            return None
        factor = cls(points)
        observations = np.flatnonzero(~points.is_node)[:, None]
        for first in range(0, len(observations), PANEL_ROWS):
            some = observations[first : first + PANEL_ROWS]
            *_, kept = factor._extend(some, np.full(len(some), -1.0), np.zeros(some.shape))
            if not kept.all():
                return None
        return factor

    def krige(
        self, own: Array, ranks: Array, zero: Array, universal_from: int | None
    ) -> tuple[Neighbours, Solution]:
        """Krige the nodes with the (T, m) points `own`, and add those that are not fixed.

        Nodes that were added from the first of these `ranks` on are taken out first.
        """
        points = self._points
        count, m = own.shape
        panels = [panel.before(ranks[0]) for panel in self._panels]
        self._panels = [panel for panel in panels if len(panel.points)]
        weights, covariances, kept = self._extend(own, ranks, zero)

        index = np.concatenate([panel.points for panel in self._panels]).astype(np.int32)
        earlier = np.bincount(points.variable[index], minlength=m) - kept.sum(axis=0)
        counts = earlier + np.cumsum(kept, axis=0) - kept
        neighbours = Neighbours(np.broadcast_to(index, (count, len(index))), counts)
        solution = Solution(
            predictions=np.zeros((count, m)),
            covariances=covariances,
            weights=weights.reshape(count, m, len(index)),
            status=self._status(counts.sum(axis=1)),
        )
        has_variance = np.einsum("taa->ta", covariances) > 0
        solution.status[(has_variance & ~kept).any(axis=1)] = Status.SINGULAR
        if universal_from is not None:
            enough = counts.sum(axis=1) >= universal_from
            rows = np.flatnonzero(enough & ~system.too_few(points, neighbours))
            if len(rows):
                self._estimate_trend(index, own, rows, counts.sum(axis=1)[rows], solution)
        system.finish(points, neighbours, points.rows[own[:, 0], :3], None, solution)
        return neighbours, solution

    def _extend(self, own: Array, ranks: Array, zero: Array) -> tuple[Array, Array, Array]:
        """Add a panel. Gives (T·m, points) weights, (T, m, m) covariances, and what was kept."""
        points = self._points
        new = own.ravel()
        old = np.concatenate([new[:0], *(panel.points for panel in self._panels)])
        with_old = self._covariances(new, old)
        left = self._covariances(new, new)  # what the old points leave of the covariances
        np.fill_diagonal(left, points.rows[new, 3])
        weights = np.zeros(with_old.shape)
        for panel in self._panels:
            end = panel.inverse.shape[1]
            whitened = with_old[:, :end] @ panel.inverse.T
            weights[:, :end] += whitened @ panel.inverse
            left -= whitened @ whitened.T

        equations = points.equation_numbers[np.concatenate([old, new])]
        repeated = np.ones(len(equations), bool)
        repeated[np.unique(equations, return_index=True)[1]] = False
        lower, covariances = _eliminate(
            left, abs(points.rows[own, 3]), zero, repeated[len(old) :].reshape(own.shape)
        )
        kept = lower.diagonal() > 0
        within = np.linalg.inv(lower[np.ix_(kept, kept)].T).T  # no pivoting in an upper triangle
        inverse = np.hstack([-within @ weights[kept], within])
        self._panels.append(
            _Panel(
                inverse=inverse,
                points=new[kept],
                ranks=np.repeat(ranks, own.shape[1])[kept],
                losses=points.rows[new[kept], 3] / lower.diagonal()[kept] ** 2,
            )
        )
        node = np.arange(len(new)) // own.shape[1]
        on_earlier_nodes = np.where(node[:, None] > node[kept], lower[:, kept], 0)
        all_weights = on_earlier_nodes @ inverse
        all_weights[:, : len(old)] += weights
        return all_weights, covariances, kept.reshape(own.shape)

    def _covariances(self, first: Array, second: Array) -> Array:
        table = self._points.table
        places = self._points.rows[:, :3]
        if not self._kinds.any():
            return covariance_matrix(table, 0, places[first], 0, places[second])
        matrix = np.empty((len(first), len(second)))
        for a in set(self._kinds[first].tolist()):
            for b in set(self._kinds[second].tolist()):
                rows = self._kinds[first] == a
                columns = self._kinds[second] == b
                matrix[np.ix_(rows, columns)] = covariance_matrix(
                    table, a, places[first[rows]], b, places[second[columns]]
                )
        return matrix

    def _status(self, sizes: Array) -> Array:
        """Of the systems of the first so many points, by the estimate that small systems use."""
        losses = np.concatenate([[1.0], *(panel.losses for panel in self._panels)])
        worst = np.maximum.accumulate(losses)[sizes]
        return status_by_condition(self._points, 1 + np.maximum(sizes, 1) * (worst - 1))

    def _estimate_trend(
        self, index: Array, own: Array, rows: Array, sizes: Array, solution: Solution
    ) -> None:
        """Make the simple kriging of some nodes universal; they have the first `sizes` points."""
        functions = self._points.functions[index]
        whitened = np.concatenate(
            [panel.inverse @ functions[: panel.inverse.shape[1]] for panel in self._panels]
        )
        lengths = np.linalg.norm(whitened, axis=0)
        lengths[lengths == 0] = 1
        basis, values, turn = np.linalg.svd(whitened / lengths, full_matrices=False)
        if values[-1] ** 2 < _DEPENDENT**2:
            solution.status[rows] = Status.DEPENDENT
            return
        squares = np.cumsum(basis[:, :, None] * basis[:, None], axis=0)[sizes - 1]
        dependent = np.linalg.eigvalsh(squares)[:, 0] < _DEPENDENT
        solution.status[rows[dependent]] = Status.DEPENDENT
        squares[dependent] = np.eye(len(values))
        bias = self._points.functions[own[rows]] - solution.weights[rows] @ functions
        bias = (bias / lengths) @ turn.T / values
        multipliers = np.linalg.solve(squares, bias.swapaxes(1, 2)).swapaxes(1, 2)
        solution.covariances[rows] += multipliers @ bias.swapaxes(1, 2)
        seen = np.arange(len(index)) < sizes[:, None, None]
        correction = (multipliers @ basis.T * seen).reshape(-1, len(index))
        weights = np.zeros(correction.shape)
        for panel in self._panels:
            height, end = panel.inverse.shape
            weights[:, :end] += correction[:, end - height : end] @ panel.inverse
        solution.weights[rows] += weights.reshape(len(rows), -1, len(index))


def _eliminate(matrix: Array, sills: Array, zero: Array, repeated: Array) -> tuple[Array, Array]:
    """The Cholesky factor for T nodes of m points, and each node's covariances on its turn.

    A point without variance is fixed, and has a column of zeros. The other arguments are (T, m).
    """
    count, m = sills.shape
    lower = np.zeros(matrix.shape)
    covariances = np.zeros((count, m, m))
    for t in range(count):
        first = t * m
        own = slice(first, first + m)
        columns = matrix[first:, own] - lower[first:, :first] @ lower[own, :first].T
        covariances[t] = columns[:m]
        for a in range(m):
            variance = covariances[t, a, a]
            noise = _ROUNDING * sills[t, a]
            vanishes = _CLEARLY_NEGATIVE * sills[t, a] <= variance <= max(noise, zero[t, a])
            if vanishes or repeated[t, a]:
                covariances[t, a] = covariances[t, :, a] = 0
                continue
            at = first + a
            column = columns[a:, a] - lower[at:, first:at] @ lower[at, first:at]
            if column[0] > noise:
                lower[at:, at] = column / column[0] ** 0.5
    return lower, covariances
