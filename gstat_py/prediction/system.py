"""The one kriging system: simple or universal, one variable or many, point or block."""

from __future__ import annotations

import numpy as np

from gstat_py.arrays import Array
from gstat_py.kernels import systems as small
from gstat_py.prediction.absent_classes import condition_without, lacks_class
from gstat_py.prediction.dense import DenseSystem
from gstat_py.prediction.points import KrigingPoints
from gstat_py.prediction.search import Neighbours
from gstat_py.prediction.solution import Solution, Status, status_by_condition
from gstat_py.prediction.trend import Orthonormal

_ALWAYS_DENSE = 400  # from this many neighbours on, LAPACK beats eight systems at a time
_DENSE_IF_SHARED = 64  # and from this many, if enough targets have the same ones
_WORTH_SHARING = 2**17  # neighbours in a tile; a small job need not load or compile more kernels
_ROUNDING = 1e-7  # a kriging variance below this part of a typical one may stand for 0


def solve(
    points: KrigingPoints,
    neighbours: Neighbours,
    targets: Array,
    basis: Array | None,
    weights: bool = False,
    *,
    may_share: bool = False,
) -> Solution:
    """Krige at (T, 3) targets: universally if their (T, m, p) base functions are given.

    With `may_share` the targets are likely to have neighbours in common, and get no weights.
    """
    count = len(targets)
    m = points.variables
    out = Solution.empty(count, m, neighbours.index.shape[1], weights)
    functions = np.zeros((count, m, 0)) if basis is None else basis
    if basis is not None:
        out.status[too_few(points, neighbours)] = Status.TOO_FEW
    waiting = out.status == Status.SOLVED
    for rows in _dense_groups(neighbours, waiting):
        counts = neighbours.counts[rows[0]]
        index = neighbours.index[rows[0], : counts.sum()]
        dense = DenseSystem(points, index, counts, basis is not None)
        out.put(rows, dense.solve(targets[rows], functions[rows], True, weights))
        if weights:  # each target lists the same points in its own order
            order = np.argsort(index)
            own = order[np.searchsorted(index, neighbours.index[rows, : len(index)], sorter=order)]
            out.weights[rows, :, : len(index)] = np.take_along_axis(
                out.weights[rows], own[:, None], axis=2
            )
        waiting[rows] = False
    if may_share and neighbours.index.size >= _WORTH_SHARING and not points.problem.condition_limit:
        from gstat_py.prediction.shared import solve_shared

        solve_shared(points, neighbours, targets, functions, waiting, out)
    if waiting.all():
        _solve_small(points, neighbours, targets, functions, out)
    elif (rows := np.flatnonzero(waiting)).size:
        some = neighbours[rows]
        some = Neighbours(some.selection.trimmed().index, some.counts)
        part = Solution.empty(len(rows), m, some.index.shape[1], weights)
        _solve_small(points, some, targets[rows], functions[rows], part)
        out.put(rows, part)
    finish(points, neighbours, targets, basis, out)
    return out


def too_few(points: KrigingPoints, neighbours: Neighbours) -> Array:
    """(T,): whether the neighbours cannot determine the trend."""
    counts = neighbours.per_variable(points.variables)
    needed = ~points.classes
    lacking = (counts < np.maximum((points.basis.own & needed).sum(axis=1), 1)).any(axis=1)
    return lacking | (counts.sum(axis=1) < needed.sum())


def _dense_groups(neighbours: Neighbours, waiting: Array) -> list[Array]:
    if neighbours.index.shape[1] < _DENSE_IF_SHARED:
        return []
    totals = neighbours.counts.sum(axis=1)
    rows = np.flatnonzero(waiting & (totals >= _DENSE_IF_SHARED))
    if not len(rows):
        return []
    chosen = np.sort(neighbours[rows].selection.take(np.arange(neighbours.index.max() + 1), -1))
    keys = np.ascontiguousarray(chosen).view(f"V{chosen.itemsize * chosen.shape[1]}").ravel()
    _, first, number, sizes = np.unique(
        keys, return_index=True, return_inverse=True, return_counts=True
    )
    n = totals[rows[first]].astype(float)
    worthwhile = np.flatnonzero(sizes * n**3 >= _ALWAYS_DENSE**3)
    return [rows[number == group] for group in worthwhile]


