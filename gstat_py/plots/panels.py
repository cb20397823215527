"""The panels of a figure, each drawn on a matplotlib `Axes`."""

from __future__ import annotations

import textwrap
from dataclasses import dataclass
from typing import Any

import numpy as np

from gstat_py.arrays import Array
from gstat_py.data.geometry import Geometry
from gstat_py.data.records import Axes
from gstat_py.errors import printable
from gstat_py.models.model import Model
from gstat_py.plots.gnuplot import Style, value_limits
from gstat_py.prediction.validation import Validation
from gstat_py.variogram.table import SampleVariogram

_MOST_PIXELS = 1500
_MOST_MARKS = 5000
_BLUE, _RED = "#2166ac", "#b2182b"


def size_for(rows: int, columns: int) -> tuple[float, float]:
    """In inches, for a grid of panels."""
    return 4.8 * columns, 4.3 * rows


def _title(panel: Any, text: str) -> None:
    panel.set_title("\n".join(textwrap.fill(line, 48) for line in printable(text).split("\n")))


def _thinned(count: int, most: int = _MOST_MARKS) -> slice:
    return slice(None, None, max(1, -(-count // most)))


@dataclass(frozen=True)
class Space:
    """Where values lie: in the cells of a grid, or at points."""

    axes: Axes
    geometry: Geometry | None = None
    points: Array | None = None
    names: tuple[str, str, str] = ("x", "y", "z")

    def frame(self, panel: Any) -> None:
        """Label the axes of a map, and make their scales equal."""
        panel.set(xlabel=self.names[self.axes[0]], ylabel=self.names[self.axes[1]], aspect="equal")
        panel.locator_params(nbins=4)
        panel.tick_params(axis="y", labelrotation=90)
        for label in panel.get_yticklabels():
            label.set_verticalalignment("center")

    def along(self, points: Array) -> tuple[Array, str]:
        """The one coordinate of points that are not on a plane, and its name."""
        if not self.axes:
            return np.arange(1, len(points) + 1), "record"
        return points[:, self.axes[0]], self.names[self.axes[0]]


@dataclass(frozen=True)
class Field:
    """Values to show in colour."""

    values: Array
    title: str
    quantity: str
    colours: str = "viridis"
    limits: tuple[float, float] | tuple[None, None] = (None, None)


def draw_field(panel: Any, space: Space, field: Field, observations: Array) -> None:
    """A map with the (n, 3) sample locations on it; in one dimension, a profile."""
    _title(panel, field.title)
    values = field.values
    colouring = {"cmap": field.colours, "vmin": field.limits[0], "vmax": field.limits[1]}
    if (g := space.geometry) is not None:
        shown = values[_thinned(g.rows, _MOST_PIXELS), _thinned(g.columns, _MOST_PIXELS)]
        image = panel.imshow(
            shown, extent=(g.left, g.right, g.bottom, g.top), interpolation="nearest", **colouring
        )
        if len(observations) and (g.cells_at(observations) >= 0).any():
            panel.set_autoscale_on(False)
    else:
        assert space.points is not None
        some = _thinned(len(values), 20 * _MOST_MARKS)
        if len(space.axes) < 2:
            x, label = space.along(space.points)
            order = np.argsort(x[some], kind="stable")
            panel.plot(
                x[some][order], values[some][order], ".-" if len(order) < 100 else "-", color=_BLUE
            )
            panel.set(xlabel=label, ylabel=printable(field.quantity))
            return
        x, y = space.points[some].T[list(space.axes[:2])]
        image = panel.scatter(
            x,
            y,
            np.clip(2e4 / max(len(x), 1), 1, 70),
            values[some],
            linewidths=0,
            rasterized=True,
            **colouring,
        )
    x, y = observations[_thinned(len(observations))].T[list(space.axes[:2])]
    size = np.clip(1200 / max(len(x), 1), 0.5, 9)
    panel.scatter(
        x,
        y,
        size,
        "white" if size > 3 else "black",
        edgecolors="black",
        linewidths=0.5 * (size > 3),
    )
    space.frame(panel)
    panel.figure.colorbar(image, ax=panel, label=printable(field.quantity))


def draw_variogram(
    panel: Any, sample: SampleVariogram, model: Model | None, title: str, style: Style
) -> None:
    """The estimates with their numbers of pairs, and the model as a line."""
    some = _thinned(len(sample), 10 * _MOST_MARKS)
    dots = len(sample) > style.dots
    panel.scatter(
        sample.distances[some],
        sample.values[some],
        2 if dots else 22,
        _BLUE,
        linewidths=0,
        zorder=3,
        rasterized=dots,
    )
    for label, h, value in zip(style.labels(sample), sample.distances, sample.values, strict=False):
        panel.annotate(
            label, (h, value), (3, -9), textcoords="offset points", fontsize=6.5, color="0.35"
        )
    if model is not None:
        panel.plot(*sample.curve(model), color=_RED, linewidth=1.3)
    _title(panel, title + ("" if model is None else "\n" + model.text("%.4g".__mod__)))
    panel.set(
        xlabel="distance",
        ylabel=sample.quantity,
        xlim=(0, sample.axis_end),
        ylim=value_limits(sample, model),
    )
    panel.set_box_aspect(1)


def draw_agreement(panel: Any, validation: Validation, name: str) -> None:
    """Observed against predicted, with the line on which they would be equal."""
    v = validation
    some = _thinned(len(validation.observed), 10 * _MOST_MARKS)
    panel.scatter(
        v.predicted[some],
        v.observed[some],
        np.clip(3000 / max(len(v.observed), 1), 1, 18),
        _BLUE,
        linewidths=0,
    )
    low, high = np.transpose([panel.get_xlim(), panel.get_ylim()])
    limits = low.min(), high.max()
    panel.plot(limits, limits, color="0.4", linewidth=0.8, zorder=0)
    name = printable(name)
    panel.set(
        xlabel=f"predicted {name}",
        ylabel=f"observed {name}",
        xlim=limits,
        ylim=limits,
        aspect="equal",
    )
    _title(
        panel,
        f"cross validation of {name}\nRMSE {v.rmse:.4g}, mean error {v.mean_error:.2g}, r = "
        f"{v.correlation:.3f}",
    )


def draw_bubbles(panel: Any, space: Space, errors: Array, name: str) -> None:
    """The errors where they were made: the area shows the size, and the colour the sign."""
    assert space.points is not None
    _title(panel, f"residuals of {name}\n(predicted − observed)")
    if len(space.axes) < 2:
        x, label = space.along(space.points)
        panel.scatter(x, errors, 14, np.where(errors < 0, _BLUE, _RED))
        panel.axhline(0, color="0.4", linewidth=0.8)
        panel.set(xlabel=label, ylabel="residual")
        return
    rows = np.flatnonzero(~np.isnan(errors))
    rows = rows[_thinned(len(rows))]
    rows = rows[np.argsort(-abs(errors[rows]))]
    largest = float(abs(errors[rows]).max(initial=0)) or 1.0
    scale = np.clip(3e4 / max(len(rows), 1), 15, 200) / largest
    x, y = space.points[rows].T[list(space.axes[:2])]
    panel.scatter(
        x,
        y,
        scale * abs(errors[rows]),
        np.where(errors[rows] < 0, _BLUE, _RED),
        edgecolors="white",
        linewidths=0.4,
    )
    for key in (float(f"{largest * part:.1g}") for part in (1, 0.3, -0.3, -1)):
        panel.scatter([], [], scale * abs(key), _BLUE if key < 0 else _RED, label=f"{key:+g}")
    panel.legend(loc="center left", bbox_to_anchor=(1, 0.5), frameon=False, labelspacing=1.2)
    space.frame(panel)


def draw_design(panel: Any, spacings: Array, sizes: Array, errors: Array, title: str) -> None:
    """Kriging standard errors by sample spacing and block size."""
    image = panel.pcolormesh(spacings, sizes, errors.T, shading="nearest")
    panel.figure.colorbar(image, ax=panel, label="kriging standard error")
    panel.set(xlabel="sample spacing", ylabel="block size")
    _title(panel, title)
