"""How well the distributions of a cross validation foretold the observations."""

from __future__ import annotations

import numpy as np

from gstat_py.analysis.normal import BackTransformed, chance_below, density, nodes_between
from gstat_py.arrays import Array

_REACH = 6.0  # in deviations; what lies beyond adds under 1e-8 to a score
_AT_A_TIME = 2**13
_SAME_VALUE = 1e-12  # relative; a truth at the end of an interval lies in it


def ranked_probability_scores(distribution: BackTransformed, truths: Array) -> Array:
    """The CRPS of each target: the mean absolute error, extended to a whole distribution."""
    transform = distribution.transform
    errors = abs(transform.inverse(distribution.centre + 0 * distribution.spread) - truths)
    uncertain = np.flatnonzero(np.isfinite(errors) & (distribution.spread > 0))
    for first in range(0, len(uncertain), _AT_A_TIME):
        rows = uncertain[first : first + _AT_A_TIME]
        errors[rows] = _scores(distribution[rows], truths[rows])
    return errors


def _scores(some: BackTransformed, truths: Array) -> Array:
    if some.is_normal:
        z = (truths - some.centre) / some.spread
        return some.spread * (z * (2 * chance_below(z) - 1) + 2 * density(z) - 1 / np.sqrt(np.pi))
    # Twice the mean loss of the quantiles, in two parts that meet where they pass the truth
    passing = np.clip((some.transform.forward(truths) - some.centre) / some.spread, -_REACH, _REACH)
    ends = np.full(len(truths), _REACH)
    total = np.zeros(len(truths))
    for low, high in ((-ends, passing), (passing, ends)):
        deviates, chances = nodes_between(low, high)
        excess = some.at(deviates) - truths[:, None]
        total += (2 * ((excess > 0) - chance_below(deviates)) * excess * chances).sum(axis=1)
    return total


def cover(distribution: BackTransformed, truths: Array, level: float) -> float:
    """The share of the truths that lie in the central interval of this level."""
    low = distribution.quantile((1 - level) / 2)
    high = distribution.quantile((1 + level) / 2)
    margin = _SAME_VALUE * abs(truths)
    held = (low <= truths + margin) & (truths - margin <= high)
    known = ~np.isnan(low)
    return float(held[known].mean()) if known.any() else np.nan
