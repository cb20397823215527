"""`Results` as plain arrays, in the shape in which the data and the targets were given."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

import numpy as np

from gstat_py.analysis.quantities import error_covariance
from gstat_py.analysis.results import Results
from gstat_py.analysis.run import carry_out
from gstat_py.analysis.study import Study
from gstat_py.arrays import Array
from gstat_py.data.geometry import Geometry
from gstat_py.data.problem import Problem
from gstat_py.data.variables import Targets
from gstat_py.prediction.validation import Validation


@dataclass(frozen=True)
class View:
    """Results, and how to arrange them."""

    results: Results
    several: bool  # the data came as a list, so arrays have an axis for the variables

    @classmethod
    def of(cls, study: Study, data: object) -> View:
        """Carry out the study of these data."""
        results = carry_out(study)
        results.warnings = [message.spelt() for message in results.messages]
        return cls(results, several=isinstance(data, Sequence) and not study.plan.stratified)

    @property
    def study(self) -> Study:
        """With the models that were used."""
        assert self.results.study is not None
        return self.results.study

    @property
    def problem(self) -> Problem:
        """The variables and their models."""
        return self.study.problem

    @property
    def geometry(self) -> Geometry | None:
        """That of the targets, if they are a grid."""
        return self.results.geometry

    @property
    def targets(self) -> Targets:
        """Their coordinates and covariates."""
        assert self.study.locations is not None
        return self.study.locations[:]

    def side_by_side(self, arrays: Iterable[Array]) -> Array:
        """The results of all variables along a last axis, or that of the only one."""
        each = list(arrays)
        return np.stack(each, axis=-1) if self.several or len(each) > 1 else each[0]

    def shaped(self, values: Array) -> Array:
        """(targets, variables, ...) values, in the shape of the results."""
        assert self.study.locations is not None
        values = values if self.several else values[:, 0]
        return values.reshape(*self.study.locations.shape, *values.shape[1:])


@dataclass(frozen=True)
class Prediction:
    """Arrays of (targets,) or (rows, columns), with NaN where there is no result.

    For a list of m variables they have a last axis of m, and `covariances` has two.
    """

    predictions: Array
    variances: Array
    covariances: Array
    warnings: list[str]
    setting: View = field(repr=False)

    @classmethod
    def of(cls, view: View) -> Prediction:
        """The predictions among the results."""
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

    @property
    def results(self) -> Results:
        """The same by name, with the models that were used."""
        return self.setting.results


@dataclass(frozen=True)
class Simulation:
    """`realisations[r]` has the shape of a prediction, and `seed` repeats them all."""

    realisations: Array
    seed: int
    warnings: list[str]
    setting: View = field(repr=False)

    @classmethod
    def of(cls, view: View) -> Simulation:
        """The realisations among the results."""
        results = view.results
        realisations = view.side_by_side(results.realisations.values())
        return cls(realisations, results.seed, results.warnings, view)

    @property
    def results(self) -> Results:
        """The same by name, with the models that were used."""
        return self.setting.results


@dataclass(frozen=True)
class CrossValidation(Validation):
    """The `observed` and `predicted` values, with `errors`, `z_scores`, `rmse` and the like."""

    seed: int  # repeats the folds
    warnings: list[str]
    problem: Problem = field(repr=False)
    results: Results = field(default_factory=Results, repr=False)

    @classmethod
    def of(cls, view: View) -> CrossValidation:
        """The validation among the results."""
        results = view.results
        assert results.validation is not None
        return cls(
            observed=results.validation.observed,
            predicted=results.validation.predicted,
            variance=results.validation.variance,
            seed=results.seed,
            warnings=results.warnings,
            problem=view.problem,
            results=results,
        )
