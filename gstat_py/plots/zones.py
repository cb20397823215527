"""Panels of the means of zones."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from gstat_py.analysis.quantities import Quantity
from gstat_py.arrays import Array
from gstat_py.data.geometry import Geometry
from gstat_py.data.zones import Zones
from gstat_py.plots.captions import ValueCaption
from gstat_py.plots.panels import BLUE, GREY, RED, Label, Panel, thinned

MOST_NAMED = 40  # more zones have their maps, but no names and no chart
_MOST_BORDERS = 200_000  # sides of cells
_ROW_HEIGHT = 0.3  # inches
_QUANTILE_MARKS = "><^vsD"


def zone_of_cells(zones: Zones, geometry: Geometry, cells: Array) -> Array:
    """(rows, columns): the zone of each of these cells, or −1. Where they overlap, the smallest."""
    painted = np.full(geometry.size, -1)
    for number in np.argsort([-len(own) for own in zones.cells], kind="stable"):
        painted[zones.cells[number]] = number
    numbers = np.full(geometry.size, -1)
    numbers[cells] = painted[cells]
    return numbers.reshape(geometry.rows, geometry.columns)


def with_borders(panel: Panel, numbers: Array, geometry: Geometry, names: Array) -> Panel:
    """A map with the borders of the zones, and their names."""
    if not panel.is_map:
        return panel
    padded = np.pad(numbers, 1, constant_values=-1)
    upright = np.argwhere(padded[1:-1, 1:] != padded[1:-1, :-1])[:, ::-1]
    level = np.argwhere(padded[1:, 1:-1] != padded[:-1, 1:-1])[:, ::-1]
    starts = np.concatenate([upright, level])
    ends = np.concatenate([upright + np.array([0, 1]), level + np.array([1, 0])])
    sides = np.stack([starts, ends], axis=1) * [geometry.dx, -geometry.dy]
    sides += [geometry.left, geometry.top]

    def draw(axes: Any) -> None:
        from matplotlib.collections import LineCollection

        panel.draw(axes)
        if len(sides) <= _MOST_BORDERS:
            lines = LineCollection(list(sides), colors="0.1", linewidths=0.6, capstyle="projecting")
            axes.add_collection(lines, autolim=False)

    labels = []
    for number, name in enumerate(names if len(names) <= MOST_NAMED else ()):
        centres = geometry.centres(np.flatnonzero(numbers == number))
        if len(centres):
            x, y, _ = centres[((centres - centres.mean(axis=0)) ** 2).sum(axis=1).argmin()]
            labels.append(Label(x, y, str(name)))
    return replace(panel, draw=draw, labels=tuple(labels))


def zone_chart(names: Array, summaries: dict[Quantity, Array], caption: ValueCaption) -> Panel:
    """A row for each zone, with all that is known of one variable's mean there."""
    rows = np.arange(len(names))
    by_kind = {quantity.kind: values for quantity, values in summaries.items()}
    quantiles = {q.parameter: values for q, values in summaries.items() if q.kind == "quantile"}

    def draw(axes: Any) -> None:
        if "realisation" in by_kind:
            drawn = by_kind["realisation"].reshape(-1, len(rows))
            drawn = drawn[thinned(len(drawn), 500)]
            y = np.broadcast_to(rows, drawn.shape)
            axes.scatter(drawn, y, 60, GREY, marker="|", alpha=0.3, label="realisations")
        if "mean" in by_kind:
            deviations = by_kind.get("deviation")
            label = "mean" if deviations is None else "mean ± standard\ndeviation"
            axes.errorbar(by_kind["mean"], rows, xerr=deviations, fmt="o", color=BLUE, label=label)
        for k, (level, values) in enumerate(quantiles.items()):
            marker = _QUANTILE_MARKS[k % len(_QUANTILE_MARKS)]
            axes.scatter(
                values, rows, 22, RED, marker=marker, zorder=3, label=f"{level:g} quantile"
            )
        axes.set_ylim(len(rows) - 0.5, -0.5)
        axes.grid(axis="y", color="0.92")
        axes.set_axisbelow(True)
        axes.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False)

    return Panel(
        draw,
        title=f"{caption.name}: the mean of each zone",
        xlabel=caption.legend,
        ylabel="zone",
        size=(3.2, max(1.6, _ROW_HEIGHT * len(rows))),
        rows=tuple(map(str, names)),
    )
