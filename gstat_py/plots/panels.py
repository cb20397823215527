"""A panel as a value, and the panels that are charts."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from gstat_py.arrays import Array
from gstat_py.models.model import Model
from gstat_py.plots.colours import Scale, scale_for
from gstat_py.plots.gnuplot import Style, value_limits
from gstat_py.prediction.validation import Validation
from gstat_py.variogram.table import SampleVariogram

MOST_MARKS = 50_000  # more would only cover each other
BLUE = "#2166ac"
RED = "#b2182b"
GREY = "0.4"


@dataclass(frozen=True)
class Label:
    """A text that is put beside a point if there is room."""

    x: float
    y: float
    text: str


@dataclass(frozen=True)
class Panel:
    """`draw` puts the marks on matplotlib axes. The layout adds all that holds a user's words."""

    draw: Callable[[Any], None]
    title: str
    xlabel: str
    ylabel: str
    note: str = ""  # a smaller line under the title
    size: tuple[float, float] = (3.6, 3.2)  # of the frame, in inches
    is_map: bool = False
    scale: Scale | None = None  # for a colour bar
    legend: str = ""  # what its colours stand for
    labels: tuple[Label, ...] = ()
    rows: tuple[str, ...] = ()  # names in place of the numbers 0, 1, ... on the vertical axis
    starts_row: bool = False  # if no panel does, the layout chooses the rows


def thinned(count: int, most: int = MOST_MARKS) -> slice:
    """Every so many, to leave at most this number."""
    return slice(None, None, max(1, -(-count // most)))


def short_number(value: float) -> str:
    """With four digits, but 15000 and not 1.5e+04."""
    return f"{float(f'{value:.4g}'):g}"


def with_unit(name: str, unit: str) -> str:
    """Such as `distance (m)`."""
    return f"{name} ({unit})" if unit else name


def counted(count: int, thing: str) -> str:
    """Such as `1 pair` or `57 pairs`."""
    return f"{count} {thing}{'s' * (count != 1)}"


def joined(*parts: str) -> str:
    """The parts of a note."""
    return "; ".join(filter(None, parts))


def dots(axes: Any, x: Array, y: Array) -> None:
    """A scatter whose marks get smaller as they get more."""
    some = thinned(len(x))
    size = np.clip(3000 / max(len(x), 1), 1.5, 16)
    alpha = 0.8 if len(x) < 2000 else 0.4
    axes.scatter(x[some], y[some], size, BLUE, linewidths=0, alpha=alpha, rasterized=len(x) > 2000)


def equality_line(axes: Any) -> None:
    """Give both axes one range, and draw where they are equal."""
    low, high = np.transpose([axes.get_xlim(), axes.get_ylim()])
    limits = (low.min(), high.max())
    axes.plot(limits, limits, color=GREY, linewidth=0.7, zorder=0)
    axes.set(xlim=limits, ylim=limits)
    axes.set_box_aspect(1)


def variogram_panel(
    sample: SampleVariogram,
    model: Model | None,
    title: str,
    style: Style | None = None,
    distance_unit: str = "",
) -> Panel:
    """The estimates with their numbers of pairs, and the model as a line."""
    style = style or Style()
    if model is not None and sample.is_covariogram and not model.bounded:
        model = None
    banded = (
        model is not None
        and not sample.direction.restricts
        and any(term.anisotropy for term in model.terms)
    )

    def draw(axes: Any) -> None:
        some = thinned(len(sample))
        many = len(sample) > style.dots
        x = sample.distances[some]
        y = sample.values[some]
        axes.scatter(x, y, 2 if many else 20, BLUE, linewidths=0, zorder=3, rasterized=many)
        low, high = value_limits(sample, model)
        if model is not None and banded:
            distances = sample.curve(model)[0]
            turned = [replace(sample.direction, azimuth=angle) for angle in range(0, 180, 2)]
            curves = np.array([replace(sample, direction=d).curve(model)[1] for d in turned])
            edges = np.array([curves.min(axis=0), curves.max(axis=0)])
            axes.fill_between(distances, *edges, color=RED, alpha=0.12, linewidth=0)
            axes.plot(distances, edges.T, color=RED, linewidth=1)
            high = max(high, 1.1 * edges.max())
        elif model is not None:
            axes.plot(*sample.curve(model), color=RED, linewidth=1.3)
        axes.set(xlim=(0, sample.axis_end), ylim=(low, high))

    note = "" if model is None else model.text(short_number)
    return Panel(
        draw,
        title=title,
        note=joined(note, "the band spans all horizontal directions" if banded else ""),
        xlabel=with_unit("distance", distance_unit),
        ylabel=sample.quantity,
        labels=tuple(map(Label, sample.distances, sample.values, style.labels(sample))),
    )


def model_panel(model: Model, title: str = "variogram model") -> Panel:
    """A model alone, out to three times its longest range."""
    reach = 3 * max(term.range for term in model.terms) or 1.0
    none = np.zeros(0)
    empty = SampleVariogram("semivariogram", none, none, none, np.zeros((0, 2)), reach, None)
    return variogram_panel(empty, model, title)


def agreement_panel(validation: Validation, name: str, caption: str) -> Panel:
    """Observed against predicted, with the line on which they would be equal."""

    def draw(axes: Any) -> None:
        dots(axes, validation.predicted, validation.observed)
        equality_line(axes)

    scores = (
        f"RMSE {short_number(validation.rmse)}, mean error {short_number(validation.mean_error)}"
    )
    if np.isfinite(validation.correlation):
        scores += f", r = {validation.correlation:.3f}"
    return Panel(
        draw,
        title=f"cross validation of {name}",
        note=scores if np.isfinite(validation.rmse) else "no observation could be predicted",
        xlabel=f"predicted {caption}",
        ylabel=f"observed {caption}",
        size=(3.6, 3.6),
    )


def design_panel(spacings: Array, sizes: Array, errors: Array, title: str) -> Panel:
    """Kriging standard errors by sample spacing and block size."""
    scale = scale_for([errors])

    def draw(axes: Any) -> None:
        axes.pcolormesh(spacings, sizes, errors.T, shading="nearest", **scale.keywords)

    return Panel(
        draw,
        title=title,
        xlabel="sample spacing",
        ylabel="block size",
        scale=scale,
        legend="kriging standard error",
    )
