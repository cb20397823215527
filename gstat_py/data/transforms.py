"""Transforms from the units of the data to the values that are modelled, and back."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from gstat_py.arrays import Array
from gstat_py.errors import NotAllowedError
from gstat_py.messages import option


@dataclass(frozen=True)
class Transform:
    """The transform that changes nothing, and the base of all others."""

    def fitted(self, values: Array) -> Transform:
        """The transform with whatever it takes from the data."""
        return self

    def refusal(self, values: Array) -> tuple[int, str] | None:
        """The first value that cannot be transformed, with the cause and the remedy."""
        return None

    def forward(self, values: Array) -> Array:
        """From the units of the data."""
        return values

    def inverse(self, values: Array) -> Array:
        """Back to the units of the data."""
        return values

    def log_jacobian(self, values: Array) -> Array:
        """The logarithm of the slope of `forward`, at values in the units of the data."""
        return np.zeros(np.shape(values))

    def label(self, name: str) -> str:
        """What the transformed values of a column are called."""
        return name


@dataclass(frozen=True)
class BoxCox(Transform):
    """((z + shift)^power − 1)/power, and the logarithm of z + shift at power 0.

    Beyond its bound of −1/power the way back gives −shift, or infinity for a negative power. What
    comes back is then held between `lowest` and `highest`.
    """

    power: float = 0.0
    shift: float = 0.0
    lowest: float = -np.inf
    highest: float = np.inf

    def refusal(self, values: Array) -> tuple[int, str] | None:
        shifted = values + self.shift
        wrong = np.flatnonzero(shifted < 0 if self.power > 0 else shifted <= 0)
        if not wrong.size:
            return None
        value = f"{values[wrong[0]]:g}" + (f" + {self.shift:g}" if self.shift else "")
        cause = (
            f"boxcox: {value} has no such power" if self.power else f"log: {value} has no logarithm"
        )
        return int(wrong[0]), (
            f"{cause}; leave out the transform, add a constant with {option('shift', '')}, or "
            f"declare this value missing with {option('missing', '')}"
        )

    def forward(self, values: Array) -> Array:
        if self.power == 1:
            return values + (self.shift - 1)
        with np.errstate(divide="ignore", over="ignore"):
            logarithms = np.log(values + self.shift)
            return np.expm1(self.power * logarithms) / self.power if self.power else logarithms

    def inverse(self, values: Array) -> Array:
        if self.power == 1:
            return np.clip(np.maximum(values, -1) - (self.shift - 1), self.lowest, self.highest)
        with np.errstate(divide="ignore", over="ignore"):
            if self.power:
                values = np.log1p(np.maximum(self.power * values, -1)) / self.power
            return np.clip(np.exp(values) - self.shift, self.lowest, self.highest)

    def log_jacobian(self, values: Array) -> Array:
        if self.power == 1:
            return np.zeros(np.shape(values))
        return (self.power - 1) * np.log(values + self.shift)

    def label(self, name: str) -> str:
        if self.power == self.shift == 1:
            return name
        shifted = f"{name}{self.shift:+g}" if self.shift else name
        return f"boxcox({shifted},{self.power:g})" if self.power else f"log({shifted})"


@dataclass(frozen=True)
class AutomaticBoxCox(Transform):
    """Stands for the `BoxCox` that will be chosen with the model, and changes nothing till then."""

    shift: float | None = None  # None if that is to be chosen too


@dataclass(frozen=True)
class Indicator(Transform):
    """1 up to a `threshold`, or for a `category`, and else 0. What is predicted is a chance.

    Categories may be texts, so whoever reads them has compared them already.
    """

    threshold: float | None = None
    category: str | None = None

    def forward(self, values: Array) -> Array:
        return values if self.threshold is None else (values <= self.threshold).astype(float)

    def log_jacobian(self, values: Array) -> Array:
        raise NotAllowedError("the transform: an indicator has no density")

    def label(self, name: str) -> str:
        if self.threshold is None:
            return f"I({name}='{self.category}')"
        return f"I({name},{self.threshold:g})"


@dataclass(frozen=True, eq=False)
class NormalScores(Transform):
    """The normal deviate of each value's rank. Equal values share their middle rank."""

    values: Array = field(default_factory=lambda: np.zeros(0))  # distinct, ascending
    scores: Array = field(default_factory=lambda: np.zeros(0))

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, NormalScores)
            and np.array_equal(self.values, other.values)
            and np.array_equal(self.scores, other.scores)
        )

    def fitted(self, values: Array) -> Transform:
        from scipy.special import ndtri

        distinct, counts = np.unique(values, return_counts=True)
        return NormalScores(distinct, ndtri((np.cumsum(counts) - counts / 2) / len(values)))

    def forward(self, values: Array) -> Array:
        return np.interp(values, self.values, self.scores) if len(self.values) else values

    def inverse(self, values: Array) -> Array:
        return np.interp(values, self.scores, self.values) if len(self.values) else values

    def log_jacobian(self, values: Array) -> Array:
        return np.log(np.interp(values, self.values, np.gradient(self.scores, self.values)))

    def label(self, name: str) -> str:
        return f"{name} (nscores)"


@dataclass(frozen=True)
class Standardised(Transform):
    """Another transform, whose result is then scaled to mean 0 and variance 1."""

    inner: Transform
    mean: float
    deviation: float

    def forward(self, values: Array) -> Array:
        return (self.inner.forward(values) - self.mean) / self.deviation

    def inverse(self, values: Array) -> Array:
        return self.inner.inverse(values * self.deviation + self.mean)

    def log_jacobian(self, values: Array) -> Array:
        return self.inner.log_jacobian(values) - np.log(self.deviation)

    def label(self, name: str) -> str:
        return self.inner.label(name)


def unscaled(transform: Transform) -> Transform:
    """The transform without any standardising."""
    return transform.inner if isinstance(transform, Standardised) else transform


def chosen_transform(
    given: Sequence[Transform],
    boxcox: float | str | None,
    shift: float | None,
    lowest: float | None = None,
    highest: float | None = None,
) -> Transform:
    """The one transform among those `given` and `boxcox`, with its shift and its bounds."""
    chosen = list(given)
    if boxcox is not None:
        chosen.append(AutomaticBoxCox() if boxcox == "auto" else BoxCox(float(boxcox)))
    if len(chosen) > 1:
        raise NotAllowedError(
            f"transforms: choose one of {option('log')}, {option('boxcox')}, "
            f"{option('threshold')}, {option('category')} and {option('scores_file')}"
        )
    transform = chosen[0] if chosen else Transform()
    if lowest is not None or highest is not None:
        transform = _bounded(transform, lowest, highest)
    if shift is None:
        return transform
    if not isinstance(transform, BoxCox | AutomaticBoxCox):
        raise NotAllowedError(
            f"{option('shift')}: it comes before {option('log', True)} or {option('boxcox', '')}; "
            "add one of those, or leave it out"
        )
    return replace(transform, shift=shift)


def _bounded(transform: Transform, lowest: float | None, highest: float | None) -> BoxCox:
    head = f"{option('lowest')}, {option('highest')}"
    if not isinstance(transform, BoxCox):
        raise NotAllowedError(
            f"{head}: they bound what comes back from {option('log', True)} or from a given "
            f"power, as in {option('boxcox', '0.5')}; add one of those, or leave them out"
        )
    bounded = replace(
        transform,
        lowest=-np.inf if lowest is None else lowest,
        highest=np.inf if highest is None else highest,
    )
    if not bounded.lowest < bounded.highest:
        raise NotAllowedError(f"{head}: {bounded.lowest:g} is not below {bounded.highest:g}")
    return bounded
