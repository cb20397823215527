"""Ordinary and weighted least squares, globally or within each neighbourhood."""

from __future__ import annotations

import numpy as np

from gstat_py.arrays import Array
from gstat_py.data.problem import Problem
from gstat_py.data.variables import Targets, location_text
from gstat_py.prediction.absent_classes import (
    class_columns,
    condition_without,
    lacking_class_warning,
    lacks_class,
)
from gstat_py.prediction.neighbourhood import Searcher
from gstat_py.prediction.predictor import Estimates, Predictor
from gstat_py.prediction.selection import check_width, joined
from gstat_py.prediction.solution import over_limit_warning
from gstat_py.prediction.trend import Basis, Orthonormal, orthonormal_whole


def weighted_columns(basis: Basis, number: int) -> Array:
    """(n, p + 1): a variable's base functions and values, divided by the root of its V."""
    variable = basis.problem.variables[number]
    columns = np.column_stack([basis.at_observations(number), variable.values])
    if variable.error_variances is None:
        return columns
    return columns / np.sqrt(variable.error_variances)[:, None]


class LeastSquares(Predictor):
    """One regression for all variables of a problem.

    The values go through Gram-Schmidt as one more base function, with 0 at the target. What is
    left of them is the residual, and what is left of the 0 is minus the prediction.
    """

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.basis = Basis(problem)
        self.classes = class_columns(self.basis)
        self.width = len(problem.variables)
        self.searchers = [Searcher(problem, k) for k in range(self.width)]
        self.sizes = np.array([searcher.size for searcher in self.searchers])
        self.columns = np.concatenate(
            [weighted_columns(self.basis, k)[s.order] for k, s in enumerate(self.searchers)]
        )
        self.whole = None
        if all(searcher.takes_all for searcher in self.searchers):
            fit = orthonormal_whole(self.columns)
            self.whole = Orthonormal(np.zeros(0), fit.at_targets, fit.before, fit.after)

    def predict(self, targets: Targets) -> Estimates:
        at_targets = np.pad(self.basis.at_targets(targets), ((0, 0), (0, 0), (0, 1)))
        if self.whole is not None and not targets.leave_out:
            moved = at_targets @ self.whole.at_targets[0]
            return self._estimates(self.whole, moved, self.sizes[None], targets)
        parts = [s.select(targets.coordinates, targets.leave_out) for s in self.searchers]
        selection = joined(parts, np.cumsum([0, *self.sizes]).tolist())
        check_width(len(targets), selection.index.shape[1] * self.basis.size // 4)
        fit = Orthonormal.of(self.columns, selection.index, selection.counts, at_targets)
        counts = np.column_stack([part.counts for part in parts])
        return self._estimates(fit, fit.at_targets, counts, targets)

    def _estimates(
        self, fit: Orthonormal, moved: Array, counts: Array, targets: Targets
    ) -> Estimates:
        """`fit` and `counts` have a row for each target, or one for all."""
        p = self.basis.size
        residual = fit.after[:, -1:]
        needed = (counts > 0) @ self.basis.uses  # an empty variable takes its own functions along
        dropped = fit.dependent[:, :p] & self.classes
        needed &= ~dropped
        freedom = counts.sum(axis=1) - needed.sum(axis=1)
        fewest = (self.basis.own & ~self.classes).sum(axis=1)
        lacking = ((counts > 0) & (counts < fewest)).any(axis=1)
        usable = (freedom >= 0) & ~lacking & counts.any(axis=1)
        dependent = fit.dependent[:, :p] & needed & usable[:, None]
        warnings: dict[str, str] = {}
        if limit := self.problem.condition_limit:
            rejected = dependent.any(axis=1) | (
                usable & (needed | dropped).all(axis=1) & (condition_without(fit, dropped) > limit)
            )
            if rejected.any():
                first = targets.coordinates[rejected.argmax()]
                warnings = over_limit_warning(location_text(first, self.problem.axes))
            usable &= ~rejected
        elif dependent.any():
            t, column = np.argwhere(dependent)[0]
            raise self.basis.dependence_error(column, targets.coordinates[t])
        solved = usable[:, None] & (counts > 0)
        if (without_class := lacks_class(moved[..., :p], dropped) & solved).any():
            first = targets.coordinates[without_class.any(axis=1).argmax()]
            warnings |= lacking_class_warning(first, self.problem.axes)
        present = np.where(solved & ~without_class, 1.0, np.nan)
        predictions = (0.0 - moved[..., p] * np.where(residual > 0, residual, 1)) * present
        spread = np.einsum("tap,tbp->tab", moved[..., :p], moved[..., :p])
        if self.problem.support is None:
            spread += np.eye(self.width)
        mean_square = residual[:, 0] ** 2 / np.where(freedom > 0, freedom, np.nan)
        scale = mean_square[:, None, None] * present[:, :, None] * present[:, None, :]
        return Estimates(predictions, spread * scale, warnings)
