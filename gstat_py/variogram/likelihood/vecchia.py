"""Vecchia's approximation: each observation is conditioned on its nearest predecessors only."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from gstat_py.arrays import Array
from gstat_py.data.problem import Extent, Problem
from gstat_py.data.variables import Neighbourhood, Variable
from gstat_py.kernels.lanes import LANES, scratch
from gstat_py.kernels.likelihood import SUMS, Correlation, Terms, Work, term_sums, whiten_terms
from gstat_py.machine import in_order
from gstat_py.prediction.neighbourhood import Searcher

T = TypeVar("T")

NEIGHBOURS = 30
TERMS_PER_RUN = 1024  # so that the cost of an evaluation grows only with the logarithm of n
_GROUPS_PER_TASK = 128  # some milliseconds of work


@dataclass(frozen=True)
class Conditioning:
    """The terms that stand for all observations, and the observations that they draw on."""

    rows: Array  # the numbers of those observations; `terms` counts within them
    terms: Terms

    @classmethod
    def of(cls, points: Array, neighbours: int = NEIGHBOURS) -> Conditioning:
        """For (n, 3) points that are in a random order."""
        chosen, weights = _chosen_terms(len(points))
        members = np.column_stack([_predecessors(points, chosen, neighbours), chosen])
        rows = np.unique(members[members >= 0])
        members = np.where(members >= 0, np.searchsorted(rows, members), -1)
        spare = -len(chosen) % LANES
        members = np.pad(members, ((0, spare), (0, 0)), mode="edge")
        grouped = members.reshape(-1, LANES, neighbours + 1).transpose(0, 2, 1)
        terms = Terms(
            members=np.ascontiguousarray(grouped, dtype=np.int32),
            weights=np.pad(weights, (0, spare)).reshape(-1, LANES),
        )
        return cls(rows, terms)

    def without(self, unfit: Array) -> Conditioning:
        """With those of `rows` that are marked serving as no neighbours. They have no terms."""
        numbers = np.append(np.where(unfit, -1, np.cumsum(~unfit) - 1), -1).astype(np.int32)
        terms = Terms(members=numbers[self.terms.members], weights=self.terms.weights)
        return Conditioning(self.rows[~unfit], terms)

    def weights(self) -> Array:
        """For each of `rows`, the number of observations that its term stands for; or 0."""
        own = self.terms.members[:, -1].ravel()
        return np.bincount(own, self.terms.weights.ravel(), len(self.rows))


def _chosen_terms(count: int) -> tuple[Array, Array]:
    """Some terms of each run of the order, with their weights. The runs double in length.

    Early terms have distant neighbours and late ones near, so that all scales count.
    """
    chosen = []
    weights = []
    start = 0
    while start < count:
        length = min(max(start, TERMS_PER_RUN), count - start)
        taken = min(length, TERMS_PER_RUN)
        chosen.append(start + np.arange(taken) * length // taken)
        weights.append(np.full(taken, length / taken))
        start += length
    return np.concatenate(chosen), np.concatenate(weights)


def _predecessors(points: Array, chosen: Array, count: int) -> Array:
    """For each chosen point the numbers of the nearest ones before it, filled up with −1."""
    variable = Variable(
        name="",
        coordinates=points,
        values=points[:, 0],
        covariates=points[:, :0],
        neighbourhood=Neighbourhood(maximum=count),
    )
    searcher = Searcher(Problem((variable,), (0, 1, 2), Extent.around([])), 0)
    selection = searcher.select(points[chosen], ranks=chosen.astype(float))
    width = selection.index.shape[1]
    exists = np.arange(width) < selection.counts[:, None]
    numbers = np.where(exists, searcher.order[selection.index], -1)
    return np.sort(np.pad(numbers, ((0, 0), (count - width, 0)), constant_values=-1), axis=1)


class VecchiaFactor:
    """Approximates ln|R| and Z′R⁻¹Z, for the columns Z."""

    def __init__(
        self,
        correlation: Correlation,
        points: Array,
        errors: Array,
        columns: Array,
        terms: Terms,
        threads: int,
    ) -> None:
        self._given = (correlation, points, errors, columns)
        self._terms = terms
        self._threads = threads
        self._width = columns.shape[1]
        parts = self._for_all_terms(self._whiten)
        self.weights = terms.weights.ravel()
        self.whitened = np.concatenate([whitened for _, whitened in parts])
        self.log_determinant = sum(logarithm for logarithm, _ in parts)
        self.products = self.whitened.T @ (self.whitened * self.weights[:, None])

    def sums(self, form: Array) -> Array:
        """The kernels' sums for the gradient of ln|R| + trace(`form` Z′R⁻¹Z)."""

        def of_some(terms: Terms) -> Array:
            sums = scratch(SUMS, LANES)
            term_sums(*self._given, terms, self._work(), form, sums)
            return sums.sum(axis=1)

        return np.sum(self._for_all_terms(of_some), axis=0)

    def _whiten(self, terms: Terms) -> tuple[float, Array]:
        logarithms = np.empty(terms.weights.shape)
        whitened = np.empty((len(logarithms), self._width, LANES))
        whiten_terms(*self._given, terms, self._work(), logarithms, whitened)
        rows = whitened.transpose(0, 2, 1).reshape(-1, self._width)
        return float(np.vdot(terms.weights, logarithms)), rows

    def _for_all_terms(self, work: Callable[[Terms], T]) -> list[T]:
        """In tasks that do not depend on the number of threads."""
        members, weights = self._terms
        tasks = [
            Terms(members[at : at + _GROUPS_PER_TASK], weights[at : at + _GROUPS_PER_TASK])
            for at in range(0, len(members), _GROUPS_PER_TASK)
        ]
        if len(tasks) == 1 or self._threads == 1:
            return [work(task) for task in tasks]
        return list(in_order(work, tasks, self._threads))

    def _work(self) -> Work:
        size = self._terms.members.shape[1]
        pairs = size * (size + 1) // 2
        return Work(
            points=scratch(size, 5, LANES),
            shapes=scratch(pairs, LANES),
            slopes=scratch(pairs, LANES),
            factor=scratch(pairs, LANES),
            vectors=scratch(2, size, LANES),
            whitened=scratch(2, self._width, LANES),
        )
