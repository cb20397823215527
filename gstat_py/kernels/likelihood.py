"""The correlation matrices of a Gaussian likelihood, and the sums that make up its gradient."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from gstat_py.arrays import Array
from gstat_py.kernels.jit import inlined, kernel, part
from gstat_py.kernels.lanes import LANES, Lanes, load, log, splat, sqrt, store, where

# M is a cubic on each 64th of each octave of the squared lag, between these powers of 2.
LOWEST_OCTAVE = -80
HIGHEST_OCTAVE = 12
PIECES = 64
# A row of sums over all i and j, for a matrix W. The first six are Σ W_ij M′_ij d d′ for the lags
# d, where M′ is the slope of M by the squared lag.
XX, YY, ZZ, XY, XZ, YZ = range(6)
STRUCTURE = 6  # Σ W_ij M_ij, off the diagonal
SAME_SITE = 7  # Σ W_ij, off the diagonal, where the lag is 0
ERRORS = 8  # Σ W_ii v_i, for the error variances v
SUMS = 9


class Correlation(NamedTuple):
    """R_ij = `share` M(lag), plus `same_site` if the lag is 0; R_ii = 1 + `error_scale` v_i."""

    cubics: Array  # (pieces, 4)
    share: float
    same_site: float
    error_scale: float
    diameter: float  # of the sphere that the points lie on, along which lags are taken; or 0


class Terms(NamedTuple):
    """Observations that are each conditioned on a few others, in groups of LANES."""

    members: Array  # (groups, size, LANES): the others, or −1 for none, and last the observation
    weights: Array  # (groups, LANES)


class Work(NamedTuple):
    """Room for one group of terms. The last axis of each array is LANES."""

    points: Array  # (size, 5): x, y, z, the error variance, and 1 if the member exists
    shapes: Array  # (pairs,) M, for the lower triangle row by row
    slopes: Array  # (pairs,)
    factor: Array  # (pairs,) Cholesky's L, with the reciprocals of its diagonal
    vectors: Array  # (2, size)
    whitened: Array  # (2, columns)


@inlined
def _shape(correlation: Correlation, square: float) -> tuple[float, float]:
    """M at a squared lag, and its slope."""
    stretch = 1.0
    if correlation.diameter and square:
        sine = min(math.sqrt(square) / correlation.diameter, 1.0)
        stretch = (math.asin(sine) / sine) ** 2
    word = np.float64(square * stretch).view(np.int64)
    piece = (word >> 46) - (1023 + LOWEST_OCTAVE) * PIECES
    if piece < 0:
        return 1.0, 0.0
    if piece >= len(correlation.cubics):
        return 0.0, 0.0
    at = np.uintp(piece)
    t = (word & (2**46 - 1)) * 2.0**-46
    linear = correlation.cubics[at, 1]
    quadratic = correlation.cubics[at, 2]
    cubic = correlation.cubics[at, 3]
    per_width = np.int64((2046 - (word >> 52)) << 52).view(np.float64) * PIECES
    value = correlation.cubics[at, 0] + t * (linear + t * (quadratic + t * cubic))
    return value, (linear + t * (2 * quadratic + 3 * t * cubic)) * per_width * stretch


@kernel
def fill_matrix(correlation: Correlation, points: Array, errors: Array, out: Array) -> None:
    """The lower triangle of R."""
    for i in range(len(points)):
        for j in range(i):
            dx = points[i, 0] - points[j, 0]
            dy = points[i, 1] - points[j, 1]
            dz = points[i, 2] - points[j, 2]
            square = dx * dx + dy * dy + dz * dz
            shared = 0.0 if square else correlation.same_site
            out[i, j] = correlation.share * _shape(correlation, square)[0] + shared
        out[i, i] = 1 + correlation.error_scale * errors[i]


@kernel
def matrix_sums(
    correlation: Correlation, points: Array, errors: Array, weights: Array, sums: Array
) -> None:
    """Add to a row of sums, for the symmetric W whose lower triangle is in `weights`."""
    for i in range(len(points)):
        for j in range(i):
            dx = points[i, 0] - points[j, 0]
            dy = points[i, 1] - points[j, 1]
            dz = points[i, 2] - points[j, 2]
            square = dx * dx + dy * dy + dz * dz
            shape, slope = _shape(correlation, square)
            weight = 2 * weights[i, j]
            slope *= weight
            sums[XX] += slope * dx * dx
            sums[YY] += slope * dy * dy
            sums[ZZ] += slope * dz * dz
            sums[XY] += slope * dx * dy
            sums[XZ] += slope * dx * dz
            sums[YZ] += slope * dy * dz
            sums[STRUCTURE] += weight * shape
            if not square:
                sums[SAME_SITE] += weight
        sums[ERRORS] += weights[i, i] * errors[i]


@kernel
def whiten_terms(
    correlation: Correlation,
    points: Array,
    errors: Array,
    columns: Array,
    terms: Terms,
    work: Work,
    logarithms: Array,
    whitened: Array,
) -> None:
    """For each term, the logarithm of its conditional variance and its standardised residuals.

    `logarithms` is (groups, LANES), and `whitened` is (groups, columns, LANES).
    """
    size = terms.members.shape[1]
    width = columns.shape[1]
    for group in range(len(terms.members)):
        _whiten(correlation, points, errors, columns, terms.members[group], work)
        store(logarithms, group * LANES, -2.0 * log(load(work.vectors, (size - 1) * LANES)))
        for k in range(width):
            store(whitened, (group * width + k) * LANES, load(work.whitened, k * LANES))


@kernel
def term_sums(
    correlation: Correlation,
    points: Array,
    errors: Array,
    columns: Array,
    terms: Terms,
    work: Work,
    form: Array,
    sums: Array,
) -> None:
    """Add to (SUMS, LANES) sums, for the W that gives the gradient of Σ weight (ln d + z′Az).

    A term has the conditional variance d and the residuals z = Z′b, and A is `form`. Its W is
    b u′, with u = b (1 + z′Az) − 2 R⁻¹ZAz.
    """
    size = terms.members.shape[1]
    width = columns.shape[1]
    vectors = work.vectors
    second = size * LANES
    for group in range(len(terms.members)):
        members = terms.members[group]
        _whiten(correlation, points, errors, columns, members, work)
        multiple = splat(1.0)
        for k in range(width):
            product = splat(0.0)
            for other in range(width):
                product = product + form[k, other] * load(work.whitened, other * LANES)
            store(work.whitened, (width + k) * LANES, product)
            multiple = multiple + product * load(work.whitened, k * LANES)
        for i in range(size):
            for term in range(LANES):
                total = 0.0
                if members[i, term] >= 0:
                    for k in range(width):
                        total += columns[members[i, term], k] * work.whitened[1, k, term]
                vectors[1, i, term] = total
        _solve_lower(work.factor, vectors, second, size)
        _solve_upper(work.factor, vectors, second, size)
        weight = load(terms.weights, group * LANES)
        for at in range(0, second, LANES):
            u = load(vectors, at) * multiple - 2.0 * load(vectors, second + at)
            store(vectors, second + at, weight * u)
        _add_sums(work, size, sums)


@part
def _whiten(
    correlation: Correlation,
    points: Array,
    errors: Array,
    columns: Array,
    members: Array,
    work: Work,
) -> None:
    """Factor R. Put b, the last row of L⁻¹, in the first vector, and Z′b in `whitened`."""
    size = len(members)
    for i in range(size):
        for term in range(LANES):
            member = np.uintp(max(members[i, term], 0))
            for axis in range(3):
                work.points[i, axis, term] = points[member, axis]
            work.points[i, 3, term] = errors[member]
            work.points[i, 4, term] = members[i, term] >= 0
    _fill_group(correlation, work, size)
    _factor(work.factor, size)
    for i in range(size):
        store(work.vectors, i * LANES, splat(1.0 if i == size - 1 else 0.0))
    _solve_upper(work.factor, work.vectors, size - size, size)
    for term in range(LANES):
        for k in range(columns.shape[1]):
            total = 0.0
            for i in range(size):
                total += work.vectors[0, i, term] * columns[np.uintp(max(members[i, term], 0)), k]
            work.whitened[0, k, term] = total


@inlined
def _fill_group(correlation: Correlation, work: Work, size: int) -> None:
    points = work.points
    at = 0
    for i in range(0, 40 * size, 40):
        for j in range(0, i + 40, 40):
            dx = load(points, i) - load(points, j)
            dy = load(points, i + 8) - load(points, j + 8)
            dz = load(points, i + 16) - load(points, j + 16)
            store(work.factor, at, dx * dx + dy * dy + dz * dz)
            at += LANES
    for pair in range(len(work.factor)):
        for term in range(LANES):
            shape, slope = _shape(correlation, work.factor[pair, term])
            work.shapes[pair, term] = shape
            work.slopes[pair, term] = slope
    at = 0
    for i in range(0, 40 * size, 40):
        for j in range(0, i, 40):
            value = correlation.share * load(work.shapes, at)
            value = where(load(work.factor, at) == 0.0, value + correlation.same_site, value)
            store(work.factor, at, value * load(points, i + 32) * load(points, j + 32))
            at += LANES
        store(work.factor, at, 1.0 + correlation.error_scale * load(points, i + 24))
        at += LANES


@inlined
def _factor(factor: Array, size: int) -> None:
    """Cholesky's, column by column. A matrix that is not positive definite gives NaN."""
    for j in range(size):
        pivot_row = j * (j + 1) // 2 * LANES
        reciprocal = splat(0.0)
        for i in range(j, size):
            row = i * (i + 1) // 2 * LANES
            value = load(factor, row + j * LANES)
            for k in range(0, j * LANES, LANES):
                value = value - load(factor, row + k) * load(factor, pivot_row + k)
            if i == j:
                reciprocal = 1.0 / sqrt(value)
                store(factor, row + j * LANES, reciprocal)
            else:
                store(factor, row + j * LANES, value * reciprocal)


