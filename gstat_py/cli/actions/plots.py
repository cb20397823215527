"""Actions that draw a map in classes, and print their colours."""

from __future__ import annotations

import re
from typing import Any

import click
import numpy as np

from gstat_py.arrays import Array
from gstat_py.cli.actions.common import action, real, reals, startup_settings
from gstat_py.cli.actions.points import chosen_columns, flag_spelling, point_options
from gstat_py.data.geometry import round_step
from gstat_py.errors import GstatError, NotAllowedError, ReadError, quoted, spelt_by
from gstat_py.formats.files import Files
from gstat_py.formats.grids.catalogue import read_grid
from gstat_py.formats.grids.grid import Grid
from gstat_py.formats.lists import read_numbers
from gstat_py.formats.points.catalogue import open_points
from gstat_py.formats.points.records import Selection, records_of
from gstat_py.plots import palettes, xfig

_PALETTE = click.IntRange(1, len(palettes.ANCHORS))
_MOST_CLASSES = 254


def _anchors(text: str) -> str:
    words = [word.strip().lower().removeprefix("0x").removeprefix("#") for word in text.split(",")]
    if not all(re.fullmatch("[0-9a-f]{1,6}", word) for word in words):
        raise ValueError("give colours as in 0xff0000,0x0000ff.")
    return " ".join(word.zfill(6) for word in words)


@action()
@click.option("-p", "number", type=_PALETTE, help="The palette.")
@click.option(
    "-u", "anchors", type=_anchors, metavar="COLOURS", help="Your own, as 0xff0000,0x0000ff."
)
@click.option(
    "-n", "count", type=click.IntRange(max=10**6), default=20, help="The number of colours [20]."
)
@click.option("-m", "full", type=real, default=255, help="The value of full intensity [255].")
@click.option("-i", "whole", is_flag=True, help="Print whole numbers.")
@click.option("-c", "cmyk", is_flag=True, help="Print CMYK.")
@click.option("-g", "for_gnuplot", is_flag=True, help="Print gnuplot's colours.")
def palet(
    files: Files, number: int | None, anchors: str | None, count: int, full: float, **form: bool
) -> None:
    """Print the colours of a palette."""
    if not (anchors := anchors or palettes.ANCHORS.get(number or 0)):
        raise click.MissingParameter
    if count < 2:
        raise GstatError("a palette has at least 2 colours")
    colours = palettes.blend(anchors, count) * (full / 255)
    if form["for_gnuplot"]:
        words = ["x" + palettes.hexadecimal(colour) for colour in colours]
        lines = [
            "xffffff x000000 x000000",
            *(" ".join(words[k : k + 10]) for k in range(0, count, 10)),
        ]
        files.write("-", [" \\\n".join(lines) + "\n"])
        return
    if form["whole"]:
        colours = palettes.truncated(colours)
    elif form["cmyk"]:
        colours = np.pad(full - colours, ((0, 0), (0, 1))).round(12) + 0.0
    files.write(
        "-", (" ".join(f"{part:g}" for part in colour) + "\n" for colour in colours.tolist())
    )


@action()
@click.option(
    "-n", "count", type=click.IntRange(1, 500), default=8, help="The number of equal classes [8]."
)
@click.option("-l", "logarithmic", is_flag=True, help="Make them equal in the logarithm.")
@click.option("-c", "bounds", type=reals, metavar="BOUNDS", help="Their bounds, as 0,5,10.")
@click.option("-p", "palette", type=_PALETTE, default=1, help="The palette [1].")
@click.option(
    "-L",
    "legend",
    type=click.IntRange(0, 1),
    default=0,
    help="1 labels each class, not each bound.",
)
@click.option("-m", "background", metavar="MAP", help="A map to draw behind, in grey.")
@click.option(
    "-r", "radius", type=click.IntRange(1), default=100, help="The radius of a point [100]."
)
@point_options
@click.argument("source", metavar="IN")
@click.argument("target", metavar="[OUT]", default="-")
def map2fig(files: Files, source: str, target: str, **o: Any) -> None:
    """Draw a map, or points, for XFig."""
    points = open_points(source, files)
    columns = chosen_columns(source, o, files)
    selection = Selection(source, missing_text=startup_settings().missing, **columns)
    with spelt_by(flag_spelling()):
        records = records_of(points, selection)
    for warning in records.warnings:
        files.warn(warning.spelt(flag_spelling()))
    if records.values is None or not len(records):
        raise NotAllowedError(f"{quoted(source)}: it has no values to draw")
    low = records.values.min()
    high = records.values.max()
    if o["logarithmic"] and not o["bounds"] and low <= 0:
        raise NotAllowedError(f"-l: {low:g} has no logarithm")
    bounds = np.array(
        o["bounds"]
        or (np.geomspace if o["logarithmic"] else np.linspace)(low, high, o["count"] + 1)
    )
    style = xfig.Style(
        bounds,
        palettes.blend(palettes.ANCHORS[o["palette"]], len(bounds) - 1),
        bool(o["legend"]),
        o["radius"],
    )
    behind = None if o["background"] is None else read_grid(o["background"], files)
    shown = points.grid or np.column_stack([records.coordinates[:, :2], records.values])
    files.write(target, xfig.drawing(shown, behind, style))


