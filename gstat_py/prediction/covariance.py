"""Variogram models in the form that the kernels evaluate.

With m variables there are 2m kinds of site: the observations of each, then the targets of each.
A simulated node is a former target, and keeps that kind.
"""

from __future__ import annotations

from functools import lru_cache
from itertools import product

import numpy as np

from gstat_py.arrays import Array
from gstat_py.data.support import Support
from gstat_py.kernels import covariance as layout
from gstat_py.kernels.covariance import CovarianceTable, covariance_rows
from gstat_py.kernels.lanes import LANES, scratch
from gstat_py.machine import require_memory
from gstat_py.models.coregionalisation import Models, model_between
from gstat_py.models.model import Model, Term
from gstat_py.models.shapes import EARTH_RADIUS, SHAPES

_POLYNOMIALS = {"Sph": (1.5, -0.5, 0), "Pen": (15 / 8, -5 / 4, 3 / 8), "Lin": (1, 0, 0)}
_FORMULAS = {  # the form, and what multiplies h / range
    "Exp": (layout.EXPONENTIAL, 1),
    "Gau": (layout.GAUSSIAN, 1),
    "Cir": (layout.CIRCULAR, 1),
    "Per": (layout.PERIODIC, 2 * np.pi),
    "Hol": (layout.HOLE, 1),
    "Wav": (layout.HOLE, np.pi),
}


def covariance_table(
    models: Models,
    count: int,
    support: Support | None = None,
    *,
    longlat: bool = False,
    between_blocks: bool = False,
    diameter: float = 0.0,
) -> CovarianceTable:
    """The table for `count` variables.

    A `diameter` adds to unbounded models a constant that makes their matrices positive definite
    for points within it. That changes no result if each variable has its own intercept.
    """
    stencils = _stencils(support, between_blocks)
    starts = np.cumsum([0, *map(len, stencils.values())])
    spans = {key: starts[k : k + 2] for k, key in enumerate(stencils)}
    entries = np.zeros((2 * count, 2 * count, 6))
    rows: list[Array] = []
    pieces: dict[tuple[str, float, float], Array] = {}
    for a, b in product(range(count), repeat=2):
        model = model_between(models, a, b)
        first = len(rows)
        rows += [_row(term, pieces) for term in _structures(model)]
        level = sum(term.sill for term in model.terms if SHAPES[term.shape].has_range)
        if diameter:
            level = _free_level(model, diameter)
        for roles in product((0, 1), repeat=2):
            error = model.sill_of("Err") if a != b and not any(roles) else 0
            entries[a + count * roles[0], b + count * roles[1]] = (
                first,
                len(rows),
                *spans.get(roles, (0, 0)),
                level * (stencils[roles][:, 3].sum() if roles in stencils else 1),
                level + model.sill_of("Nug") + error,
            )
    return CovarianceTable(
        entries,
        np.array(rows).reshape(-1, layout.TERM_COLUMNS),
        np.concatenate([np.zeros((0, 4)), *stencils.values()]),
        np.concatenate([np.zeros((0, layout.COEFFICIENTS)), *pieces.values()]),
        longlat,
    )


def prior_covariance(table: CovarianceTable, models: Models, support: Support | None) -> Array:
    """C₀₀: the covariances of the variables at one target."""
    count = len(table.entries) // 2
    if support is None:
        return table.entries[count:, count:, layout.AT_ZERO].copy()
    prior = table.entries[:count, :count, layout.CONSTANT] * support.weights.sum() ** 2
    for lags, weights in support.differences():
        coincident = weights[~lags.any(axis=1)].sum()
        for a, b in product(range(count), repeat=2):
            for term in _structures(model_between(models, a, b)):
                mean = weights @ term.unit(lags) + coincident * _beside_origin(term)
                prior[a, b] -= term.sill * mean
    return prior


