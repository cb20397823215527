"""Pictures of results, as `--plot` draws them."""

from __future__ import annotations

import os

from gstat_py.analysis.results import Results
from gstat_py.api.models import ModelLike, model_of
from gstat_py.api.results import CrossValidation, Prediction, Simulation
from gstat_py.errors import NotAllowedError
from gstat_py.formats.files import Files
from gstat_py.plots.saving import Picture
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
        result = result.results
    picture = Picture(os.path.abspath(file))  # so that the name is never a pipe
    with Files() as files:
        if not (isinstance(result, Results) and picture.write(result, files)):
            raise NotAllowedError("result: it holds nothing to draw")
