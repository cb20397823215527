"""Actions that convert, cut, combine and compare maps."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import click
import numpy as np

from gstat_py.arrays import Array
from gstat_py.cli import console
from gstat_py.cli.actions.common import action, startup_settings
from gstat_py.data.geometry import Geometry
from gstat_py.errors import GstatError, NotAllowedError
from gstat_py.formats.files import Files
from gstat_py.formats.grids.catalogue import read_grid, write_grid
from gstat_py.formats.grids.gdal import GEOTIFF
from gstat_py.formats.grids.grid import Grid, require_same_geometry
from gstat_py.formats.replacing import check_conversion, check_series
from gstat_py.formats.text import read_integer, read_real

LETTERS: dict[str, tuple[str, dict[str, str]]] = {
    "a": ("ascii grid", {}),
    "f": ("float grid", {}),
    "i": ("Idrisi", {"file type": "ascii"}),
    "b": ("Idrisi", {"file type": "binary"}),
    "d": ("Surfer", {}),
    "e": ("ER-Mapper", {}),
    "c": ("PCRaster", {}),
    "n": ("GMT", {}),
    "g": ("GSLIB", {}),
    "G": ("gnuplot", {}),
    "t": ("GDAL", GEOTIFF),
}
_TYPES = (
    "a ascii grid, f float grid, i ascii Idrisi, b binary Idrisi, d Surfer, e ER-Mapper, "
    "c PCRaster, n GMT, g GSLIB, G gnuplot, t GeoTIFF"
)


@action()
@click.option("-f", "letter", metavar="TYPE", help=_TYPES)
@click.argument("source", metavar="IN")
@click.argument("target", metavar="OUT")
def convert(files: Files, letter: str | None, source: str, target: str) -> None:
    """Write a map in another format."""
    if letter not in LETTERS:
        raise GstatError(f"convert needs -f with one of these: {_TYPES}")
    grid = read_grid(source, files)
    name, details = LETTERS[letter]
    check_conversion(target, details.get("driver", name), files)
    kept = grid.details if grid.format == name else {}
    write_grid(replace(grid, format=name, details={**kept, **details}), target, files)


def _stack(names: Sequence[str], files: Files) -> tuple[Grid, Array]:
    grids = [read_grid(name, files) for name in names]
    require_same_geometry(grids, names)
    return grids[0], np.stack([grid.values for grid in grids])


@action()
@click.argument("target", metavar="OUT")
@click.argument("sources", metavar="IN...", nargs=-1, required=True)
def cover(files: Files, target: str, sources: Sequence[str]) -> None:
    """Take each cell from the first map in which it is not missing."""
    check_series(target, sources)
    first, cells = _stack(sources, files)
    chosen = np.isnan(cells).argmin(axis=0)[None]
    write_grid(first.with_values(np.take_along_axis(cells, chosen, 0)), target, files)


@action()
@click.argument("target", metavar="OUT")
@click.argument("sources", metavar="IN...", nargs=-1, required=True)
def nominal(files: Files, target: str, sources: Sequence[str]) -> None:
    """Number each cell by the first map that is not 0 there.

    Maps count from 0. Where all are 0, the result is the number of maps.
    """
    check_series(target, sources)
    first, cells = _stack(sources, files)
    present = np.nan_to_num(cells) != 0
    numbers = np.where(present.any(axis=0), present.argmax(axis=0), len(sources))
    write_grid(
        first.with_values(np.where(np.isnan(cells).all(axis=0), np.nan, numbers)), target, files
    )


@action()
@click.argument("row1")
@click.argument("row2")
@click.argument("column1")
@click.argument("column2")
@click.argument("source", metavar="IN")
@click.argument("target", metavar="OUT")
def cut(files: Files, source: str, target: str, **limits: str) -> None:
    """Cut out a block of rows and columns.

    They count from 1 at the top left, and both ends are included.
    """
    top, bottom, left, right = (
        read_integer(limits[k]) for k in ("row1", "row2", "column1", "column2")
    )
    grid = read_grid(source, files)
    g = grid.geometry
    if not (1 <= top <= bottom <= g.rows and 1 <= left <= right <= g.columns):
        raise NotAllowedError(
            f"cut: give rising rows within 1 to {g.rows}, and columns within 1 to {g.columns}"
        )
    values = grid.values[top - 1 : bottom, left - 1 : right].copy()
    corner = g.left + (left - 1) * g.dx, g.top - (top - 1) * g.dy
    geometry = Geometry(bottom - top + 1, right - left + 1, *corner, g.dx, g.dy)
    write_grid(replace(grid, values=values, geometry=geometry), target, files)


@action()
@click.argument("low")
@click.argument("high")
@click.argument("target", metavar="OUT")
@click.argument("level")
def lnh(files: Files, low: str, high: str, target: str, level: str) -> None:
    """Say whether an interval lies below (0), around (1) or above (2) a level.

    LOW and HIGH are maps of the ends of the interval.
    """
    with np.errstate(over="ignore"):
        threshold = np.float32(read_real(level))
    first, cells = _stack([low, high], files)
    cases = [np.isnan(cells).any(axis=0), cells[1] < threshold, cells[0] > threshold]
    write_grid(first.with_values(np.select(cases, [np.nan, 0, 2], 1), classes=True), target, files)


@action()
@click.argument("fraction", metavar="P")
@click.argument("target", metavar="OUT")
@click.argument("sources", metavar="IN...", nargs=-1, required=True)
def q(files: Files, fraction: str, target: str, sources: Sequence[str]) -> None:
    """Take the P-quantile of several maps, cell by cell."""
    if not 0 <= (p := read_real(fraction)) <= 1:
        raise NotAllowedError(f"q: {p:g} is not from 0 to 1")
    check_series(target, sources)
    first, cells = _stack(sources, files)
    rows = [np.quantile(row.astype(float), p, axis=0) for row in cells.swapaxes(0, 1)]
    write_grid(first.with_values(np.array(rows)), target, files)


@action()
@click.argument("first", metavar="A")
@click.argument("second", metavar="B")
def mapdiff(files: Files, first: str, second: str) -> int:
    """Compare two maps.

    The exit code is the number of cells that differ, up to 255.
    """
    a = read_grid(first, files)
    b = read_grid(second, files)
    code, verdict = (
        _difference(a, b) if a.geometry.matches(b.geometry) else (1, "differ in map topology")
    )
    console.say(f"{first} and {second} {verdict}\n")
    return min(code, 255)


def _difference(first: Grid, second: Grid) -> tuple[int, str]:
    a = first.values.astype(float)
    b = second.values
    unmatched = np.isnan(a) != np.isnan(b)
    differing = unmatched | (abs(a - b) > startup_settings().zero)
    if not (count := int(differing.sum())):
        return 0, "are equal"
    at = divmod(int(differing.argmax()), a.shape[1])
    what = "missing values do not match" if unmatched[at] else f"{a[at]:g} != {b[at]:g}"
    return count, f"[{at[0] + 1},{at[1] + 1}]: {what} ({count} cells differ)"
