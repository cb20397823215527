"""Observations as plain arrays, checked and made into a variable."""

from __future__ import annotations

from dataclasses import KW_ONLY, dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from gstat_py.api.arguments import checked_count, columns, one_column, points_of, reals
from gstat_py.arrays import Array
from gstat_py.data.preparation import prepared
from gstat_py.data.records import Preparation, Records
from gstat_py.data.transforms import (
    AutomaticBoxCox,
    BoxCox,
    Indicator,
    NormalScores,
    Transform,
    chosen_transform,
)
from gstat_py.data.variables import (
    INTERCEPT,
    VARIANCE_FUNCTIONS,
    BaseFunction,
    Neighbourhood,
    Variable,
    polynomial,
    site_numbers,
)
from gstat_py.errors import NotAllowedError

_TRANSFORMS = {"log": BoxCox(), "auto": AutomaticBoxCox(), "normal scores": NormalScores()}


@dataclass(frozen=True, eq=False)
class Observations:
    """The values of one variable, with all that a `data` command can say of them.

    Parameters
    ----------
    coordinates : array (n,), (n, 2) or (n, 3)
    values : array (n,)
    name : str
        What results and messages call the variable.
    neighbourhood : Neighbourhood
        Which observations serve a target; by default all.
    covariates : array (n,) or (n, p), optional
        Base functions of the trend, which come after the intercept.
    degree : int
        That of a polynomial in the coordinates, which comes last in the trend.
    intercept : bool
        Whether the trend starts with a constant.
    coefficients : float or array, optional
        Those of the trend, if they are known; kriging is then simple. One number is a known mean.
        A polynomial takes each coordinate as a fraction of the range of the data.
    error_variances : array (n,), optional
        The variance of each measurement's error.
    longlat : bool
        Whether x and y are degrees; distances are then in km.
    transform : {"log", "normal scores", "auto"}, optional
        What is modelled in place of the values. "auto" is the Box-Cox transform that is chosen
        with the model, by likelihood.
    boxcox : float, optional
        The power of a Box-Cox transform.
    shift : float, optional
        What is added before a logarithm or a Box-Cox transform.
    threshold : float, optional
        Model 1 where the value is at most this, and else 0.
    category : str or float, optional
        Model 1 where the value equals this, and else 0. The values may then be texts.
    average : bool
        Whether observations at one site become one, after the transform.
    standardise : bool
        Whether the result of all that is scaled to mean 0 and variance 1.
    missing : float, optional
        A number that stands for a missing value. Rows that hold it are left out.
    variance_function : {"identity", "mu", "mu^2", "mu^3", "mu(1-mu)"}
        How the variance depends on the known mean.
    no_residual : bool
        Whether sample variograms are of the values, and not of their residuals from the trend.
    basis_limit : float, optional
        Sample variograms take only pairs whose base functions are this close.

    Examples
    --------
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
    transform: str | Transform | None = None
    boxcox: float | str | None = None
    shift: float | None = None
    threshold: float | None = None
    category: str | float | None = None
    average: bool = False
    standardise: bool = False
    missing: float | None = None
    variance_function: str = "identity"
    no_residual: bool = False
    basis_limit: float | None = None

    def __post_init__(self) -> None:
        variable_of(self)

    def __len__(self) -> int:
        return np.size(self.values)


def variable_of(data: Observations, zero: float = Preparation.zero) -> Variable:
    """The variable as the core has it."""
    preparation = Preparation(
        _transform(data), average=data.average, zero=zero, standardise=data.standardise
    )
    records = prepared(_records(data), preparation)
    trend = (
        *([INTERCEPT] if data.intercept else []),
        *(BaseFunction(f"covariate {k}") for k in range(records.covariates.shape[1])),
        *polynomial(checked_count(data.degree, "degree", 0, 3), records.axes),
    )
    if not trend:
        raise NotAllowedError("intercept: without it, give covariates or a degree")
    coefficients = None
    if data.coefficients is not None:
        coefficients = tuple(reals(data.coefficients, "coefficients").ravel().tolist())
        if len(coefficients) != len(trend):
            raise NotAllowedError(f"coefficients: give {len(trend)}, one for each base function")
    if data.variance_function not in VARIANCE_FUNCTIONS:
        raise NotAllowedError(f"variance_function: give one of {', '.join(VARIANCE_FUNCTIONS)}")
    if data.variance_function != "identity" and coefficients is None:
        raise NotAllowedError("variance_function: it is one of the known mean; give coefficients")
    return Variable.of(
        data.name,
        records,
        trend=trend,
        coefficients=coefficients,
        variance_function=data.variance_function,
        neighbourhood=data.neighbourhood,
        no_residual=data.no_residual,
        basis_limit=data.basis_limit,
    )


def _records(data: Observations) -> Records:
    points, dimensions = points_of(data.coordinates, "coordinates", data.longlat)
    given = data.values if data.category is None else np.asarray(data.values) == data.category
    values = one_column(given, len(points), "values")
    covariates = columns(data.covariates, len(points), "covariates")
    variances = None
    if data.error_variances is not None:
        variances = one_column(data.error_variances, len(points), "error_variances")
    records = Records(
        file="",
        axes=tuple(range(dimensions)),
        coordinates=points,
        covariates=covariates,
        lines=np.arange(len(points)),
        values=values,
        variances=variances,
        names={"value": data.name},
    )
    if data.missing is None:
        return records
    used = [points[:, :dimensions], values, covariates, *([] if variances is None else [variances])]
    return records[(np.column_stack(used) != data.missing).all(axis=1)]


def _transform(data: Observations) -> Transform:
    chosen: list[Transform] = []
    if isinstance(data.transform, Transform):
        chosen.append(data.transform)
    elif isinstance(data.transform, str) and data.transform in _TRANSFORMS:
        chosen.append(_TRANSFORMS[data.transform])
    elif data.transform is not None:
        raise NotAllowedError(f"transform: give one of {', '.join(map(repr, _TRANSFORMS))}")
    if data.threshold is not None:
        chosen.append(Indicator(threshold=float(reals(data.threshold, "threshold"))))
    if data.category is not None:
        chosen.append(Indicator(category=str(data.category)))
    boxcox = data.boxcox
    if boxcox is not None and boxcox != "auto":
        boxcox = float(reals(boxcox, "boxcox"))
    shift = None if data.shift is None else float(reals(data.shift, "shift"))
    return chosen_transform(chosen, boxcox, shift)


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
