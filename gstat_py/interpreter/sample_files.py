"""The sample variograms of a job as files: read in place of data, written, and plotted."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from gstat_py.analysis import variography
from gstat_py.analysis.plan import Pair
from gstat_py.analysis.study import Study
from gstat_py.errors import located
from gstat_py.formats.variograms import read_variogram, variogram_text
from gstat_py.interpreter.context import Context
from gstat_py.language.job import Job, Variogram
from gstat_py.language.options import Settings
from gstat_py.language.writer import data_command
from gstat_py.plots.gnuplot import Style, variogram_script
from gstat_py.variogram.table import SampleVariogram


def is_read(job: Job, pair: Pair) -> bool:
    """Whether a sample variogram comes from its file, as there are no data to compute it from."""
    return any(job.data[k].is_dummy for k in pair)


def file_of(job: Job, pair: Pair) -> str | None:
    """The file in a `variogram` command."""
    return next(iter(job.variograms.get(pair, Variogram()).files), None)


def study_with_samples(context: Context, pairs: list[Pair], covariogram: bool) -> Study:
    """The study for this kind of sample variogram, with the files of those pairs that are read."""
    study = context.study
    options = replace(study.options.sample, covariogram=covariogram)
    kinds = (
        ("covariogram", "cross covariogram")
        if covariogram
        else ("semivariogram", "cross variogram")
    )
    samples = {}
    for pair in pairs:
        name = file_of(context.job, pair)
        if name is not None and is_read(context.job, pair):
            kind = kinds[0] if pair[0] == pair[1] else kinds[1]
            with located(context.job.place_of_file(name)):
                text = context.files.read_text(name)
                if kind == "cross variogram" and f"#sample pseudo {kind}" in text:
                    kind = f"pseudo {kind}"
                samples[pair] = read_variogram(text, name, kind, options.direction)
    return replace(study, options=replace(study.options, sample=options), samples=samples)


def sample_of(context: Context, pair: Pair, covariogram: bool) -> SampleVariogram:
    """The sample variogram of a pair, computed or read."""
    return variography.sample_of(study_with_samples(context, [pair], covariogram), pair)


def sample_text(context: Context, pair: Pair, sample: SampleVariogram) -> Iterator[str]:
    """The file of a sample variogram."""
    job = context.job
    numbers = sorted(set(pair))
    commands = " ".join(
        data_command(f"data({job.names[k]})", job.data[k], strict=False) for k in numbers
    )
    return variogram_text(sample, commands, [context.inputs.variables[k].values for k in numbers])


def plot_style(settings: Settings) -> Style:
    """How the settings want a variogram drawn."""
    return Style(bool(settings.numbers), settings.dots, settings.terminal, settings.real)


def sample_script(
    context: Context, pair: Pair, sample: SampleVariogram, file: str | None
) -> Iterator[str]:
    """A gnuplot script of the estimates, which are in `file` if that is given, and the model."""
    job = context.job
    title = job.pair_name(pair).replace(",", " x ")
    return variogram_script(sample, job.models.get(pair), title, file, plot_style(job.settings))
