"""`-e grid`: a mask over points or polygons."""

from __future__ import annotations

from typing import Any

import click
import numpy as np

from gstat_py.cli import console
from gstat_py.cli.actions.common import action, column, real, startup_settings
from gstat_py.cli.actions.points import flag_spelling
from gstat_py.errors import ArgumentError, quoted, spelt_by
from gstat_py.formats.files import Files, is_stream
from gstat_py.formats.grids.catalogue import by_ending, write_grid
from gstat_py.formats.grids.systems import parse_crs
from gstat_py.formats.mask_sources import read_shapes
from gstat_py.formats.masks import CELLS_ACROSS, MaskOptions, make_mask
from gstat_py.formats.points.records import Selection
from gstat_py.formats.projection import system_name
from gstat_py.messages import Message


@action()
@click.option(
    "--cell",
    type=real,
    metavar="SIZE",
    help=f"The cell size; by default a round one that gives up to {CELLS_ACROSS} cells across.",
)
@click.option("-x", type=column, default=0, metavar="COLUMN", help="The number or name of x.")
@click.option("-y", type=column, default=0, metavar="COLUMN", help="The number or name of y.")
@click.option("--layer", metavar="NAME", help="The layer or sheet, if IN has several.")
@click.option("--hull", is_flag=True, help="Cover the convex hull.")
@click.option("--buffer", type=real, default=0, metavar="DISTANCE", help="Reach this much further.")
@click.option("--crs", metavar="CRS", help="The coordinate system of the mask, as in EPSG:28992.")
@click.option(
    "--source-crs", metavar="CRS", help="That of IN, if it differs and the file does not say so."
)
@click.argument("source", metavar="IN")
@click.argument("target", metavar="MASK")
def grid(
    files: Files, source: str, target: str, cell: float | None, buffer: float, **options: Any
) -> None:
    """Make a mask over the points or polygons of a file.

    It covers the bounding box of points, or the cells whose centres lie in polygons. The ending of
    MASK picks its format, such as .tif for a GeoTIFF; an unknown ending gives an ascii grid.
    """
    if (cell is not None and cell <= 0) or buffer < 0:
        raise ArgumentError(
            "--cell or --buffer: the cell size is above 0, and the buffer not below"
        )
    wanted = MaskOptions(cell, buffer, options["hull"], _system(options["crs"], "--crs"))
    selection = Selection(
        file=source,
        x=options["x"],
        y=options["y"],
        missing_text=startup_settings().missing,
        layer=options["layer"],
        crs=_system(options["source_crs"], "--source-crs"),
    )
    files.claim(target)  # swapped names are best told before the first is read

    def warn(message: Message) -> None:
        files.warn(message.spelt(flag_spelling()))

    with spelt_by(flag_spelling()):
        shapes, crs = read_shapes(selection, files, warn)
        mask = make_mask(shapes, crs, wanted, warn)
    write_grid(by_ending(mask, target), target, files)
    if not is_stream(target):
        system = "" if mask.crs is None else f" in {system_name(mask.crs)}"
        count = np.count_nonzero(mask.values == 1)
        console.say(f"{target}: {mask.geometry}{system}; {count} cells to predict at\n")


def _system(text: str | None, flag: str) -> str | None:
    crs = None if text is None else parse_crs(text)
    if text is not None and crs is None:
        raise ArgumentError(f"{flag}: {quoted(text)} is not known; write it as EPSG:28992")
    return crs
