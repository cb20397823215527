"""Methods that describe a neighbourhood instead of predicting from it."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TypeAlias

import numpy as np

from gstat_py.arrays import Array
from gstat_py.data.problem import Problem
from gstat_py.data.variables import Targets
from gstat_py.prediction.edges import enclosing_polygons
from gstat_py.prediction.neighbourhood import Searcher
from gstat_py.prediction.predictor import Estimates, Predictor
from gstat_py.prediction.selection import Selection

Statistic: TypeAlias = Callable[["Description", Selection, Array], tuple[Array, Array]]


class Description(Predictor):
    """Two statistics of one variable's neighbourhood, in place of a prediction and a variance."""

    def __init__(self, problem: Problem, statistic: Statistic, quantile: float = 0.5) -> None:
        self.searcher = Searcher(problem, 0)
        self.statistic = statistic
        self.quantile = quantile
        self.values = problem.variables[0].values[self.searcher.order]

    def predict(self, targets: Targets) -> Estimates:
        places = targets.coordinates
        same_neighbours = self.searcher.takes_all and not targets.leave_out
        same_result = same_neighbours and self.statistic is not distances
        selection = self.searcher.select(places[:1] if same_result else places, targets.leave_out)
        first, second = self.statistic(self, selection, places)
        return Estimates.single(np.broadcast_to(first, len(places)), second)

    def ranked(self, selection: Selection) -> Array:
        """The values of each target's neighbours, ascending, and then at least one NaN."""
        values = selection.take(self.values)
        return np.sort(np.pad(values, ((0, 0), (0, 1)), constant_values=np.nan))


def counts(of: Description, selection: Selection, places: Array) -> tuple[Array, Array]:
    """The number of neighbours, and of sectors that hold any."""
    if not of.searcher.rules.per_sector:
        return selection.counts, np.ones(len(selection.counts))
    sectors = np.where(selection.live, of.searcher.sectors(selection, places), -1)
    return selection.counts, np.sum([(sectors == k).any(axis=1) for k in range(8)], axis=0)


def distances(of: Description, selection: Selection, places: Array) -> tuple[Array, Array]:
    """To the nearest neighbour, and to the farthest."""
    lengths = np.where(selection.live, of.searcher.distances(selection, places), np.nan)
    nearest = np.fmin.reduce(lengths, axis=1, initial=np.nan)
    farthest = np.fmax.reduce(lengths, axis=1, initial=np.nan)
    return nearest, farthest


def quantiles(of: Description, selection: Selection, places: Array) -> tuple[Array, Array]:
    """The quantile of the neighbours, and its complement."""
    ranked = of.ranked(selection)
    n = selection.counts
    return _quantile(ranked, n, of.quantile), _quantile(ranked, n, 1 - of.quantile)


def _quantile(ranked: Array, n: Array, fraction: float) -> Array:
    position = fraction * np.maximum(n - 1, 0)
    rows = np.arange(len(n))
    below = position.astype(int)
    low = ranked[rows, below]
    high = ranked[rows, np.ceil(position).astype(int)]
    return np.where(n > 1, low + (position - below) * (high - low), np.nan)


def diversity(of: Description, selection: Selection, places: Array) -> tuple[Array, Array]:
    """The number of distinct values, and the commonest."""
    ranked = of.ranked(selection)
    new = np.ones(ranked.shape, bool)
    new[:, 1:] = ranked[:, 1:] != ranked[:, :-1]
    column = np.arange(ranked.shape[1])
    repeats = column - np.maximum.accumulate(np.where(new, column, 0), axis=1)
    commonest = ranked[np.arange(len(ranked)), repeats.argmax(axis=1)]
    return (new & ~np.isnan(ranked)).sum(axis=1), commonest


def moments(of: Description, selection: Selection, places: Array) -> tuple[Array, Array]:
    """The skewness and the kurtosis."""
    ranked = of.ranked(selection)
    n = selection.counts
    shifted = ranked - ranked[:, :1]  # so that equal values give exactly 0
    deviations = np.nan_to_num(shifted - (np.nansum(shifted, axis=1) / n)[:, None])
    scores = deviations / np.sqrt((deviations**2).sum(axis=1) / (n - 1))[:, None]
    squares = scores * scores
    return (squares * scores).sum(axis=1) / n, (squares * squares).sum(axis=1) / n


class Position(Predictor):
    """The x and y of the target or, with polygons, the numbers of the file and line around it."""

    def __init__(self, width: int, polygons: Sequence[Sequence[Array]] | None = None) -> None:
        self.width = width
        self.polygons = polygons

    def predict(self, targets: Targets) -> Estimates:
        pairs = targets.coordinates
        if self.polygons is not None:
            pairs = enclosing_polygons(self.polygons, pairs)
        estimates = Estimates.missing(len(targets), self.width)
        estimates.predictions[:, 0] = pairs[:, 0]
        estimates.covariances[:, 0, 0] = pairs[:, 1]
        return estimates