def covariance_matrix(
    table: CovarianceTable, kind: int, rows: Array, other_kind: int, columns: Array
) -> Array:
    """The covariances between sites of one kind and of another, both given as (n, 3)."""
    groups = -(-len(columns) // LANES)
    padded = np.zeros((groups * LANES, 3))
    padded[: len(columns)] = columns
    sites = scratch(groups + 1, 3, LANES)
    sites[:groups] = padded.reshape(groups, LANES, 3).transpose(0, 2, 1)
    out = np.empty((len(rows), groups * LANES))
    work = scratch(2, (groups + 1) * LANES)
    covariance_rows(table, kind, other_kind, np.array(rows, order="C"), sites, out.ravel(), work)
    return out[:, : len(columns)]


def _structures(model: Model) -> list[Term]:
    """The terms that vary with distance."""
    return [term for term in model.terms if term.sill and SHAPES[term.shape].has_range]


def _beside_origin(term: Term) -> float:
    """The limit of the unit variogram as h falls to 0."""
    return float(term.unit_at(np.array(1e-300))) if term.shape in ("Log", "Leg") else 0.0


def _free_level(model: Model, diameter: float) -> float:
    """The constant from which the semivariances are taken, if any would give the same results.

    The sill of a power of h stays out of it: in small units it would swamp the semivariances.
    """
    level = 0.0
    for term in _structures(model):
        if term.bounded or term.shape == "Log":
            level += term.sill
        if not term.bounded and term.shape != "Spl":
            level += 4 * term.sill * _unit_across(term, diameter)
    return level


def _unit_across(term: Term, diameter: float) -> float:
    """The size of the unit variogram at this distance, in the direction where it is largest."""
    stretch = np.linalg.norm(term.anisotropy.matrix(), 2) if term.anisotropy else 1
    return abs(float(term.unit_at(np.array(diameter * stretch))))


def typical_variance(model: Model, diameter: float) -> float:
    """The size of the semivariances between points within `diameter`, to measure rounding by."""
    sizes = (1.0 if term.bounded else _unit_across(term, diameter) for term in model.terms)
    return sum(abs(term.sill) * size for term, size in zip(model.terms, sizes, strict=True))


def _stencils(support: Support | None, between_blocks: bool) -> dict[tuple[int, ...], Array]:
    """Offsets and weights, by the roles (0 for a point, 1 for a block) of the two ends."""
    if support is None:
        return {}
    stencils: dict[tuple[int, ...], Array] = {
        (1, 0): np.column_stack([support.offsets, support.weights]),
        (0, 1): np.column_stack([-support.offsets, support.weights]),
    }
    if between_blocks:
        if not support.rules:
            require_memory(100 * len(support.weights) ** 2, "the area", "give it fewer points")
        stencils[1, 1] = np.concatenate([np.column_stack(some) for some in support.differences()])
    return stencils


def _row(term: Term, pieces: dict[tuple[str, float, float], Array]) -> Array:
    row = np.zeros(layout.TERM_COLUMNS)
    at = layout.PARAMETER
    row[layout.SILL] = term.sill
    row[layout.SCALE] = 1 / (term.range or 1)
    if term.anisotropy:
        row[layout.ANISOTROPIC] = 1
        row[layout.MATRIX :] = term.anisotropy.matrix().ravel()
    if term.shape in _POLYNOMIALS:
        row[layout.FORM] = layout.POLYNOMIAL
        row[layout.CAP] = 1 if term.range else np.inf
        row[at : at + 3] = _POLYNOMIALS[term.shape]
    elif term.shape in _FORMULAS:
        row[layout.FORM] = _FORMULAS[term.shape][0]
        row[layout.SCALE] *= _FORMULAS[term.shape][1]
    elif term.shape == "Leg":
        row[layout.FORM] = layout.LEGENDRE
        row[at] = term.range
        row[layout.SCALE] = 1 / (EARTH_RADIUS * np.pi)
    else:
        key = (term.shape, 1.0 if term.bounded else term.range, term.kappa)
        table = pieces.setdefault(key, _tabulate(*key))
        row[layout.FORM] = layout.TABULATED
        row[layout.SCALE] = key[1] / term.range
        row[at : at + 2] = list(pieces).index(key) * len(table), _beside_origin(term)
    return row


@lru_cache(maxsize=16)
def _tabulate(shape: str, reach: float, kappa: float) -> Array:
    """The polynomial through the Chebyshev points of each piece: exact to rounding."""
    nodes = np.polynomial.chebyshev.chebpts1(layout.COEFFICIENTS)
    within = 1 + (np.arange(layout.PIECES)[:, None] + (nodes + 1) / 2) / layout.PIECES
    distances = 2.0 ** np.arange(-layout.OCTAVES, layout.OCTAVES)[:, None, None] * within
    values = Term(1, shape, reach, kappa).unit_at(distances.reshape(-1, len(nodes)))
    return np.linalg.solve(np.vander(nodes, increasing=True), values.T).T.copy()
