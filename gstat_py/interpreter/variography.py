"""Sample variograms, their fits and their maps, without the screen."""

from __future__ import annotations

from collections.abc import Collection

import numpy as np

from gstat_py.errors import NotAllowedError, NotSetError, located
from gstat_py.interpreter import outputs, samples
from gstat_py.interpreter.context import Context
from gstat_py.interpreter.reporter import Debug
from gstat_py.interpreter.samples import Pair
from gstat_py.language.writer import variogram_command
from gstat_py.variogram.sample import variogram_map
from gstat_py.variogram.table import SampleVariogram


def _pairs(context: Context) -> list[Pair]:
    return [(a, b) for b in range(len(context.job.names)) for a in range(b, -1, -1)]


def destinations(context: Context) -> dict[Pair, str | None]:
    """Where each sample variogram that is due goes; None if it is read, or only kept."""
    job = context.job
    found: dict[Pair, str | None] = {}
    unnamed = job.settings.output is None and not any(v.files for v in job.variograms.values())
    for pair in _pairs(context):
        file = samples.file_of(job, pair)
        if samples.is_read(job, pair):
            found |= {pair: None} if file is not None else {}
        elif context.plan.method == "ui" or unnamed:
            found[pair] = "-"
        elif file is not None or job.settings.output is not None:
            found[pair] = job.settings.output if file is None else file
    return found


def claim_outputs(context: Context) -> None:
    """Check the outputs before the work."""
    job = context.job
    if context.plan.method == "ui":
        return
    if job.masks:
        _claim_maps(context)
        return
    for name in filter(lambda name: name is not None, destinations(context).values()):
        context.claim(str(name), "the sample variograms")
    if job.settings.plot_file is not None and len(job.names) > 1:
        message = "plotfile: it shows one variable; use --plot for several"
        raise NotAllowedError(message, job.places.get("plot_file"))


def model_variograms(context: Context, settled: Collection[Pair]) -> None:
    """Compute or read each table, write it and fit its model, unless that is `settled`."""
    covariogram, settings = context.plan.method == "covariogram", context.job.settings
    if context.job.masks and context.plan.method != "ui":
        _map_variograms(context, covariogram)
        return
    if not (due := destinations(context)):
        context.reporter.warn("there are no data and no variogram files, so nothing is computed")
    for pair, name in due.items():
        sample = context.results.samples[context.names(pair)] = samples.sample_of(
            context, pair, covariogram
        )
        if name is not None:
            context.files.write(name, samples.sample_text(context, pair, sample))
        if settings.fit and pair in context.job.models and pair not in settled:
            _fit(context, pair, sample)
        if settings.plot_file is not None and context.plan.method != "ui":
            with located(context.job.places.get("terminal")):
                script = samples.sample_script(
                    context, pair, sample, name or samples.file_of(context.job, pair)
                )
                context.files.write(settings.plot_file, script)


def _fit(context: Context, pair: Pair, sample: SampleVariogram) -> None:
    start, fit = context.job.models[pair], samples.fit_of(context, pair, sample)
    if fit.warning:
        context.reporter.warn(f"variogram({context.job.pair_name(pair)}): {fit.warning}")
    context.job = context.job.with_variogram(pair, model=fit.model)
    context.reporter.say(
        variogram_command(context.job, pair, context.job.settings.real, strict=False)
    )
    if context.reporter.wants(Debug.FITS):
        context.reporter.say(
            f"# from {start} in {fit.iterations} iterations; criterion {fit.objective:g}"
        )


def _claim_maps(context: Context) -> None:
    job = context.job
    if job.settings.fit or job.settings.plot_file is not None:
        raise NotAllowedError(
            "mask: a variogram map has no fit and no plotfile", job.places.get("mask")
        )
    for pair, command in job.variograms.items():
        if command.files and samples.is_read(job, pair):
            raise NotSetError("data: a variogram map needs observations", command.place)
        for name, content in zip(command.files, ("estimates", "pair counts"), strict=False):
            outputs.claim_map(context, name, f"the {content} of variogram({job.pair_name(pair)})")


def _map_variograms(context: Context, covariogram: bool) -> None:
    job, g = context.job, context.inputs.masks[0].geometry
    frame, options = (
        np.array([g.left, g.top, g.right, g.bottom, g.dx, g.dy]),
        samples.sample_options(job, covariogram),
    )
    due = [pair for pair in _pairs(context) if samples.file_of(job, pair) is not None]
    if not due:
        context.reporter.warn(f"no map is named; add variogram({job.names[0]}): 'FILE';")
    for pair in due:
        maps = variogram_map(
            *samples.ends(context, pair), options, frame, (g.rows, g.columns), context.runner
        )
        context.results.geometry, context.results.variogram_maps[context.names(pair)] = g, maps[0]
        for name, values in zip(job.variograms[pair].files, maps, strict=False):
            outputs.write_map(context, name, values)
