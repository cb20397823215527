"""Observations as plain arrays, checked and made into the problem that the core solves."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from gstat_py.arrays import Array
from gstat_py.errors import NotAllowedError, NotSetError
from gstat_py.language.values import parse_model
from gstat_py.models.model import Model
from gstat_py.prediction.problem import Extent, Problem
from gstat_py.prediction.variables import (
    INTERCEPT,
    LARGEST_NUMBER,
    BaseFunction,
    Neighbourhood,
    Variable,
    polynomial,
    site_numbers,
)
from gstat_py.running import Runner

ModelLike: TypeAlias = Model | str
ModelsLike: TypeAlias = ModelLike | Mapping[tuple[int, int], ModelLike]


@dataclass(frozen=True, eq=False)
class Observations:
    """The n `values` of one variable at `coordinates`, which are (n,), (n, 2) or (n, 3).

    The trend is an intercept, the `covariates` (n,) or (n, p), and a polynomial of `degree` in the
    coordinates. Its `coefficients`, if known, make kriging simple; one number is a known mean.
    With `longlat`, x and y are degrees and distances are in km.

    >>> len(Observations([[0, 0], [3, 4]], [1.5, 2.5], neighbourhood=Neighbourhood(maximum=20)))
    2
    """

    coordinates: ArrayLike
    values: ArrayLike
    _: KW_ONLY
    name: str = "z"
    neighbourhood: Neighbourhood = field(default_factory=Neighbourhood)
    covariates: ArrayLike | None = None
    degree: int = 0
    intercept: bool = True
    coefficients: ArrayLike | None = None
    error_variances: ArrayLike | None = None
    longlat: bool = False

    def __post_init__(self) -> None:
        variable_of(self)

    def __len__(self) -> int:
        return np.size(self.values)


def reals(given: ArrayLike, what: str) -> Array:
    """A copy as finite reals."""
    try:
        numbers: Array = np.ma.filled(np.ma.array(given, dtype=float, copy=True), np.nan)
    except (TypeError, ValueError):
        raise NotAllowedError(f"{what}: give an array of numbers") from None
    if not (sound := abs(numbers) <= LARGEST_NUMBER).all():
        row = np.argwhere(~np.atleast_1d(sound))[0, 0]
        raise NotAllowedError(f"{what}: row {row} is missing or not finite; leave such rows out")
    return numbers


def columns(given: ArrayLike | None, rows: int, what: str) -> Array:
    """(rows, p), from one column, several or none."""
    numbers = np.zeros((rows, 0)) if given is None else reals(given, what)
    if numbers.ndim not in (1, 2) or len(numbers) != rows:
        raise NotAllowedError(f"{what}: give {rows} rows, not the shape {numbers.shape}")
    return np.ascontiguousarray(numbers[:, None] if numbers.ndim == 1 else numbers)


def points_of(given: ArrayLike, what: str, longlat: bool = False) -> tuple[Array, int]:
    """(n, 3) points, and the number of coordinates that were given."""
    numbers = reals(given, what)
    numbers = numbers[:, None] if numbers.ndim == 1 else numbers
    if numbers.ndim != 2 or not 1 <= numbers.shape[1] <= 3:
        raise NotAllowedError(f"{what}: give a row of 1 to 3 coordinates for each point")
    points = np.pad(numbers, ((0, 0), (0, 3 - numbers.shape[1])))
    if longlat and (abs(points[:, 1]) > 90).any():
        raise NotAllowedError(f"{what}: with longlat, the second column is a latitude in degrees")
    return np.ascontiguousarray(points), numbers.shape[1]


def whole(number: int, what: str, lowest: int, highest: int = 2**31 - 1) -> int:
    """A checked whole number."""
    if not (isinstance(number, int | np.integer) and lowest <= number <= highest):
        raise NotAllowedError(f"{what}: give a whole number from {lowest} to {highest}")
    return int(number)


def runner_with(threads: int | None, scheduler: str | None = None) -> Runner:
    """On all cores, unless `threads` is given."""
    return Runner(scheduler=scheduler) if threads is None else Runner(threads, scheduler)


def _one_column(given: ArrayLike, rows: int, what: str) -> Array:
    if (found := columns(given, rows, what)).shape[1] != 1:
        raise NotAllowedError(f"{what}: give one number for each point")
    return found[:, 0].copy()


def variable_of(data: Observations) -> tuple[Variable, tuple[int, ...]]:
    """The variable as the core has it, and its axes."""
    points, dimensions = points_of(data.coordinates, "coordinates", data.longlat)
    axes, covariates = tuple(range(dimensions)), columns(data.covariates, len(points), "covariates")
    trend = (
        *([INTERCEPT] if data.intercept else []),
        *(BaseFunction(f"covariate {k}") for k in range(covariates.shape[1])),
        *polynomial(whole(data.degree, "degree", 0, 3), axes),
    )
    if not trend:
        raise NotAllowedError("intercept: without it, give covariates or a degree")
    coefficients = variances = None
    if data.coefficients is not None:
        coefficients = tuple(reals(data.coefficients, "coefficients").ravel().tolist())
        if len(coefficients) != len(trend):
            raise NotAllowedError(f"coefficients: give {len(trend)}, one for each base function")
    if data.error_variances is not None:
        variances = _one_column(data.error_variances, len(points), "error_variances")
        if (variances <= 0).any():
            raise NotAllowedError("error_variances: they must be above 0")
    values = _one_column(data.values, len(points), "values")
    return Variable(
        data.name,
        points,
        values,
        covariates,
        variances,
        trend,
        coefficients,
        neighbourhood=data.neighbourhood,
    ), axes


def model_of(model: ModelLike) -> Model:
    """The model itself, or the one that a text describes."""
    if not isinstance(model, Model | str):
        raise NotAllowedError("model: give a Model, or a text such as '0.1 Nug(0) + 1 Sph(900)'")
    return parse_model(model) if isinstance(model, str) else model


def problem_of(data: Observations | Sequence[Observations], models: ModelsLike | None) -> Problem:
    """Variables with a model for each of them and each pair, or with none at all."""
    several = list(data) if isinstance(data, Sequence) else [data]
    if not several or not all(isinstance(one, Observations) for one in several):
        raise NotAllowedError("data: give Observations(coordinates, values), or a list of them")
    variables, axes = zip(*map(variable_of, several), strict=True)
    if len(set(axes)) > 1 or len({one.longlat for one in several}) > 1:
        raise NotAllowedError("coordinates: all variables need the same kind")
    if len({variable.coefficients is None for variable in variables}) > 1:
        raise NotAllowedError("coefficients: give them for all variables or none")
    given = models if isinstance(models, Mapping) else {} if models is None else {(0, 0): models}
    found = {(min(pair), max(pair)): model_of(model) for pair, model in given.items()}
    due = {(a, b) for b in range(len(several)) for a in range(b + 1)}
    if models is not None and set(found) != due:
        raise NotSetError(f"models: give one for each of the pairs {sorted(due)}")
    return Problem(variables, axes[0], Extent.around(variables), found, longlat=several[0].longlat)


def repeated_sites(coordinates: ArrayLike, within: float = 0.0) -> Array:
    """The pairs of rows (i, j), with i < j, that are at most `within` apart.

    >>> repeated_sites([[0, 0], [5, 5], [0, 0], [5, 5.1]]).tolist()
    [[0, 2]]
    >>> repeated_sites([[0, 0], [5, 5], [0, 0], [5, 5.1]], within=0.5).tolist()
    [[0, 2], [1, 3]]
    """
    from scipy.spatial import KDTree

    points = points_of(coordinates, "coordinates")[0]
    if not reals(within, "within") >= 0:
        raise NotAllowedError("within: it cannot be negative")
    sites = site_numbers(points)
    rows = np.flatnonzero(np.bincount(sites, minlength=len(sites))[sites] > (0 if within else 1))
    pairs = rows[KDTree(points[rows]).query_pairs(within, output_type="ndarray")]
    return pairs[np.lexsort(pairs.T[::-1])]
