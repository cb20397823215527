"""The panels of a first look at one variable."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Any

import numpy as np

from gstat_py.analysis.exploration import (
    MOST_IN_SCATTERS,
    MOST_IN_VARIOGRAMS,
    TOLERANCE,
    Exploration,
    LagScatter,
)
from gstat_py.arrays import Array
from gstat_py.data.variables import Variable, has_trend
from gstat_py.models.model import Model
from gstat_py.plots import panels
from gstat_py.plots.captions import AxisCaptions, ValueCaption, study_captions, value_caption
from gstat_py.plots.colours import Scale, scale_for
from gstat_py.plots.gnuplot import value_limits
from gstat_py.plots.maps import Field, Space, field_panel
from gstat_py.plots.palettes import round_step
from gstat_py.plots.panels import Panel, joined, short_number, with_unit

_SIDE = 2.9  # of a chart, in inches
_MOST_BARS = 50
_MOST_DRAWN_PAIRS = 10_000
# Colours that the colour-blind tell apart, each with a mark of its own
_DIRECTIONS = (
    ("N–S", "#0072b2", "o"),
    ("NE–SW", "#e69f00", "^"),
    ("E–W", "#009e73", "s"),
    ("SE–NW", "#cc79a7", "v"),
)


def exploration_panels(exploration: Exploration, model: Model | None = None) -> list[Panel]:
    """A row with the map, the histogram and the variograms, and one of h-scatterplots."""
    study = exploration.study
    variable = study.problem.variables[0]
    caption = value_caption(variable, in_data_units=False)
    captions = study_captions(study)
    scale = scale_for([variable.values])
    space = Space(study.problem.axes, captions, points=variable.coordinates)
    upper = [_map(space, variable, caption, scale), _histogram(variable.values, caption, scale)]
    upper += _variograms(exploration, model, captions)
    lower = [
        _scatter(scatter, variable, caption, captions.distance_unit, scale)
        for scatter in exploration.scatters
    ]
    if space.hides_depth:
        along = int(np.ptp(variable.coordinates[:, :2], axis=0).argmax())
        side = _map(replace(space, axes=(along, 2)), variable, caption, scale)
        lower.insert(0, replace(side, note="seen from the side"))
    return upper + [replace(panel, starts_row=k == 0) for k, panel in enumerate(lower)]


def _map(space: Space, variable: Variable, caption: ValueCaption, scale: Scale) -> Panel:
    values = variable.values
    note = panels.counted(len(variable), "observation")
    grid = None if variable.records is None else variable.records.geometry
    if grid is not None:
        cells = grid.cells_at(variable.coordinates)
        values = np.full((grid.rows, grid.columns), np.nan)
        values.flat[cells] = variable.values
        space = Space(space.axes, space.captions, geometry=grid, cells=cells)
    field = Field(values, caption.name, caption.legend, scale, note, is_continuous=False)
    panel = field_panel(space, field)
    if not panel.is_map:
        return replace(panel, size=(1.5 * _SIDE, _SIDE))
    shrink = min(1, 1.25 * _SIDE / panel.size[1], 1.7 * _SIDE / panel.size[0])
    return replace(panel, size=(shrink * panel.size[0], shrink * panel.size[1]))


def _histogram(values: Array, caption: ValueCaption, scale: Scale) -> Panel:
    def draw(axes: Any) -> None:
        style = {"color": panels.BLUE, "edgecolor": "white", "linewidth": 0.4}
        if len(scale.classes) == 1:
            half = max(abs(scale.high) / 20, 0.05)
            axes.bar(scale.high, len(values), 2 * half, **style)
            axes.set_xlim(scale.high - 10 * half, scale.high + 10 * half)
        elif scale.classes:
            axes.bar(*np.unique(values, return_counts=True), 0.8, **style)
        else:
            axes.hist(values, _bar_edges(values), **style)

    low, median, high = map(short_number, np.quantile(values, [0, 0.5, 1]))
    note = f"from {low} to {high}, median {median}, mean {short_number(values.mean())}"
    if len(values) > 1:
        deviation = 0.0 if len(scale.classes) == 1 else values.std(ddof=1)
        note += f", standard deviation {short_number(deviation)}"
    return Panel(draw, "histogram", caption.legend, "count", note, size=(_SIDE, _SIDE))


def _bar_edges(values: Array) -> Array:
    """At round numbers. Whole values lie between them, so that each bar has equally many."""
    bars = min(_MOST_BARS, 2 * math.sqrt(len(values)) + 4)
    step = round_step(float(np.ptp(values)) / bars)
    is_whole = step <= 1 and not (values % 1).any()
    step = 1.0 if is_whole else step
    first = math.floor(values.min() / step)
    edges = step * np.arange(first, math.floor(values.max() / step) + 2) - 0.5 * is_whole
    edges[0] = min(edges[0], values.min())
    edges[-1] = max(edges[-1], values.max())
    return edges


def _drawn_from(count: int, most: int) -> str:
    return f"among {most} observations drawn at random" if count > most else ""


def _variograms(look: Exploration, model: Model | None, captions: AxisCaptions) -> list[Panel]:
    variable = look.study.problem.variables[0]
    of_residuals = has_trend([variable]) and not variable.no_residual
    note = joined(
        "of the residuals from the trend" if of_residuals else "",
        _drawn_from(len(variable), MOST_IN_VARIOGRAMS),
    )
    unit = captions.distance_unit
    made = [panels.variogram_panel(look.overall, model, "variogram", distance_unit=unit)]
    if any(map(len, look.directional)):
        made.append(_directions(look, model, unit))
    if look.vertical is not None:
        upright = panels.variogram_panel(look.vertical, model, "vertical variogram")
        made.append(
            replace(upright, xlabel=f"distance along {captions.labels[2]}", ylabel="semivariance")
        )
    return [replace(one, note=joined(one.note, note), size=(_SIDE, _SIDE)) for one in made]


def _directions(look: Exploration, model: Model | None, unit: str) -> Panel:
    def draw(axes: Any) -> None:
        for sample, (name, colour, mark) in zip(look.directional, _DIRECTIONS, strict=True):
            axes.plot(
                sample.distances,
                sample.values,
                color=colour,
                marker=mark,
                markersize=3.5,
                linewidth=1 if model is None else 0,
                label=f"{sample.direction.azimuth:g}° {name}",
            )
            if model is not None:
                axes.plot(*sample.curve(model), color=colour, linewidth=1)
        top = max(value_limits(sample, model)[1] for sample in look.directional if len(sample))
        axes.set(xlim=(0, look.overall.axis_end), ylim=(0, top))
        axes.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False, handlelength=1.4)

    return Panel(
        draw,
        title="variograms by direction",
        note=f"clockwise from north, ± {TOLERANCE:g}°",
        xlabel=with_unit("distance", unit),
        ylabel="semivariance",
    )


def _scatter(
    scatter: LagScatter, variable: Variable, caption: ValueCaption, unit: str, scale: Scale
) -> Panel:
    some = panels.thinned(len(scatter.tails), _MOST_DRAWN_PAIRS)
    x, y = replace(scatter, tails=scatter.tails[some], heads=scatter.heads[some]).both_ways
    low = variable.values.min()
    high = variable.values.max()
    margin = max(abs(high) / 2, 0.5) if len(scale.classes) == 1 else (high - low) / 25

    def draw(axes: Any) -> None:
        panels.dots(axes, x, y)
        axes.set(xlim=(low - margin, high + margin), ylim=(low - margin, high + margin))
        panels.equality_line(axes)

    known = math.isfinite(scatter.correlation) and len(scale.classes) != 1
    return Panel(
        draw,
        title=f"{scatter.low:g} to {scatter.high:g} {unit}".strip() + " apart",
        note=joined(
            f"r = {scatter.correlation:.2f}" if known else "no correlation can be given",
            panels.counted(len(scatter.tails), "pair"),
            _drawn_from(len(variable), MOST_IN_SCATTERS),
        ),
        xlabel=f"{caption.legend} at one end",
        ylabel=f"{caption.legend} at the other",
        size=(_SIDE, _SIDE),
    )
