"""Methods that describe a neighbourhood instead of predicting from it."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from gstat_py.arrays import Array
from gstat_py.prediction.edges import enclosing_polygons
from gstat_py.prediction.neighbourhood import Searcher
from gstat_py.prediction.predictor import Estimates, Predictor
from gstat_py.prediction.problem import Problem
from gstat_py.prediction.selection import Selection
from gstat_py.prediction.variables import Targets


class Summary(Predictor):
    """Two statistics of one variable's neighbourhood, as prediction and variance."""

    def __init__(self, problem: Problem, method: str, quantile: float = 0.5) -> None:
        self.searcher, self.method, self.quantile = Searcher(problem, 0), method, quantile
        self.values = problem.variables[0].values[self.searcher.order]

    def predict(self, targets: Targets) -> Estimates:
        places = targets.coordinates
        same_for_all = (
            self.searcher.takes_all and self.method != "distance" and not targets.leave_out
        )
        selection = self.searcher.select(places[:1] if same_for_all else places, targets.leave_out)
        first, second = self._describe(selection, places)
        return Estimates.single(np.broadcast_to(first, len(places)), second)

    def _describe(self, selection: Selection, places: Array) -> tuple[Array, Array]:
        n = selection.counts
        if self.method == "nr":
            if not self.searcher.rules.per_sector:
                return n, np.ones(len(n))
            sectors = np.where(selection.live, self.searcher.sectors(selection, places), -1)
            return n, np.sum([(sectors == k).any(axis=1) for k in range(8)], axis=0)
        if self.method == "distance":
            found = np.where(selection.live, self.searcher.distances(selection, places), np.nan)
            return np.fmin.reduce(found, 1, initial=np.nan), np.fmax.reduce(
                found, 1, initial=np.nan
            )
        values = np.sort(
            np.pad(selection.take(self.values), ((0, 0), (0, 1)), constant_values=np.nan)
        )
        if self.method == "med":
            return _quantile(values, n, self.quantile), _quantile(values, n, 1 - self.quantile)
        return _diversity(values) if self.method == "div" else _moments(values, n)


def _quantile(ranked: Array, n: Array, fraction: float) -> Array:
    position = fraction * np.maximum(n - 1, 0)
    rows, below = np.arange(len(n)), position.astype(int)
    low, high = ranked[rows, below], ranked[rows, np.ceil(position).astype(int)]
    return np.where(n > 1, low + (position - below) * (high - low), np.nan)


def _diversity(ranked: Array) -> tuple[Array, Array]:
    new = np.ones(ranked.shape, bool)
    new[:, 1:] = ranked[:, 1:] != ranked[:, :-1]
    column = np.arange(ranked.shape[1])
    repeats = column - np.maximum.accumulate(np.where(new, column, 0), axis=1)
    commonest = ranked[np.arange(len(ranked)), repeats.argmax(axis=1)]
    return (new & ~np.isnan(ranked)).sum(axis=1), commonest


def _moments(ranked: Array, n: Array) -> tuple[Array, Array]:
    shifted = ranked - ranked[:, :1]  # so that equal values give exactly 0
    deviations = np.nan_to_num(shifted - (np.nansum(shifted, axis=1) / n)[:, None])
    scores = deviations / np.sqrt((deviations**2).sum(axis=1) / (n - 1))[:, None]
    squares = scores * scores
    return (squares * scores).sum(axis=1) / n, (squares * squares).sum(axis=1) / n


class Position(Predictor):
    """The x and y of the target or, with polygons, the numbers of the file and line around it."""

    def __init__(self, width: int, polygons: Sequence[Sequence[Array]] | None = None) -> None:
        self.width, self.polygons = width, polygons

    def predict(self, targets: Targets) -> Estimates:
        found = targets.coordinates
        if self.polygons is not None:
            found = enclosing_polygons(self.polygons, found)
        estimates = Estimates.missing(len(targets), self.width)
        estimates.predictions[:, 0], estimates.covariances[:, 0, 0] = found[:, 0], found[:, 1]
        return estimates
