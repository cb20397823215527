"""Kriging as an estimator of scikit-learn. Only this module imports that library."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from gstat_py.analysis.checks import checked
from gstat_py.analysis.modelling import with_models
from gstat_py.api.arguments import neighbourhood_of
from gstat_py.api.labelled import optional_library
from gstat_py.api.models import ModelLike
from gstat_py.api.notices import announce
from gstat_py.api.observations import Observations
from gstat_py.api.posing import study_of
from gstat_py.api.prediction import krige
from gstat_py.arrays import Array
from gstat_py.data.transforms import unscaled
from gstat_py.data.variables import Neighbourhood
from gstat_py.errors import NotAllowedError
from gstat_py.variogram.fit import Fit

optional_library("sklearn", "`KrigingRegressor`")

from sklearn.base import BaseEstimator, RegressorMixin  # noqa: E402
from sklearn.utils.validation import check_is_fitted, validate_data  # noqa: E402

_FEWEST_SAMPLES = 3  # a mean and a variance leave nothing of fewer
_MOST_IN_ONE_SYSTEM = 2000  # its factors take a tenth of a second
_NEAREST = 64  # beyond that many observations; further ones hardly get any weight
_DEPENDENT = 1e-7  # the share of a covariate that earlier ones must leave unexplained


class KrigingRegressor(RegressorMixin, BaseEstimator):
    """Kriging that finds its own model and transform, for scikit-learn.

    Parameters
    ----------
    model : "reml", "auto", Model or str
        How the variogram model is found, or the model itself.
    boxcox : "auto", float or None
        The power of a Box-Cox transform; 0 is the logarithm, and None leaves the values as they
        are. "auto" chooses it if the model is "reml", and else stands for None.
    neighbourhood : "auto", int, Neighbourhood or None
        Which observations serve a target. None takes all. "auto" takes all of up to 2000, and
        else the nearest 64.
    coordinates : list of int or of str, optional
        The one to three columns of X that are coordinates; the others are covariates. By default
        these are all of up to three columns, and else the first two.
    longlat : bool
        Whether the coordinates are longitude and latitude.
    threads : int, optional
        By default all cores are used.

    Attributes
    ----------
    model_ : Model
        That of the transformed values.
    transform_ : Transform
    observations_ : Observations
        Observations at one site have been averaged. Covariates that add nothing to the earlier
        ones, or that leave too few observations, are left out.

    Examples
    --------
    >>> line = KrigingRegressor("1 Lin(0)").fit([[0], [4], [10]], [1, 5, 2])
    >>> line.predict([[2], [7]]).round(9).tolist()
    [3.0, 3.5]
    """

    def __init__(
        self,
        model: ModelLike = "reml",
        *,
        boxcox: float | str | None = "auto",
        neighbourhood: Neighbourhood | int | str | None = "auto",
        coordinates: Sequence[int | str] | None = None,
        longlat: bool = False,
        threads: int | None = None,
    ) -> None:
        self.model = model
        self.boxcox = boxcox
        self.neighbourhood = neighbourhood
        self.coordinates = coordinates
        self.longlat = longlat
        self.threads = threads

    def fit(self, X: ArrayLike, y: ArrayLike) -> KrigingRegressor:
        """Find the model and the transform, unless they are given.

        Parameters
        ----------
        X : array or data frame (n, columns)
            Coordinates, and any covariates.
        y : array (n,)

        Returns
        -------
        KrigingRegressor
            Itself.
        """
        table, values = validate_data(
            self, X, y, dtype=np.float64, y_numeric=True, ensure_min_samples=_FEWEST_SAMPLES
        )
        self._axes = self._coordinate_columns()
        self._covariates = _independent_columns(table, self._axes)
        by_likelihood = self.model == "reml" or isinstance(self.model, Fit)
        rules = self.neighbourhood
        if isinstance(rules, str) and rules == "auto":
            rules = None if len(table) <= _MOST_IN_ONE_SYSTEM else _NEAREST
        self.observations_ = Observations(
            table[:, self._axes],
            values,
            covariates=table[:, self._covariates],
            neighbourhood=neighbourhood_of(rules),
            boxcox=None if self.boxcox == "auto" and not by_likelihood else self.boxcox,
            longlat=self.longlat,
            average=True,
        )
        study = study_of(
            self.observations_, self.model, method="semivariogram", threads=self.threads
        )
        study = with_models(checked(study))
        announce(study.messages)
        self.model_ = study.problem.models[0, 0]
        self.transform_ = unscaled(study.problem.variables[0].transform)
        return self

    def predict(self, X: ArrayLike, return_std: bool = False) -> Array | tuple[Array, Array]:
        """The expected values, in the units of y.

        Parameters
        ----------
        X : array or data frame (targets, columns)
        return_std : bool
            Whether the standard deviations are returned too.

        Returns
        -------
        array (targets,), or two of them
        """
        check_is_fitted(self)
        table = validate_data(self, X, dtype=np.float64, reset=False)
        kriged = krige(
            self.observations_,
            Fit(self.model_, transform=self.transform_),
            table[:, self._axes],
            covariates=table[:, self._covariates],
            threads=self.threads,
        )
        return (kriged.mean(), kriged.deviation()) if return_std else kriged.mean()

    def _coordinate_columns(self) -> list[int]:
        count = self.n_features_in_
        if self.coordinates is None:
            return list(range(count if count <= (2 if self.longlat else 3) else 2))
        names = list(getattr(self, "feature_names_in_", ()))
        given = self.coordinates if isinstance(self.coordinates, list | tuple) else ()
        columns = [names.index(one) if one in names else one for one in given]
        numbers = [int(k) for k in columns if isinstance(k, int | np.integer) and 0 <= k < count]
        if not 1 <= len(given) == len(set(numbers)) <= 3:
            raise NotAllowedError(
                f"coordinates: give a list of one to three of the {count} columns of X, by name or "
                f"by number from 0, not {self.coordinates!r}"
            )
        return numbers


def _independent_columns(table: Array, axes: list[int]) -> list[int]:
    """The covariates that a trend can be estimated with, from one row at each site."""
    sites = table[np.unique(table[:, axes], axis=0, return_index=True)[1]]
    basis = np.full((len(sites), 1), len(sites) ** -0.5)
    columns: list[int] = []
    for k in range(table.shape[1]):
        if k in axes or len(columns) + _FEWEST_SAMPLES >= len(sites) or not np.ptp(sites[:, k]):
            continue
        column = sites[:, k] - sites[:, k].mean()
        rest = column - basis @ (basis.T @ column)
        if np.linalg.norm(rest) > _DEPENDENT * np.linalg.norm(column):
            basis = np.column_stack([basis, rest / np.linalg.norm(rest)])
            columns.append(k)
    return columns
