"""Local kriging in which close targets share the work on their common neighbours."""

from __future__ import annotations

import numpy as np

from gstat_py.arrays import Array
from gstat_py.kernels.groups import find_groups
from gstat_py.kernels.shared_systems import Sites, solve_groups
from gstat_py.kernels.systems import Solutions
from gstat_py.prediction.boxes import close_together
from gstat_py.prediction.points import KrigingPoints
from gstat_py.prediction.search import Neighbours
from gstat_py.prediction.solution import Solution

_CORE_SHARE = 0.5  # of a group's points; with less in common, the second step costs too much
_LEAST_MEAN_SIZE = 2.5  # smaller groups are solved faster target by target
_TRUSTED_CONDITION = 1e7  # well below that of a warning, which is left to the plain solver


def solve_shared(
    points: KrigingPoints,
    neighbours: Neighbours,
    targets: Array,
    basis: Array,
    waiting: Array,
    out: Solution,
) -> None:
    """Solve those `waiting` targets for which sharing pays and is safe, and strike them off."""
    order = close_together(targets)
    order = order if waiting.all() else order[waiting[order]]
    groups = find_groups(neighbours.index, neighbours.counts, order, points.variable, _CORE_SHARE)
    if len(order) <= _LEAST_MEAN_SIZE * len(groups.cores):
        return
    sites = Sites(
        points=points.rows,
        variable=points.variable,
        functions=points.functions,
        targets=np.require(targets, float, ["C", "W"]),
        target_functions=np.require(basis, float, ["C", "W"]),
        prior=points.prior,
    )
    condition = np.full(len(targets), np.inf)
    results = Solutions(out.predictions, out.covariances, out.weights, condition)
    solve_groups(points.table, sites, groups, results)
    waiting &= ~(condition < _TRUSTED_CONDITION)
