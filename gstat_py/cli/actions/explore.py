"""`-e explore`: a picture for the first look at a table."""

from __future__ import annotations

from typing import Any

import click

from gstat_py.analysis import exploration
from gstat_py.analysis.checks import checked
from gstat_py.analysis.methods import METHODS
from gstat_py.analysis.options import Options
from gstat_py.analysis.plan import Plan
from gstat_py.analysis.study import Study
from gstat_py.cli import console
from gstat_py.cli.actions.common import action, column, real, startup_settings
from gstat_py.cli.actions.points import flag_spelling
from gstat_py.data.preparation import prepared
from gstat_py.data.problem import Extent, Problem
from gstat_py.data.records import Preparation, Records
from gstat_py.data.transforms import BoxCox, Transform
from gstat_py.data.variables import Variable
from gstat_py.errors import ArgumentError, NotAllowedError, printable, quoted, spelt_by
from gstat_py.formats.files import Files
from gstat_py.formats.grids.systems import in_degrees, parse_crs
from gstat_py.formats.points.catalogue import open_points
from gstat_py.formats.points.records import Selection
from gstat_py.formats.points.usual_columns import usual_records
from gstat_py.plots import saving
from gstat_py.plots.captions import name_and_unit
from gstat_py.plots.exploration import exploration_panels
from gstat_py.variogram.table import SampleOptions


@action(no_args_is_help=True)
@click.option("-x", type=column, metavar="COLUMN", help="x.")
@click.option("-y", type=column, metavar="COLUMN", help="y; 0 for data along a line.")
@click.option("-z", type=column, default=0, metavar="COLUMN", help="z [none].")
@click.option("-v", "value", type=column, metavar="COLUMN", help="The variable.")
@click.option("-l", "--log", is_flag=True, help="Take its logarithm.")
@click.option("-m", "missing", type=real, help="The number that stands for a missing value.")
@click.option("-c", "cutoff", type=real, help="The longest distance of the variograms.")
@click.option("-i", "width", type=real, help="The width of their intervals, and of the first lag.")
@click.option("--layer", metavar="NAME", help="The layer or sheet, if TABLE has several.")
@click.option("--nondetect", type=real, metavar="FACTOR", help="Read <5 as this times 5.")
@click.option("--longlat", is_flag=True, help="x and y are degrees, and distances are in km.")
@click.argument("table")
@click.argument("picture")
def explore(files: Files, table: str, picture: str, **options: Any) -> None:
    """Draw a map of the values, their histogram, variograms and h-scatterplots.

    TABLE holds points in any format, and PICTURE ends in .png, .pdf, .svg, .eps or .gif. A column
    is a number or a name. By default x and y are the geometry, or columns with such names as x and
    y or lon and lat, or the first two; the variable is the first other column of numbers.
    """
    if any(options[name] is not None and options[name] <= 0 for name in ("cutoff", "width")):
        raise ArgumentError("-c or -i: the cutoff and the width are above 0")
    if (options["nondetect"] or 0) < 0:
        raise ArgumentError("--nondetect: it cannot be negative")
    files.protect_names([table])
    files.claim(picture)  # swapped names are best told before the first is read
    saving.claim_figure(picture, files)
    spelling = flag_spelling()
    with spelt_by(spelling):
        records = _read(table, options, files)
        for warning in records.warnings:
            files.warn(warning.spelt(spelling))
        study = checked(_study(records, options))
        for warning in study.messages:
            files.warn(warning.spelt(spelling))
        panels = exploration_panels(exploration.explore(study))
    saving.write_panels(panels, picture, files)
    where = ", ".join(records.heading("xyz"[axis]) for axis in records.axes)
    summary = f"{picture}: {len(records)} values of {study.names[0]} at {where}"
    console.say(printable("; ".join([summary, *records.notes])) + "\n")


def _read(table: str, options: dict[str, Any], files: Files) -> Records:
    source = open_points(table, files)
    selection = Selection(
        file=table,
        x=options["x"] or 0,
        y=options["y"] or 0,
        z=options["z"],
        value=options["value"] or 0,
        missing_text=startup_settings().missing,
        missing_code=options["missing"],
        nondetect=options["nondetect"],
        layer=options["layer"],
    )
    unnamed = [name for name in ("x", "y", "value") if options[name] is None]
    return usual_records(source, selection, unnamed)


def _study(records: Records, options: dict[str, Any]) -> Study:
    if records.values is None or not records.axes:
        raise NotAllowedError(
            f"{quoted(records.file)}: give the columns of the variable and of x, as in -v 3 -x 1"
        )
    if not len(records):
        raise NotAllowedError(f"{quoted(records.file)}: it has no values to draw")
    longlat = options["longlat"] or bool(startup_settings().longlat)
    if records.crs is not None and parse_crs(records.crs):
        longlat = options["longlat"] or in_degrees(records.crs)
    if longlat and (beyond := abs(records.coordinates[:, 1]) > 90).any():
        raise NotAllowedError(
            "--longlat: this y is no latitude; x is the longitude and y the latitude, in degrees",
            records.place(int(beyond.argmax())),
        )
    preparation = Preparation(BoxCox() if options["log"] else Transform(), longlat=longlat)
    name, _ = name_and_unit(records, "value", records.heading("value"))
    variables = (Variable.of(name, prepared(records, preparation)),)
    extent = Extent.around(variables, longlat=longlat)
    return Study(
        problem=Problem(variables, records.axes, extent, longlat=longlat),
        plan=Plan(METHODS["semivariogram"], "single"),
        options=Options(sample=SampleOptions(cutoff=options["cutoff"], width=options["width"])),
    )