def _solve_small(
    points: KrigingPoints, neighbours: Neighbours, targets: Array, basis: Array, out: Solution
) -> None:
    selection = neighbours.selection
    limit = points.problem.condition_limit
    columns = points.functions if basis.shape[2] else np.zeros((0, 0))
    functions = Orthonormal.of(columns, selection.index, selection.counts, basis)
    dependent = functions.dependent
    dropped = dependent & points.classes[: basis.shape[2]]
    if dropped.any():
        out.status[lacks_class(functions.at_targets, dropped).any(axis=1)] = Status.CLASS_LACKING
        functions.functions[dropped] = 0
        functions.at_targets[...] *= ~dropped[:, None]
    if (dependent := dependent & ~dropped).any():
        out.status[dependent.any(axis=1)] = Status.OVER_LIMIT if limit else Status.DEPENDENT
    if limit:
        out.status[condition_without(functions, dropped) ** 2 > limit] = Status.OVER_LIMIT
    systems = small.Systems(
        points.rows,
        neighbours.index,
        neighbours.counts,
        np.array(targets, order="C"),
        functions.functions,
        functions.at_targets,
        points.prior,
    )
    results = small.Solutions(out.predictions, out.covariances, out.weights, np.ones(len(targets)))
    rows = np.flatnonzero(out.status == Status.SOLVED)
    rows = rows[np.lexsort(neighbours.counts[rows].T)]  # systems of one size share a batch
    work = small.make_work(systems)
    small.solve(points.table, systems, rows, results, work)
    failed = np.flatnonzero(~np.isfinite(results.condition))
    if len(failed):
        repeated = points.repeated(neighbours[failed].selection)
        out.status[failed[repeated]] = Status.OVER_LIMIT if limit else Status.REPEATED
        if not repeated.all():
            from gstat_py.kernels.pivoting import solve_pivoting

            solve_pivoting(points.table, systems, failed[~repeated], results, work)
    by_condition = status_by_condition(points, results.condition)
    out.status[:] = np.where(out.status == Status.SOLVED, by_condition, out.status)


def finish(
    points: KrigingPoints,
    neighbours: Neighbours | None,
    targets: Array,
    basis: Array | None,
    out: Solution,
) -> None:
    """Blank what is not solved, and take the rounding out of variances that are 0."""
    unsolved = out.status >= Status.TOO_FEW
    out.predictions[unsolved] = np.nan
    out.covariances[unsolved] = np.nan
    for a in range(points.variables):
        variances = out.covariances[:, a, a]
        noise = _ROUNDING * max(abs(points.prior[a, a]), points.typical_variances[a])
        small_ones = np.flatnonzero(variances <= noise)
        if not len(small_ones):
            continue
        rounded = (variances > -noise) | (out.status == Status.ILL_CONDITIONED)
        variances[rounded & (variances < 0)] = 0
        if neighbours is not None and neighbours.index.size:
            _snap(points, neighbours, targets, basis, out, a, small_ones)


def _snap(
    points: KrigingPoints,
    neighbours: Neighbours,
    targets: Array,
    basis: Array | None,
    out: Solution,
    a: int,
    rows: Array,
) -> None:
    """Give a target that lies on an error-free neighbour exactly its value."""
    selection = neighbours[np.minimum(rows, len(neighbours.index) - 1)].selection
    t, slot = np.nonzero(selection.live & (points.rows[:, 0][selection.index] == targets[rows, :1]))
    point = selection.index[t, slot]
    t = rows[t]
    same = (points.rows[point, :3] == targets[t]).all(axis=1) & points.exact[point]
    same &= (points.variable[point] == a) & (points.is_node[point] | points.point_targets)
    if basis is not None:
        same &= np.isclose(points.functions[point], basis[t, a], rtol=1e-13, atol=0).all(axis=1)
    t = t[same]
    slot = slot[same]
    point = point[same]
    out.predictions[t, a] = points.rows[point, 4]
    out.covariances[t, a, :] = out.covariances[t, :, a] = 0
    if out.weights.shape[1]:
        out.weights[t, a] = 0
        out.weights[t, a, slot] = 1
