"""Panels on a figure, lettered so that no text is cut or meets another.

Each panel has its size in inches from the start. So its texts can be measured and fitted at once,
and the figure then grows around them.
"""

from __future__ import annotations

import io
import logging
import math
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from itertools import product
from typing import Any

import matplotlib.style
import numpy as np
from matplotlib import font_manager
from matplotlib.backends.backend_agg import FigureCanvasAgg, RendererAgg
from matplotlib.cm import ScalarMappable
from matplotlib.figure import Figure
from matplotlib.transforms import Bbox

from gstat_py.arrays import Array
from gstat_py.plots.fonts import Fonts, wrapped
from gstat_py.plots.panels import Panel
from gstat_py.plots.ticks import number_text, set_ticks

_MOST_PANELS = 36
_DOTS = 150  # in an inch
_STYLE: Any = {
    "font.size": 9,
    "axes.titlesize": 11,
    "axes.linewidth": 0.6,
    "axes.edgecolor": "0.35",
    "xtick.labelsize": 8,
    "ytick.labelsize": 8,
    "xtick.major.width": 0.6,
    "ytick.major.width": 0.6,
    "legend.fontsize": 8,
    "legend.title_fontsize": 8,
}
# In inches
_MARGIN = 0.14  # around each panel with its texts
_LEAST_HEIGHT = 1.6  # of a map whose numbers read upwards
_LEAST_LINE = 2.2  # a text may be this long beside a shorter axis
_BAR = 0.13  # the thickness of a colour bar
_BAR_LENGTHS = (1.6, 3.6)

_WIDE = 0.45  # a lower panel has its colour bar beneath
_SHAPE = 1.6  # the width of a figure over its height, that the number of columns aims at
_MARK = 2.6  # in points: how far a label keeps from the middle of any mark
_PLATE = {"boxstyle": "round,pad=0.15", "facecolor": "white", "alpha": 0.8, "linewidth": 0}
_SIDES = ((1, -1), (1, 1), (-1, 1), (-1, -1), (0, -1), (0, 1), (1, 0), (-1, 0))


class NotebookFigure(Figure):
    """A figure that a notebook shows even if pyplot was never imported."""

    def _repr_png_(self) -> bytes:
        return rendered(self, "png", dots=100)


@contextmanager
def _own_style() -> Iterator[None]:
    """Ours in place of the user's, for a while, and without matplotlib's remarks."""
    logger = logging.getLogger("matplotlib")
    level = logger.level
    logger.setLevel(logging.ERROR)
    try:
        with (
            matplotlib.style.context(["default", _STYLE]),
            warnings.catch_warnings(action="ignore"),
        ):
            yield
    finally:
        logger.setLevel(level)


def rendered(figure: Figure, kind: str, dots: int = _DOTS) -> bytes:
    """The content of a file of this type."""
    content = io.BytesIO()
    with _own_style():
        figure.savefig(content, format=kind, dpi=dots)
    return content.getvalue()


def figure_of(panels: Sequence[Panel], warn: Callable[[str], None]) -> Figure:
    """A new figure, unknown to pyplot."""
    if len(panels) > _MOST_PANELS:
        warn(f"the picture shows the first {_MOST_PANELS} of {len(panels)} panels")
        panels = panels[:_MOST_PANELS]
    fonts = Fonts()
    with _own_style():
        figure = NotebookFigure((1, 1), dpi=_DOTS)
        FigureCanvasAgg(figure)
        shrink = 1 if len(panels) <= 6 else 0.8
        all_axes = []
        for panel in panels:
            width, height = panel.size
            axes = figure.add_axes((0, 0, shrink * width, shrink * height))
            _Drawing(axes, panel, fonts).complete(has_room=True)
            all_axes.append(axes)
        _arrange(figure, all_axes, [panel.starts_row for panel in panels])
    fonts.report(warn)
    return figure


def draw_onto(
    all_axes: Sequence[Any], panels: Sequence[Panel], warn: Callable[[str], None]
) -> Figure:
    """Draw on the user's axes, in the user's style. The result is their figure."""
    fonts = Fonts()
    for axes, panel in zip(all_axes, panels, strict=False):
        _Drawing(axes, panel, fonts).complete(has_room=False)
    fonts.report(warn)
    return all_axes[0].figure.figure  # the whole one, if the axes are on a subfigure


