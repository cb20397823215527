"""The natural cubic spline on a line, and the thin plate spline in a plane."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property, partial

import numpy as np
from scipy.interpolate import CubicSpline, RBFInterpolator
from scipy.spatial.distance import cdist
from scipy.special import xlogy

from gstat_py.arrays import Array
from gstat_py.data.problem import Problem
from gstat_py.data.support import POINT
from gstat_py.data.variables import Targets
from gstat_py.machine import interruptible
from gstat_py.prediction.dense import LIMIT_THE_NEIGHBOURHOOD, require_dense_memory
from gstat_py.prediction.neighbourhood import Searcher
from gstat_py.prediction.surface import Surface, spans_its_space

_FEW = 24  # with no more sites than this, the others may lie on one line when one is left out


class Spline(Surface):
    """Through all sites, or through the neighbours of each target.

    A target whose neighbours are too few, or lie on one line, is missing.
    """

    def __init__(self, problem: Problem) -> None:
        self.searcher = Searcher(problem, 0)
        super().__init__(problem, self.searcher.order)
        if self.searcher.takes_all:
            if len(self.axes) == 2:
                require_dense_memory(len(self.points), LIMIT_THE_NEIGHBOURHOOD)
            self.whole = interruptible(lambda: _spline(self.points, self.values))

    def heights(self, targets: Targets, places: Array) -> Array:
        if self.searcher.takes_all and not targets.leave_out:
            return self.whole(places)
        large_plate = len(self.axes) == 2 and len(self.points) > _FEW
        if self.searcher.takes_all and large_plate and self.support is POINT:
            return self._left_out[self.own_sites(targets)]
        selection = self.searcher.select(targets.coordinates, targets.leave_out)
        sharing: dict[bytes, list[int]] = {}  # the targets that have the same neighbours
        for t, (index, count) in enumerate(zip(selection.index, selection.counts, strict=True)):
            sharing.setdefault(np.sort(index[:count]).astype(np.int32).tobytes(), []).append(t)
        heights = np.empty(len(targets))
        for key, rows in sharing.items():
            index = np.frombuffer(key, np.int32)
            heights[rows] = _spline(self.points[index], self.values[index])(places[rows])
        return heights

    @cached_property
    def _left_out(self) -> Array:
        """At each site, the thin plate through the others: z − (K⁻¹z)ᵢ / (K⁻¹)ᵢᵢ (Rippa 1999)."""
        n = len(self.points)
        points = self.points / abs(self.points).max()
        distances = cdist(points, points)
        plane = np.column_stack([np.ones(n), points])
        matrix = np.block([[xlogy(distances**2, distances), plane], [plane.T, np.zeros((3, 3))]])
        inverse = np.linalg.inv(matrix)[:n, :n]
        heights = self.values - inverse @ self.values / inverse.diagonal()
        leverages = (np.linalg.qr(plane)[0] ** 2).sum(axis=1)
        return np.where(leverages < 1 - 1e-12, heights, np.nan)  # else the rest is on one line


def _spline(points: Array, values: Array) -> Callable[[Array], Array]:
    if not spans_its_space(points):
        return _missing
    if points.shape[1] == 2:
        return RBFInterpolator(points, values, kernel="thin_plate_spline", degree=1)
    order = np.argsort(points[:, 0])
    return partial(
        _straight_beyond, CubicSpline(points[order, 0], values[order], bc_type="natural")
    )


def _missing(places: Array) -> Array:
    return np.full(len(places), np.nan)


def _straight_beyond(spline: CubicSpline, places: Array) -> Array:
    """A natural spline goes on as a straight line from its end sites."""
    inside = np.clip(places[:, 0], spline.x[0], spline.x[-1])
    return spline(inside) + spline(inside, 1) * (places[:, 0] - inside)
