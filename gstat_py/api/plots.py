"""Figures of results, of variograms and of observations."""

from __future__ import annotations

import os
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from gstat_py.analysis import exploration
from gstat_py.analysis.accumulators import summary_of
from gstat_py.analysis.derived import can_give, result_of, usual_quantities
from gstat_py.analysis.quantities import Quantity
from gstat_py.analysis.results import Results, one_by_one
from gstat_py.analysis.study import Study
from gstat_py.analysis.variography import SampleOrigin
from gstat_py.api.frames import path_of
from gstat_py.api.labelled import named_quantity
from gstat_py.api.models import ModelLike, model_of, with_given_models
from gstat_py.api.notices import announce
from gstat_py.api.observations import Observations
from gstat_py.api.posing import study_of
from gstat_py.api.results import CrossValidation, Prediction, Simulation
from gstat_py.api.variograms import ready
from gstat_py.arrays import Array
from gstat_py.errors import NotAllowedError
from gstat_py.formats.files import Files
from gstat_py.models.model import Model
from gstat_py.plots import saving
from gstat_py.plots.captions import study_captions, value_caption
from gstat_py.plots.exploration import exploration_panels
from gstat_py.plots.panels import Panel, model_panel, variogram_panel
from gstat_py.plots.results import ResultPanels, held_quantities, panels_of
from gstat_py.variogram.fit import Fit
from gstat_py.variogram.table import SampleVariogram

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_VIEWS = (Prediction, Simulation, CrossValidation)


def plot(
    result: Prediction
    | Simulation
    | CrossValidation
    | Results
    | Observations
    | SampleVariogram
    | Fit
    | Model,
    file: str | os.PathLike[str] | None = None,
    model: ModelLike | None = None,
    *,
    quantities: Any = None,
    variable: str | None = None,
    ax: Any = None,
) -> Figure:
    """Draw a result, a variogram or a first look at observations.

    Neither matplotlib's backend nor its settings are changed.

    Parameters
    ----------
    result : Prediction, Simulation, CrossValidation, Results, Observations, SampleVariogram, Fit or Model
        A prediction gives maps of the value and its standard deviation, in the units of the data
        where the method allows. A simulation gives its first four realisations, their mean and
        deviation, what else it was asked for, and any zones. Observations give what `gstat-py -e explore` draws. A fit gives
        its model, with the sample variogram of its data.
    file : path, optional
        Also write the figure, as .png, .pdf, .svg, .eps, .gif or .jpg.
    model : Model, Fit or str, optional
        A line in the variograms of a sample or of observations.
    quantities : str, tuple or a list of them, optional
        The maps to draw in place of the usual ones: "mean", "deviation", ("quantile", 0.9),
        ("exceedance", 500) or ("realisation", 0), in the units of the data; or "prediction",
        "variance" or ("simulation", 0), in those of the model. A variance is drawn as its root.
    variable : str, optional
        The name of the only variable to map; by default all are.
    ax : matplotlib axes, or an array of them, optional
        Draw there, and not on a new figure. With fewer axes than usual panels, the first are drawn.

    Returns
    -------
    matplotlib.figure.Figure
        A notebook shows it, and its `axes` are the panels.

    Examples
    --------
    >>> from gstat_py import krige
    >>> zinc = Observations([0, 4, 9], [120, 640, 300], name="zinc", transform="log")
    >>> result = krige(zinc, "0.6 Sph(8)", np.linspace(0, 10, 50))
    >>> figure = plot(result, quantities=["mean", ("exceedance", 500)])
    >>> [panel.get_title() for panel in figure.axes]
    ['zinc: mean', 'zinc: chance of exceeding 500']
    """  # noqa: E501
    saving.load_matplotlib()
    from gstat_py.plots import layout

    if ax is None and _is_axes(file):
        file, ax = None, file
    name = None if file is None else path_of(file, "file")
    remarks: list[str] = []
    with Files() as files:
        if name is not None:
            saving.claim_figure(name, files)
        all_axes = None if ax is None else _axes_of(ax)
        panels = _panels(result, model, quantities, variable)
        if not panels:
            raise NotAllowedError("result: it holds nothing to draw")
        if all_axes is None:
            figure = layout.figure_of(panels, remarks.append)
        elif quantities is not None and len(all_axes) < len(panels):
            raise NotAllowedError(
                f"ax: the quantities need {len(panels)} axes, not {len(all_axes)}; give more, or "
                "fewer quantities, or one variable"
            )
        else:
            figure = layout.draw_onto(all_axes, panels, remarks.append)
        if name is not None:
            saving.write_figure(figure, name, files)
    announce(remarks)
    return figure


def _is_axes(given: object) -> bool:
    from matplotlib.axes import Axes

    return isinstance(given, Axes)


def _axes_of(given: Any) -> list[Any]:
    all_axes = np.array(given, object).ravel().tolist()
    if not (all_axes and all(map(_is_axes, all_axes))):
        raise NotAllowedError("ax: give matplotlib axes, such as those of pyplot.subplots()")
    return all_axes


