"""Kriging and generalised least squares trends."""

from __future__ import annotations

from functools import partial
from typing import Literal, TypeAlias

import numpy as np

from gstat_py.arrays import Array
from gstat_py.data.problem import Problem
from gstat_py.data.variables import Targets, location_text
from gstat_py.machine import interruptible
from gstat_py.prediction import system
from gstat_py.prediction.dense import DenseSystem
from gstat_py.prediction.points import KrigingPoints
from gstat_py.prediction.predictor import Estimates, Predictor
from gstat_py.prediction.search import Neighbours
from gstat_py.prediction.selection import Selection
from gstat_py.prediction.solution import Solution, require_solved

KrigingType: TypeAlias = Literal["simple", "universal", "trend"]
_FEW = 24  # with no more observations than this, leaving one out may leave too few
_LARGE_TILE = 2**14  # enough rows of a wide grid for targets to have close ones on all sides


class Kriging(Predictor):
    """Kriging of all variables of a problem jointly; ordinary kriging is the universal kind."""

    tile_size = _LARGE_TILE

    def __init__(
        self, problem: Problem, kind: KrigingType, variances: bool = True, threads: int = 1
    ) -> None:
        if kind != "universal":
            for model in problem.models.values():
                model.require_sill("simple kriging" if kind == "simple" else "trend estimation")
        self.kind = kind
        self.variances = variances
        self.width = len(problem.variables)
        self.points = points = KrigingPoints(
            problem, subtract_trend=kind == "simple", may_add_constant=True
        )
        if kind == "trend":  # the equations of kriging, with c₀ = 0 and C₀₀ = 0
            points.table.entries[self.width :] = points.prior[:] = 0
            points.point_targets = False  # so that none takes the value of an observation
        self.dense = None
        everything = points.everything()
        enough = kind == "simple" or not system.too_few(points, everything)[0]
        if enough and points.offsets[-1] and all(s.takes_all for s in points.searchers):
            index = everything.index[0]
            counts = everything.counts[0]
            prepare = partial(DenseSystem, threads=threads, many_variances=variances)
            self.dense = interruptible(lambda: prepare(points, index, counts, kind != "simple"))
            self.least_tile_size = int(np.clip(2**20 // len(index), 256, self.least_tile_size))

    def predict(self, targets: Targets) -> Estimates:
        points = self.points
        step = self.least_tile_size
        if targets.leave_out and len(targets) > step:  # it takes much memory for each target
            starts = range(0, len(targets), step)
            return Estimates.concatenate([self(targets[at : at + step]) for at in starts])
        basis = self.points.basis.at_targets(targets)
        solution, neighbours = self._solve(targets, basis)
        warnings = require_solved(points, solution.status, targets.coordinates, neighbours)
        predictions = solution.predictions
        covariances = solution.covariances
        if points.scaled:
            scales = self._scales(basis)
            predictions *= scales
            covariances *= scales[:, :, None] * scales[:, None, :]
        if self.kind == "simple":
            predictions += basis @ points.basis.known_coefficients()
        estimates = Estimates(predictions, covariances, warnings)
        if (negative := np.flatnonzero((estimates.variances < 0).any(axis=1))).size:
            place = location_text(targets.coordinates[negative[0]], points.problem.axes)
            warnings["negative"] = (
                f"negative kriging variance at {place}: the variogram model is not valid for "
                "these data; use positive sills, and models such as Sph or Exp"
            )
        return estimates

    def _solve(self, targets: Targets, basis: Array) -> tuple[Solution, Neighbours]:
        """The systems' solutions, and the points that entered them."""
        points = self.points
        places = targets.coordinates + self.points.shift
        if points.scaled:
            basis = basis / self._scales(basis)[..., None]
        given = None if self.kind == "simple" else basis
        if self.dense is None or (targets.leave_out and np.diff(points.offsets).min() <= _FEW):
            neighbours = points.select(targets)
            return system.solve(points, neighbours, places, given, may_share=True), neighbours
        functions = basis[..., : 0 if given is None else None]
        if targets.leave_out:
            return self._leave_out(self.dense, targets, places, functions), points.everything()
        solution = self.dense.solve(places, functions, self.variances, weights=False)
        system.finish(points, points.everything(), places, given, solution)
        return solution, points.everything()

    def _leave_out(
        self, dense: DenseSystem, targets: Targets, places: Array, basis: Array
    ) -> Solution:
        points = self.points
        same = (targets.coordinates[:, None] == points.rows[:, :3]).all(axis=2)
        index = np.broadcast_to(dense.index, same.shape)
        omitted = Selection(index, np.full(len(same), same.shape[1], np.int32)).filtered(same)
        # The shortcut breaks down if the trend cannot be estimated without these observations.
        vital = same @ (dense.functions**2).sum(axis=1) > 0.99
        easy = np.flatnonzero(~vital)
        hard = np.flatnonzero(vital)
        out = Solution.empty(len(targets), self.width, 0, weights=False)
        rest = Selection(omitted.index[easy], omitted.counts[easy])
        out.put(easy, dense.leave_out(places[easy], basis[easy], rest))
        system.finish(points, None, places, None, out)
        if len(hard):
            neighbours = points.select(targets[hard])
            part = system.solve(points, neighbours, places[hard], basis[hard])
            require_solved(points, part.status, targets.coordinates[hard], neighbours)
            out.put(
                hard, Solution(part.predictions, part.covariances, out.weights[hard], part.status)
            )
        return out

    def _scales(self, basis: Array) -> Array:
        return np.column_stack([self.points.scales_at(k, basis[:, k]) for k in range(self.width)])
