"""What `predict`, `simulate` and `cross_validate` return."""

from __future__ import annotations

import os
from dataclasses import dataclass, field, fields
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from gstat_py.analysis.derived import can_give
from gstat_py.analysis.quantities import Quantity, QuantityKind, error_covariance
from gstat_py.analysis.results import Results
from gstat_py.api import labelled
from gstat_py.api.arguments import reals
from gstat_py.api.views import View, levels_of
from gstat_py.arrays import Array
from gstat_py.data.problem import Problem
from gstat_py.data.transforms import Transform
from gstat_py.prediction.validation import Validation


class AtTargets:
    """What a prediction and a simulation both offer."""

    setting: View

    @property
    def results(self) -> Results:
        """The same by name, with the models that were used. Maps have their top row first."""
        return self.setting.results

    def mean(self) -> Array:
        """The expected value, in the units of the data.

        Returns
        -------
        array
            In the shape of the targets.
        """
        return self.setting.of_each("mean")

    def deviation(self) -> Array:
        """The standard deviation, in the units of the data.

        Returns
        -------
        array
            In the shape of the targets.
        """
        return self.setting.of_each("deviation")

    def quantile(self, level: ArrayLike) -> Array:
        """The value that the truth stays below with a given chance, in the units of the data.

        Parameters
        ----------
        level : float or list of float
            Between 0 and 1.

        Returns
        -------
        array
            In the shape of the targets; for a list, with one more axis in front.
        """
        levels_of(level, "level")
        return self._for_each("quantile", reals(level, "level"))

    def exceedance(self, limit: ArrayLike) -> Array:
        """The chance of a value above a limit.

        Parameters
        ----------
        limit : float or list of float
            In the units of the data.

        Returns
        -------
        array
            In the shape of the targets; for a list, with one more axis in front.
        """
        return self._for_each("exceedance", reals(limit, "limit"))

    def _for_each(self, kind: QuantityKind, parameters: Array) -> Array:
        each = np.array([self.setting.of_each(kind, one) for one in parameters.ravel().tolist()])
        return each.reshape(parameters.shape + each.shape[1:])

    def to_frame(self, *, quantiles: ArrayLike = (), exceedances: ArrayLike = ()) -> Any:
        """A row for each target, with the columns that `set results` writes.

        A simulation and a transformed variable also get their mean and deviation.

        Parameters
        ----------
        quantiles, exceedances : float or list of float
            The levels and the limits of further columns.

        Returns
        -------
        pandas.DataFrame
            With the index of the targets. If they had a geometry, it is a GeoDataFrame.
        """
        return labelled.frame_of(self.setting, quantiles, exceedances)

    def to_xarray(self, *, quantiles: ArrayLike = (), exceedances: ArrayLike = ()) -> Any:
        """The results of `to_frame` with their coordinates, units and coordinate system.

        Parameters
        ----------
        quantiles, exceedances : float or list of float
            The levels and the limits of further variables.

        Returns
        -------
        xarray.Dataset
            Maps have the dimensions y and x, or those of a DataArray of targets. Points have the
            dimension `point`. Realisations are one variable with the dimension `realisation`.
        """
        return labelled.dataset_of(self.setting, quantiles, exceedances)

    def to_raster(
        self,
        file: str | os.PathLike[str],
        quantity: str | None = None,
        parameter: float | None = None,
        *,
        variable: str | None = None,
    ) -> list[str]:
        """Write one map. A file of that name is replaced only if all goes well.

        Parameters
        ----------
        file : path
            Its ending gives the format, such as .tif or .asc. Without a known ending, it is that of
            the raster of targets, or else GeoTIFF.
        quantity : str, optional
            "mean", "deviation", "quantile", "exceedance" or "realisation", in the units of the
            data; or "prediction" or "variance", in those of the model. By default it is the mean
            or, if the method gives none, the prediction.
        parameter : float, optional
            The level of a quantile, the limit of an exceedance, or the number of a realisation.
        variable : str, optional
            The name of the variable, by default the first.

        Returns
        -------
        list of str
            The files that were written.
        """
        return labelled.write_raster(self.setting, file, quantity, parameter, variable)