def _panels(result: Any, model: ModelLike | None, quantities: Any, variable: Any) -> list[Panel]:
    if isinstance(result, (*_VIEWS, Results)):
        results = result if isinstance(result, Results) else result.results
        names = _variable_names(results, variable)
        if quantities is not None:
            return list(ResultPanels(results).fields(_chosen(results, quantities, names)))
        is_view = isinstance(result, _VIEWS)
        table = _usual(results) if is_view else held_quantities(results)
        if variable is not None:
            table = {q: values for q, values in table.items() if q.variable == variable}
        return panels_of(_with_zone_summaries(results) if is_view else results, table)
    if not isinstance(result, Observations | SampleVariogram | Fit | Model):
        raise NotAllowedError(
            f"result: give a result, observations, a sample variogram or a fit, not "
            f"{type(result).__name__}"
        )
    if quantities is not None or variable is not None:
        raise NotAllowedError(
            "quantities, variable: they choose among the maps of a result; leave them out"
        )
    line = None if model is None else model_of(model)
    if isinstance(result, Observations):
        study = ready(study_of([result], model if line else None, method="semivariogram"))
        announce(study.messages)
        return exploration_panels(exploration.explore(study), line)
    if isinstance(result, SampleVariogram):
        return [_sample_panel(result, line)]
    return [_fit_panel(result) if isinstance(result, Fit) else model_panel(result)]


def _sample_panel(
    sample: SampleVariogram, model: Model | None, study: Study | None = None
) -> Panel:
    if isinstance(sample.origin, SampleOrigin):
        study = sample.origin.study
    if study is None:
        return variogram_panel(sample, model, sample.kind)
    title = value_caption(study.problem.variables[0], in_data_units=False).name
    return variogram_panel(sample, model, title, distance_unit=study_captions(study).distance_unit)


def _fit_panel(fit: Fit) -> Panel:
    if isinstance(fit.origin, SampleVariogram):
        return _sample_panel(fit.origin, fit.model)
    if not isinstance(fit.origin, Study):
        return model_panel(fit.model)
    study = with_given_models(fit.origin, {(0, 0): fit})
    return _sample_panel(exploration.overall_variogram(study), fit.model, study)


def _variable_names(results: Results, variable: Any) -> list[str]:
    names = [] if results.study is None else results.study.result_names
    if variable is None:
        return names[:1] if results.validation is not None else names
    if not (isinstance(variable, str) and variable in names):
        raise NotAllowedError(f"variable: give one of {', '.join(map(repr, names))}")
    return [variable]


def _chosen(results: Results, given: Any, names: list[str]) -> dict[Quantity, Array]:
    is_pair = isinstance(given, tuple) and len(given) == 2 and not isinstance(given[1], str | tuple)
    table: dict[Quantity, Array] = {}
    for one in given if isinstance(given, list | tuple) and not is_pair else [given]:
        if isinstance(one, Quantity):
            quantities = [named_quantity(results, one.kind, one.parameter, one.variable)]
        else:
            kind, parameter = one if isinstance(one, tuple) and len(one) == 2 else (one, None)
            quantities = [named_quantity(results, kind, parameter, name) for name in names]
        table |= {quantity: result_of(results, quantity) for quantity in quantities}
    return table


def _usual(results: Results) -> dict[Quantity, Array]:
    """In the units of the data, for each variable of which that is possible."""
    held = held_quantities(results)
    if results.study is None:
        return held
    asked = [quantity for quantity in held if quantity.kind in ("quantile", "exceedance")]
    wanted = usual_quantities(results) + asked
    if results.validation is not None:
        first = results.study.names[:1]
        wanted = [q for q in wanted if q.kind == "mean" and q.variable in first]
    table: dict[Quantity, Array] = {}
    for name in results.study.result_names:
        own = {q: values for q, values in held.items() if q.variable == name}
        shown = sum(q.kind == "simulation" for q in own)
        drawn = Quantity("realisation", (name,), range(shown))
        summaries = {q: result_of(results, q) for q in wanted if q.variable == name}
        if name not in results.realisations:
            table |= summaries or own
        elif can_give(results, drawn):
            table |= one_by_one({drawn: result_of(results, drawn)}) | summaries
        else:
            table |= own | summaries
    return table


def _with_zone_summaries(results: Results) -> Results:
    """A simulation keeps the zones' means in each realisation; the maps need their summaries."""
    if results.zones is None:
        return results
    summaries = dict(results.zones.summaries)
    for quantity, means in results.zones.summaries.items():
        if quantity.kind == "realisation":
            summaries[Quantity("mean", quantity.variables)] = summary_of(means, "mean")
        if quantity.kind == "realisation" and len(means) > 1:
            summaries[Quantity("deviation", quantity.variables)] = summary_of(means, "deviation")
    return replace(results, zones=replace(results.zones, summaries=summaries))
