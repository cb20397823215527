"""Pictures of results, as `--plot` draws them."""

from __future__ import annotations

import os

import numpy as np

from gstat_py.api.observations import ModelLike, model_of
from gstat_py.api.prediction import CrossValidation, Prediction
from gstat_py.api.simulation import Simulation
from gstat_py.arrays import Array
from gstat_py.errors import NotAllowedError
from gstat_py.formats.files import Files
from gstat_py.interpreter.picture import Picture
from gstat_py.interpreter.results import Results
from gstat_py.prediction.problem import Problem
from gstat_py.variogram.table import SampleVariogram


def plot(
    result: Results | Prediction | Simulation | CrossValidation | SampleVariogram,
    file: str | os.PathLike[str],
    model: ModelLike | None = None,
) -> None:
    """Draw a result as PNG, PDF, SVG, EPS or GIF; `model` is a line in a sample variogram."""
    if isinstance(result, SampleVariogram):
        models = {} if model is None else {("", ""): model_of(model)}
        result = Results(samples={("", ""): result}, models=models)
    elif isinstance(result, Prediction | Simulation | CrossValidation):
        result = _as_results(result)
    picture = Picture(os.path.abspath(file))  # so that the name is never a pipe
    with Files() as files:
        if not (isinstance(result, Results) and picture.write(result, files)):
            raise NotAllowedError("result: it holds nothing to draw")


def _described(problem: Problem) -> Results:
    names = [variable.name for variable in problem.variables]
    names = names if len(set(names)) == len(names) else [f"{n} {k}" for k, n in enumerate(names)]
    return Results(variables=dict(zip(names, problem.variables, strict=True)), axes=problem.axes)


def _as_results(result: Prediction | Simulation | CrossValidation) -> Results:
    if isinstance(result, CrossValidation):
        results = _described(result.problem)
        results.validation, results.coordinates = result, result.problem.variables[0].coordinates
        return results
    setting = result.setting
    results = _described(setting.problem)
    results.geometry, results.coordinates = setting.geometry, setting.targets.coordinates

    def by_name(values: Array) -> dict[str, Array]:
        each = np.moveaxis(values, -1, 0) if setting.several else [values]
        return dict(zip(results.variables, each, strict=True))

    if isinstance(result, Simulation):
        results.realisations = by_name(result.realisations)
    else:
        results.predictions = by_name(result.predictions)
        results.variances = by_name(result.variances)
    return results
