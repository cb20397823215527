"""Inverse distance weighting."""

from __future__ import annotations

import math

import numpy as np

from gstat_py.arrays import Array
from gstat_py.data.problem import Problem
from gstat_py.data.support import POINT
from gstat_py.data.variables import Targets
from gstat_py.kernels.inverse_distance import Weighting, inverse_power, weighted_means
from gstat_py.kernels.lanes import LANES
from gstat_py.prediction.boxes import boxes_around, least_separation
from gstat_py.prediction.neighbourhood import Searcher
from gstat_py.prediction.predictor import Estimates, Predictor
from gstat_py.prediction.selection import Selection, in_parts

# The relative error of an interpolated weight along one axis. A mean is off by no more than the
# error of its weights times the range of the data, and three axes together stay well below 1e-8.
_WEIGHT_TOLERANCE = 5e-10
# Pairs of a point and a target. So few are summed in full within a millisecond, by a kernel that
# is much sooner compiled.
_FEW_PAIRS = 2**20
_HIGHEST_PLAIN_POWER = 32  # above it, weights overflow unless they are relative to the nearest
_LARGE_TILE = 2**17  # the more targets share the sums of far points, the less each costs


class InverseDistance(Predictor):
    """The mean of one variable's neighbours, weighted by distance to the power −`power`."""

    def __init__(self, problem: Problem, power: float) -> None:
        self.searcher = Searcher(problem, 0)
        self.power = float(power)
        self.support = problem.support or POINT
        values = problem.variables[0].values[self.searcher.order]
        self.points = np.column_stack([self.searcher.points, values])
        self.sums_all = self.searcher.takes_all and not self.searcher.longlat and len(values) > 0
        if self.sums_all:
            self._prepare_sums()

    def _prepare_sums(self) -> None:
        """Bring distances near 1 by a power of two, which is exact, and the values near 0."""
        coordinates = self.points[:, :3]
        values = self.points[:, 3]
        self.scale = math.ldexp(1.0, -math.frexp(np.ptp(coordinates, axis=0).max())[1])
        self.level = float(np.clip(0, values.min(), values.max()))
        self.scaled = np.column_stack([coordinates * self.scale, values - self.level])
        self.flat = not coordinates[:, 2].any()
        if self.power <= _HIGHEST_PLAIN_POWER:
            self.tile_size = _LARGE_TILE
            self.separation = least_separation(
                lambda squares: squares ** (-self.power / 2), _WEIGHT_TOLERANCE
            )

    def predict(self, targets: Targets) -> Estimates:
        shifted = targets.leave_out and self.support is not POINT
        if self.sums_all and not shifted:
            return Estimates.single(self._from_all(targets))
        return Estimates.single(self._from_selection(targets))

    def _from_all(self, targets: Targets) -> Array:
        few = len(targets) * len(self.points) <= _FEW_PAIRS
        means = self._by_nearest if few or self.power > _HIGHEST_PLAIN_POWER else self._by_boxes
        if self.support is POINT:
            total = means(targets.coordinates, targets.leave_out)
        else:
            total = np.zeros(len(targets))
            for offset, weight in zip(self.support.offsets, self.support.weights, strict=True):
                total += weight * means(targets.coordinates + offset, targets.leave_out)
        hits = np.flatnonzero(~np.isfinite(total))  # the kernels leave those on an observation
        if len(hits):
            parts = in_parts(lambda rows: self._from_selection(targets[hits[rows]]), 0, len(hits))
            total[hits] = np.concatenate(parts)
        return total

    def _by_boxes(self, places: Array, leave_out: bool) -> Array:
        boxes = boxes_around(places, self.scale)
        weighting = Weighting(
            power=self.power,
            at_zero=0.0 if leave_out else np.inf,
            largest_inverse=10 ** (500 / max(self.power, 2)),
            separation=self.separation,
            flat=bool(self.flat and not boxes.corner[2] and not boxes.radii[0, 2]),
        )
        means = weighted_means(self.scaled, boxes, weighting)
        means += self.level
        return means

    def _by_nearest(self, places: Array, leave_out: bool) -> Array:
        padded = np.zeros((3, -(-len(places) // LANES) * LANES))
        padded[:, : len(places)] = places.T * self.scale
        flat = self.flat and not padded[2].any()
        out = np.empty(padded.shape[1])
        inverse_power(self.scaled, padded, flat, self.power, 0.0 if leave_out else -1.0, out)
        return out[: len(places)] + self.level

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
