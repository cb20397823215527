"""Predictors made of others: several variables apart, strata, and indicator order."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from gstat_py.arrays import Array
from gstat_py.data.variables import Targets
from gstat_py.prediction.predictor import Estimates, Predictor


class Separate(Predictor):
    """Each variable by itself: the multiple mode."""

    def __init__(self, parts: Sequence[Predictor]) -> None:
        self.parts = parts
        self.width = len(parts)
        self.tile_size = min(part.tile_size for part in parts)
        self.least_tile_size = min(part.least_tile_size for part in parts)

    def predict(self, targets: Targets) -> Estimates:
        estimates = Estimates.missing(len(targets), self.width)
        for k, part in enumerate(self.parts):
            own = part(targets)
            estimates.predictions[:, k] = own.predictions[:, 0]
            estimates.covariances[:, k, k] = own.covariances[:, 0, 0]
            estimates.note(own.warnings)
        return estimates


class Stratified(Predictor):
    """Each target from the variable of its stratum."""

    def __init__(self, parts: Sequence[Predictor]) -> None:
        self.parts = parts
        self.tile_size = min(part.tile_size for part in parts)
        self.least_tile_size = min(part.least_tile_size for part in parts)

    def predict(self, targets: Targets) -> Estimates:
        estimates = Estimates.missing(len(targets), 1)
        for k, part in enumerate(self.parts):
            rows = np.flatnonzero(targets.strata == k)
            estimates.put(rows, part(targets[rows]))
        return estimates


class Ordered(Predictor):
    """Kriged indicators, corrected so that they are probabilities."""

    def __init__(self, inner: Predictor, order: int) -> None:
        self.inner = inner
        self.order = order
        self.width = inner.width
        self.tile_size = inner.tile_size
        self.least_tile_size = inner.least_tile_size

    def predict(self, targets: Targets) -> Estimates:
        estimates = self.inner(targets)
        estimates.predictions[:] = corrected_order(estimates.predictions, self.order)
        return estimates


def corrected_order(probabilities: Array, order: int) -> Array:
    """Each row clipped (1), also summing to at most 1 (2) or to 1 (3), or also rising (4)."""
    clipped = np.clip(probabilities, 0, 1)
    total = np.nansum(clipped, axis=1, keepdims=True)
    if order == 2:
        return clipped / np.maximum(total, 1)
    if order == 3:
        return clipped / np.where(total > 0, total, np.nan)
    if order == 4:
        upward = np.fmax.accumulate(clipped, axis=1)
        downward = np.fmin.accumulate(clipped[:, ::-1], axis=1)[:, ::-1]
        return np.where(np.isnan(clipped), np.nan, (upward + downward) / 2)
    return clipped
