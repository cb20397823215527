"""Base functions of classes, which drop out of a system whose points cannot estimate them."""

from __future__ import annotations

import numpy as np

from gstat_py.arrays import Array
from gstat_py.data.records import Axes
from gstat_py.data.variables import location_text
from gstat_py.prediction.trend import Basis, Orthonormal

# Gram-Schmidt leaves of a target's own class about 1 if the points lack it, and else rounding.
_LEFT_BY_ROUNDING = 1e-6


def class_columns(basis: Basis) -> Array:
    """(p,): whether a column of the basis is the function of a class."""
    classes = np.zeros(basis.size, bool)
    for variable, columns in zip(basis.problem.variables, basis.columns, strict=True):
        classes[columns] = [function.origin == "class" for function in variable.trend]
    return classes


def lacks_class(at_targets: Array, dropped: Array) -> Array:
    """(T, m): whether a target needs a function that has dropped out.

    `at_targets` (T, m, p) is in the orthonormal basis, and `dropped` is (T, p) or (1, p).
    """
    needed = (abs(at_targets) > _LEFT_BY_ROUNDING) & dropped[:, None]
    return np.asarray(needed.any(axis=2))


def condition_without(functions: Orthonormal, dropped: Array) -> Array:
    """(T,): an estimate of the condition number of the first p functions that are not `dropped`."""
    size = dropped.shape[1]
    kept = Orthonormal(
        functions=functions.functions,
        at_targets=functions.at_targets,
        before=np.where(dropped, 0, functions.before[:, :size]),
        after=np.where(dropped, np.inf, functions.after[:, :size]),
    )
    return kept.condition(size)


def lacking_class_warning(target: Array, axes: Axes) -> dict[str, str]:
    """The warning for targets whose class is not among their neighbours."""
    return {
        "class": f"at target {location_text(target, axes)}: no neighbour is of its class, so the "
        "results there, and at all such targets, are missing; widen the neighbourhood or join "
        "rare classes"
    }
