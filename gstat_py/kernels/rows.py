"""Operations on ragged rows: a matrix of point numbers, and a count for each of its rows."""

from __future__ import annotations

import numpy as np

from gstat_py.arrays import Array
from gstat_py.kernels.jit import kernel

_ROUNDING = 1e-13  # of a function, no more than this is left if the earlier ones span it


@kernel
def append_rows(index: Array, counts: Array, extra: Array, keep: Array) -> None:
    """Add to each row the entries of `extra` where `keep` is true."""
    for t in range(len(extra)):
        n = counts[t]
        for j in range(extra.shape[1]):
            if keep[t, j]:
                index[t, n] = extra[t, j]
                n += 1
        counts[t] = n


@kernel
def orthonormalise(
    columns: Array, index: Array, counts: Array, out: Array, at_targets: Array, left: Array
) -> None:
    """Gram-Schmidt on the rows `index[t]` of `columns`, a matrix of base functions.

    `out[t]` (p, width) gets the orthonormal functions, `at_targets[t]` (m, p) undergoes the same
    change of basis, and `left[t]` (p, 2) gets each function's length before and after the earlier
    ones were taken out of it. A function of which only rounding is left becomes 0.
    """
    for t in range(len(index)):
        n = counts[t]
        for k in range(columns.shape[1]):
            column = out[t, k]
            square = 0.0
            for j in range(n):
                column[j] = columns[np.uintp(index[t, j]), k]
                square += column[j] * column[j]
            left[t, k, 0] = np.sqrt(square)
            for _ in range(2 if k else 0):  # once more if cancellation spoilt the first pass
                before = square
                for earlier in range(k):
                    other = out[t, earlier]
                    share = 0.0
                    square = 0.0
                    for j in range(n):
                        share += other[j] * column[j]
                    for j in range(n):
                        column[j] -= share * other[j]
                        square += column[j] * column[j]
                    for a in range(at_targets.shape[1]):
                        at_targets[t, a, k] -= share * at_targets[t, a, earlier]
                if square > 1e-4 * before:
                    break
            spanned = np.sqrt(square) <= _ROUNDING * left[t, k, 0]
            left[t, k, 1] = 0.0 if spanned else np.sqrt(square)
            scale = 0.0 if spanned else 1 / left[t, k, 1]
            for j in range(n):
                column[j] *= scale
            for a in range(0 if spanned else at_targets.shape[1]):
                at_targets[t, a, k] *= scale
