"""Observations, targets, and the options that belong to one variable."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from typing import Any, Literal

import numpy as np

from gstat_py.arrays import Array
from gstat_py.data.records import Axes, Records
from gstat_py.data.transforms import Transform
from gstat_py.errors import NotAllowedError
from gstat_py.field_types import require_field_types
from gstat_py.messages import option

LARGEST_NUMBER = 1e60  # of the data; the kernels take fourth powers of distances

MONOMIALS = {
    "x": (1, 0, 0), "y": (0, 1, 0), "z": (0, 0, 1),
    "x2": (2, 0, 0), "y2": (0, 2, 0), "z2": (0, 0, 2),
    "xy": (1, 1, 0), "xz": (1, 0, 1), "yz": (0, 1, 1),
    "x3": (3, 0, 0), "y3": (0, 3, 0), "z3": (0, 0, 3),
    "x2y": (2, 1, 0), "xy2": (1, 2, 0), "x2z": (2, 0, 1),
    "xz2": (1, 0, 2), "y2z": (0, 2, 1), "yz2": (0, 1, 2),
}  # fmt: skip

VARIANCE_FUNCTIONS: dict[str, Callable[[Array], Array]] = {
    "identity": np.ones_like,
    "mu": lambda mean: mean,
    "mu^2": lambda mean: mean**2,
    "mu^3": lambda mean: mean**3,
    "mu(1-mu)": lambda mean: mean * (1 - mean),
}


@dataclass(frozen=True)
class BaseFunction:
    """A product of powers of the coordinates or, without `powers`, the next covariate.

    A covariate is "given" with the data and with the locations, is a "drift" from a raster, or is
    1 within one "class" of a factor. The last kind drops out of a system that cannot estimate it.
    """

    name: str
    powers: tuple[int, int, int] | None = None
    origin: Literal["given", "drift", "class"] = "given"

    def defined_on(self, axes: Axes) -> bool:
        """Whether it needs no coordinate but these."""
        return all(axis in axes for axis, power in enumerate(self.powers or ()) if power)


INTERCEPT = BaseFunction("intercept", (0, 0, 0))


def polynomial(degree: int, axes: Axes) -> tuple[BaseFunction, ...]:
    """The monomials from degree 1 to `degree`, in gstat's order, which lacks xyz."""
    functions = (BaseFunction(name, powers) for name, powers in MONOMIALS.items())
    return tuple(f for f in functions if sum(f.powers or ()) <= degree and f.defined_on(axes))


@dataclass(frozen=True)
class Neighbourhood:
    """Which observations serve a target; by default all.

    Parameters
    ----------
    maximum : int, optional
        Only so many of the nearest are kept.
    radius : float, optional
        Only those within this distance are taken.
    minimum : int
        With fewer within the radius, there is no result.
    per_sector : int, optional
        After the cut to `maximum`, each quadrant or octant keeps so many of its nearest.
    square : bool
        Whether the radius holds along every axis.
    by_semivariance : bool
        Whether nearest means lowest semivariance; `maximum` is then applied last.
    force : bool
        Whether the `minimum` nearest are taken at any distance, if the radius holds fewer.
    """

    maximum: int | None = None
    radius: float | None = None
    minimum: int = 0
    per_sector: int | None = None
    square: bool = False
    by_semivariance: bool = False
    force: bool = False

    def __post_init__(self) -> None:
        require_field_types(self)
        for name in ("maximum", "minimum", "per_sector"):
            count = getattr(self, name)
            if count is not None and not (isinstance(count, int | np.integer) and count >= 0):
                raise NotAllowedError(f"{name}: {count!r} is not a whole number of observations")
        if self.radius is not None and not self.radius > 0:
            raise NotAllowedError("radius: it must be above 0")
        if self.maximum is not None and self.minimum > self.maximum:
            most = option("maximum", str(self.maximum))
            raise NotAllowedError(f"{option('minimum')}: {self.minimum} exceeds {most}")
        if self.radius is None and (self.per_sector or self.by_semivariance):
            name = option("per_sector" if self.per_sector else "by_semivariance")
            raise NotAllowedError(f"{name}: it works within a radius; add {option('radius', '')}")

    @property
    def reach(self) -> float:
        """The radius, or infinity."""
        return math.inf if self.radius is None else self.radius


