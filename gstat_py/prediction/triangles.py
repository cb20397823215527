"""Linear interpolation: between neighbours on a line, and on Delaunay triangles in a plane."""

from __future__ import annotations

from typing import Any

import numpy as np
from scipy.spatial import Delaunay

from gstat_py.arrays import Array
from gstat_py.data.problem import Problem
from gstat_py.data.variables import Targets
from gstat_py.prediction.surface import Surface, spans_its_space

_ON_THE_HULL = 1e-9  # as a part of a triangle, so that rounding puts no point of a side outside
# Four sites on a circle, as on any lattice, have two triangulations, and rounding would choose. In
# a plane that is slightly skewed one diagonal is the shorter; interpolation is the same there.
_SKEW = np.array([[1 + 0.618e-6, 0], [1e-6, 1]])


class Triangles(Surface):
    """Missing outside the hull of the sites."""

    def __init__(self, problem: Problem) -> None:
        along = problem.variables[0].coordinates[:, problem.axes[0]]
        super().__init__(problem, np.argsort(along, kind="stable"))
        self.mesh = _mesh(self.points)

    def heights(self, targets: Targets, places: Array) -> Array:
        if not targets.leave_out:
            return _linear(self.mesh, self.points, self.values, places)
        heights = np.empty(len(targets))
        for t, site in enumerate(self.own_sites(targets)):
            others = self._around(site, places[t])
            points = self.points[others]
            heights[t] = _linear(_mesh(points), points, self.values[others], places[t : t + 1])[0]
        return heights

    def _around(self, site: int, place: Array) -> Array:
        """The sites that decide the value at a place, once `site` is left out."""
        if (place != self.points[site]).any():  # the node of a block may lie in any triangle
            return np.delete(np.arange(len(self.points)), site)
        if self.points.shape[1] == 1:
            return np.array([k for k in (site - 1, site + 1) if 0 <= k < len(self.points)])
        starts, neighbours = self.mesh.vertex_neighbor_vertices
        return neighbours[starts[site] : starts[site + 1]]


def _mesh(points: Array) -> Any:
    """The triangles of points in a plane; None if they are on a line."""
    if points.shape[1] == 1 or not spans_its_space(points):
        return None
    mesh = Delaunay(points @ _SKEW)
    mesh.find_simplex(points[:1])  # it makes its tables on first use, which threads must not share
    return mesh


def _linear(mesh: Any, points: Array, values: Array, places: Array) -> Array:
    if mesh is None:
        return _along_a_line(points, values, places)
    places = places @ _SKEW
    triangles = mesh.find_simplex(places, tol=_ON_THE_HULL)
    frames = mesh.transform[triangles]
    shares = np.einsum("tij,tj->ti", frames[:, :2], places - frames[:, 2])
    shares = np.column_stack([shares, 1 - shares.sum(axis=1)])
    heights = np.einsum("ti,ti->t", shares, values[mesh.simplices[triangles]])
    return np.where(triangles >= 0, heights, np.nan)


def _along_a_line(points: Array, values: Array, places: Array) -> Array:
    if len(points) < 2:
        return np.full(len(places), np.nan)
    if points.shape[1] == 1:
        return np.interp(places[:, 0], points[:, 0], values, left=np.nan, right=np.nan)
    direction = (points[-1] - points[0]) / np.sum((points[-1] - points[0]) ** 2)
    along = (points - points[0]) @ direction
    order = np.argsort(along)
    away = places - points[0]
    heights = np.interp(away @ direction, along[order], values[order], left=np.nan, right=np.nan)
    beside = abs(away @ [direction[1], -direction[0]])
    return np.where(beside <= _ON_THE_HULL, heights, np.nan)
