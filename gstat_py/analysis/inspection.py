"""A look at one target at a time: its neighbours, its kriging system and its weights.

This is a pass of its own, so that the computation of results pays nothing for it.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from gstat_py.analysis.predict import make_predictor
from gstat_py.analysis.study import Study
from gstat_py.arrays import Array
from gstat_py.data.variables import Targets, Variable
from gstat_py.errors import GstatError
from gstat_py.prediction import system
from gstat_py.prediction.modes import Ordered, corrected_order
from gstat_py.prediction.neighbourhood import Searcher
from gstat_py.prediction.points import KrigingPoints
from gstat_py.prediction.predictor import Predictor
from gstat_py.prediction.solution import Status
from gstat_py.prediction.tiles import TargetSource
from gstat_py.prediction.trend_fit import TrendFit, least_squares_trend
from gstat_py.prediction.validation import own_targets


@dataclass(frozen=True)
class Chosen:
    """The neighbours of one variable, the nearest first."""

    variable: Variable
    observations: Array  # their numbers
    distances: Array
    forced: bool  # some lie beyond the radius


@dataclass(frozen=True)
class Solved:
    """One kriging system."""

    points: KrigingPoints
    place: Array  # (1, 3)
    index: Array  # of the neighbours among the points
    counts: Array  # of each variable
    weights: Array  # (variables, neighbours)
    has_result: bool

    def matrix(self) -> Array:
        """The covariances among the neighbours."""
        return self.points.matrix(self.index, self.counts)

    def right_sides(self) -> Array:
        """Their covariances with each variable at the target."""
        kinds = range(self.points.variables, 2 * self.points.variables)
        rows = [
            self.points.covariances(kind, self.place, self.index, self.counts) for kind in kinds
        ]
        return np.concatenate(rows)


class Inspector:
    """Answers questions about single targets of a study."""

    def __init__(self, study: Study) -> None:
        self.study = study
        self.problem = study.posed
        self.targets: TargetSource = (
            own_targets(self.problem) if study.locations is None else study.locations
        )

    @cached_property
    def _searchers(self) -> list[Searcher]:
        return [Searcher(self.problem, k) for k in range(len(self.problem.variables))]

    @cached_property
    def _groups(self) -> list[KrigingPoints]:
        parts = [self.problem] if self.study.is_joint else self.problem.each()
        return [
            KrigingPoints(part, subtract_trend=self.study.method.kriging == "simple")
            for part in parts
        ]

    @cached_property
    def _predictor(self) -> Predictor:
        return make_predictor(self.study, self.problem)

    def neighbours(self, target: Targets) -> Iterator[Chosen]:
        """Those of each variable that serves the target."""
        for k, searcher in enumerate(self._searchers):
            if not _serves(k, target):
                continue
            selection = searcher.select(target.coordinates, target.leave_out)
            distances = searcher.distances(selection, target.coordinates)[selection.live]
            order = np.argsort(distances, kind="stable")
            yield Chosen(
                variable=self.problem.variables[k],
                observations=searcher.order[selection.index[selection.live]][order],
                distances=distances[order],
                forced=searcher.rules.force and bool((distances > searcher.rules.reach).any()),
            )

    def systems(self, target: Targets) -> Iterator[Solved]:
        """The one of all variables, or that of each variable that serves the target."""
        for k, points in enumerate(self._groups):
            if not _serves(k, target):
                continue
            neighbours = points.select(target)
            place = target.coordinates + points.shift
            simple = self.study.method.kriging == "simple"
            with np.errstate(all="ignore"):
                basis = None if simple else points.basis.at_targets(target)
                solution = system.solve(points, neighbours, place, basis, weights=True)
            counts = neighbours.counts[0]
            yield Solved(
                points=points,
                place=place,
                index=neighbours.index[0, : counts.sum()],
                counts=counts,
                weights=solution.weights[0, :, : counts.sum()],
                has_result=solution.status[0] < Status.TOO_FEW,
            )

    def order_correction(self, target: Targets) -> tuple[Array, Array] | None:
        """The kriged indicators before and after their correction, if it changes them."""
        if not isinstance(self._predictor, Ordered):
            return None
        before = self._predictor.inner(target).predictions
        after = corrected_order(before, self._predictor.order)
        return None if np.array_equal(before, after, equal_nan=True) else (before[0], after[0])


def _serves(variable: int, target: Targets) -> bool:
    return target.strata is None or target.strata[0] == variable


def regressions(study: Study) -> Iterator[tuple[Variable, TrendFit | GstatError]]:
    """The least squares trend of each variable, or why it has none."""
    for problem in study.posed.each():
        try:
            yield problem.variables[0], least_squares_trend(problem)
        except GstatError as error:
            yield problem.variables[0], error