@dataclass(frozen=True)
class Variable:
    """The observations of one variable, with its trend and neighbourhood."""

    name: str
    coordinates: Array  # (n, 3)
    values: Array
    covariates: Array  # (n, one for each base function without powers)
    error_variances: Array | None = None
    trend: tuple[BaseFunction, ...] = (INTERCEPT,)
    coefficients: tuple[float, ...] | None = None  # of the trend, if they are known
    variance_function: str = "identity"
    neighbourhood: Neighbourhood = Neighbourhood()
    source: str = ""
    lines: Array | None = None  # of each observation in `source`, for messages
    no_residual: bool = False  # sample variograms are of the values, not of their residuals
    basis_limit: float | None = None  # they take only pairs whose base functions are this close
    records: Records | None = field(default=None, repr=False)  # that it was made of

    @classmethod
    def of(cls, name: str, records: Records, **options: Any) -> Variable:
        """The variable of prepared records, with any other fields by name."""
        return cls(name, **_columns(records), **options)

    def with_records(self, records: Records) -> Variable:
        """The same variable with other observations."""
        return replace(self, **_columns(records))

    @property
    def transform(self) -> Transform:
        """From the units of the data to `values`."""
        return Transform() if self.records is None else self.records.transform

    @property
    def raw_values(self) -> Array:
        """The values in the units of the data."""
        if self.records is None or self.records.raw_values is None:
            return self.values
        return self.records.raw_values

    @property
    def folds(self) -> Array | None:
        """The name of each observation's fold, if its records have those."""
        return None if self.records is None else self.records.folds

    def __len__(self) -> int:
        return len(self.values)

    def subset(self, keep: Array) -> Variable:
        """The same variable with some of its observations."""
        return replace(
            self,
            coordinates=self.coordinates[keep],
            values=self.values[keep],
            covariates=self.covariates[keep],
            error_variances=None if self.error_variances is None else self.error_variances[keep],
            lines=(np.arange(len(self)) if self.lines is None else self.lines)[keep],
            records=None if self.records is None else self.records[keep],
        )

    def place_of(self, observation: int) -> str:
        """Where an observation came from."""
        number = observation if self.lines is None else self.lines[observation]
        return f"{self.source}:{number}" if self.source else f"row {number}"


def _columns(records: Records) -> dict[str, Any]:
    return {
        "coordinates": records.coordinates,
        "values": records.values,
        "covariates": np.ascontiguousarray(records.covariates),
        "error_variances": records.variances,
        "source": records.file,
        "lines": records.lines,
        "records": records,
    }


@dataclass(frozen=True)
class Targets:
    """Some locations as arrays, ready to be predicted at."""

    coordinates: Array  # (T, 3)
    covariates: Array  # (T, the covariates of the first variable, of the second, ...)
    strata: Array | None = None  # the number of each target's variable, in the stratified mode
    leave_out: bool = False  # ignore the observations at the target itself

    def __len__(self) -> int:
        return len(self.coordinates)

    def __getitem__(self, rows: slice | Array) -> Targets:
        strata = None if self.strata is None else self.strata[rows]
        return Targets(self.coordinates[rows], self.covariates[rows], strata, self.leave_out)


def has_trend(variables: Iterable[Variable]) -> bool:
    """Whether any variable has other base functions than the intercept alone."""
    return any(variable.trend != (INTERCEPT,) for variable in variables)


def covariate_count(variables: Iterable[Variable]) -> int:
    """The number of covariates that these variables have together."""
    return sum(variable.covariates.shape[1] for variable in variables)


def given_covariate_count(variables: Iterable[Variable]) -> int:
    """The number of those that the user gives with the locations, as X columns or masks."""
    variables = list(variables)
    derived = sum(f.origin != "given" for variable in variables for f in variable.trend)
    return covariate_count(variables) - derived


def site_numbers(coordinates: Array) -> Array:
    """For each row, the number of the first row that equals it."""
    order = np.lexsort(coordinates.T)
    ranked = coordinates[order]
    new = np.ones(len(order), bool)
    new[1:] = (ranked[1:] != ranked[:-1]).any(axis=1)
    numbers = np.empty(len(order), np.intp)
    numbers[order] = order[new][np.cumsum(new) - 1]
    return numbers


def location_text(point: Array, axes: Axes) -> str:
    """`(x, y)`, for messages."""
    return "(" + ", ".join(f"{point[axis]:.15g}" for axis in axes) + ")"
