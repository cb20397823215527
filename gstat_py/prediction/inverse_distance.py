"""Inverse distance weighting."""

from __future__ import annotations

import numpy as np

from gstat_py.arrays import Array
from gstat_py.data.problem import Problem
from gstat_py.data.support import POINT
from gstat_py.data.variables import Targets
from gstat_py.kernels.inverse_distance import inverse_power, inverse_square
from gstat_py.kernels.lanes import LANES
from gstat_py.prediction.neighbourhood import Searcher
from gstat_py.prediction.predictor import Estimates, Predictor
from gstat_py.prediction.selection import Selection, in_parts


class InverseDistance(Predictor):
    """The mean of one variable's neighbours, weighted by distance to the power −`power`."""

    def __init__(self, problem: Problem, power: float) -> None:
        self.searcher = Searcher(problem, 0)
        self.power = float(power)
        self.support = problem.support or POINT
        values = problem.variables[0].values[self.searcher.order]
        self.points = np.column_stack([self.searcher.points, values])
        self.flat = not self.points[:, 2].any()

    def predict(self, targets: Targets) -> Estimates:
        shifted = targets.leave_out and self.support is not POINT
        if self.searcher.takes_all and not (self.searcher.longlat or shifted):
            return Estimates.single(self._from_all(targets))
        return Estimates.single(self._from_selection(targets))

    def _from_all(self, targets: Targets) -> Array:
        count = len(targets)
        places = np.zeros((3, -(-count // LANES) * LANES))
        out = np.empty(places.shape[1])
        total = np.zeros(count)
        for offset, weight in zip(self.support.offsets, self.support.weights, strict=True):
            places[:, :count] = (targets.coordinates + offset).T
            flat = self.flat and not places[2].any()
            if self.power == 2 and not targets.leave_out:
                inverse_square(self.points, places, flat, out)
            else:
                beyond = 0.0 if targets.leave_out else -1.0
                inverse_power(self.points, places, flat, self.power, beyond, out)
            total += weight * out[:count]
        hits = np.flatnonzero(~np.isfinite(total))  # the kernels leave those on an observation
        if len(hits):
            parts = in_parts(lambda rows: self._from_selection(targets[hits[rows]]), 0, len(hits))
            total[hits] = np.concatenate(parts)
        return total

    def _from_selection(self, targets: Targets) -> Array:
        selection = self.searcher.select(targets.coordinates, targets.leave_out)
        total = np.where(selection.counts > 0, 0.0, np.nan)
        for offset, weight in zip(self.support.offsets, self.support.weights, strict=True):
            if selection.index.size:
                total += weight * self._at(selection, targets.coordinates + offset)
        return total

    def _at(self, selection: Selection, places: Array) -> Array:
        live = selection.live
        values = self.points[:, 3][selection.index]
        distances = np.where(live, self.searcher.distances(selection, places), np.inf)
        closest = distances.argmin(axis=1)[:, None]
        nearest = np.take_along_axis(distances, closest, axis=1)
        weights = (nearest / distances) ** self.power * live
        mean = np.einsum("tw,tw->t", weights, values) / weights.sum(axis=1)
        return np.where(nearest[:, 0] == 0, np.take_along_axis(values, closest, axis=1)[:, 0], mean)
