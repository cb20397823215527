"""Restricted maximum likelihood estimates of a model's sills."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from gstat_py.arrays import Array
from gstat_py.kernels.sphere import great_circles
from gstat_py.machine import interruptible, require_memory, single_threaded_blas
from gstat_py.messages import option
from gstat_py.models.model import Model, Term
from gstat_py.variogram.fit import SINGULAR, Fit, no_convergence, with_cautions
from gstat_py.variogram.residuals import Residuals

_DEPENDENT = 1e12  # the condition number beyond which terms cannot be told apart


def require_room(count: int, model: Model) -> None:
    """Refuse a fit to so many observations if it does not fit in memory."""
    require_memory(
        8 * count * count * (2 * len(model.terms) + 9),
        f"REML on {count} points",
        f"use {option('fit', '1')}, or take a sample of the data",
    )


def fit_reml(data: Residuals, model: Model, iterations: int = 50, limit: float = 1e-6) -> Fit:
    """The free sills, by Fisher scoring on the contrasts that the trend leaves; ranges stay."""
    n, p = data.functions.shape
    if not (free := sum(not term.fixed_sill for term in model.terms)):
        return Fit(model)
    require_room(n, model)
    if n - p < free:
        return Fit(model, f"{SINGULAR}: there are too few observations")
    fit = interruptible(lambda: _fit(data, model, iterations, limit))
    return with_cautions(fit, "semivariogram")


def _unit_covariance(term: Term, data: Residuals) -> Array:
    points = data.coordinates
    if term.shape in ("Nug", "Err"):
        return np.eye(len(points))
    if data.longlat:
        return 1 - term.unit_at(great_circles(points[:, None], points))
    blocks = np.array_split(points, 1 + len(points) // 256)
    return 1 - np.concatenate([term.unit(block[:, None] - points) for block in blocks])


@dataclass(frozen=True)
class _Contrasts:
    """The data without their trend, whose covariance is `known` + Σ θₖ `parts`[k]."""

    values: Array
    parts: Array  # one for each free sill
    known: Array  # of the fixed sills and the error variances

    @classmethod
    def of(cls, data: Residuals, model: Model) -> _Contrasts:
        basis = np.linalg.qr(data.functions, mode="complete")[0][:, data.functions.shape[1] :]
        parts = []
        known = np.zeros((basis.shape[1], basis.shape[1]))
        if data.error_variances is not None:
            known += (basis.T * data.error_variances) @ basis
        for term in model.terms:
            part = basis.T @ _unit_covariance(term, data) @ basis
            if term.fixed_sill:
                known += term.sill * part
            else:
                parts.append(part)
        return cls(values=basis.T @ data.values, parts=np.array(parts), known=known)

    def covariance(self, sills: Array) -> Array:
        return self.known + np.tensordot(sills, self.parts, 1)

    def criterion(self, sills: Array) -> float:
        """ln|V| + y′V⁻¹y, or infinity if V is not positive definite."""
        from scipy.linalg import solve_triangular

        try:
            lower = np.linalg.cholesky(self.covariance(sills))
        except np.linalg.LinAlgError:
            return np.inf
        with single_threaded_blas():
            white = solve_triangular(lower, self.values, lower=True, check_finite=False)
        value = float(2 * np.log(lower.diagonal()).sum() + white @ white)
        return value if np.isfinite(value) else np.inf

    def start(self, sills: Array) -> Array:
        """The sills, brought to the scale of the data."""
        if self.criterion(sills) == np.inf:
            sills = abs(sills)
        spread = np.einsum("k,kii", sills, self.parts)
        if spread > 0:
            matched = sills * (self.values @ self.values) / spread
            sills = min(sills, matched, key=self.criterion)
        if self.known.any() or self.criterion(sills) == np.inf:
            return sills
        weighted = np.linalg.solve(self.covariance(sills), self.values)
        return sills * (self.values @ weighted) / len(self.values)

    def scoring_step(self, sills: Array) -> Array | None:
        """The solution of Σ tr(P Kₖ P Kₗ) θₗ = y′P Kₖ P y − tr(P Kₖ P `known`), if it has one."""
        precision = np.linalg.inv(self.covariance(sills))
        products = precision @ self.parts
        weighted = precision @ self.values
        information = np.einsum("kij,lji->kl", products, products)
        scales = np.sqrt(information.diagonal())
        if not (scales > 0).all():
            return None
        balanced = information / np.outer(scales, scales)
        if np.linalg.cond(balanced) > _DEPENDENT:
            return None
        right = self.parts @ weighted @ weighted
        if self.known.any():
            right -= np.einsum("kij,ji->k", products, precision @ self.known)
        return np.linalg.solve(balanced, right / scales) / scales


def _with_free_sills(model: Model, sills: Array) -> Model:
    free = iter(sills)
    return model.with_sills(term.sill if term.fixed_sill else next(free) for term in model.terms)


def _fit(data: Residuals, model: Model, iterations: int, limit: float) -> Fit:
    contrasts = _Contrasts.of(data, model)
    sills = np.array([term.sill or 1 for term in model.terms if not term.fixed_sill], float)
    if contrasts.values.any():
        sills = contrasts.start(sills)
    value = contrasts.criterion(sills)
    if value == np.inf or not contrasts.values.any():
        return Fit(
            model, f"{SINGULAR}: its covariance matrix is not positive definite; add a nugget"
        )
    sizes = abs(np.einsum("kii->k", contrasts.parts))  # they make sills comparable in any units
    for iteration in range(1, iterations + 1):
        if (aim := contrasts.scoring_step(sills)) is None:
            return Fit(model, f"{SINGULAR}: the data cannot tell its terms apart; drop one")
        shares = abs(sills) * sizes
        if (abs(aim - sills) * sizes <= max(limit, 1e-10) * (shares + 1e-3 * shares.sum())).all():
            return Fit(_with_free_sills(model, aim), "", value, iteration)
        for halvings in range(30):
            trial = sills + (aim - sills) / 2**halvings
            if (reached := contrasts.criterion(trial)) <= value + 1e-12 * abs(value):
                sills = trial
                value = reached
                break
    return Fit(_with_free_sills(model, sills), no_convergence(iterations), value, iterations)
