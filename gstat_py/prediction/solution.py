"""The outcome of solving kriging systems, and what to tell the user when it is not a plain one."""

from __future__ import annotations

from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from gstat_py.arrays import Array
from gstat_py.data.variables import location_text
from gstat_py.errors import SingularError
from gstat_py.messages import option
from gstat_py.prediction.absent_classes import lacking_class_warning
from gstat_py.prediction.points import KrigingPoints
from gstat_py.prediction.search import Neighbours
from gstat_py.prediction.trend import orthonormal_whole

_ILL_CONDITIONED = 1e8  # half the digits are lost
_SINGULAR = 1e15


class Status(IntEnum):
    """How a system fared. From TOO_FEW on there is no result; from REPEATED on it is an error."""

    SOLVED = 0
    ILL_CONDITIONED = 1
    TOO_FEW = 2
    OVER_LIMIT = 3
    CLASS_LACKING = 4
    REPEATED = 5
    DEPENDENT = 6
    SINGULAR = 7


@dataclass(frozen=True)
class Solution:
    """The solutions for T targets."""

    predictions: Array  # (T, m)
    covariances: Array  # (T, m, m)
    weights: Array  # (T, m, width), or (T, 0, width) if they were not asked for
    status: Array  # (T,)

    @classmethod
    def empty(cls, targets: int, variables: int, width: int, weights: bool) -> Solution:
        """To be filled in."""
        return cls(
            np.full((targets, variables), np.nan),
            np.full((targets, variables, variables), np.nan),
            np.zeros((targets, variables if weights else 0, width)),
            np.zeros(targets, np.int8),
        )

    def put(self, rows: Array, other: Solution) -> None:
        """Fill in some targets."""
        self.predictions[rows] = other.predictions
        self.covariances[rows] = other.covariances
        self.weights[rows, :, : other.weights.shape[2]] = other.weights
        self.status[rows] = other.status


def status_by_condition(points: KrigingPoints, condition: Array) -> Array:
    """What estimated condition numbers of C mean.

    Smooth models exhaust double precision on harmless data and still predict well, so for them
    that is a warning.
    """
    models = points.problem.models.values()
    status = np.zeros(len(condition), np.int8)
    if all(model.bounded for model in models):
        status[condition > _ILL_CONDITIONED] = Status.ILL_CONDITIONED
    smooth = any(model.smooth for model in models)
    status[~(condition < (np.inf if smooth else _SINGULAR))] = Status.SINGULAR
    if points.problem.condition_limit:
        status[~(condition <= points.problem.condition_limit)] = Status.OVER_LIMIT
    return status


def over_limit_warning(place: str) -> dict[str, str]:
    """The warning for targets that the condition limit rejects."""
    return {
        "over limit": f"near-singular system at target {place}: its condition number exceeds "
        f"{option('condition_limit')}, so the results there, and at all such targets, are missing"
    }


def require_solved(
    points: KrigingPoints, status: Array, targets: Array, neighbours: Neighbours
) -> dict[str, str]:
    """Raise the error of the first target that has one, or else return any warnings."""
    warnings: dict[str, str] = {}
    if not status.any():
        return warnings
    if (fatal := np.flatnonzero(status >= Status.REPEATED)).size:
        t = int(fatal[0])
        row = min(t, len(neighbours.index) - 1)  # one row may serve all targets
        index = neighbours.index[row, : neighbours.counts[row].sum()]
        raise singular_error(points, Status(status[t]), targets[t], index)
    if (rejected := np.flatnonzero(status == Status.OVER_LIMIT)).size:
        warnings |= over_limit_warning(location_text(targets[rejected[0]], points.problem.axes))
    if (lacking := np.flatnonzero(status == Status.CLASS_LACKING)).size:
        warnings |= lacking_class_warning(targets[lacking[0]], points.problem.axes)
    if (status == Status.ILL_CONDITIONED).any():
        warnings["condition"] = (
            "the kriging system is ill-conditioned, so results may swing wildly between the data. "
            "A smooth model (such as Gau) without a nugget does this: add a small nugget, say "
            "0.1% of the sill"
        )
    return warnings


def singular_error(
    points: KrigingPoints, status: Status, target: Array | None, index: Array
) -> SingularError:
    """The cause and the remedy, for the system of the points `index`."""
    axes = points.problem.axes
    place = "in the trend" if target is None else f"at target {location_text(target, axes)}"
    if status == Status.DEPENDENT:
        dependent = orthonormal_whole(points.functions[index]).dependent[0] & ~points.classes
        return points.basis.dependence_error(int(dependent.argmax()), target)
    if status == Status.REPEATED:
        numbers, counts = np.unique(points.equation_numbers[index], return_counts=True)
        alike = index[points.equation_numbers[index] == numbers[counts > 1][0]]
        first, second = alike[np.argsort(points.origin[alike])][:2]
        name = points.problem.variables[points.variable[first]].name
        return SingularError(
            f"{place}: {name} is observed more than once at "
            f"{location_text(points.rows[first], axes)}: {points.place_of(first)} and "
            f"{points.place_of(second)}. Add {option('average', True)} to its data, write the "
            f"nugget as Err(0), or get missing values there with {option('condition_limit', '1e8')}"
        )
    return SingularError(
        f"{place}: the variogram makes the observations exact combinations of each other (zero "
        "sills, perfect correlation, or sites that nearly coincide). Add a nugget, use "
        f"{option('average', True)} with a larger {option('zero')}, or get missing values there "
        f"with {option('condition_limit', '1e8')}"
    )