@inlined
def _solve_lower(factor: Array, vectors: Array, start: int, size: int) -> None:
    for i in range(size):
        row = i * (i + 1) // 2 * LANES
        value = load(vectors, start + i * LANES)
        for k in range(0, i * LANES, LANES):
            value = value - load(factor, row + k) * load(vectors, start + k)
        store(vectors, start + i * LANES, value * load(factor, row + i * LANES))


@inlined
def _solve_upper(factor: Array, vectors: Array, start: int, size: int) -> None:
    for i in range(size - 1, -1, -1):
        row = i * (i + 1) // 2 * LANES
        value = load(vectors, start + i * LANES) * load(factor, row + i * LANES)
        store(vectors, start + i * LANES, value)
        for k in range(0, i * LANES, LANES):
            store(vectors, start + k, load(vectors, start + k) - load(factor, row + k) * value)


@inlined
def _add_sums(work: Work, size: int, sums: Array) -> None:
    """For W = b u′, which are the two vectors. Both are 0 at members that do not exist."""
    points = work.points
    at = 0
    for i in range(size):
        b = load(work.vectors, i * LANES)
        u = load(work.vectors, (size + i) * LANES)
        for j in range(i):
            weight = b * load(work.vectors, (size + j) * LANES) + u * load(work.vectors, j * LANES)
            dx = load(points, 40 * i) - load(points, 40 * j)
            dy = load(points, 40 * i + 8) - load(points, 40 * j + 8)
            dz = load(points, 40 * i + 16) - load(points, 40 * j + 16)
            slope = weight * load(work.slopes, at)
            _add(sums, XX, slope * dx * dx)
            _add(sums, YY, slope * dy * dy)
            _add(sums, ZZ, slope * dz * dz)
            _add(sums, XY, slope * dx * dy)
            _add(sums, XZ, slope * dx * dz)
            _add(sums, YZ, slope * dy * dz)
            _add(sums, STRUCTURE, weight * load(work.shapes, at))
            _add(sums, SAME_SITE, where(dx * dx + dy * dy + dz * dz == 0.0, weight, 0.0))
            at += LANES
        _add(sums, ERRORS, b * u * load(points, 40 * i + 24))
        at += LANES


@inlined
def _add(sums: Array, row: int, value: Lanes) -> None:
    store(sums, row * LANES, load(sums, row * LANES) + value)
