"""Small kriging systems, eight at a time: one in each lane.

Each system is the lower triangle, packed by rows, of the symmetric matrix

    C                 the neighbours, grouped by kind
    F′   0            the base functions
    c₀′  f₀  C₀₀      the m targets
    z′   0   0    0   the values

Eliminating the first two groups of rows leaves the covariance of the prediction errors in place
of C₀₀, and minus the predictions below it. Lanes with fewer neighbours get rows of the identity,
and a base function that is 0 at all neighbours drops out by a −1 on its diagonal.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from gstat_py.arrays import Array
from gstat_py.kernels.covariance import CovarianceTable, covariances
from gstat_py.kernels.jit import inlined, kernel, part
from gstat_py.kernels.lanes import LANES, Lanes, lane, load, scratch, splat, store, where


class Systems(NamedTuple):
    """The systems of T targets."""

    points: Array  # (N, 5): x, y, z, the covariance with itself, the value
    neighbours: Array  # (T, width) one kind after the other
    counts: Array  # (T, kinds)
    targets: Array  # (T, 3)
    basis: Array  # (T, p, width)
    target_basis: Array  # (T, m, p)
    prior: Array  # (m, m) C₀₀; the targets are the last m kinds of the table


class Solutions(NamedTuple):
    """Their solutions."""

    predictions: Array  # (T, m)
    covariances: Array  # (T, m, m)
    weights: Array  # (T, m, width), or (T, 0, width) if they are not wanted
    condition: Array  # (T,) an estimate for C; infinite if the solution cannot be trusted


class Work(NamedTuple):
    """Room for one batch."""

    matrix: Array
    sites: Array
    distances: Array
    pivots: Array  # the pivots; a row times them; the diagonal of C; another row times them
    starts: Array  # the first row of each kind
    batch: Array  # the target of each lane


def make_work(systems: Systems) -> Work:
    """Room for the largest batch that these systems can make."""
    n = int(systems.counts.max(axis=0, initial=0).sum())
    rows = n + systems.basis.shape[1] + len(systems.prior) + 5
    return Work(
        scratch(rows * (rows + 1) // 2 * LANES),
        scratch(n + 1, 3, LANES),
        scratch(2, (n + 1) * LANES),
        scratch(4, rows * LANES),
        np.zeros(systems.counts.shape[1] + 1, np.intp),
        np.zeros(LANES, np.intp),
    )


@inlined
def row_start(row: int) -> int:
    """Where a row of the packed triangle begins."""
    return row * (row + 1) * (LANES // 2)


@part
def assemble(table: CovarianceTable, systems: Systems, work: Work) -> int:
    """Fill the matrix for the targets `work.batch`, and return the number of rows of C."""
    points, index, counts, targets, basis, target_basis, prior = systems
    matrix, sites, distances, diagonals, starts, batch = work
    kinds = counts.shape[1]
    m = len(prior)
    p = basis.shape[1]
    for kind in range(kinds):
        most = 0
        for k in range(LANES):
            most = max(most, counts[batch[k], kind])
        starts[kind + 1] = starts[kind] + most
    n = starts[kinds]
    last = n + p + m
    for at in range(row_start(n), row_start(last + 1), LANES):
        store(matrix, at, 0.0)
    for k in range(LANES):
        t = batch[k]
        taken = 0
        for kind in range(kinds):
            for j in range(counts[t, kind]):
                point = points[np.uintp(index[t, taken + j])]
                row = np.uintp(starts[kind] + j)
                sites[row, 0, k] = point[0]
                sites[row, 1, k] = point[1]
                sites[row, 2, k] = point[2]
                cell = np.intp(row) * LANES + k
                diagonals[2, np.uintp(cell)] = point[3]
                matrix[np.uintp(row_start(last) + cell)] = point[4]
            for f in range(p):
                at = row_start(n + f) + starts[kind] * LANES + k
                for j in range(counts[t, kind]):
                    matrix[np.uintp(at + j * LANES)] = basis[t, f, np.uintp(taken + j)]
            taken += counts[t, kind]
        for axis in range(3):
            sites[n, axis, k] = targets[t, axis]
        for a in range(m):
            at = row_start(n + p + a) + n * LANES + k
            for f in range(p):
                matrix[at + f * LANES] = target_basis[t, a, f]
            for b in range(a + 1):
                matrix[at + (p + b) * LANES] = prior[a, b]
    kind = np.intp(0)
    for own in range(n + m):
        row = own if own < n else own + p
        while own < n and own >= starts[kind + 1]:
            kind += 1
        if own >= n:
            kind = len(table.entries) - m + own - n
        for other in range(kinds):
            first = starts[other]
            end = min(own, starts[other + 1])
            if end > first:
                at = row_start(row) + first * LANES
                covariances(
                    table, kind, other, sites, min(own, n), first, end, matrix, at, distances
                )
    for k in range(LANES):
        for kind in range(kinds):
            for row in range(starts[kind] + counts[batch[k], kind], starts[kind + 1]):
                for j in range(row):
                    matrix[np.uintp(row_start(row) + j * LANES + k)] = 0.0
                for i in range(row + 1, last):
                    matrix[np.uintp(row_start(i) + row * LANES + k)] = 0.0
                diagonals[2, row * LANES + k] = 1.0
    for row in range(n):
        store(matrix, row_start(row) + row * LANES, load(diagonals[2], row * LANES))
    for row in range(n, n + p):
        square = splat(0.0)
        for at in range(row_start(row), row_start(row) + n * LANES, LANES):
            square += load(matrix, at) * load(matrix, at)
        store(matrix, row_start(row) + row * LANES, where(square > 0.0, 0.0, -1.0))
    return n


@kernel
def solve(
    table: CovarianceTable, systems: Systems, rows: Array, out: Solutions, work: Work
) -> None:
    """Solve the systems `rows` by LDL′ without pivoting, which needs C positive definite."""
    matrix = work.matrix
    m = len(systems.prior)
    p = systems.basis.shape[1]
    for first in range(0, len(rows), LANES):
        for k in range(LANES):
            work.batch[k] = rows[min(first + k, len(rows) - 1)]
        n = assemble(table, systems, work)
        factor(matrix, work.pivots, n + p, n + p + m, n + p + m + 1)
        worst = largest_loss(work.pivots, n)
        for a in range(out.weights.shape[1]):
            _substitute_back(matrix, n + p, row_start(n + p + a))
        for k in range(LANES):
            t = work.batch[k]
            total = 0
            for kind in range(systems.counts.shape[1]):
                for a in range(out.weights.shape[1]):
                    at = row_start(n + p + a) + work.starts[kind] * LANES + k
                    for j in range(systems.counts[t, kind]):
                        out.weights[t, a, np.uintp(total + j)] = matrix[np.uintp(at + j * LANES)]
                total += systems.counts[t, kind]
            out.condition[t] = 1 + max(total, 1) * (lane(worst, k) - 1)
            for a in range(m):
                out.predictions[t, a] = 0.0 - matrix[row_start(n + p + m) + (n + p + a) * LANES + k]
                for b in range(a + 1):
                    value = matrix[row_start(n + p + a) + (n + p + b) * LANES + k]
                    out.covariances[t, a, b] = out.covariances[t, b, a] = value


@part
def factor(matrix: Array, pivots: Array, eliminated: int, columns: int, rows: int) -> None:
    """Left-looking LDL′ of the first columns, and the Schur complement in the other `columns`.

    Blocks of two rows by two columns fit in the registers of AVX2 too, and may read one more row.
    """
    left = pivots.shape[1]
    right = 3 * pivots.shape[1]
    for at in range(row_start(rows), row_start(rows + 1), LANES):
        store(matrix, at, 0.0)
    for column in range(0, columns, 2):
        depth = min(column, eliminated) * LANES
        here = column * LANES
        beside = (column + 1) * LANES
        for k in range(0, depth, LANES):
            store(pivots, left + k, load(matrix, row_start(column) + k) * load(pivots, k))
            store(pivots, right + k, load(matrix, row_start(column + 1) + k) * load(pivots, k))
        first = second = splat(1.0)  # the inverses of the two pivots
        link = splat(0.0)  # how much of the first column goes out of the second
        for row in range(column, rows, 2):
            a = row_start(row)
            b = row_start(row + 1)
            a1 = load(matrix, a + here)
            a2 = load(matrix, a + beside)
            b1 = load(matrix, b + here)
            b2 = load(matrix, b + beside)
            for k in range(0, depth, LANES):
                u = load(pivots, left + k)
                v = load(pivots, right + k)
                x = load(matrix, a + k)
                y = load(matrix, b + k)
                a1 = a1 - x * u
                a2 = a2 - x * v
                b1 = b1 - y * u
                b2 = b2 - y * v
            if row == column and column < eliminated:
                store(pivots, here, a1)
                first = 1.0 / a1
                link = b1 * first
                if column + 1 < eliminated:
                    store(pivots, beside, b2 - b1 * link)
                    second = 1.0 / load(pivots, beside)
            if row > column:  # else that element lies above the diagonal
                store(matrix, a + beside, (a2 - a1 * link) * second)
            store(matrix, b + beside, (b2 - b1 * link) * second)
            store(matrix, a + here, a1 * first)
            store(matrix, b + here, b1 * first)


@inlined
def largest_loss(pivots: Array, n: int) -> Lanes:
    """The largest ratio of a diagonal element of C to its pivot; infinite if a pivot is ≤ 0."""
    worst = splat(1.0)
    for at in range(0, n * LANES, LANES):
        pivot = load(pivots, at)
        diagonal = load(pivots, 2 * pivots.shape[1] + at)
        loss = where(pivot > 1e-12 * diagonal, diagonal / pivot, np.inf)
        loss = where(pivot > 0.0, loss, np.inf)
        worst = where(loss > worst, loss, worst)
    return worst


@inlined
def _substitute_back(matrix: Array, eliminated: int, at: int) -> None:
    """Turn a target's row of L, which starts at `at`, into its kriging weights."""
    for row in range(eliminated - 1, 0, -1):
        weight = load(matrix, at + row * LANES)
        for k in range(0, row * LANES, LANES):
            store(matrix, at + k, load(matrix, at + k) - weight * load(matrix, row_start(row) + k))
