"""Maps and points in classes, as XFig 3.2 text."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from gstat_py.arrays import Array
from gstat_py.formats.grids.grid import Grid
from gstat_py.plots.palettes import class_numbers, hexadecimal

_GREY, _FIRST_CLASS = 32, 33  # colour numbers
_HEADER = "#FIG 3.2\nLandscape\nCenter\nMetric\nA4\n100.00\nSingle\n-2\n1200 2\n0 32 #c0c0c0\n"


@dataclass(frozen=True)
class Style:
    """Classes and their legend."""

    bounds: Array
    colours: Array
    label_classes: bool  # else the bounds
    radius: int  # of a point


@dataclass(frozen=True)
class _Page:
    left: float
    bottom: float
    side: float

    def at(self, x: float, y: float) -> tuple[int, int]:
        across = 4500 * (x - self.left) / self.side
        up = 4500 * (y - self.bottom) / self.side
        return math.floor(2250 + across + 1e-7), math.floor(6750 - up + 1e-7)


def drawing(shown: Grid | Array, behind: Grid | None, style: Style) -> Iterator[str]:
    """The file, for a grid or for rows of x, y and a value."""
    yield _HEADER
    yield from (f"0 {_FIRST_CLASS + k} #{hexadecimal(c)}\n" for k, c in enumerate(style.colours))
    if isinstance(shown, Grid):
        g = shown.geometry
        page = _Page(g.left, g.bottom, max(g.columns * g.dx, g.rows * g.dy))
        colours = np.where(
            np.isnan(shown.values), np.nan, _FIRST_CLASS + class_numbers(shown.values, style.bounds)
        )
        yield from _runs(shown.with_values(colours), page)
    else:
        page = _Page(shown[:, 0].min(), shown[:, 1].min(), np.ptp(shown[:, :2], axis=0).max() or 1)
        for point, k in zip(
            shown, _FIRST_CLASS + class_numbers(shown[:, 2], style.bounds), strict=True
        ):
            (x, y) = page.at(point[0], point[1])
            r = style.radius
            yield f"1 3 0 1 0 {k} 100 0 20 0.000 1 0.000 {x} {y} {r} {r} {x} {y} {x + r} {y}\n"
    if behind is not None:
        yield from _runs(behind, page, _GREY)
    yield from _legend(style)


def _box(corner: tuple[int, int], opposite: tuple[int, int], colour: int, outline: int = 0) -> str:
    (a, b) = corner
    (c, d) = opposite
    depth = 900 if colour == _GREY else 100
    head = f"2 2 0 {outline} 0 {colour} {depth} 0 20 0.000 0 0 -1 0 0 5"
    return f"{head}\n\t  {a} {b} {c} {b} {c} {d} {a} {d} {a} {b}\n"


def _runs(grid: Grid, page: _Page, colour: int | None = None) -> Iterator[str]:
    """A box for each run of equal cells, whose value is its colour unless that is given."""
    g = grid.geometry
    for r, row in enumerate(grid.values):
        for first, last in pairwise([0, *(np.flatnonzero(row[1:] != row[:-1]) + 1), g.columns]):
            if not np.isnan(row[first]):
                corner = page.at(g.left + first * g.dx, g.top - r * g.dy)
                yield _box(
                    corner,
                    page.at(g.left + last * g.dx, g.top - (r + 1) * g.dy),
                    colour or int(row[first]),
                )


def _legend(style: Style) -> Iterator[str]:
    step, top = (360, 2475) if style.label_classes else (225, 2320)
    for k in range(len(style.colours)):
        yield _box((6975, 2250 + step * k), (7470, 2475 + step * k), _FIRST_CLASS + k, outline=1)
    labels = [f"{bound:g}" for bound in style.bounds]
    for k, label in enumerate(map(" - ".join, pairwise(labels)) if style.label_classes else labels):
        yield f"4 0 0 100 0 16 12 0.0000 4 135 1335 7560 {top + step * k} {label}\\001\n"
