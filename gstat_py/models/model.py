"""A variogram model: a sum of terms."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from dataclasses import astuple, dataclass, field, replace

import numpy as np
from numpy.typing import ArrayLike

from gstat_py.arrays import Array
from gstat_py.errors import NotAllowedError, RangeError, did_you_mean, quoted
from gstat_py.field_types import require_field_types
from gstat_py.models.shapes import SHAPES


@dataclass(frozen=True)
class Anisotropy:
    """The direction of the longest range, and the other two ranges as fractions of that.

    Parameters
    ----------
    azimuth, dip, roll : float
        In degrees: clockwise from north, up from level, and about that direction.
    ratio, vertical_ratio : float
        The second and the third range, above 0 and at most 1.
    """

    azimuth: float = 0.0
    dip: float = 0.0
    roll: float = 0.0
    ratio: float = 1.0
    vertical_ratio: float = 1.0

    def __post_init__(self) -> None:
        require_field_types(self)
        for angle in (self.azimuth, self.dip, self.roll):
            if not 0 <= angle < 360:
                raise RangeError(f"anisotropy angle {angle:g} is not in [0, 360); write -20 as 340")
        for ratio in (self.ratio, self.vertical_ratio):
            if not 0 < ratio <= 1:
                raise RangeError(
                    f"anisotropy ratio {ratio:g} is not in (0, 1]; give the longest range, "
                    "its direction, and the shorter range as a fraction of it"
                )

    def matrix(self) -> Array:
        """The matrix that turns a lag into one whose length the term is evaluated at."""
        p, q, r = np.radians([self.azimuth, self.dip, self.roll])
        main = np.array([np.cos(q) * np.sin(p), np.cos(q) * np.cos(p), np.sin(q)])
        level = np.array([np.cos(p), -np.sin(p), 0.0])
        upward = np.array([-np.sin(q) * np.sin(p), -np.sin(q) * np.cos(p), np.cos(q)])
        second = level * np.cos(r) - upward * np.sin(r)
        third = upward * np.cos(r) + level * np.sin(r)
        return np.array([main, second / self.ratio, third / self.vertical_ratio])

    def arguments(self) -> tuple[float, ...]:
        """The numbers that follow the range in gstat's notation."""
        if (self.dip, self.roll, self.vertical_ratio) == (0, 0, 1):
            return self.azimuth, self.ratio
        return astuple(self)


@dataclass(frozen=True)
class Term:
    """A sill times a unit variogram.

    Parameters
    ----------
    sill : float
    shape : str
        Its name in gstat's notation, such as "Sph".
    range : float
    kappa : float
        The parameter of a shape that has one, such as "Mat".
    anisotropy : Anisotropy, optional
    fixed_sill, fixed_range : bool
        Whether a fit leaves them as they are.
    surplus : float, optional
        For internal use: a parameter that was written for a shape without one.
    """

    sill: float
    shape: str
    range: float = 0.0
    kappa: float = 0.5
    anisotropy: Anisotropy | None = None
    fixed_sill: bool = False
    fixed_range: bool = False
    surplus: float | None = field(default=None, compare=False, repr=False)

    def __post_init__(self) -> None:
        require_field_types(self)
        if not isinstance(self.anisotropy, Anisotropy | None):
            raise NotAllowedError("anisotropy: give one as in Anisotropy(azimuth=45, ratio=0.5)")
        if self.shape not in SHAPES:
            hint = did_you_mean(self.shape, SHAPES)
            raise NotAllowedError(f"shape: {quoted(self.shape)} is no variogram model{hint}")
        if problem := self._problem():
            raise RangeError(f"{self.shape}({self.range:g}): {problem}")

    def _problem(self) -> str:
        if not all(map(math.isfinite, (self.sill, self.range, self.kappa))):
            return "its parameters must be finite"
        if not SHAPES[self.shape].has_range:
            return f"this term has no range; write {self.shape}(0)" if self.range else ""
        if self.range < 0 or (self.range == 0 and self.shape != "Lin"):
            return "the range must be above 0"
        if self.shape == "Pow" and self.range > 2:
            return "the exponent must not exceed 2"
        if self.kappa <= 0:
            return "the shape parameter must be above 0"
        if self.shape == "Exc" and self.kappa > 2:
            return "the shape parameter must not exceed 2"
        return ""

    @property
    def bounded(self) -> bool:
        """Whether the term has a covariance."""
        return SHAPES[self.shape].bounded and (self.shape, self.range) != ("Lin", 0)

    def unit(self, lags: Array) -> Array:
        """The unit variogram at lag vectors, whose last axis is (dx, dy, dz)."""
        turned = lags @ self.anisotropy.matrix().T if self.anisotropy else lags
        return self.unit_at(np.sqrt((turned * turned).sum(axis=-1)))

    def unit_at(self, distances: Array) -> Array:
        """The unit variogram at distances along its main axis."""
        with np.errstate(all="ignore"):
            values = SHAPES[self.shape].formula(distances, self.range, self.kappa)
        return values if self.shape == "Int" else np.where(distances > 0, values, 0.0)

    def text(self, number: Callable[[float], str] = "%g".__mod__) -> str:
        """The term in gstat's notation, with each number written by `number`."""
        arguments = [self.range, *([self.kappa] if SHAPES[self.shape].has_kappa else [])]
        arguments += self.anisotropy.arguments() if self.anisotropy else ()
        inside = ",".join(number(float(value)).strip() for value in arguments)
        if self.fixed_range and self.range:
            inside = "@ " + inside
        sill = number(float(self.sill) + 0.0).strip()
        return f"{'@ ' if self.fixed_sill else ''}{sill} {self.shape}({inside})"


