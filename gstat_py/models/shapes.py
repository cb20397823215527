"""The unit variograms, one entry each."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from gstat_py.arrays import Array

EARTH_RADIUS = 6378.137  # km, WGS84


@dataclass(frozen=True)
class Shape:
    """A unit variogram `formula(h, range, kappa)`, for h > 0."""

    title: str
    equation: str
    formula: Callable[[Array, float, float], Array]
    has_range: bool = True
    has_kappa: bool = False
    bounded: bool = True
    smooth: bool = False  # flat at the origin, so that close points give nearly equal equations


def _constant(h: Array, a: float, kappa: float) -> Array:
    return np.ones_like(h)


def _spherical(h: Array, a: float, kappa: float) -> Array:
    u = np.minimum(h / a, 1.0)
    return u * (1.5 - 0.5 * u * u)


def _pentaspherical(h: Array, a: float, kappa: float) -> Array:
    u = np.minimum(h / a, 1.0)
    return u * (15 / 8 + u * u * (-5 / 4 + 3 / 8 * u * u))


def _circular(h: Array, a: float, kappa: float) -> Array:
    u = np.minimum(h / a, 1.0)
    return 2 / np.pi * (u * np.sqrt(1 - u * u) + np.arcsin(u))


def _linear(h: Array, a: float, kappa: float) -> Array:
    return np.minimum(h / a, 1.0) if a else h


def _stable(h: Array, a: float, kappa: float) -> Array:
    return -np.expm1(-((h / a) ** kappa))


def _matern(h: Array, a: float, kappa: float) -> Array:
    u = np.minimum(h / a, 1e8)  # beyond this the Bessel function is not computed, and is 0
    return 1 - _matern_correlation(u, kappa)


def _matern_correlation(u: Array, kappa: float) -> Array:
    if kappa == 1.5:
        return (1 + u) * np.exp(-u)
    if kappa == 2.5:
        return (1 + u * (1 + u / 3)) * np.exp(-u)
    from scipy.special import gammaln, kve

    def direct(order: float) -> Array:
        logarithm = (1 - order) * np.log(2) - gammaln(order) + order * np.log(u) - u
        value = np.exp(logarithm + np.log(kve(order, u)))
        return np.where(np.isfinite(value), np.minimum(value, 1.0), 1.0)

    if kappa <= 10:
        return direct(kappa)
    if kappa > 1e4:  # the Gaussian limit, with the first term of the expansion in 1/κ
        t = np.minimum(u * u / (4 * (kappa - 1)), 1e3)
        return np.exp(-t) * (1 + t * t / (2 * (kappa - 2)))
    # K overflows for high orders, so climb by ρ(ν+1) = ρ(ν) + u² ρ(ν−1) / (4ν(ν−1)).
    order = 2 + kappa % 1
    below = direct(order - 1)
    value = direct(order)
    for step in range(round(kappa - order)):
        nu = order + step
        below, value = value, value + u * u * below / (4 * nu * (nu - 1))
    return value


def _legendre(h: Array, a: float, kappa: float) -> Array:
    return 2 - (1 - a * a) / (1 - 2 * a * np.cos(h / (EARTH_RADIUS * np.pi)) + a * a)


SHAPES: dict[str, Shape] = {
    "Nug": Shape("nugget", "1", _constant, has_range=False),
    "Sph": Shape("spherical", "3u/2 − u³/2 up to u = 1, then 1", _spherical),
    "Exp": Shape("exponential", "1 − exp(−u)", lambda h, a, k: _stable(h, a, 1)),
    "Gau": Shape("Gaussian", "1 − exp(−u²)", lambda h, a, k: _stable(h, a, 2), smooth=True),
    "Mat": Shape(
        "Matérn", "M(u) = 1 − 2^(1−κ) u^κ K_κ(u) / Γ(κ)", _matern, has_kappa=True, smooth=True
    ),
    "Ste": Shape(
        "Matérn, Stein's form",
        "M(2u√κ)",
        lambda h, a, k: _matern(2 * np.sqrt(k) * h, a, k),
        has_kappa=True,
        smooth=True,
    ),
    "Exc": Shape("stable", "1 − exp(−u^κ), κ ≤ 2", _stable, has_kappa=True, smooth=True),
    "Lin": Shape("linear", "u up to u = 1, then 1; `Lin(0)` is h, unbounded", _linear),
    "Cir": Shape("circular", "(2/π)(u√(1 − u²) + arcsin u) up to u = 1, then 1", _circular),
    "Pen": Shape("pentaspherical", "15u/8 − 5u³/4 + 3u⁵/8 up to u = 1, then 1", _pentaspherical),
    "Bes": Shape("Bessel", "1 − u K₁(u)", lambda h, a, k: _matern(h, a, 1), smooth=True),
    "Log": Shape("logarithmic", "ln(h + a)", lambda h, a, k: np.log(h + a), bounded=False),
    "Pow": Shape("power", "h^a, a ≤ 2", lambda h, a, k: h**a, bounded=False),
    "Spl": Shape("spline", "h² ln h", lambda h, a, k: h * h * np.log(h), bounded=False),
    "Per": Shape("periodic", "1 − cos 2πu", lambda h, a, k: 1 - np.cos(2 * np.pi * h / a)),
    "Hol": Shape(
        "hole effect", "1 − sin(u)/u", lambda h, a, k: 1 - np.sinc(h / a / np.pi), smooth=True
    ),
    "Wav": Shape("wave", "1 − sin(πu)/(πu)", lambda h, a, k: 1 - np.sinc(h / a), smooth=True),
    "Leg": Shape("Legendre", "2 − (1 − a²)/(1 − 2a cos θ + a²), θ = h/(6378.137 π)", _legendre),
    "Err": Shape("measurement error", "1", _constant, has_range=False),
    "Int": Shape("intercept", "1, also at h = 0", _constant, has_range=False, bounded=False),
}
