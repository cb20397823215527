"""The points that kriging draws on: the observations of all variables, and any simulated nodes."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from gstat_py.arrays import Array
from gstat_py.data.problem import Problem
from gstat_py.data.variables import VARIANCE_FUNCTIONS, Targets, site_numbers
from gstat_py.errors import NotAllowedError
from gstat_py.kernels import covariance as layout
from gstat_py.messages import option
from gstat_py.models.coregionalisation import model_between
from gstat_py.prediction.absent_classes import class_columns
from gstat_py.prediction.covariance import (
    covariance_matrix,
    covariance_table,
    prior_covariance,
    typical_variance,
)
from gstat_py.prediction.search import Neighbours, Search
from gstat_py.prediction.selection import Selection, joined
from gstat_py.prediction.trend import Basis


class KrigingPoints:
    """The points of a search with their covariances. One search can serve many models.

    With a variance function, values and base functions are held divided by `scales`, which leaves
    a problem of the ordinary kind.
    """

    def __init__(
        self,
        problem: Problem,
        *,
        subtract_trend: bool,
        may_add_constant: bool = False,
        search: Search | None = None,
    ) -> None:
        if problem.longlat and problem.support is not None:
            raise NotAllowedError(
                f"{option('block')}: blocks and areas cannot be kriged with longlat"
            )
        self.problem = problem
        self.basis = Basis(problem)
        self.classes = class_columns(self.basis)
        self.variables = len(problem.variables)
        self.search = search = search or Search(problem)
        self.searchers = search.searchers
        self.offsets = search.offsets
        self.variable = search.variable
        self.origin = search.origin
        self.is_node = search.is_node
        nodes = search.nodes
        self._choose_covariances(may_add_constant, simulating=nodes is not None)
        self.rows = np.zeros((self.offsets[-1], 5))  # x, y, z, variance and value
        self.functions = np.zeros((self.offsets[-1], self.basis.size))
        self.exact = np.ones(self.offsets[-1], bool)  # free of measurement error
        self.scaled = any(v.variance_function != "identity" for v in problem.variables)
        self.scales = np.ones(self.offsets[-1] if self.scaled else 0)
        for k in range(self.variables):
            self._fill(k, nodes[k] if nodes else None, subtract_trend)

    def _choose_covariances(self, may_add_constant: bool, simulating: bool) -> None:
        problem = self.problem
        support = self.problem.support
        self.shift = np.zeros(3)
        if support is not None and len(support.weights) == 1 and not simulating:
            self.shift = support.offsets[0]
            support = None
        self.point_targets = support is None
        diameter = 0.0
        unbounded = not all(model.bounded for model in problem.models.values())
        whole = support is None or abs(support.weights.sum() - 1) < 1e-12
        if unbounded and self.offsets[-1]:
            spread = np.ptp(np.concatenate([s.embed(s.points) for s in self.searchers]), axis=0)
            diameter = float(np.linalg.norm(spread))
        any_constant = may_add_constant and whole and self.basis.own_intercepts
        self.table = covariance_table(
            problem.models,
            self.variables,
            support,
            longlat=problem.longlat,
            between_blocks=simulating,
            diameter=diameter if any_constant and not problem.condition_limit else 0.0,
        )
        self.prior = prior_covariance(self.table, problem.models, support)
        self.typical_variances = [
            typical_variance(model_between(problem.models, k, k), diameter)
            for k in range(self.variables)
        ]
        crossed = any(m.sill_of("Err") for (a, b), m in problem.models.items() if a != b)
        self.nodes_differ = simulating and (support is not None or crossed)

    def _fill(self, k: int, nodes: Targets | None, subtract_trend: bool) -> None:
        variable = self.problem.variables[k]
        order = self.searchers[k].order
        own = slice(self.offsets[k], self.offsets[k + 1])
        points = self.rows[own]
        functions = self.basis.at_observations(k)
        if nodes is not None:
            functions = np.concatenate([functions, self.basis.at_nodes(k, nodes)])
        points[:, :3] = self.searchers[k].points
        points[:, 3] = self.prior[k, k]
        self.functions[own] = functions = np.take(functions, order, axis=0)
        scales = np.ones(1)
        if self.scaled:
            self.scales[own] = scales = self.scales_at(k, functions)
            if not (scales > 0).all():
                raise NotAllowedError(
                    f"{option('variance_function')}: '{variable.variance_function}' of the known "
                    f"mean of {variable.name} is not positive everywhere"
                )
            self.functions[own] /= scales[:, None]
        rows = np.flatnonzero(~self.is_node[own])
        scales = scales[rows] if self.scaled else scales
        values = variable.values[order[rows]]
        if subtract_trend:
            values = values - functions[rows] @ self.basis.known_coefficients()
        noise = np.full(len(rows), float(model_between(self.problem.models, k, k).sill_of("Err")))
        if variable.error_variances is not None:
            noise += variable.error_variances[order[rows]] / scales**2
        points[rows, 3] = self.table.entries[k, k, layout.AT_ZERO] + noise
        points[rows, 4] = values / scales
        self.exact[own][rows] = noise == 0

    def scales_at(self, k: int, functions: Array) -> Array:
        """The root of variable k's variance function, where it has these base functions."""
        variance = VARIANCE_FUNCTIONS[self.problem.variables[k].variance_function]
        with np.errstate(invalid="ignore"):
            return np.sqrt(variance(functions @ self.basis.known_coefficients()))

    def select(self, targets: Targets, ranks: Array | None = None) -> Neighbours:
        """The neighbourhood of each variable around each target."""
        parts = self.search.select(targets, ranks)
        offsets = self.offsets[:-1]
        if self.nodes_differ:
            nodes = [self.is_node[p.index + at] for p, at in zip(parts, offsets, strict=True)]
            pairs = list(zip(parts, nodes, strict=True))
            parts = [p.filtered(~node) for p, node in pairs] + [
                p.filtered(node) for p, node in pairs
            ]
            offsets = offsets * 2
        return Neighbours(joined(parts, offsets).index, np.column_stack([p.counts for p in parts]))

    def everything(self) -> Neighbours:
        """All points, as the neighbours of one target."""
        index = np.arange(self.offsets[-1], dtype=np.int32)
        return Neighbours(index[None], np.diff(self.offsets).astype(np.int32)[None])

    def covariances(self, kind: int, coordinates: Array, index: Array, counts: Array) -> Array:
        """Between points of one kind and the points `index`, of which `counts` are of each kind."""
        groups = np.split(self.rows[index, :3], np.cumsum(counts)[:-1])
        blocks = [
            covariance_matrix(self.table, kind, coordinates, other, group)
            for other, group in enumerate(groups)
        ]
        return blocks[0] if len(blocks) == 1 else np.concatenate(blocks, axis=1)

    def matrix(self, index: Array, counts: Array) -> Array:
        """C: the covariances among the points `index`, of which `counts` are of each kind."""
        groups = np.split(self.rows[index, :3], np.cumsum(counts)[:-1])
        matrix = np.concatenate(
            [self.covariances(kind, group, index, counts) for kind, group in enumerate(groups)]
        )
        np.fill_diagonal(matrix, self.rows[index, 3])
        return matrix

    @cached_property
    def equation_numbers(self) -> Array:
        """For each point, a number that it shares with those that have the same equation."""
        apart = np.where(self.exact, -1, np.arange(len(self.exact)))
        kinds = self.variable + self.variables * (self.is_node & self.nodes_differ)
        return site_numbers(np.column_stack([self.rows[:, :3], kinds, apart]))

    def repeated(self, selection: Selection) -> Array:
        """(T,): whether a selection holds two points with the same equation."""
        ranked = np.sort(selection.take(self.equation_numbers), axis=1)
        return (ranked[:, 1:] == ranked[:, :-1]).any(axis=1)

    def place_of(self, point: int) -> str:
        """Where a point came from."""
        if self.is_node[point]:
            return "a simulated node"
        return self.problem.variables[self.variable[point]].place_of(self.origin[point])
