"""Cholesky factors, their inverses, and products with them, in blocks that threads share.

The blocks do not depend on the number of threads, and so neither does any rounding.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from gstat_py.arrays import Array
from gstat_py.machine import in_order

_BLOCK = 128  # wide enough for BLAS to reach its speed, and narrow enough to skip most zeros
_ROWS_PER_TASK = 3 * _BLOCK
_ONE_CALL = 1024  # a matrix up to this size is factored in a few hundredths of a second


def cholesky(matrix: Array, threads: int = 1) -> Array:
    """The lower factor; `LinAlgError` if the matrix is not positive definite."""
    n = len(matrix)
    if n <= _ONE_CALL:
        return np.linalg.cholesky(matrix)
    lower = np.zeros((n, n))

    def left_over(rows: slice, columns: slice) -> Array:
        done = slice(columns.start)
        return matrix[rows, columns] - lower[rows, done] @ lower[columns, done].T

    def fill(columns: slice, first: int) -> None:
        rows = slice(first, first + _ROWS_PER_TASK)
        corner = lower[columns, columns]
        lower[rows, columns] = np.linalg.solve(corner, left_over(rows, columns).T).T

    for first in range(0, n, _BLOCK):
        columns = slice(first, first + _BLOCK)
        lower[columns, columns] = np.linalg.cholesky(left_over(columns, columns))
        _for_each(partial(fill, columns), range(columns.stop, n, _ROWS_PER_TASK), threads)
    return lower


def invert_lower(lower: Array, threads: int = 1) -> None:
    """Invert a lower triangular matrix in place."""
    n = len(lower)
    if n <= _BLOCK // 4:
        lower[:] = np.linalg.inv(lower.T).T  # no pivoting happens in an upper triangle
        return
    half = n // 2
    invert_lower(lower[:half, :half], threads)
    invert_lower(lower[half:, half:], threads)
    corner = lower[half:, :half]

    def from_the_right(first: int) -> None:
        rows = slice(first, first + _ROWS_PER_TASK)
        corner[rows] = times_lower(corner[rows], lower[:half, :half])

    def from_the_left(first: int) -> None:
        columns = slice(first, first + _ROWS_PER_TASK)
        corner[:, columns] = -times_upper(corner[:, columns].T, lower[half:, half:]).T

    _for_each(from_the_right, range(0, n - half, _ROWS_PER_TASK), threads)
    _for_each(from_the_left, range(0, half, _ROWS_PER_TASK), threads)


def times_lower(rows: Array, lower: Array) -> Array:
    """`rows @ lower`."""
    out = np.empty(rows.shape)
    for first in range(0, len(lower), _BLOCK):
        columns = slice(first, first + _BLOCK)
        np.matmul(rows[:, first:], lower[first:, columns], out=out[:, columns])
    return out


def times_upper(rows: Array, lower: Array) -> Array:
    """`rows @ lower.T`."""
    out = np.empty(rows.shape)
    for first in range(0, len(lower), _BLOCK):
        last = first + _BLOCK
        np.matmul(rows[:, :last], lower[first:last, :last].T, out=out[:, first:last])
    return out


def _for_each(work: Callable[[int], None], starts: Sequence[int], threads: int) -> None:
    if threads > 1 and len(starts) > 1:
        list(in_order(work, starts, threads))
    else:
        for start in starts:
            work(start)
