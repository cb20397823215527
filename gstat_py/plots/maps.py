"""Panels of values where they lie: maps of cells or of points, sections and profiles."""

from __future__ import annotations

import math
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from gstat_py.arrays import Array
from gstat_py.data.geometry import Geometry
from gstat_py.data.longitudes import central_meridian, wrapped
from gstat_py.data.records import Axes
from gstat_py.plots.captions import AxisCaptions
from gstat_py.plots.colours import CHANCES, Scale
from gstat_py.plots.panels import BLUE, GREY, RED, Panel, counted, dots, joined, thinned

_MOST_PIXELS = 1500
_MOST_SITES = 2000  # more marks would hide the map, so then the sites are left out
_MOST_BUBBLES = 5000
_MARGIN = 0.03  # of the longer side, around what a map shows
_NARROWEST = 15  # a map whose sides differ by more is stretched, and says so
_FLATTEST_COSINE = 0.1  # near a pole, degrees of longitude are not drawn narrower than this
_AREA = 14.0  # of a map, in square inches
_LARGEST = (8.0, 5.5)
_PROFILE_SIZE = (6.0, 2.2)


@dataclass(frozen=True)
class Space:
    """Where values lie: in the cells of a grid, or at points."""

    axes: Axes
    captions: AxisCaptions = field(default_factory=AxisCaptions)
    geometry: Geometry | None = None
    points: Array | None = None  # (n, 3)
    cells: Array | None = None  # those of the grid that can have a value, if not all

    @cached_property
    def shown(self) -> Axes:
        """The coordinates that vary: none, one for a profile, or two for a map or section."""
        if (grid := self.geometry) is not None:
            varying = tuple(k for k, count in enumerate((grid.columns, grid.rows)) if count > 1)
            return (0,) if self.axes == (0,) and varying else varying or (0, 1)
        assert self.points is not None
        varying = tuple(k for k in self.axes if len(self.points) and np.ptp(self.points[:, k]))
        return (varying or self.axes)[:2]

    @cached_property
    def _meridian(self) -> float:
        if self.geometry is not None:
            return (self.geometry.left + self.geometry.right) / 2
        assert self.points is not None
        return central_meridian(self.points[:, 0])

    def placed(self, points: Array) -> Array:
        """The points, with longitudes in the turn that the picture shows."""
        return wrapped(points, self._meridian) if self.captions.degrees else points

    @cached_property
    def places(self) -> Array:
        """(n, 3): the place of each value. Only a profile needs them for a grid."""
        if self.geometry is not None:
            return self.geometry.centres(np.arange(self.geometry.size))
        assert self.points is not None
        return self.placed(self.points)

    def holds(self, sites: Array) -> Array:
        """Which sites lie on a profile or section. A map seen from above has them all."""
        keep = np.ones(len(sites), bool)
        if self.shown == (0, 1) or not len(self.places):
            return keep
        for k in set(self.axes) - set(self.shown):
            reach = 0.0
            if self.geometry is not None:
                reach = (self.geometry.dx / 2, self.geometry.dy / 2, math.inf)[k]
            keep &= abs(sites[:, k] - self.places[0, k]) <= reach
        return keep

    @property
    def hides_depth(self) -> bool:
        """Whether points at several heights are seen from above."""
        if self.points is None or 2 in self.shown or not len(self.points):
            return False
        return bool(np.ptp(self.points[:, 2]))

    @cached_property
    def corners(self) -> Array:
        """(2, 2): the lowest and the highest of the two coordinates that a map shows."""
        if (grid := self.geometry) is None:
            points = self.places[:, list(self.shown)]
            return np.array(
                [points.min(axis=0), points.max(axis=0)] if len(points) else [[0, 0]] * 2
            )
        if self.cells is None or not len(self.cells):
            return np.array([[grid.left, grid.bottom], [grid.right, grid.top]])
        rows, columns = np.divmod(self.cells, grid.columns)
        x = grid.left + grid.dx * np.array([columns.min(), columns.max() + 1])
        y = grid.top - grid.dy * np.array([rows.max() + 1, rows.min()])
        return np.column_stack([x, y])


@dataclass(frozen=True)
class Field:
    """Values to show, with the observations behind them."""

    values: Array
    title: str
    legend: str
    scale: Scale
    note: str = ""
    sites: Array = field(default_factory=lambda: np.zeros((0, 3)))
    observed: Array | None = None  # at the sites, if they are on the scale of the values
    is_continuous: bool = True  # a profile joins its values by a line


