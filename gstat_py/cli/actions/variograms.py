"""`-e semivariogram` and `-e covariogram`: a job of one table, from options."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import click

from gstat_py.cli.actions.common import action, column, real, startup_settings
from gstat_py.cli.actions.points import chosen_columns, flag_spelling, point_options
from gstat_py.errors import ArgumentError, NotAllowedError, RangeError, spelt_by
from gstat_py.formats.files import Files
from gstat_py.formats.lists import checked_bounds, read_bounds
from gstat_py.formats.text import fields
from gstat_py.interpreter import sample_files, steps
from gstat_py.interpreter.report.reporter import Reporter
from gstat_py.language.job import Job
from gstat_py.language.options import NO_INTERCEPT, Column, DataCommand
from gstat_py.running import Runner

_SETTINGS = (
    "cutoff",
    "width",
    "azimuth",
    "dip",
    "horizontal_tolerance",
    "vertical_tolerance",
    "cressie",
    "zero_distance",
)


def _terms(text: str) -> tuple[Column, ...]:
    words = fields(text)
    terms = [
        NO_INTERCEPT if (k, word) == (0, "-1") else column(word) for k, word in enumerate(words)
    ]
    if 0 in terms:
        raise ValueError("columns count from 1.")
    return tuple(terms)


def _job(method: str, file: str, o: dict[str, Any], files: Files) -> Job:
    if (o["cutoff"] is not None and o["cutoff"] <= 0) or (o["width"] or 0) < 0:
        raise RangeError("the cutoff is above 0, and the width not below")
    changes = {name: o[name] for name in _SETTINGS if o[name] is not None}
    if min(changes.values(), default=0) < 0:
        raise ArgumentError("-a, -b, -t, -u or -Z: they cannot be negative; write -20 as 340")
    if (o["zero_distance"] or 0) > 3:
        raise NotAllowedError("-Z: it is 0, 1, 2 or 3")
    shared = DataCommand(file, z=o["z"], terms=o["terms"] or (), **chosen_columns(file, o, files))
    own = ("variance", "missing", "log", "average", "threshold", "basis_limit")
    data = {0: replace(shared, **{name: o[name] for name in own})}
    if o["second"]:
        data[1] = replace(shared, value=o["second"], threshold=o["second_threshold"])
    bounds = () if o["bounds"] is None else checked_bounds(read_bounds(o["bounds"], files))
    settings = replace(startup_settings(), **changes)
    return Job(("var1", "var2")[: len(data)], data, bounds=bounds, method=method, settings=settings)


def _sampler(method: str) -> click.Command:
    @action(
        method,
        no_args_is_help=True,
        help=f"Print the sample {method} of a table.\n\nWithout FILE it reads standard input. A "
        "column is a number or a name.",
    )
    @point_options
    @click.option("-z", type=column, default=0, help="The column of z [none].")
    @click.option("-w", "second", type=column, help="A second variable, for a cross variogram.")
    @click.option(
        "-X",
        "terms",
        type=_terms,
        metavar="COLUMNS",
        help="Base functions, as 4,5; a leading -1 drops the intercept.",
    )
    @click.option(
        "-V", "variance", type=column, default=0, help="Error variances of the first variable."
    )
    @click.option("-l", "log", is_flag=True, help="Take the logarithm of the first variable.")
    @click.option("-A", "average", is_flag=True, help="Average its records at one location.")
    @click.option("-m", "missing", type=real, help="The number that stands for its missing values.")
    @click.option(
        "-d", "basis_limit", type=real, help="Take pairs whose base functions are this close."
    )
    @click.option("-I", "threshold", type=real, help="Make it an indicator of values up to this.")
    @click.option("-J", "second_threshold", type=real, help="The same for the second variable.")
    @click.option("-c", "cutoff", type=real, help="The longest distance.")
    @click.option("-i", "width", type=real, help="The width of an interval; 0 gives the cloud.")
    @click.option("-B", "bounds", metavar="FILE", help="A file with the bounds of the intervals.")
    @click.option("-a", "azimuth", type=real, help="The direction, clockwise from north.")
    @click.option("-b", "dip", type=real, help="The direction, up from level.")
    @click.option(
        "-t", "horizontal_tolerance", type=real, help="The tolerance around -a, in degrees."
    )
    @click.option(
        "-u", "vertical_tolerance", type=real, help="The tolerance around -b, in degrees."
    )
    @click.option(
        "-C", "cressie", flag_value=1, default=None, help="Use Cressie's robust estimator."
    )
    @click.option(
        "-Z",
        "zero_distance",
        type=int,
        help="Pairs at distance 0: 1 in the first interval, 2 dropped, 3 apart.",
    )
    @click.option("-o", "output", default="-", metavar="FILE", help="Write to FILE.")
    @click.option("-s", "silent", is_flag=True, help="Accepted; there is no report to silence.")
    @click.argument("file", default="-")
    def compute(files: Files, file: str, output: str, **options: Any) -> None:
        job = _job(method, file, options, files)
        reporter = Reporter(lambda text: None, files.warn)
        with spelt_by(flag_spelling()):
            context = steps.prepare(job, files, reporter, Runner())
        pair = (0, len(job.names) - 1)
        files.claim(output)
        sample = sample_files.sample_of(context, pair, method == "covariogram")
        files.write(output, sample_files.sample_text(context, pair, sample))

    return compute


semivariogram = _sampler("semivariogram")
covariogram = _sampler("covariogram")
