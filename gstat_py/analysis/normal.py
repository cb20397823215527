"""A normal distribution in the units of the model, summarised in the units of the data."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from gstat_py.arrays import Array
from gstat_py.data.transforms import BoxCox, NormalScores, Standardised, Transform, unscaled

_REACH = 6.5  # in deviations; the chance of lying beyond is 4e-11 on either side
_NODES = 48  # of the Gauss-Legendre rule, which then integrates a bell over that reach to 1e-10
_AT_A_TIME = 2**13  # targets, each with all its nodes
_WITHOUT_SCIPY = 2**12  # so few deviates take far less time one by one than its import does
_LATTICE_STEP = 0.8  # in the deviations of a smoothing; the trapezoid rule is then good to 1e-6
_SAME_VALUE = 1e-12  # relative; a datum does not exceed itself for the sake of rounding
_LEAST_DEVIATION = 1e-7  # of a normal score; less is the rounding of a variance of 0


def chance_below(deviates: Array) -> Array:
    """The standard normal distribution function."""
    if deviates.size <= _WITHOUT_SCIPY:
        tails = map(math.erfc, (deviates.ravel() / -math.sqrt(2)).tolist())
        return np.fromiter(tails, float).reshape(deviates.shape) / 2
    from scipy.special import ndtr

    return ndtr(deviates)


def density(deviates: Array) -> Array:
    """The standard normal density."""
    return np.exp(-0.5 * deviates**2) / np.sqrt(2 * np.pi)


def nodes_between(low: Array, high: Array) -> tuple[Array, Array]:
    """(T, nodes) twice: deviates from `low` to `high`, and the chance that each stands for."""
    nodes, weights = np.polynomial.legendre.leggauss(_NODES)
    half = (high - low)[:, None] / 2
    deviates = low[:, None] + half * (nodes + 1)
    return deviates, half * weights * density(deviates)


@dataclass(frozen=True)
class BackTransformed:
    """At each of T targets, `transform.inverse` of a normal variable. NaN is missing."""

    centre: Array
    spread: Array  # the standard deviation
    transform: Transform

    @classmethod
    def of(cls, predictions: Array, variances: Array, transform: Transform) -> BackTransformed:
        """That of kriging. A negative variance gives nothing."""
        spread = np.sqrt(np.where(variances >= 0, variances, np.nan), dtype=float)
        centre = predictions.astype(float)
        if isinstance(transform, Standardised):
            centre = centre * transform.deviation + transform.mean
            spread = spread * transform.deviation
        return cls(centre, spread, unscaled(transform))

    def __getitem__(self, rows: slice | Array) -> BackTransformed:
        return BackTransformed(self.centre[rows], self.spread[rows], self.transform)

    @property
    def is_normal(self) -> bool:
        """Whether the way back leaves it as it is."""
        return not isinstance(self.transform, BoxCox | NormalScores)

    def at(self, deviates: Array) -> Array:
        """(T, k): the values that lie these (T, k) deviations from the centre."""
        return self.transform.inverse(self.centre[:, None] + self.spread[:, None] * deviates)

    def quantile(self, level: float) -> Array:
        """The value that is not exceeded with this chance."""
        from statistics import NormalDist

        return self.transform.inverse(self.centre + self.spread * NormalDist().inv_cdf(level))

    def exceedance(self, threshold: float) -> Array:
        """The chance of a value above the threshold."""
        lowest, highest = self.transform.inverse(np.array([-np.inf, np.inf]))
        known = np.where(np.isnan(self.centre + self.spread), np.nan, 1.0)
        if not lowest <= threshold < highest:
            return known * (threshold < lowest)
        limit = float(self.transform.forward(np.array([float(threshold)]))[0])
        if limit == -np.inf:
            return known
        excess = self.centre - limit
        certain = excess > _SAME_VALUE * abs(limit)
        with np.errstate(divide="ignore", invalid="ignore"):
            return known * np.where(self.spread > 0, chance_below(excess / self.spread), certain)

    @cached_property
    def moments(self) -> tuple[Array, Array]:
        """The mean and the standard deviation."""
        transform = self.transform
        if self.is_normal:
            return self.centre, self.spread
        if isinstance(transform, BoxCox) and transform == BoxCox(0.0, transform.shift):
            with np.errstate(over="ignore"):
                shifted = np.exp(self.centre + self.spread**2 / 2)
                return shifted - transform.shift, shifted * np.sqrt(np.expm1(self.spread**2))
        mean = transform.inverse(self.centre + 0 * self.spread)
        variance = 0 * mean
        if isinstance(transform, NormalScores):
            uncertain = np.flatnonzero(np.isfinite(mean) & (self.spread > _LEAST_DEVIATION))
            mean[uncertain], variance[uncertain] = _score_moments(self[uncertain], transform)
        elif isinstance(transform, BoxCox):
            uncertain = np.flatnonzero(np.isfinite(mean) & (self.spread > 0))
            for first in range(0, len(uncertain), _AT_A_TIME):
                rows = uncertain[first : first + _AT_A_TIME]
                mean[rows], variance[rows] = _power_moments(self[rows], transform)
        return mean, np.sqrt(variance)


def _power_moments(some: BackTransformed, transform: BoxCox) -> tuple[Array, Array]:
    """The mean and the variance: a rule between the kinks, and what is held at either bound."""
    bounds = transform.inverse(np.array([-np.inf, np.inf]))
    kinks = (transform.forward(bounds) - some.centre[:, None]) / some.spread[:, None]
    # Squares grow so fast that their weight lies this many deviations above the centre.
    growth = 2 * some.spread
    if transform.power > 0:
        growth = np.full(len(growth), np.sqrt(2 / transform.power))
        slope = np.maximum(1 + transform.power * some.centre, np.finfo(float).eps)
        growth = np.minimum(growth, 2 * some.spread / slope)
    low = np.maximum(kinks[:, 0], -_REACH)
    high = np.maximum(np.minimum(kinks[:, 1], np.maximum(low, 0) + _REACH + growth), low)
    deviates, chances = nodes_between(low, high)
    values = some.at(np.column_stack([deviates, low, high]))
    values[:, -2] = np.where(kinks[:, 0] >= low, bounds[0], values[:, -2])
    chances = np.column_stack([chances, chance_below(low), chance_below(-high)])
    return _weighted_moments(values, 0.0, chances)


def _weighted_moments(
    values: Array, variances: Array | float, weights: Array
) -> tuple[Array, Array]:
    """The mean and the variance of a mixture, whose (T, k) parts have these."""
    weights = weights / weights.sum(axis=1, keepdims=True)
    mean = (weights * values).sum(axis=1)
    return mean, (weights * (variances + (values - mean[:, None]) ** 2)).sum(axis=1)


def _score_moments(some: BackTransformed, table: NormalScores) -> tuple[Array, Array]:
    """The mean and the variance through a table with a kink at every datum.

    A normal variable is the sum of two. The first has a deviation that is a power of 2, and the
    table is smoothed with it exactly, on a lattice. What remains for the second is smooth, so a
    target takes some forty nodes, however long the table is.
    """
    mean = np.empty(len(some.centre))
    variance = np.empty(len(some.centre))
    exponents = np.floor(np.log2(some.spread / np.sqrt(2)))
    reach = int(np.ceil(_REACH * np.sqrt(7) / _LATTICE_STEP))  # the second is below √7 of the first
    around = np.arange(-reach, reach + 1)
    for exponent in np.unique(exponents):
        smoothing = 2.0**exponent
        step = _LATTICE_STEP * smoothing
        group = np.flatnonzero(exponents == exponent)
        nearest = np.round(some.centre[group] / step).astype(np.int64)
        lattice = np.unique(np.unique(nearest)[:, None] + around)
        node_means, node_variances = _smoothed(table, lattice * step, smoothing)
        for first in range(0, len(group), _AT_A_TIME):
            rows = group[first : first + _AT_A_TIME]
            nodes = np.searchsorted(lattice, nearest[first : first + _AT_A_TIME])[:, None] + around
            remainder = np.sqrt(some.spread[rows] ** 2 - smoothing**2)
            weights = density(
                (lattice[nodes] * step - some.centre[rows, None]) / remainder[:, None]
            )
            mean[rows], variance[rows] = _weighted_moments(
                node_means[nodes], node_variances[nodes], weights
            )
    return mean, variance


def _smoothed(table: NormalScores, centres: Array, spread: float) -> tuple[Array, Array]:
    """The mean and the variance at each centre, summed over the straight pieces within reach."""
    beyond = _REACH * spread + abs(centres).max() + abs(table.scores).max()
    scores = np.concatenate([[-2 * beyond], table.scores, [2 * beyond]])
    values = np.concatenate([table.values[:1], table.values, table.values[-1:]])
    slopes = np.diff(values) / np.diff(scores)
    first = np.searchsorted(scores, centres - _REACH * spread, side="right") - 1
    counts = np.searchsorted(scores, centres + _REACH * spread) - first
    node = np.repeat(np.arange(len(centres)), counts)
    piece = first[node] + np.arange(len(node)) - (np.cumsum(counts) - counts)[node]

    # On a piece, the value less that at the centre is level + rise·z, for z from a to b.
    middles = table.inverse(centres)
    a = (scores[piece] - centres[node]) / spread
    b = (scores[piece + 1] - centres[node]) / spread
    rise = slopes[piece] * spread
    level = values[piece] - middles[node] - rise * a
    chance = chance_below(b) - chance_below(a)
    of_z = density(a) - density(b)
    of_z_squared = chance + a * density(a) - b * density(b)
    offsets = np.bincount(node, level * chance + rise * of_z)
    squares = np.bincount(
        node, level**2 * chance + 2 * level * rise * of_z + rise**2 * of_z_squared
    )
    return middles + offsets, np.maximum(squares - offsets**2, 0)