@dataclass(frozen=True)
class Model:
    """A variogram model. Models add up, scale, and print in gstat's notation.

    Parameters
    ----------
    terms : tuple of Term

    Examples
    --------
    >>> model = Model((Term(0.1, "Nug"),)) + 0.9 * Model((Term(1, "Sph", 100),))
    >>> print(model)
    0.1 Nug(0) + 0.9 Sph(100)
    >>> model.semivariance([0, 50, 200]).tolist()
    [0.0, 0.71875, 1.0]
    """

    terms: tuple[Term, ...]

    def __post_init__(self) -> None:
        terms = self.terms
        if not (isinstance(terms, tuple | list) and all(isinstance(one, Term) for one in terms)):
            raise NotAllowedError("terms: give a tuple of Terms; `parse_model` takes a text")

    def __add__(self, other: Model) -> Model:
        if not isinstance(other, Model):
            return NotImplemented
        return Model(self.terms + other.terms)

    def __radd__(self, other: int) -> Model:
        return self if other == 0 else NotImplemented  # lets sum() add models

    def __mul__(self, factor: float) -> Model:
        return self.with_sills(term.sill * factor for term in self.terms)

    __rmul__ = __mul__

    def __str__(self) -> str:
        return self.text()

    @property
    def sill(self) -> float:
        """The sum of all sills."""
        return sum(term.sill for term in self.terms)

    @property
    def bounded(self) -> bool:
        """Whether the model has a covariance."""
        return all(term.bounded for term in self.terms)

    @property
    def smooth(self) -> bool:
        """Whether a term is flat at the origin, which makes kriging systems ill-conditioned."""
        return any(SHAPES[term.shape].smooth and term.sill for term in self.terms)

    def sill_of(self, *shapes: str) -> float:
        """The sum of the sills of the terms of these shapes."""
        return sum(term.sill for term in self.terms if term.shape in shapes)

    def with_sills(self, sills: Iterable[float]) -> Model:
        """The same terms with other sills."""
        pairs = zip(self.terms, sills, strict=True)
        return Model(tuple(replace(term, sill=float(sill)) for term, sill in pairs))

    def semivariance(self, distances: ArrayLike, azimuth: float = 90, dip: float = 0) -> Array:
        """γ at distances in a direction, by default along the x axis.

        Parameters
        ----------
        distances : array
        azimuth, dip : float
            In degrees: clockwise from north, and up from level.

        Returns
        -------
        array
        """
        return self.at_lags(lags_along(distances, azimuth, dip))

    def covariance(self, distances: ArrayLike, azimuth: float = 90, dip: float = 0) -> Array:
        """C at distances in a direction, by default along the x axis.

        Parameters
        ----------
        distances : array
        azimuth, dip : float
            In degrees: clockwise from north, and up from level.

        Returns
        -------
        array
        """
        self.require_sill("a covariance")
        return self.sill - self.semivariance(distances, azimuth, dip)

    def at_lags(self, lags: Array) -> Array:
        """γ at lag vectors, whose last axis is (dx, dy, dz)."""
        return sum((term.sill * term.unit(lags) for term in self.terms), np.zeros(lags.shape[:-1]))

    def require_sill(self, purpose: str) -> None:
        """Refuse a model without a covariance."""
        for term in self.terms:
            if not term.bounded:
                raise NotAllowedError(
                    f"variogram: {purpose} needs a model with a sill, and {term.text()} has none; "
                    "use a bounded model such as Sph or Exp"
                )

    def text(self, number: Callable[[float], str] = "%g".__mod__) -> str:
        """The model in gstat's notation, with each number written by `number`."""
        words = [term.text(number) for term in self.terms[:1]]
        for term in self.terms[1:]:
            words += [
                "-" if term.sill < 0 else "+",
                replace(term, sill=abs(term.sill)).text(number),
            ]
        return " ".join(words)


def lags_along(distances: ArrayLike, azimuth: float, dip: float) -> Array:
    """Lag vectors of these lengths, clockwise from north by `azimuth` and up by `dip` degrees."""
    a, b = np.radians([azimuth, dip])
    direction = np.array([np.sin(a) * np.cos(b), np.cos(a) * np.cos(b), np.sin(b)])
    return np.asarray(distances, dtype=float)[..., None] * direction