@dataclass(frozen=True)
class _Frame:
    """The limits and the shape of a map."""

    limits: Array  # as `Space.corners`
    aspect: float  # the length of a unit up, over that of a unit across
    size: tuple[float, float]
    note: str

    @classmethod
    def around(cls, space: Space, sites: Array) -> _Frame:
        low, high = space.corners
        if space.geometry is None and len(sites):
            low = np.minimum(low, sites.min(axis=0))
            high = np.maximum(high, sites.max(axis=0))
        true_aspect = 1.0
        if space.captions.degrees and space.shown == (0, 1):
            true_aspect = 1 / max(math.cos(math.radians((low[1] + high[1]) / 2)), _FLATTEST_COSINE)
        spans = np.where(high > low, high - low, (high - low).max() or 1.0)
        true_ratio = true_aspect * spans[1] / spans[0]
        ratio = float(np.clip(true_ratio, 1 / _NARROWEST, _NARROWEST))
        if 2 in space.shown:  # a height may have another unit, and a section is read stretched
            ratio = float(np.clip(true_ratio, 0.5, 2))
        stretch = ratio / true_ratio
        aspect = true_aspect * stretch
        note = ""
        if round(max(stretch, 1 / stretch), 1) > 1 and 2 not in space.shown:
            side = "height" if stretch > 1 else "width"
            note = f"{side} stretched {float(f'{max(stretch, 1 / stretch):.2g}'):g} times"
        is_full = space.geometry is not None and (
            space.cells is None or len(space.cells) == space.geometry.size
        )
        if not is_full:
            spans = spans + 2 * _MARGIN * max(spans[0], spans[1] * aspect) / np.array([1, aspect])
        ratio = aspect * spans[1] / spans[0]
        width = min(math.sqrt(_AREA / ratio), _LARGEST[0], _LARGEST[1] / ratio)
        middle = (low + high) / 2
        limits = np.array([middle - spans / 2, middle + spans / 2])
        return cls(limits, aspect, (width, width * ratio), note)

    def apply(self, axes: Any) -> None:
        axes.set(xlim=self.limits[:, 0], ylim=self.limits[:, 1], aspect=self.aspect)

    def mark_size(self, count: int, cover: float, largest: float) -> float:
        """In square points, for marks that together cover this share of the frame."""
        return float(np.clip(cover * math.prod(self.size) * 72**2 / max(count, 1), 0.6, largest))


def field_panel(space: Space, field: Field) -> Panel:
    """A map with the sites of the observations on it; in one dimension, a profile."""
    sites = space.placed(field.sites)
    on_it = space.holds(sites)
    observed = None if field.observed is None else field.observed[on_it]
    field = replace(field, sites=sites[on_it], observed=observed)
    if not np.isfinite(field.values).any():
        field = replace(field, note=joined(field.note, "all values are missing"))
    return _map(space, field) if len(space.shown) == 2 else _profile(space, field)


def _map(space: Space, field: Field) -> Panel:
    sites = field.sites[:, list(space.shown)]
    frame = _Frame.around(space, sites)
    inside = ((sites >= frame.limits[0]) & (sites <= frame.limits[1])).all(axis=1)
    sites = sites[inside] if inside.sum() <= _MOST_SITES else sites[:0]

    def draw(axes: Any) -> None:
        if (grid := space.geometry) is not None:
            axes.imshow(
                field.values[thinned(grid.rows, _MOST_PIXELS), thinned(grid.columns, _MOST_PIXELS)],
                extent=(grid.left, grid.right, grid.bottom, grid.top),
                origin="upper",
                interpolation="nearest",
                **field.scale.keywords,
            )
        else:
            rows = np.arange(len(field.values))[thinned(len(field.values), 200_000)]
            rows = rows[np.argsort(space.places[rows, 2], kind="stable")]
            few = len(rows) < 1000
            axes.scatter(
                *space.places[rows].T[list(space.shown)],
                frame.mark_size(len(rows), 0.12 if few else 1.0, 60 if few else 25),
                field.values[rows],
                edgecolors="0.2",
                linewidths=0.3 if few else 0,
                rasterized=not few,
                zorder=2 if few else 1,
                **field.scale.keywords,
            )
        if len(sites):
            size = max(frame.mark_size(len(sites), 0.012, 7), 2.5)
            axes.scatter(*sites.T, size, "white", edgecolors="0.1", linewidths=math.sqrt(size) / 6)
        frame.apply(axes)

    key = _key(len(sites), "○")
    view = "seen from above" if space.hides_depth else ""
    return replace(
        _framed(draw, space, frame, field.title, joined(field.note, view, key)),
        scale=field.scale,
        legend=field.legend,
    )


