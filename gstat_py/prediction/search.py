"""The search among all variables of a problem, set up once and apart from their models."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from gstat_py.arrays import Array
from gstat_py.data.problem import Problem
from gstat_py.data.variables import Targets
from gstat_py.prediction.neighbourhood import Searcher
from gstat_py.prediction.selection import Selection


@dataclass(frozen=True)
class Neighbours:
    """For each target its points, grouped by kind."""

    index: Array  # (T, width)
    counts: Array  # (T, kinds)

    def __getitem__(self, rows: Array) -> Neighbours:
        return Neighbours(self.index[rows], self.counts[rows])

    @property
    def selection(self) -> Selection:
        """Without regard to kind."""
        return Selection(self.index, self.counts.sum(axis=1, dtype=np.int32))

    def per_variable(self, variables: int) -> Array:
        """(T, m): the number of points of each variable."""
        return self.counts.reshape(len(self.counts), -1, variables).sum(axis=1)


class Search:
    """Numbers all points, variable after variable, each in the order of its searcher.

    `nodes` are the targets of a simulation, which follow the observations of each variable.
    """

    def __init__(self, problem: Problem, nodes: Sequence[Targets] | None = None) -> None:
        self.nodes = nodes
        self.searchers = []
        for k, variable in enumerate(problem.variables):
            points = variable.coordinates
            if nodes:
                points = np.concatenate([points, nodes[k].coordinates])
            self.searchers.append(Searcher(problem, k, points))
        self._searches_like = [  # variables that were sampled together share one search
            next(k for k, first in enumerate(self.searchers) if first.selects_like(searcher))
            for searcher in self.searchers
        ]
        sizes = [searcher.size for searcher in self.searchers]
        observed = np.array([len(variable) for variable in problem.variables])
        self.offsets = np.cumsum([0, *sizes]).tolist()
        self.variable = np.repeat(np.arange(len(sizes), dtype=np.int32), sizes)
        self.origin = np.concatenate([searcher.order for searcher in self.searchers])
        self.is_node = self.origin >= observed[self.variable]

    def select(self, targets: Targets, ranks: Array | None = None) -> list[Selection]:
        """The neighbourhood of each variable around each target."""
        parts: list[Selection] = []
        for searcher, like in zip(self.searchers, self._searches_like, strict=True):
            if like < len(parts) and ranks is None:
                parts.append(parts[like])
            else:
                parts.append(searcher.select(targets.coordinates, targets.leave_out, ranks))
        return parts