def _class_bounds(grid: Grid, o: dict[str, Any]) -> Array:
    low, high = (
        given if given is not None else extreme
        for given, extreme in zip((o["low"], o["high"]), grid.value_range(), strict=True)
    )
    if low > high:
        raise NotAllowedError(f"-m and -M: {low:g} exceeds {high:g}")
    if o["bounds"]:
        bounds = np.array(o["bounds"])
    elif o["legend"] == 3:
        bounds = (
            np.arange(round(low), min(round(high), round(low) + _MOST_CLASSES) + 2, dtype=float)
            - 0.5
        )
    elif o["rounded"] and high > low:
        step = round_step((high - low) / o["count"])
        bounds = step * np.arange(np.floor(low / step), np.ceil(high / step) + 1)
    else:
        bounds = np.linspace(low, high, o["count"] + 1)
    if not 1 < len(bounds) <= _MOST_CLASSES + 1:
        raise NotAllowedError(f"classes: an image holds from 1 to {_MOST_CLASSES}")
    return bounds


def _colours(o: dict[str, Any], count: int, files: Files) -> Array:
    if (name := o["colours"]) is None:
        return palettes.blend(palettes.ANCHORS[o["palette"]], count)
    percents = np.array(read_numbers(files.read_text(name), name))
    if (
        len(percents) % 3
        or len(percents) < 3 * count
        or not ((percents >= 0) & (percents <= 100)).all()
    ):
        raise ReadError(
            f"{quoted(name)}: it needs {count} lines of red, green and blue, from 0 to 100"
        )
    return percents.reshape(-1, 3)[:count] * 255 / 100


def _painter(kind: str) -> click.Command:
    @action(f"map2{kind.lower()}", help=f"Draw a map as a {kind} image.")
    @click.option("-p", "pixels", type=click.IntRange(1), help="The side of a cell, in pixels.")
    @click.option(
        "-n",
        "count",
        type=click.IntRange(1, _MOST_CLASSES),
        default=16,
        help="The number of equal classes [16].",
    )
    @click.option("-m", "low", type=real, help="The lowest value shown.")
    @click.option("-M", "high", type=real, help="The highest value shown.")
    @click.option("-a", "rounded", is_flag=True, help="Round the bounds of the classes.")
    @click.option("-C", "bounds", type=reals, metavar="BOUNDS", help="The bounds, as 2,4,8.")
    @click.option("-P", "palette", type=_PALETTE, default=5, help="The palette [5].")
    @click.option(
        "-c",
        "colours",
        metavar="FILE",
        help="A line of red, green and blue percentages for each class.",
    )
    @click.option(
        "-l",
        "legend",
        type=click.IntRange(0, 3),
        default=0,
        help="A legend: 1 beside, 2 below, 3 for whole numbers.",
    )
    @click.option("-T", "title", help="Its title [MAP].")
    @click.option("-x", "ticks", is_flag=True, help="Mark the coordinates.")
    @click.option("-b", "frame", is_flag=True, help="Draw a frame.")
    @click.option("-t", "opaque", is_flag=True, help="Make the background opaque.")
    @click.option("-i", "interlaced", is_flag=True, help="Interlace.")
    @click.argument("source", metavar="MAP")
    @click.argument("target", metavar="[OUT]", default="-")
    def paint(files: Files, source: str, target: str, **o: Any) -> None:
        from gstat_py.plots import classes

        grid = read_grid(source, files)
        if o["title"] and not o["legend"]:
            files.warn("-T has no effect without a legend, whose title it is; add -l 1 or -l 2")
        bounds = _class_bounds(grid, o)
        style = classes.Style(
            bounds,
            _colours(o, len(bounds) - 1, files),
            upper_included=bool(o["bounds"]),
            pixels=o["pixels"] or max(1, 500 // max(grid.values.shape)),
            title=source if o["title"] is None else o["title"],
            **{name: o[name] for name in ("legend", "ticks", "frame", "opaque", "interlaced")},
        )
        files.write(target, [classes.image_file(grid, style, kind, files.warn)])

    return paint


map2png = _painter("PNG")
map2gif = _painter("GIF")