def _key(count: int, mark: str) -> str:
    return f"{counted(count, 'observation')} ({mark})" if count else ""


def _framed(draw: Any, space: Space, frame: _Frame, title: str, note: str) -> Panel:
    return Panel(
        draw,
        title=title,
        note=joined(note, frame.note),
        xlabel=space.captions.labels[space.shown[0]],
        ylabel=space.captions.labels[space.shown[1]],
        size=frame.size,
        is_map=True,
    )


def _along(space: Space, points: Array) -> tuple[Array, str]:
    """The one coordinate of points on a profile, and its caption."""
    if not space.shown:
        return np.arange(1, len(points) + 1), "record"
    return points[:, space.shown[0]], space.captions.labels[space.shown[0]]


def _profile(space: Space, field: Field) -> Panel:
    x, xlabel = _along(space, space.places)
    order = np.argsort(x, kind="stable")[thinned(len(x), 200_000)]
    sites = _along(space, field.sites)[0] if space.shown else np.zeros(0)
    some = thinned(len(sites))

    def draw(axes: Any) -> None:
        values = field.values.ravel()[order]
        if field.is_continuous:
            marker = "." if len(order) < 60 else ""
            axes.plot(x[order], values, marker=marker, color=BLUE, linewidth=1.2)
        else:
            dots(axes, x[order], values)
        if len(sites) and field.observed is not None:
            size = np.clip(2000 / len(sites), 1, 14)
            axes.scatter(sites[some], field.observed[some], size, "0.1", linewidths=0, zorder=3)
        elif len(sites):
            foot = axes.get_xaxis_transform()
            axes.plot(sites[some], np.zeros_like(sites[some]), "|", color="0.1", transform=foot)
        if field.scale == CHANCES:
            low, high = axes.get_ylim()
            axes.set_ylim(min(low, -0.04), max(high, 1.04))

    key = _key(len(sites), "ticks" if field.observed is None else "●")
    return Panel(
        draw,
        title=field.title,
        note=joined(field.note, key),
        xlabel=xlabel,
        ylabel=field.legend,
        size=_PROFILE_SIZE,
    )


def residual_panel(space: Space, errors: Array, name: str, unit: str) -> Panel:
    """The errors where they were made: the area shows the size, and the colour the sign."""
    title = f"residuals of {name}"
    note = "predicted − observed" + (f", in {unit}" if unit else "")
    rows = np.flatnonzero(np.isfinite(errors))
    rows = rows[thinned(len(rows), _MOST_BUBBLES)]
    rows = rows[np.argsort(-abs(errors[rows]))]
    colours = np.where(errors[rows] < 0, BLUE, RED)
    if len(space.shown) < 2:
        x, xlabel = _along(space, space.places)

        def draw_profile(axes: Any) -> None:
            axes.scatter(x[rows], errors[rows], 14, colours, linewidths=0)
            axes.axhline(0, color=GREY, linewidth=0.7)

        return Panel(draw_profile, title, xlabel, "residual", note, size=(4.6, 3.6))
    frame = _Frame.around(space, np.zeros((0, 2)))
    largest = float(abs(errors[rows]).max(initial=0))
    area = max(frame.mark_size(len(rows), 0.45, 200), 15) / (largest or 1.0)

    def draw(axes: Any) -> None:
        x, y = space.places[rows].T[list(space.shown)]
        sizes = np.maximum(area * abs(errors[rows]), 2)
        axes.scatter(x, y, sizes, colours, edgecolors="white", linewidths=0.3)
        for key in dict.fromkeys(float(f"{largest * part:.1g}") for part in (1, 0.3, -0.3, -1)):
            label = f"{key:+g}".replace("-", "−")
            axes.scatter([], [], max(area * abs(key), 2), BLUE if key < 0 else RED, label=label)
        axes.legend(loc="center left", bbox_to_anchor=(1, 0.5), frameon=False, labelspacing=1.2)
        frame.apply(axes)

    return _framed(draw, space, frame, title, note)
