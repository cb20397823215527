"""Restricted maximum likelihood estimates of a model's sills."""

from __future__ import annotations

import numpy as np

from gstat_py.arrays import Array
from gstat_py.kernels.sphere import great_circles
from gstat_py.machine import interruptible, require_memory
from gstat_py.messages import option
from gstat_py.models.model import Model, Term
from gstat_py.variogram.fit import SINGULAR, Fit, no_convergence
from gstat_py.variogram.residuals import Residuals


def fit_reml(data: Residuals, model: Model, iterations: int = 50, limit: float = 1e-6) -> Fit:
    """All sills, by Fisher scoring on the contrasts that the trend leaves; ranges stay."""
    n, p = data.functions.shape
    require_memory(
        8 * n * n * (2 * len(model.terms) + 7),
        f"REML on {n} points",
        f"use {option('fit', '1')}, or take a sample of the data",
    )
    if n - p < len(model.terms):
        return Fit(model, f"{SINGULAR}: there are too few observations")
    return interruptible(lambda: _fit(data, model, iterations, limit))


def _unit_covariance(term: Term, data: Residuals) -> Array:
    points = data.coordinates
    if term.shape in ("Nug", "Err"):
        return np.eye(len(points))
    if data.longlat:
        return 1 - term.unit_at(great_circles(points[:, None], points))
    blocks = np.array_split(points, 1 + len(points) // 256)
    return 1 - np.concatenate([term.unit(block[:, None] - points) for block in blocks])


def _criterion(sills: Array, parts: Array, contrasts: Array) -> float:
    """ln|V| + y′V⁻¹y, or infinity if V is not positive definite."""
    from scipy.linalg import solve_triangular

    try:
        lower = np.linalg.cholesky(np.tensordot(sills, parts, 1))
    except np.linalg.LinAlgError:
        return np.inf
    white = solve_triangular(lower, contrasts, lower=True, check_finite=False)
    value = float(2 * np.log(lower.diagonal()).sum() + white @ white)
    return value if np.isfinite(value) else np.inf


def _scoring_step(sills: Array, parts: Array, contrasts: Array) -> Array | None:
    """The solution of Σ tr(P Kₖ P Kₗ) θₗ = y′P Kₖ P y; None if the terms are dependent."""
    precision = np.linalg.inv(np.tensordot(sills, parts, 1))
    products = precision @ parts
    weighted = precision @ contrasts
    information = np.einsum("kij,lji->kl", products, products)
    scales = np.sqrt(information.diagonal())
    if not (scales > 0).all() or np.linalg.cond(information / np.outer(scales, scales)) > 1e12:
        return None
    return np.linalg.solve(information, parts @ weighted @ weighted)


def _fit(data: Residuals, model: Model, iterations: int, limit: float) -> Fit:
    free = np.linalg.qr(data.functions, mode="complete")[0][:, data.functions.shape[1] :]
    parts = np.array([free.T @ _unit_covariance(term, data) @ free for term in model.terms])
    contrasts = free.T @ data.values
    sills = np.array([term.sill or 1 for term in model.terms], float)
    if _criterion(sills, parts, contrasts) == np.inf:
        sills = abs(sills)
    if _criterion(sills, parts, contrasts) == np.inf or not contrasts.any():
        return Fit(
            model, f"{SINGULAR}: its covariance matrix is not positive definite; add a nugget"
        )
    sills *= contrasts @ np.linalg.solve(np.tensordot(sills, parts, 1), contrasts) / len(contrasts)
    value = _criterion(sills, parts, contrasts)
    for iteration in range(1, iterations + 1):
        if (aim := _scoring_step(sills, parts, contrasts)) is None:
            return Fit(model, f"{SINGULAR}: the data cannot tell its terms apart; drop one")
        if (abs(aim - sills) <= max(limit, 1e-10) * (abs(sills) + 1e-3 * abs(sills).sum())).all():
            return Fit(model.with_sills(aim), "", value, iteration)
        for halvings in range(30):
            trial = sills + (aim - sills) / 2**halvings
            if (reached := _criterion(trial, parts, contrasts)) <= value + 1e-12 * abs(value):
                sills = trial
                value = reached
                break
    return Fit(model.with_sills(sills), no_convergence(iterations), value, iterations)
