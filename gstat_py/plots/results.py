"""One figure of what an analysis did."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from gstat_py.analysis.methods import METHODS
from gstat_py.analysis.results import Results
from gstat_py.arrays import Array
from gstat_py.formats.files import Files
from gstat_py.plots import panels, saving
from gstat_py.plots.gnuplot import Style
from gstat_py.plots.panels import Field, Space

Panel = Callable[[Any], None]
REALISATIONS_SHOWN = 4
_MOST_PANELS = 36


@dataclass(frozen=True)
class Picture:
    """A file for the figure, which is one more output of the job."""

    name: str

    def claim(self, files: Files) -> None:
        """Check that it can be written."""
        saving.claim_figure(self.name, files)

    def write(self, results: Results, files: Files) -> bool:
        """Draw the results, and say whether there were any."""
        drawings = [
            *_fields(results),
            *_realisations(results),
            *_validation(results),
            *_variograms(results),
        ]
        if not drawings:
            return False
        if len(drawings) > _MOST_PANELS:
            files.warn(f"the picture shows the first {_MOST_PANELS} of {len(drawings)} panels")
        count = min(len(drawings), _MOST_PANELS)
        columns = count if count <= 3 else 2 if count == 4 else 3 if count in (5, 6, 9) else 4
        rows = -(-count // columns)
        with saving.figure_file(self.name, files, panels.size_for(rows, columns)) as figure:
            for number, panel in enumerate(drawings[:count], 1):
                panel(figure.add_subplot(rows, columns, number))
        return True


def _space(results: Results) -> Space:
    return Space(results.axes, results.geometry, results.coordinates)


def _label(results: Results, name: str) -> str:
    if results.stratified:
        return "all strata"
    return results.labels.get(name, name)


def _field(results: Results, name: str, field: Field) -> Panel:
    shown = [v.coordinates for n, v in results.variables.items() if n == name or results.stratified]
    observations = np.concatenate([np.zeros((0, 3)), *shown])
    return partial(panels.draw_field, space=_space(results), field=field, observations=observations)


def _fields(results: Results) -> Iterator[Panel]:
    if results.validation is not None:
        return
    method = METHODS.get(results.method, METHODS["ok"])
    first, second = method.gives
    if method.has_variance:
        second = "standard deviation"
    for name, values in results.predictions.items():
        label = _label(results, name)
        spread = results.variances.get(name)
        yield _field(
            results,
            name,
            Field(values, f"{label}: {first}", label if first == "prediction" else first),
        )
        if spread is not None and not np.isnan(spread).all():
            shown = (
                spread if not method.has_variance else np.sqrt(np.where(spread < 0, np.nan, spread))
            )
            yield _field(results, name, Field(shown, f"{label}: {second}", second, "magma"))


def _realisations(results: Results) -> Iterator[Panel]:
    for name, drawn in results.realisations.items():
        label = _label(results, name)
        shown = drawn[:REALISATIONS_SHOWN]
        for number, values in enumerate(shown):
            yield _field(
                results,
                name,
                Field(values, f"{label}: realisation {number}", label, limits=_limits(shown)),
            )


def _limits(values: Array) -> tuple[float, float]:
    known = values[~np.isnan(values)]
    return (float(known.min()), float(known.max())) if known.size else (0.0, 1.0)


def _validation(results: Results) -> Iterator[Panel]:
    if (validation := results.validation) is not None:
        name = _label(results, next(iter(results.variables)))
        yield partial(panels.draw_agreement, validation=validation, name=name)
        yield partial(
            panels.draw_bubbles, space=_space(results), errors=validation.errors, name=name
        )


def _variograms(results: Results) -> Iterator[Panel]:
    def title(pair: tuple[str, str]) -> str:
        return " × ".join(results.labels.get(name, name) for name in dict.fromkeys(pair))

    for pair, sample in results.samples.items():
        model = results.models.get(pair)
        if model is not None and sample.is_covariogram and not model.bounded:
            model = None
        yield partial(
            panels.draw_variogram, sample=sample, model=model, title=title(pair), style=Style()
        )
    lags = replace(_space(results), axes=(0, 1), names=("lag in x", "lag in y", ""))
    for pair, values in results.variogram_maps.items():
        field = Field(values, f"{title(pair)}: variogram map", "estimate")
        yield partial(panels.draw_field, space=lags, field=field, observations=np.zeros((0, 3)))
