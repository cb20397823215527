"""Models found without starting values, for one variable or several."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import combinations_with_replacement

import numpy as np

from gstat_py.arrays import Array
from gstat_py.data.variables import site_numbers
from gstat_py.errors import NotAllowedError
from gstat_py.models.model import Model, Term
from gstat_py.running import Runner
from gstat_py.variogram.residuals import Residuals
from gstat_py.variogram.sample import sample_variogram
from gstat_py.variogram.table import SampleOptions, SampleVariogram

Pair = tuple[int, int]
FAMILIES = (
    ("Sph", 0.5),
    ("Exp", 0.5),
    ("Gau", 0.5),
    *(("Mat", k) for k in (0.3, 0.75, 1, 1.5, 2.5)),
)
_FEWEST_ROWS = 3
_FEWEST_SHARED = 30
_SMOOTH_NUGGET = 1e-3  # of the sill; keeps the kriging systems of smooth models well conditioned
_CROSS_SHRINK = 0.999  # keeps the sills legal after rounding, and cokriging regular


@dataclass(frozen=True)
class Coregionalisation:
    """Models that are legal together, and the sample variograms they were fitted to."""

    models: dict[Pair, Model]
    samples: dict[Pair, SampleVariogram]
    warnings: tuple[str, ...] = ()


def automatic_models(
    data: Sequence[Residuals],
    names: Sequence[str],
    options: SampleOptions,
    runner: Runner,
    structure: Model | None = None,
) -> Coregionalisation:
    """Fit all direct and cross variograms; with the terms of `structure`, or the best found."""
    options = replace(options, covariogram=False, width=options.width or None, zero_distance=2)
    cutoff = options.reach(max(residuals.diagonal for residuals in data))[0]
    options = replace(options, cutoff=cutoff)
    samples = {}
    for a, b in combinations_with_replacement(range(len(data)), 2):
        first, second = (data[a], None) if a == b else _cross_ends(data[a], data[b])
        samples[a, b] = sample_variogram(first, second, options, runner)
    return Coregionalisation(fit_together(samples, names, structure), samples)


def _cross_ends(first: Residuals, second: Residuals) -> tuple[Residuals, Residuals]:
    """The two variables at the sites they share; with too few, at all sites (the pseudo kind)."""
    numbers = site_numbers(np.concatenate([first.coordinates, second.coordinates]))[len(first) :]
    shared = np.flatnonzero(numbers < len(first))
    if len(shared) >= min(_FEWEST_SHARED, len(first), len(second)):
        a, b = (
            replace(
                r,
                coordinates=r.coordinates[rows],
                values=r.values[rows],
                functions=r.functions[rows],
            )
            for r, rows in ((first, numbers[shared]), (second, shared))
        )
        return a, b
    # Equal variances leave the product as it is, and keep the larger one's noise from drowning it.
    balance = np.sqrt((second.values.std() or 1) / (first.values.std() or 1))
    return replace(first, values=first.values * balance), replace(
        second, values=second.values / balance
    )


def fit_together(
    samples: Mapping[Pair, SampleVariogram], names: Sequence[str], structure: Model | None = None
) -> dict[Pair, Model]:
    """Least squares with weights N/h², with the sills of each term positive semidefinite."""
    for k, name in enumerate(names):
        sample = samples[k, k]
        if (sample.distances > 0).sum() < _FEWEST_ROWS or not sample.values.any():
            cause = (
                "its values do not vary"
                if len(sample) >= _FEWEST_ROWS
                else "too few distance intervals hold pairs"
            )
            raise NotAllowedError(
                f"auto: no model can be found for {name}, as {cause}; raise the cutoff, or "
                "give a model"
            )
    target = _Target(samples, len(names))
    terms = _best_terms(target) if structure is None else structure.terms
    sills = target.fit(terms)[1]
    direct = np.einsum("kaa->ka", sills)
    if structure is None and (terms[1].shape == "Gau" or terms[1].kappa >= 1):
        direct[0] = np.maximum(direct[0], _SMOOTH_NUGGET * direct[1])
    present = direct > 1e-9
    sills *= present[:, :, None] * present[:, None, :] * np.outer(target.scales, target.scales)
    kept = np.flatnonzero(present.any(axis=1) | (structure is not None))
    shape = (
        Model(tuple(replace(terms[k], range=_rounded(terms[k].range)) for k in kept))
        if structure is None
        else structure
    )
    return {
        (a, b): shape.with_sills(
            _rounded(s * (1 if a == b else _CROSS_SHRINK)) for s in sills[kept, a, b]
        )
        for a, b in samples
    }


def _rounded(value: float) -> float:
    """To the digits that are printed, so that the pasted model gives the same results."""
    return float(f"{value:g}") + 0.0


def _best_terms(target: _Target) -> tuple[Term, ...]:
    from scipy.optimize import minimize_scalar

    def terms(family: tuple[str, float], log_range: float) -> tuple[Term, ...]:
        return Term(1, "Nug"), Term(1, family[0], float(np.exp(log_range)), family[1])

    def best_of(family: tuple[str, float]) -> tuple[float, tuple[Term, ...]]:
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

    return min(map(best_of, FAMILIES), key=lambda misfit: round(misfit[0], 12))[1]


class _Target:
    """Sample variograms in units of each variable's spread, and the sills that fit them best."""

    def __init__(self, samples: Mapping[Pair, SampleVariogram], count: int) -> None:
        self.samples = samples
        self.count = count
        direct = [samples[k, k] for k in range(count)]
        self.scales = np.sqrt([np.average(s.values, weights=s.counts) for s in direct])
        lags = np.concatenate([s.distances[s.distances > 0] for s in direct])
        self.shortest = lags.min()
        self.longest = lags.max()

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
            columns = [sample.expected(Model((replace(term, sill=1),)), h) for term in terms]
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


def _semidefinite(matrices: Array) -> Array:
    values, vectors = np.linalg.eigh(matrices)
    return (vectors * np.maximum(values, 0)[:, None]) @ vectors.transpose(0, 2, 1)


def _legal_optimum(normal: Array, right: Array, sills: Array) -> Array:
    """Each term in turn steps down the gradient and is projected back (Goulard and Voltz 1992)."""
    sills = _semidefinite(sills) if abs(sills).max() < 1e3 else np.zeros_like(sills)
    steps = 1 / np.maximum(np.einsum("abkk->kab", normal).max(axis=(1, 2)), 1e-300)
    for _ in range(300):
        before = sills.copy()
        for k, step in enumerate(steps):
            slope = np.einsum("abl,lab->ab", normal[:, :, k], sills) - right[:, :, k]
            sills[k] = _semidefinite((sills[k] - step * slope)[None])[0]
        if abs(sills - before).max() < 1e-7:
            break
    return sills