def _arrange(figure: Figure, all_axes: list[Any], starts_row: list[bool]) -> None:
    """Put the panels in rows and columns, with their frames in line, and fit the figure."""
    sizes = np.array([axes.bbox.size for axes in all_axes]) / figure.dpi
    # From the upper left corner of each frame: to the left, right, top and bottom of its texts
    reaches = np.zeros((len(all_axes), 4))
    for reach, axes in zip(reaches, all_axes, strict=True):
        box = axes.get_tightbbox()
        x = axes.bbox.x0
        y = axes.bbox.y1
        reach[:] = np.array([x - box.x0, box.x1 - x, box.y1 - y, y - box.y0]) / figure.dpi + _MARGIN
    if any(starts_row):
        rows = np.cumsum(starts_row)
        columns = np.arange(len(rows)) - np.searchsorted(rows, rows)
    else:
        rows, columns = np.divmod(np.arange(len(reaches)), _best_columns(reaches))
    left, right, top, bottom = _grid(reaches, rows, columns)
    width = (left + right).sum()
    height = (top + bottom).sum()
    figure.set_size_inches(width, height)
    lefts = np.cumsum(left + right) - right
    tops = height - (np.cumsum(top + bottom) - bottom)
    for axes, (across, up), row, column in zip(all_axes, sizes, rows, columns, strict=True):
        corner = (lefts[column] / width, (tops[row] - up) / height)
        axes.set_position((*corner, across / width, up / height))


def _grid(reaches: Array, rows: Array, columns: Array) -> tuple[Array, ...]:
    """The reach of each column to the left and right, and of each row up and down."""
    cells = np.zeros((rows.max() + 1, columns.max() + 1, 4))
    cells[rows, columns] = reaches
    return *cells.max(axis=0).T[:2], *cells.max(axis=1).T[2:]


def _best_columns(reaches: Array) -> int:
    """The number that suits a screen, and leaves few places empty."""

    def fault(columns: int) -> float:
        left, right, top, bottom = _grid(reaches, *np.divmod(np.arange(len(reaches)), columns))
        shape = (left + right).sum() / (top + bottom).sum()
        empty = -len(reaches) % columns / len(reaches)
        return abs(math.log(shape / _SHAPE)) + 3 * empty

    return min(range(1, len(reaches) + 1), key=fault)


