"""The nugget and the one term that fit the sample variograms of one or several variables best."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from gstat_py.arrays import Array
from gstat_py.models.model import Model, Term
from gstat_py.variogram.table import SampleVariogram

Pair = tuple[int, int]
Family = tuple[str, float]  # a shape and its κ
FAMILIES: tuple[Family, ...] = (
    ("Sph", 0.5),
    ("Exp", 0.5),
    ("Gau", 0.5),
    *(("Mat", k) for k in (0.3, 0.75, 1, 1.5, 2.5)),
)
CROSS_SHRINK = 0.999  # keeps the sills legal after rounding, and cokriging regular
_SMOOTH_NUGGET = 1e-3  # of the sill; keeps the kriging systems of smooth models well conditioned
_RUNAWAY_SILL = 4  # times the mean estimate; the sample variogram stays far below such a sill
_RUNAWAY_NUGGET = 0.1  # of the lowest estimate, where that share of the sill would exceed it
_TIE = 1e-11  # of the mean estimate squared; misfits this close differ by rounding alone
LEAST_NUGGET = 1e-7  # of the sill; with less, those systems lose too many digits


def least_misfit(
    samples: Mapping[Pair, SampleVariogram],
    count: int,
    structure: Model | None = None,
    families: Sequence[Family] = FAMILIES,
) -> dict[Pair, Model]:
    """Least squares with weights N/h², with the sills of each term positive semidefinite."""
    target = _Target(samples, count)
    terms = (
        structure.terms if structure is not None else _untied(target, _best_terms(target, families))
    )
    sills = target.fit(terms)[1]
    direct = np.einsum("kaa->ka", sills)
    if structure is None and (terms[-1].shape == "Gau" or terms[-1].kappa >= 1):
        direct[0] = np.maximum(direct[0], _least_nuggets(direct[1], target.lowest))
    present = direct > 1e-9
    sills *= present[:, :, None] * present[:, None, :] * np.outer(target.scales, target.scales)
    sills *= np.array([target.unit_term(term).sill for term in terms])[:, None, None]
    kept = np.flatnonzero(present.any(axis=1) | (structure is not None))
    shape = (
        Model(tuple(replace(terms[k], range=rounded(terms[k].range)) for k in kept))
        if structure is None
        else structure
    )
    return {
        (a, b): shape.with_sills(
            rounded(s * (1 if a == b else CROSS_SHRINK)) for s in sills[kept, a, b]
        )
        for a, b in samples
    }


def _least_nuggets(sills: Array, lowest: Array) -> Array:
    """Of smooth models with these sills, whose sample variograms have these lowest estimates."""
    usual = _SMOOTH_NUGGET * sills
    lowered = np.maximum(_RUNAWAY_NUGGET * lowest, LEAST_NUGGET * sills)
    return np.where((usual > lowest) & (sills > _RUNAWAY_SILL), lowered, usual)


def rounded(value: float) -> float:
    """To the digits that are printed, so that the pasted model gives the same results."""
    return float(f"{value:g}") + 0.0


def _untied(target: _Target, terms: tuple[Term, ...]) -> tuple[Term, ...]:
    """Of terms that fit equally well, those with the largest nugget, lest rounding decide.

    Nothing fixes a range below the first lag, nor a spherical one below the second.
    """
    nugget, term = terms
    highest = target.fit(terms)[0] + _TIE
    if target.fit((nugget,))[0] <= highest:
        return (nugget,)
    longer = nugget, replace(term, range=target.second_shortest)
    if term.shape == "Sph" and term.range < longer[1].range and target.fit(longer)[0] <= highest:
        return longer
    return terms


def _best_terms(target: _Target, families: Sequence[Family]) -> tuple[Term, ...]:
    from scipy.optimize import minimize_scalar

    def terms(family: Family, log_range: float) -> tuple[Term, ...]:
        return Term(1, "Nug"), Term(1, family[0], float(np.exp(log_range)), family[1])

    def best_of(family: Family) -> tuple[float, tuple[Term, ...]]:
        grid = np.linspace(np.log(target.shortest / 2), np.log(target.longest * 4), 25)
        bounds = [target.fit(terms(family, x), constrained=False)[0] for x in grid]
        lowest = np.inf
        best = 0
        for k in np.argsort(bounds):  # the free fit is quick, and no worse than the legal one
            if bounds[k] < lowest and (misfit := target.fit(terms(family, grid[k]))[0]) < lowest:
                lowest = misfit
                best = int(k)
        around = grid[max(best - 1, 0)], grid[min(best + 1, len(grid) - 1)]
        refined = minimize_scalar(
            lambda x: target.fit(terms(family, x))[0],
            bounds=around,
            method="bounded",
            options={"xatol": 1e-4},
        )
        return min(lowest, refined.fun), terms(
            family, refined.x if refined.fun < lowest else grid[best]
        )

    return min(map(best_of, families), key=lambda misfit: round(misfit[0], 12))[1]


class _Target:
    """Sample variograms in units of each variable's spread, and the sills that fit them best."""

    def __init__(self, samples: Mapping[Pair, SampleVariogram], count: int) -> None:
        self.samples = samples
        self.count = count
        direct = [samples[k, k] for k in range(count)]
        self.scales = np.sqrt([np.average(s.values, weights=s.counts) for s in direct])
        self.lowest = np.array([s.values.min() for s in direct]) / self.scales**2
        lags = np.concatenate([s.distances[s.distances > 0] for s in direct])
        self.shortest = lags.min()
        self.second_shortest = float(min(s.distances[s.distances > 0][1] for s in direct))
        self.longest = lags.max()

    def unit_term(self, term: Term) -> Term:
        """The term with a sill of 1. One that has no sill reaches 1 at the longest lag."""
        height = 1.0 if term.bounded else abs(float(term.unit_at(np.array(self.longest))))
        return replace(term, sill=1 / (height or 1))

    def fit(self, terms: Sequence[Term], constrained: bool = True) -> tuple[float, Array]:
        """The weighted mean square of the misfit, and the sills as (terms, m, m)."""
        shape = (self.count, self.count, len(terms))
        normal = np.zeros((*shape, len(terms)))
        right = np.zeros(shape)
        constant = 0.0
        for (a, b), sample in self.samples.items():
            rows = sample.distances > 0
            if not rows.any():
                continue
            h = sample.distances[rows]
            weights = sample.counts[rows] / sample.distances[rows] ** 2
            weights /= weights.sum()
            columns = [sample.expected(Model((self.unit_term(term),)), h) for term in terms]
            table = np.column_stack(
                [*columns, sample.values[rows] / (self.scales[a] * self.scales[b])]
            )
            if sample.kind.startswith("pseudo"):  # it is the cross variogram plus a constant
                table -= weights @ table
            products = table.T @ (table * weights[:, None])
            normal[a, b] = normal[b, a] = products[:-1, :-1]
            right[a, b] = right[b, a] = products[:-1, -1]
            constant += products[-1, -1] * (1 if a == b else 2)
        sills = np.einsum("abkl,abl->kab", np.linalg.pinv(normal, rcond=1e-10), right)
        if constrained and np.linalg.eigvalsh(sills).min() < 0:
            sills = _legal_optimum(normal, right, sills)
        misfit = np.einsum("kab,abkl,lab", sills, normal, sills) - 2 * np.einsum(
            "kab,abk", sills, right
        )
        return float(constant + misfit), sills


def semidefinite(matrices: Array) -> Array:
    """The nearest positive semidefinite matrices."""
    values, vectors = np.linalg.eigh(matrices)
    return (vectors * np.maximum(values, 0)[:, None]) @ vectors.transpose(0, 2, 1)


def _legal_optimum(normal: Array, right: Array, sills: Array) -> Array:
    """Each term in turn steps down the gradient and is projected back (Goulard and Voltz 1992)."""
    sills = semidefinite(sills) if abs(sills).max() < 1e3 else np.zeros_like(sills)
    steps = 1 / np.maximum(np.einsum("abkk->kab", normal).max(axis=(1, 2)), 1e-300)
    for _ in range(300):
        before = sills.copy()
        for k, step in enumerate(steps):
            slope = np.einsum("abl,lab->ab", normal[:, :, k], sills) - right[:, :, k]
            sills[k] = semidefinite((sills[k] - step * slope)[None])[0]
        if abs(sills - before).max() < 1e-7:
            break
    return sills
