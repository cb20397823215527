"""A quasi-Newton descent within bounds, for a handful of parameters.

scipy has one, but importing it takes longer than a whole fit. This one also hands on what it has
learnt of the curvature, which shortens the next descent.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from gstat_py.arrays import Array

Objective: TypeAlias = Callable[[Array], tuple[float, Array]]  # its value may be infinite

_SETTLED = 1e-4  # a descent ends when no more gain than this is in sight
_MOST_STEPS = 100  # 5 to 20 are usual
_LONGEST_STEP = 1.5  # in any parameter; they are logarithms
_MOST_RETREATS = 8
_SUFFICIENT = 1e-4  # Armijo's share of the gain that the slope promises
_LEAST_BEND = 0.2  # Powell's share of the expected curvature, which keeps the matrix positive


@dataclass(frozen=True)
class Minimum:
    """Where a descent has ended, with its estimate of the second derivatives."""

    point: Array
    value: float
    curvature: Array


def descend(objective: Objective, start: Array, bounds: Array, curvature: Array) -> Minimum:
    """By BFGS from a positive definite `curvature`. `bounds` has the rows lowest and highest."""
    lowest, highest = bounds
    point = start
    value, gradient = objective(point)
    for _ in range(_MOST_STEPS if math.isfinite(value) else 0):
        held = np.where(gradient > 0, point <= lowest, point >= highest)
        free = np.flatnonzero(~held)
        step = np.zeros(len(point))
        step[free] = -np.linalg.solve(curvature[np.ix_(free, free)], gradient[free])
        if -gradient @ step < _SETTLED:
            break
        step *= min(1.0, _LONGEST_STEP / float(abs(step).max()))
        for _ in range(_MOST_RETREATS):
            trial = np.clip(point + step, lowest, highest)
            trial_value, trial_gradient = objective(trial)
            if trial_value < value + _SUFFICIENT * min(float(gradient @ (trial - point)), 0):
                break
            step *= _retreat(float(gradient @ step), trial_value - value)
        else:
            break
        curvature = _updated(curvature, trial - point, trial_gradient - gradient)
        point = trial
        value = trial_value
        gradient = trial_gradient
    return Minimum(point, value, curvature)


def _retreat(slope: float, rise: float) -> float:
    """The share of a failed step at which a parabola has its minimum, within reason."""
    return min(max(-slope / (2 * (rise - slope)), 0.1), 0.5)


def _updated(curvature: Array, step: Array, change: Array) -> Array:
    """After a step over which the gradient changed by this much."""
    expected = curvature @ step
    expected_bend = step @ expected
    if step @ change < _LEAST_BEND * expected_bend:
        share = (1 - _LEAST_BEND) * expected_bend / (expected_bend - step @ change)
        change = share * change + (1 - share) * expected
    gained = np.outer(change, change) / (step @ change)
    return curvature + gained - np.outer(expected, expected) / expected_bend