class _Drawing:
    """One panel on its axes."""

    def __init__(self, axes: Any, panel: Panel, fonts: Fonts) -> None:
        self.axes = axes
        self.panel = panel
        self.fonts = fonts
        self.dpi = axes.figure.dpi
        self.renderer = RendererAgg(1, 1, self.dpi)

    def complete(self, has_room: bool) -> None:
        """Unless it `has_room` around the axes, a colour bar takes some of theirs."""
        axes = self.axes
        panel = self.panel
        panel.draw(axes)
        axes.apply_aspect()
        width, height = axes.bbox.size / self.dpi
        upwards = panel.is_map and height >= _LEAST_HEIGHT
        set_ticks(axes.xaxis, lengthwise=True)
        if panel.rows:
            axes.set_yticks(range(len(panel.rows)), [""] * len(panel.rows))
            labels = axes.get_yticklabels()
            for label, name in zip(labels, panel.rows, strict=True):
                self._write(label, name, math.inf)
            axes.set_yticklabels([label.get_text() for label in labels])
        else:
            set_ticks(axes.yaxis, lengthwise=upwards)
        if upwards:
            axes.tick_params(axis="y", labelrotation=90)
            for label in axes.get_yticklabels():
                label.set_verticalalignment("center")
        self._write(axes.xaxis.label, panel.xlabel, width)
        self._write(axes.yaxis.label, panel.ylabel, height)
        if panel.scale is not None:
            self._colour_bar(has_room)
            axes.apply_aspect()
        self._head(axes.bbox.width / self.dpi)
        self._place_labels()

    def _write(self, text: Any, words: str, inches: float) -> None:
        """Set a user's words as they are, in fonts that have them, on lines of this length."""
        words = self.fonts.drawable(words)
        text.set(parse_math=False, usetex=False)
        if not words.isascii():
            families = [*text.get_fontfamily(), *map(_family_of, self.fonts.files)]
            text.set_fontfamily(list(dict.fromkeys(families)))

        def measure(line: str) -> float:
            font = text.get_fontproperties()
            return self.renderer.get_text_width_height_descent(line, font, False)[0] / self.dpi

        text.set_text("\n".join(wrapped(words, max(inches, _LEAST_LINE), measure)))

    def _head(self, width: float) -> None:
        """The title, and the smaller line beneath it."""
        axes = self.axes
        pad = 6.0
        if self.panel.note:
            note = axes.annotate(
                "",
                (0.5, 1),
                (0, 5),
                xycoords="axes fraction",
                textcoords="offset points",
                horizontalalignment="center",
                verticalalignment="bottom",
                fontsize="small",
                alpha=0.7,
            )
            self._write(note, self.panel.note, width)
            pad += 4 + note.get_window_extent(self.renderer).height * 72 / self.dpi
        self._write(axes.set_title("", pad=pad, y=1), self.panel.title, width)

    def _colour_bar(self, has_room: bool) -> None:
        axes = self.axes
        scale = self.panel.scale
        assert scale is not None
        width, height = axes.bbox.size / self.dpi
        beneath = height < _WIDE * width
        length = float(np.clip(width if beneath else height, *_BAR_LENGTHS))
        if scale.classes and not beneath:
            length = min(length, 0.3 * len(scale.classes))
        place: dict[str, Any] = {"ax": axes}
        if has_room and beneath:
            texts = (axes.bbox.y0 - axes.xaxis.get_tightbbox().y0) / self.dpi
            box = ((width - length) / 2, -texts - 2 * _BAR, length, _BAR)
            place = {"cax": axes.inset_axes(np.divide(box, (width, height) * 2))}
        elif has_room:
            box = (width + _BAR, (height - length) / 2, _BAR, length)
            place = {"cax": axes.inset_axes(np.divide(box, (width, height) * 2))}
        bar = axes.figure.colorbar(
            ScalarMappable(**scale.keywords),
            orientation="horizontal" if beneath else "vertical",
            extend=scale.beyond,
            **place,
        )
        axis = bar.ax.xaxis if beneath else bar.ax.yaxis
        set_ticks(axis, lengthwise=beneath)
        if scale.classes:
            middles = (scale.class_bounds[1:] + scale.class_bounds[:-1]) / 2
            bar.set_ticks(middles, labels=list(map(number_text, scale.classes)))
        self._write(axis.label, self.panel.legend, length)

    def _place_labels(self) -> None:
        """Each beside its point, where it covers no other label or point; else it is left out."""
        axes = self.axes
        labels = self.panel.labels
        if not labels:
            return
        places = axes.transData.transform([(label.x, label.y) for label in labels])
        step = _MARK * self.dpi / 72
        centred = self.panel.is_map
        taken = [] if centred else [Bbox([place - step, place + step]) for place in places]
        lines = [line.get_transform().transform_path(line.get_path()) for line in axes.lines]
        for label in labels:
            text = axes.annotate(
                "",
                (label.x, label.y),
                (0, 0),
                textcoords="offset points",
                horizontalalignment="center",
                verticalalignment="center",
                fontsize="small" if centred else "x-small",
                alpha=1 if centred else 0.7,
                bbox=_PLATE if centred else None,
                annotation_clip=False,
            )
            self._write(text, label.text, 0)
            box = text.get_window_extent(self.renderer).padded(0.5)
            shifts = np.array([(0, 0), *_SIDES] if centred else _SIDES) * (box.size / 2 + step + 1)
            for avoided, shift in product((lines, []), shifts):
                moved = box.translated(*shift)
                inside = all(axes.bbox.contains(*corner) for corner in moved.get_points())
                crossed = any(line.intersects_bbox(moved, filled=False) for line in avoided)
                if inside and not crossed and not moved.count_overlaps(taken):
                    text.set_position(shift * 72 / self.dpi)
                    taken.append(moved)
                    break
            else:
                text.remove()


def _family_of(path: str) -> str:
    """The name of a font, which matplotlib is told of if it does not know the file."""
    manager = font_manager.fontManager
    if not any(font.fname == path for font in manager.ttflist):
        manager.addfont(path)
    return next(font.name for font in manager.ttflist if font.fname == path)
