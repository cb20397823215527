"""The sample semivariogram of each target's neighbourhood."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from gstat_py.arrays import Array
from gstat_py.data.problem import Problem
from gstat_py.data.variables import Targets
from gstat_py.kernels.sphere import great_circles
from gstat_py.prediction.neighbourhood import Searcher
from gstat_py.prediction.predictor import Estimates, Predictor
from gstat_py.prediction.selection import check_width
from gstat_py.variogram.fit import SINGULAR, Fit
from gstat_py.variogram.residuals import inclusive, residuals_of
from gstat_py.variogram.table import SampleOptions, SampleVariogram


class LocalVariogram(Predictor):
    """Variable k gets the estimate and pair count of interval k, or term k's sill and range."""

    tile_size = 256

    def __init__(
        self, problem: Problem, options: SampleOptions, fit: Callable[[SampleVariogram], Fit] | None
    ) -> None:
        self.searcher = Searcher(problem, 0)
        self.width = len(problem.variables)
        self.fit = fit
        self.values = problem.variables[0].values[self.searcher.order]
        data = residuals_of(problem.only(0), "none")
        self.uppers = options.upper_bounds(data.diagonal)
        self.edges = inclusive(self.uppers, data.slack)

    def predict(self, targets: Targets) -> Estimates:
        counts, lengths, totals = self._sums(targets)
        estimates = Estimates.missing(len(targets), self.width)
        k = min(self.width, len(self.uppers))
        if self.fit is None:
            estimates.predictions[:, :k] = (totals / counts)[:, :k]
            estimates.variances[:, :k] = counts[:, :k]
            return estimates
        bounds = np.column_stack([[0, *self.uppers[:-1]], self.uppers])
        for t, rows in enumerate(counts > 0):
            n = counts[t, rows]
            means = lengths[t, rows] / n, totals[t, rows] / n
            fit = self.fit(
                SampleVariogram("semivariogram", *means, n, bounds[rows], self.uppers[-1], None)
            )
            if fit.warning:
                estimates.note({"fit": f"at some targets: {fit.warning}"})
            if rows.any() and not fit.warning.startswith(SINGULAR):
                for k, term in enumerate(fit.model.terms[: self.width]):
                    estimates.predictions[t, k] = term.sill
                    estimates.variances[t, k] = term.range
        return estimates

    def _sums(self, targets: Targets) -> Array:
        """(3, T, intervals): the number of pairs, and the sums of their distances and values."""
        selection = self.searcher.select(targets.coordinates, targets.leave_out)
        bins = len(self.uppers) + 1
        check_width(len(targets), bins)
        points = self.searcher.points[selection.index]
        values = self.values[selection.index]
        sums = np.zeros((3, len(targets) * bins))
        first = np.arange(len(targets))[:, None] * bins
        for i in range(1, selection.index.shape[1]):
            if self.searcher.longlat:
                h = great_circles(points[:, i, None], points[:, :i])
            else:
                h = np.linalg.norm(points[:, i, None] - points[:, :i], axis=2)
            interval = np.where(
                i < selection.counts[:, None], np.searchsorted(self.edges, h), bins - 1
            )
            halves = (values[:, i, None] - values[:, :i]) ** 2 / 2
            for row, weights in zip(sums, (None, h.ravel(), halves.ravel()), strict=True):
                row += np.bincount((first + interval).ravel(), weights, len(row))
        return sums.reshape(3, len(targets), bins)[:, :, :-1]
