"""Observations with their options, checked and made into a variable."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from gstat_py.api.arguments import (
    checked_count,
    flag,
    neighbourhood_of,
    one_real,
    points_of,
    reals,
    require_latitudes,
)
from gstat_py.api.frames import crs_of
from gstat_py.api.rasters import covariates_of
from gstat_py.api.records import records_of
from gstat_py.arrays import Array
from gstat_py.data.preparation import prepared
from gstat_py.data.records import Preparation, Records
from gstat_py.data.terms import Terms, with_terms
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
from gstat_py.formats.files import Files
from gstat_py.formats.grids.systems import in_degrees
from gstat_py.formats.projection import in_system

_TRANSFORMS = {"log": BoxCox(), "auto": AutomaticBoxCox(), "normal scores": NormalScores()}


@dataclass(frozen=True, eq=False, repr=False)
class Observations:
    """The values of one variable, with all that a `data` command can say of them.

    Parameters
    ----------
    coordinates : array (n,), (n, 2) or (n, 3), data frame, GeoSeries, or (x, y)
    values : array (n,)
    name : str
        What results and messages call the variable.
    neighbourhood : Neighbourhood or int, optional
        Which observations serve a target; by default all. A number means that many of the nearest.
    covariates : array (n,) or (n, p), data frame or dict, optional
        Base functions of the trend, which come after the intercept. If they have names, those at
        the targets are matched by name.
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
    lowest, highest : float, optional
        The bounds of what comes back from a logarithm or a given power.
    crs : str, int or CRS, optional
        The coordinate system, if the coordinates have none or a wrong one.
    drifts : path, DataArray or a list of them, optional
        Base functions that are read from rasters, at the observations and at the targets.
    factors : array (n,) or (n, p), data frame or dict, optional
        Classes, each of which has its own mean.
    factor_maps : path, DataArray or a list of them, optional
        Rasters of such classes.
    folds : array (n,), optional
        Cross validation leaves out equal entries together.
    source : optional
        For internal use: the names and the lines that `read` found.

    Examples
    --------
    >>> len(Observations([[0, 0], [3, 4]], [1.5, 2.5], neighbourhood=Neighbourhood(maximum=20)))
    2
    """

    coordinates: ArrayLike
    values: ArrayLike
    _: KW_ONLY
    name: str = "z"
    neighbourhood: Neighbourhood | int | None = field(default_factory=Neighbourhood)
    covariates: ArrayLike | Mapping[str, ArrayLike] | None = None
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
    lowest: float | None = None
    highest: float | None = None
    crs: Any = None
    drifts: Any = None
    factors: ArrayLike | Mapping[str, ArrayLike] | None = None
    factor_maps: Any = None
    folds: ArrayLike | None = None
    source: Records | None = field(default=None, repr=False)

    def __post_init__(self) -> None:
        variable_of(self, records_of(self), Files())

    def __len__(self) -> int:
        return np.size(self.values)

    def __repr__(self) -> str:
        file = f" from {self.source.file!r}" if self.source else ""
        notes = f" ({'; '.join(self.source.notes)})" if self.source and self.source.notes else ""
        return f"<Observations: {len(self)} of {self.name}{file}{notes}>"

    def to_crs(self, crs: Any) -> Observations:
        """The same observations in another coordinate system.

        Parameters
        ----------
        crs : str, int or CRS
            Such as "EPSG:28992".

        Returns
        -------
        Observations
        """
        records = records_of(replace(self, missing=None))
        target = crs_of(crs)
        if records.crs is None or target is None or len(records.axes) < 2:
            raise NotAllowedError("crs: projecting needs x, y and both systems; give crs= too")
        moved = in_system(records, target)
        source = self.source and replace(self.source, headings=_without_axes(self.source.headings))
        source = source and replace(source, units=_without_axes(source.units))
        return replace(
            self,
            coordinates=moved.coordinates[:, : len(records.axes)],
            longlat=is_on_globe(self, moved),
            crs=target,
            source=source,
        )


def _without_axes(by_key: dict[str, str]) -> dict[str, str]:
    return {key: text for key, text in by_key.items() if key not in ("x", "y")}


def is_on_globe(data: Observations, records: Records) -> bool:
    """Whether `longlat` is set, and has not ended with a projection to a map."""
    on_a_map = records.given_crs is not None and not in_degrees(records.crs or "")
    return flag(data.longlat, "longlat") and not on_a_map


def variable_of(
    data: Observations, records: Records, files: Files, zero: float = Preparation.zero
) -> tuple[Variable, Terms]:
    """The variable as the core has it, from its records in the system of the job."""
    given = records.covariate_names
    records, terms = with_terms(
        records,
        drifts=covariates_of(data.drifts, "drifts", files),
        factor_maps=covariates_of(data.factor_maps, "factor_maps", files),
        intercept=flag(data.intercept, "intercept"),
    )
    preparation = Preparation(
        transform=_transform(data),
        average=flag(data.average, "average"),
        zero=zero,
        standardise=flag(data.standardise, "standardise"),
        longlat=is_on_globe(data, records),
    )
    if preparation.longlat:
        require_latitudes(records.coordinates, "coordinates")
    records = prepared(records, preparation)
    trend = (
        *([INTERCEPT] if data.intercept else []),
        *(BaseFunction(name or f"covariate {k}") for k, name in enumerate(given)),
        *polynomial(checked_count(data.degree, "degree", 0, 3), records.axes),
        *terms.functions,
    )
    if not trend:
        raise NotAllowedError("intercept: without it, give covariates or a degree")
    coefficients = None
    if data.coefficients is not None:
        coefficients = tuple(reals(data.coefficients, "coefficients").ravel().tolist())
        if len(coefficients) != len(trend):
            raise NotAllowedError(f"coefficients: give {len(trend)}, one for each base function")
    if str(data.variance_function) not in VARIANCE_FUNCTIONS:
        raise NotAllowedError(f"variance_function: give one of {', '.join(VARIANCE_FUNCTIONS)}")
    if data.variance_function != "identity" and coefficients is None:
        raise NotAllowedError("variance_function: it is one of the known mean; give coefficients")
    variable = Variable.of(
        str(data.name),
        records,
        trend=trend,
        coefficients=coefficients,
        variance_function=data.variance_function,
        neighbourhood=neighbourhood_of(data.neighbourhood),
        no_residual=flag(data.no_residual, "no_residual"),
        basis_limit=one_real(data.basis_limit, "basis_limit"),
    )
    return variable, terms


def _transform(data: Observations) -> Transform:
    chosen: list[Transform] = []
    if isinstance(data.transform, Transform):
        chosen.append(data.transform)
    elif isinstance(data.transform, str) and data.transform in _TRANSFORMS:
        chosen.append(_TRANSFORMS[data.transform])
    elif data.transform is not None:
        raise NotAllowedError(f"transform: give one of {', '.join(map(repr, _TRANSFORMS))}")
    if data.threshold is not None:
        chosen.append(Indicator(threshold=one_real(data.threshold, "threshold")))
    if data.category is not None:
        chosen.append(Indicator(category=str(data.category)))
    is_open = isinstance(data.boxcox, str) and data.boxcox == "auto"
    return chosen_transform(
        chosen,
        boxcox="auto" if is_open else one_real(data.boxcox, "boxcox"),
        shift=one_real(data.shift, "shift"),
        lowest=one_real(data.lowest, "lowest"),
        highest=one_real(data.highest, "highest"),
    )


def repeated_sites(coordinates: ArrayLike, within: float = 0.0) -> Array:
    """The pairs of rows (i, j), with i < j, that are at most `within` apart.

    Parameters
    ----------
    coordinates : array (n,), (n, 2) or (n, 3)
    within : float

    Returns
    -------
    array (pairs, 2)

    Examples
    --------
    >>> repeated_sites([[0, 0], [5, 5], [0, 0], [5, 5.1]]).tolist()
    [[0, 2]]
    >>> repeated_sites([[0, 0], [5, 5], [0, 0], [5, 5.1]], within=0.5).tolist()
    [[0, 2], [1, 3]]
    """
    from scipy.spatial import KDTree

    points = points_of(coordinates, "coordinates")[0]
    distance = one_real(within, "within")
    if distance is None or distance < 0:
        raise NotAllowedError("within: give a distance of 0 or more")
    sites = site_numbers(points)
    rows = np.flatnonzero(np.bincount(sites, minlength=len(sites))[sites] > (0 if distance else 1))
    pairs = rows[KDTree(points[rows]).query_pairs(distance, output_type="ndarray")]
    return pairs[np.lexsort(pairs.T[::-1])]
