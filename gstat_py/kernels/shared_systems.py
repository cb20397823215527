"""Kriging for groups of targets with a common core of neighbours, one group in each lane.

Kriging can be done in two steps. The first predicts the targets, and the extra points that only
some of them have, from the core. It eliminates the first two groups of rows of

    C                      the core
    F′   0                 the base functions
    ·    ·   C             the extra points
    z′   0   z′   0        the values
    c₀′  f₀  c₀′  0        the m rows of each target

and so leaves the errors at the extra points, and the covariances of all errors. The second step is
simple kriging of each target's error from those at its own few extra points.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from gstat_py.arrays import Array
from gstat_py.kernels.covariance import CovarianceTable, covariances
from gstat_py.kernels.groups import LARGEST_GROUP, Groups
from gstat_py.kernels.jit import inlined, kernel
from gstat_py.kernels.lanes import (
    LANES,
    Lanes,
    lane,
    load,
    magnitude,
    scratch,
    splat,
    sqrt,
    store,
    where,
)
from gstat_py.kernels.systems import Solutions, factor, largest_loss, row_start

# The core must fix the trend well. Of each base function, the others must leave this part of it,
_LEAST_LEFT = 1e-8
_MOST_LEVERAGE = 30.0  # and, with length 1 on the core, it may be this large at other sites.


class Sites(NamedTuple):
    """The points and the T targets."""

    points: Array  # (N, 5): x, y, z, the covariance with itself, the value
    variable: Array  # (N,)
    functions: Array  # (N, p or more)
    targets: Array  # (T, 3)
    target_functions: Array  # (T, m, p)
    prior: Array  # (m, m) C₀₀


class _Work(NamedTuple):
    matrix: Array
    pivots: Array  # as in `systems.Work`
    small: Array  # the matrix of the second step
    small_pivots: Array
    sites: Array  # (sites, 3, LANES) the core, the extra points, and the targets
    distances: Array
    functions: Array  # (p, sites LANES) at the core, the extra points, and each row of a target
    values: Array  # (2, sites LANES) the covariance with itself, and the value
    users: Array  # (sites, LANES) as in `Groups`
    starts: Array  # (2m + 1,) the first site of each variable in the core, then among the others
    filled: Array  # (2m,) the next site of each of those
    own_rows: Array  # (LANES, rows) where the rows of one target's second step begin in the matrix
    own_columns: Array  # (LANES, rows) and where its columns lie in a row
    own_counts: Array  # (LANES,) the number of its extra points
    batch: Array  # (LANES,) the group of each lane


def solve_groups(table: CovarianceTable, sites: Sites, groups: Groups, out: Solutions) -> None:
    """Solve for all targets of the groups, without weights."""
    m, p = sites.target_functions.shape[1:]
    rows = int(groups.totals.max(axis=0).sum()) + p + LARGEST_GROUP * m + 5
    triangle = rows * (rows + 1) // 2 * LANES
    work = _Work(
        matrix=scratch(triangle),
        pivots=scratch(4, rows * LANES),
        small=scratch(triangle),
        small_pivots=scratch(4, rows * LANES),
        sites=scratch(rows, 3, LANES),
        distances=scratch(2, rows * LANES),
        functions=scratch(p, rows * LANES),
        values=scratch(2, rows * LANES),
        users=np.zeros((rows, LANES), np.int32),
        starts=np.zeros(2 * m + 1, np.intp),
        filled=np.zeros(2 * m, np.intp),
        own_rows=np.zeros((LANES, rows), np.uintp),
        own_columns=np.zeros((LANES, rows), np.uintp),
        own_counts=np.zeros(LANES, np.intp),
        batch=np.zeros(LANES, np.intp),
    )
    # Groups of like sizes share a batch.
    keys = (groups.totals.sum(axis=1), *groups.cores.T, np.diff(groups.target_starts))
    _solve(table, sites, groups, np.lexsort(keys), out, work)


@kernel
def _solve(
    table: CovarianceTable, sites: Sites, groups: Groups, order: Array, out: Solutions, work: _Work
) -> None:
    m = len(sites.prior)
    p = len(work.functions)
    for first in range(0, len(order), LANES):
        size = 0
        for k in range(LANES):
            group = work.batch[k] = order[min(first + k, len(order) - 1)]
            size = max(size, groups.target_starts[group + 1] - groups.target_starts[group])
        _place_points(sites, groups, work)
        _place_targets(sites, groups, size, work)
        core = work.starts[m]
        n = work.starts[2 * m]
        trust = _orthonormalise(work.functions, core, n + size * m)
        _assemble(table, m, size, work)
        factor(work.matrix, work.pivots, core + p, n + p + 1, n + p + 1 + size * m)
        worst = largest_loss(work.pivots, core) + trust
        for member in range(size):
            extra = _gather(sites.prior, groups, member, work)
            factor(work.small, work.small_pivots, extra, extra + m, extra + m + 1)
            loss = largest_loss(work.small_pivots, extra)
            loss = where(worst > loss, worst, loss)
            for k in range(LANES):
                t = _target(groups, work.batch[k], member)
                out.condition[t] = 1 + max(core + work.own_counts[k], 1) * (lane(loss, k) - 1)
                for a in range(m):
                    column = (extra + a) * LANES + k
                    out.predictions[t, a] = 0.0 - work.small[row_start(extra + m) + column]
                    for b in range(a, m):
                        value = work.small[row_start(extra + b) + column]
                        out.covariances[t, a, b] = out.covariances[t, b, a] = value


@inlined
def _target(groups: Groups, group: int, member: int) -> int:
    """A target of a group, if it has so many, and else its last."""
    position = min(groups.target_starts[group] + member, groups.target_starts[group + 1] - 1)
    return np.uintp(groups.order[position])


@inlined
def _place_points(sites: Sites, groups: Groups, work: _Work) -> None:
    """All lanes get the smallest of their cores. A site that a lane does not fill has no users."""
    m = len(sites.prior)
    starts = work.starts
    for part in range(2 * m):
        kind = part % m
        fewest = len(work.sites)
        most = 0
        for group in work.batch:
            fewest = min(fewest, groups.cores[group, kind])
            most = max(most, groups.totals[group, kind])
        starts[part + 1] = starts[part] + (fewest if part < m else most - fewest)
    for k in range(LANES):
        group = work.batch[k]
        everyone = (1 << (groups.target_starts[group + 1] - groups.target_starts[group])) - 1
        for part in range(2 * m):
            work.filled[part] = starts[part]
        for at in range(groups.point_starts[group], groups.point_starts[group + 1]):
            point = np.uintp(groups.points[at])
            part = sites.variable[point]
            part += m * ((groups.users[at] != everyone) | (work.filled[part] == starts[part + 1]))
            site = work.filled[np.uintp(part)]
            work.filled[np.uintp(part)] = site + 1
            cell = np.uintp(site * LANES + k)
            work.users[np.uintp(site), k] = groups.users[at]
            for axis in range(3):
                work.sites[np.uintp(site), axis, k] = sites.points[point, axis]
            work.values[0, cell] = sites.points[point, 3]
            work.values[1, cell] = sites.points[point, 4]
            for f in range(len(work.functions)):
                work.functions[f, cell] = sites.functions[point, f]
        for part in range(m, 2 * m):
            for site in range(work.filled[part], starts[part + 1]):
                work.users[site, k] = 0
                for f in range(len(work.functions)):
                    work.functions[f, site * LANES + k] = 0.0


@inlined
def _place_targets(sites: Sites, groups: Groups, size: int, work: _Work) -> None:
    m = len(sites.prior)
    n = work.starts[2 * m]
    for k in range(LANES):
        for member in range(size):
            t = _target(groups, work.batch[k], member)
            for axis in range(3):
                work.sites[np.uintp(n + member), axis, k] = sites.targets[t, axis]
            for a in range(m):
                cell = np.uintp((n + member * m + a) * LANES + k)
                for f in range(len(work.functions)):
                    work.functions[f, cell] = sites.target_functions[t, a, f]


@inlined
def _orthonormalise(functions: Array, core: int, rows: int) -> Lanes:
    """Gram-Schmidt on the core, and alike on all rows. It gives 0, or infinity for a weak core."""
    trust = splat(0.0)
    for f in range(len(functions)):
        column = functions[f]
        before = _dot(column, column, core)
        for step in range(2 * f):  # twice, as cancellation may spoil the first pass
            other = functions[step % f]
            share = _dot(column, other, core)
            for at in range(0, rows * LANES, LANES):
                store(column, at, load(column, at) - share * load(other, at))
        after = _dot(column, column, core)
        trust = where(after > _LEAST_LEFT**2 * before, trust, np.inf)
        scale = 1.0 / sqrt(after)
        for at in range(0, rows * LANES, LANES):
            store(column, at, load(column, at) * scale)
            trust = where(magnitude(load(column, at)) < _MOST_LEVERAGE, trust, np.inf)
    return trust


@inlined
def _dot(one: Array, other: Array, n: int) -> Lanes:
    total = splat(0.0)
    for at in range(0, n * LANES, LANES):
        total += load(one, at) * load(other, at)
    return total


@inlined
def _assemble(table: CovarianceTable, m: int, size: int, work: _Work) -> None:
    matrix = work.matrix
    starts = work.starts
    p = len(work.functions)
    core = starts[m]
    n = starts[2 * m]
    values = row_start(n + p)
    for at in range(row_start(core), row_start(core + p), LANES):
        store(matrix, at, 0.0)
    for at in range(values, row_start(n + p + 1), LANES):
        store(matrix, at, 0.0)
    part = 0
    for i in range(n + size * m):
        while i < n and i >= starts[part + 1]:
            part += 1
        if i < n:
            row = i if i < core else i + p
            site = i
            kind = part % m
            store(matrix, row_start(row) + row * LANES, load(work.values[0], i * LANES))
            store(work.pivots[2], i * LANES, load(work.values[0], i * LANES))
            store(matrix, values + row * LANES, load(work.values[1], i * LANES))
        else:
            row = i + p + 1
            site = n + (i - n) // m
            kind = m + (i - n) % m
            store(matrix, row_start(row) + (n + p) * LANES, 0.0)
        for f in range(p):
            at = row_start(max(row, core + f)) + min(row, core + f) * LANES
            store(matrix, at, load(work.functions[f], i * LANES))
        for other in range(2 * m):
            first = starts[other]
            end = min(i, starts[other + 1])
            if end > first:
                at = row_start(row) + (first if other < m else first + p) * LANES
                covariances(
                    table, kind, other % m, work.sites, site, first, end, matrix, at, work.distances
                )


@inlined
def _gather(prior: Array, groups: Groups, member: int, work: _Work) -> int:
    """Fill the second system of one target in each lane, and return the number of its points.

    Its rows are those points, the target and the values. Short lanes get rows of the identity.
    """
    matrix = work.matrix
    small = work.small
    m = len(prior)
    p = len(work.functions)
    core = work.starts[m]
    n = work.starts[2 * m]
    target = n + p + 1 + member * m
    extra = int(np.intp(0))
    for k in range(LANES):
        group = work.batch[k]
        bit = min(member, groups.target_starts[group + 1] - groups.target_starts[group] - 1)
        count = 0
        for site in range(core, n):
            work.own_rows[k, np.uintp(count)] = row_start(site + p) + k
            work.own_columns[k, np.uintp(count)] = (site + p) * LANES
            count += (work.users[np.uintp(site), k] >> bit) & 1
        work.own_counts[k] = count
        extra = max(extra, count)
    for at in range(0, row_start(extra + m + 1), LANES):
        store(small, at, 0.0)
    for i in range(extra):
        store(small, row_start(i) + i * LANES, 1.0)
        store(work.small_pivots[2], i * LANES, 1.0)
    for k in range(LANES):
        count = work.own_counts[k]
        columns = work.own_columns[k]
        for i in range(count):
            source = work.own_rows[k, i]
            at = row_start(i) + k
            for j in range(i + 1):
                small[np.uintp(at + j * LANES)] = matrix[source + columns[j]]
            own_variance = work.values[0, columns[i] + np.uintp(k - p * LANES)]
            work.small_pivots[2, np.uintp(i * LANES + k)] = own_variance
        for a in range(m + 1):
            source = np.uintp(row_start(target + a if a < m else n + p) + k)
            at = row_start(extra + a) + k
            for j in range(count):
                small[np.uintp(at + j * LANES)] = matrix[source + columns[j]]
    for a in range(m):
        one = row_start(target + a)
        column = (extra + a) * LANES
        store(small, row_start(extra + m) + column, load(matrix, one + (n + p) * LANES))
        for b in range(a, m):
            other = row_start(target + b)
            left = splat(prior[a, b])
            for at in range(0, (core + p) * LANES, LANES):
                left -= load(matrix, one + at) * load(work.pivots, at) * load(matrix, other + at)
            store(small, row_start(extra + b) + column, left)
    return extra