@dataclass(frozen=True)
class Prediction(AtTargets):
    """The results at the targets, with NaN where there is none.

    `mean`, `deviation`, `quantile` and `exceedance` give them in the units of the data.

    Parameters
    ----------
    predictions, variances : array
        In the units of the model, so after any transform. They are (targets,) or (rows, columns),
        and for a list of m variables they have a last axis of m.
    covariances : array
        Those of the errors. For a list of m variables they have two last axes of m.
    warnings : list of str
    setting : View
        For internal use.
    """

    predictions: Array
    variances: Array
    covariances: Array
    warnings: list[str]
    setting: View = field(repr=False)

    @classmethod
    def of(cls, view: View) -> Prediction:
        """The predictions among the results; for internal use."""
        results = view.results
        predictions = view.side_by_side(results.predictions.values())
        missing = np.full_like(next(iter(results.predictions.values())), np.nan)
        names = list(results.predictions)
        table = results.table()

        def between(a: int, b: int) -> Array:
            return table.get(error_covariance(names[min(a, b)], names[max(a, b)]), missing)

        numbers = range(len(names))
        variances = covariances = view.side_by_side(between(a, a) for a in numbers)
        if view.several:
            rows = [view.side_by_side(between(a, b) for b in numbers) for a in numbers]
            covariances = np.stack(rows, axis=-1)
        return cls(predictions, variances, covariances, results.warnings, view)


@dataclass(frozen=True)
class Simulation(AtTargets):
    """Realisations at the targets. `mean`, `deviation`, `quantile` and `exceedance` sum them up.

    Parameters
    ----------
    realisations : array
        `realisations[r]` has the shape of a prediction. They are in the units of the data, but for
        blocks of a transformed variable. `results.realisations` has them in those of the model.
    seed : int
        The one that repeats them all.
    warnings : list of str
    setting : View
        For internal use.
    """

    realisations: Array
    seed: int
    warnings: list[str]
    setting: View = field(repr=False)

    @classmethod
    def of(cls, view: View) -> Simulation:
        """The realisations among the results; for internal use."""
        results = view.results
        stacks = results.realisations
        everything = range(view.study.options.realisations)
        transformed = any(v.transform != Transform() for v in view.problem.variables)
        quantities = [Quantity("realisation", (name,), everything) for name in stacks]
        if not stacks:
            realisations = view.of_each("mean")[None][:0]
        elif transformed and all(can_give(results, quantity) for quantity in quantities):
            realisations = view.of_each("realisation", everything)
        else:
            realisations = view.side_by_side(stacks.values())
        return cls(realisations, results.seed, results.warnings, view)

    def zones(self, *, quantiles: ArrayLike = (), exceedances: ArrayLike = ()) -> Any:
        """A row for each zone that `simulate` was given, with the summaries of the zone's mean.

        Parameters
        ----------
        quantiles, exceedances : float or list of float
            The levels and the limits of further columns.

        Returns
        -------
        pandas.DataFrame
            The columns are `zone`, `cells` and `area`, and each variable's mean and deviation over
            the realisations, in the units of the data.
        """
        return labelled.zone_frame(self.setting, quantiles, exceedances)


@dataclass(frozen=True)
class CrossValidation(Validation):
    """Each observation, and what the others predict for it.

    `errors`, `z_scores`, `mean_error`, `rmse`, `mean_squared_z` and `correlation` follow from
    those, in the units of the model.

    Parameters
    ----------
    observed, predicted, variance : array (n,)
        In the units of the model, with NaN where there is no result.
    seed : int
        The one that repeats the folds.
    warnings : list of str
    problem : Problem
        For internal use.
    results : Results
        The same by name, with the models that were used.
    crps, cover_50, cover_95 : float
        For a method with a variance: the mean continuous ranked probability score in the units of
        the data, and the share of the observations within their central 50% and 95% intervals.
    data_rmse, data_bias : float
        For a transformed variable: those of the means, in the units of the data.
    """

    seed: int
    warnings: list[str]
    problem: Problem = field(repr=False)
    results: Results = field(default_factory=Results, repr=False)

    @classmethod
    def of(cls, view: View) -> CrossValidation:
        """The validation among the results; for internal use."""
        results = view.results
        scores = {one.name: getattr(results.validation, one.name) for one in fields(Validation)}
        return cls(
            **scores,
            seed=results.seed,
            warnings=results.warnings,
            problem=view.problem,
            results=results,
        )

    def to_frame(self, *, quantiles: ArrayLike = (), exceedances: ArrayLike = ()) -> Any:
        """A row for each observation, with the columns that `set results` writes.

        Parameters
        ----------
        quantiles, exceedances : float or list of float
            The levels and the limits of further columns.

        Returns
        -------
        pandas.DataFrame
        """
        return labelled.frame_of(View(self.results, several=False), quantiles, exceedances)
