"""The solver for small kriging systems whose covariance matrix is not positive definite."""

from __future__ import annotations

import numpy as np

from gstat_py.arrays import Array
from gstat_py.kernels.covariance import CovarianceTable
from gstat_py.kernels.jit import inlined, kernel, part
from gstat_py.kernels.lanes import LANES
from gstat_py.kernels.systems import Solutions, Systems, Work, assemble, row_start


def solve_pivoting(
    table: CovarianceTable, systems: Systems, rows: Array, out: Solutions, work: Work
) -> None:
    """Solve the systems `rows` by Gaussian elimination with partial pivoting."""
    size = len(work.sites) + systems.basis.shape[1] + len(systems.prior)
    _solve(table, systems, rows, out, work, np.zeros((size, size)), np.zeros(size))


@inlined
def _entry(matrix: Array, i: int, j: int, k: int) -> float:
    return matrix[np.uintp(row_start(max(i, j)) + min(i, j) * LANES + k)]


@kernel
def _solve(
    table: CovarianceTable,
    systems: Systems,
    rows: Array,
    out: Solutions,
    work: Work,
    square: Array,
    scales: Array,
) -> None:
    matrix = work.matrix
    m = len(systems.prior)
    p = systems.basis.shape[1]
    for first in range(0, len(rows), LANES):
        for k in range(LANES):
            work.batch[k] = rows[min(first + k, len(rows) - 1)]
        size = assemble(table, systems, work) + p
        for k in range(min(LANES, len(rows) - first)):
            t = work.batch[k]
            _equilibrate(matrix, k, work.starts, systems.counts[t], size, m, scales)
            for i in range(size):
                for j in range(size + m):
                    square[i, j] = _entry(matrix, i, j, k) * scales[i] * scales[j]
            out.condition[t] = _eliminate(square, size, m)
            for a in range(m):
                out.predictions[t, a] = 0.0
                for b in range(m):
                    out.covariances[t, a, b] = systems.prior[a, b]
                for i in range(size):
                    weight = square[i, size + a] = square[i, size + a] * scales[i]
                    out.predictions[t, a] += weight * _entry(matrix, size + m, i, k)
                    for b in range(m):
                        out.covariances[t, a, b] -= weight * _entry(matrix, size + b, i, k)
            for a in range(out.weights.shape[1]):
                total = 0
                for kind in range(systems.counts.shape[1]):
                    for j in range(systems.counts[t, kind]):
                        out.weights[t, a, total] = square[work.starts[kind] + j, size + a]
                        total += 1


@part
def _equilibrate(
    matrix: Array, k: int, starts: Array, counts: Array, size: int, m: int, scales: Array
) -> None:
    """Scales that bring the largest entry of each kind, and of each base function, to 1."""
    for i in range(size + m):
        scales[i] = 1.0
    for kind in range(len(counts)):
        first = starts[kind]
        last = starts[kind] + counts[kind]
        largest = 0.0
        for i in range(first, last):
            for j in range(first, i + 1):
                largest = max(largest, abs(_entry(matrix, i, j, k)))
        for i in range(first, last):
            scales[i] = 1 / np.sqrt(largest) if largest else 1.0
    for i in range(starts[len(counts)], size):
        largest = 0.0
        for j in range(starts[len(counts)]):
            largest = max(largest, abs(_entry(matrix, i, j, k)) * scales[j])
        scales[i] = 1 / largest if largest else 1.0


@part
def _eliminate(square: Array, size: int, m: int) -> float:
    """Replace the last m columns by the solutions, and return an estimate of the condition."""
    smallest = 1.0
    for column in range(size):
        best = column
        for i in range(column + 1, size):
            best = i if abs(square[i, column]) > abs(square[best, column]) else best
        for j in range(column, size + m):
            square[column, j], square[best, j] = square[best, j], square[column, j]
        pivot = square[column, column]
        if not abs(pivot) > 0:
            return np.inf
        smallest = min(smallest, abs(pivot))
        top = square[column, column + 1 : size + m]
        for i in range(column + 1, size):
            factor = square[i, column] / pivot
            row = square[i, column + 1 : size + m]
            for j in range(len(top)):
                row[j] -= factor * top[j]
    for a in range(size, size + m):
        for i in range(size - 1, -1, -1):
            value = square[i, a]
            for j in range(i + 1, size):
                value -= square[i, j] * square[j, a]
            square[i, a] = value / square[i, i]
    return size / smallest
