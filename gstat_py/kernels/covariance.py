"""Covariances between sites, eight at a time."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from gstat_py.arrays import Array
from gstat_py.kernels.jit import inlined, kernel, part
from gstat_py.kernels.lanes import LANES, bits, exp, lane, load, sqrt, store, where
from gstat_py.kernels.sphere import great_circle

# How a term is evaluated, and the columns of its row in `CovarianceTable.terms`
POLYNOMIAL, EXPONENTIAL, GAUSSIAN, TABULATED, CIRCULAR, PERIODIC, HOLE, LEGENDRE = range(8)
FORM = 0
SILL = 1
SCALE = 2
CAP = 3
PARAMETER = 4
ANISOTROPIC = 7
MATRIX = 8
TERM_COLUMNS = 17
# The columns of a row in `CovarianceTable.entries`
FIRST_TERM, LAST_TERM, FIRST_OFFSET, LAST_OFFSET, CONSTANT, AT_ZERO = range(6)
# A tabulated shape is a polynomial on each eighth of each octave from 2^−OCTAVES to 2^OCTAVES.
OCTAVES = 64
PIECES = 8
COEFFICIENTS = 10


class CovarianceTable(NamedTuple):
    """The covariance function of each pair of kinds of site.

    An entry is CONSTANT − Σ sill · γ(h) over its terms. Between points it is AT_ZERO where h = 0;
    if it has offsets, it is the weighted sum over those added to the lag.
    """

    entries: Array  # (kinds, kinds, 6)
    terms: Array  # (terms, TERM_COLUMNS)
    offsets: Array  # (offsets, 4): dx, dy, dz, weight
    pieces: Array  # (pieces, COEFFICIENTS)
    longlat: bool


@part
def covariances(
    table: CovarianceTable,
    kind: int,
    other_kind: int,
    sites: Array,
    own: int,
    first: int,
    last: int,
    out: Array,
    at: int,
    work: Array,
) -> None:
    """Write to `out[at:]` the covariance of site `own` with the sites from `first` up to `last`.

    `sites` is (sites, 3, LANES), and `work` is (2, room) with room for LANES values per site.
    """
    entry = table.entries[kind, other_kind]
    size = (last - first) * LANES
    room = work.shape[1]
    start = int(entry[FIRST_OFFSET])
    stop = int(entry[LAST_OFFSET])
    for j in range(0, size, LANES):
        store(out, at + j, entry[CONSTANT])
    coincide = int(table.longlat)
    for offset in range(start, max(stop, start + 1)):
        x = load(sites, 24 * own)
        y = load(sites, 24 * own + 8)
        z = load(sites, 24 * own + 16)
        weight = 1.0
        if stop > start:
            shift = table.offsets[offset]
            x = x + shift[0]
            y = y + shift[1]
            z = z + shift[2]
            weight = shift[3]
        if table.longlat:
            for j in range(size):
                site = first + j // LANES
                k = j % LANES
                work[0, j] = great_circle(
                    lane(x, k), lane(y, k), sites[site, 0, k], sites[site, 1, k]
                )
        else:
            for j in range(0, size, LANES):
                i = 24 * first + 3 * j
                dx = load(sites, i) - x
                dy = load(sites, i + 8) - y
                dz = load(sites, i + 16) - z
                square = dx * dx + dy * dy + dz * dz
                coincide |= bits(square == 0.0)
                store(work, j, sqrt(square))
        for number in range(int(entry[FIRST_TERM]), int(entry[LAST_TERM])):
            term = table.terms[number]
            source = np.intp(0)
            if term[ANISOTROPIC]:
                source = room
                for j in range(0, size, LANES):
                    i = 24 * first + 3 * j
                    dx = load(sites, i) - x
                    dy = load(sites, i + 8) - y
                    dz = load(sites, i + 16) - z
                    a = dx * term[MATRIX] + dy * term[MATRIX + 1] + dz * term[MATRIX + 2]
                    b = dx * term[MATRIX + 3] + dy * term[MATRIX + 4] + dz * term[MATRIX + 5]
                    c = dx * term[MATRIX + 6] + dy * term[MATRIX + 7] + dz * term[MATRIX + 8]
                    store(work, room + j, sqrt(a * a + b * b + c * c))
            _subtract(term, weight * term[SILL], table.pieces, work, source, size, out, at)
    if coincide and stop == start:
        at_zero = entry[AT_ZERO]
        for j in range(0, size, LANES):
            store(out, at + j, where(load(work, j) == 0.0, at_zero, load(out, at + j)))


@inlined
def _subtract(
    term: Array,
    sill: float,
    pieces: Array,
    work: Array,
    source: int,
    size: int,
    out: Array,
    at: int,
) -> None:
    """Take `sill` times the unit variogram, at the distances in `work[source:]`, from `out`."""
    form = int(term[FORM])
    scale = term[SCALE]
    if form == POLYNOMIAL:
        cap = term[CAP]
        c1 = term[PARAMETER]
        c3 = term[PARAMETER + 1]
        c5 = term[PARAMETER + 2]
        for j in range(0, size, LANES):
            u = load(work, source + j) * scale
            u = where(u < cap, u, cap)
            unit = u * (c1 + u * u * (c3 + u * u * c5))
            store(out, at + j, load(out, at + j) - sill * unit)
    elif form <= GAUSSIAN:
        for j in range(0, size, LANES):
            u = load(work, source + j) * scale
            u = u * u if form == GAUSSIAN else u
            store(out, at + j, (load(out, at + j) - sill) + sill * exp(0.0 - u))
    else:
        row = source // work.shape[1]
        parameter = term[PARAMETER]
        if form == TABULATED:
            start = int(parameter)
            at_origin = term[PARAMETER + 1]
            for j in range(size):
                v = work[row, j] * scale
                out[np.uintp(at + j)] -= sill * (_look_up(pieces, start, v) if v else at_origin)
        else:
            for j in range(size):
                out[at + j] -= sill * _trigonometric(form, work[row, j] * scale, parameter)


@inlined
def _look_up(pieces: Array, start: int, u: float) -> float:
    """The exponent and three leading bits of u name the piece; the other bits say where in it."""
    word = np.float64(u).view(np.int64)
    piece = min(max((word >> 49) - (1023 - OCTAVES) * PIECES, 0), 2 * OCTAVES * PIECES - 1)
    t = (word & (2**49 - 1)) * 2.0**-48 - 1.0
    c = pieces[np.uintp(start + piece)]
    s = t * t
    even = (((c[8] * s + c[6]) * s + c[4]) * s + c[2]) * s + c[0]
    return even + t * ((((c[9] * s + c[7]) * s + c[5]) * s + c[3]) * s + c[1])


@part
def _trigonometric(form: int, u: float, a: float) -> float:
    if form == CIRCULAR:
        return 2 / math.pi * (u * math.sqrt(1 - u * u) + math.asin(u)) if u < 1 else 1.0
    if form == PERIODIC:
        return 1 - math.cos(u)
    if form == HOLE:
        return 1 - math.sin(u) / u if u else 0.0
    return 2 - (1 - a * a) / (1 - 2 * a * math.cos(u) + a * a)


@kernel
def covariance_rows(
    table: CovarianceTable,
    kind: int,
    other_kind: int,
    coordinates: Array,
    sites: Array,
    out: Array,
    work: Array,
) -> None:
    """Fill `out`, flat, with a row for each of `coordinates` against all `sites` but the last.

    The last site is overwritten with each of the coordinates in turn.
    """
    own = len(sites) - 1
    for i in range(len(coordinates)):
        for axis in range(3):
            store(sites, 24 * own + LANES * axis, coordinates[i, axis])
        covariances(table, kind, other_kind, sites, own, own - own, own, out, i * own * LANES, work)
