"""Sample variograms, their fits and their maps, without the screen."""

from __future__ import annotations

from collections.abc import Collection

from gstat_py.analysis.checks.of_results import without_pairs
from gstat_py.analysis.fitting import joint_warnings
from gstat_py.analysis.plan import Pair
from gstat_py.analysis.results import Results
from gstat_py.analysis.variography import map_of
from gstat_py.errors import NotAllowedError, NotSetError, located
from gstat_py.interpreter import maps, sample_files
from gstat_py.interpreter.context import Context
from gstat_py.interpreter.modelling import fit_of
from gstat_py.interpreter.plan import opens_screen
from gstat_py.interpreter.report.reporter import Debug
from gstat_py.language.writer import variogram_command
from gstat_py.variogram.fit import Fit


def _pairs(context: Context) -> list[Pair]:
    return [(a, b) for b in range(len(context.job.names)) for a in range(b, -1, -1)]


def _destinations(context: Context) -> dict[Pair, str | None]:
    """Where each sample variogram that is due goes; None if it is read."""
    job = context.job
    destinations: dict[Pair, str | None] = {}
    unnamed = job.settings.output is None and not any(v.files for v in job.variograms.values())
    for pair in _pairs(context):
        file = sample_files.file_of(job, pair)
        if sample_files.is_read(job, pair):
            if file is not None:
                destinations[pair] = None
        elif opens_screen(context.study.plan) or unnamed:
            destinations[pair] = "-"
        elif file is not None or job.settings.output is not None:
            destinations[pair] = job.settings.output if file is None else file
    return destinations


def claim_outputs(context: Context) -> None:
    """Check the outputs before the work."""
    job = context.job
    if opens_screen(context.study.plan):
        return
    if job.masks:
        _claim_maps(context)
        return
    for name in _destinations(context).values():
        if name is not None:
            context.claim(name, "the sample variograms")
    if job.settings.plot_file is not None and len(job.names) > 1:
        message = "plotfile: it shows one variable; use --plot for several"
        raise NotAllowedError(message, job.places.get("plot_file"))


def model_variograms(context: Context, settled: Collection[Pair]) -> Results:
    """Compute or read each table, write it and fit its model, unless that is `settled`."""
    results = Results.of(context.study)
    settings = context.job.settings
    in_place_of_screen = opens_screen(context.study.plan)
    if context.job.masks and not in_place_of_screen:
        _map_variograms(context, results)
        return results
    covariogram = context.study.options.sample.covariogram
    if not (due := _destinations(context)):
        context.reporter.warn("there are no data and no variogram files, so nothing is computed")
    sound_fits = {}
    empty = []
    for pair, name in due.items():
        sample = sample_files.sample_of(context, pair, covariogram)
        results.samples[context.names(pair)] = sample
        if name is not None:
            context.files.write(name, sample_files.sample_text(context, pair, sample))
        if settings.fit and pair in context.job.models and pair not in settled:
            fit = fit_of(context, pair, sample)
            context = _with_fit(context, pair, fit)
            results.models[context.names(pair)] = fit.model
            if not fit.warning:
                sound_fits[pair] = fit.model
        elif not len(sample):
            empty.append(context.job.pair_name(pair))
        if settings.plot_file is not None and not in_place_of_screen:
            file = name or sample_files.file_of(context.job, pair)
            with located(context.job.places.get("terminal")):
                script = sample_files.sample_script(context, pair, sample, file)
                context.files.write(settings.plot_file, script)
    context.warn(without_pairs(context.study, empty))
    for warning in joint_warnings(sound_fits, context.job.names):
        context.reporter.warn(warning)
    return results


def _with_fit(context: Context, pair: Pair, fit: Fit) -> Context:
    start = context.job.models[pair]
    job = context.job.with_variogram(pair, model=fit.model)
    reporter = context.reporter
    if fit.warning:
        reporter.warn(f"variogram({job.pair_name(pair)}): {fit.warning}")
    reporter.say(variogram_command(job, pair, job.settings.real, strict=False))
    if reporter.wants(Debug.FITS):
        reporter.say(f"# from {start} in {fit.iterations} iterations; criterion {fit.objective:g}")
    return context.with_job(job)


def _claim_maps(context: Context) -> None:
    job = context.job
    if job.settings.fit or job.settings.plot_file is not None:
        raise NotAllowedError(
            "mask: a variogram map has no fit and no plotfile", job.places.get("mask")
        )
    for pair, command in job.variograms.items():
        if command.files and sample_files.is_read(job, pair):
            raise NotSetError("data: a variogram map needs observations", command.place)
        for name, content in zip(command.files, ("estimates", "pair counts"), strict=False):
            maps.claim_map(context, name, f"the {content} of variogram({job.pair_name(pair)})")


def _map_variograms(context: Context, results: Results) -> None:
    job = context.job
    due = [pair for pair in _pairs(context) if sample_files.file_of(job, pair) is not None]
    if not due:
        context.reporter.warn(f"no map is named; add variogram({job.names[0]}): 'FILE';")
    for pair in due:
        results.geometry = context.inputs.masks[0].geometry
        estimates, counts = map_of(context.study, pair, results.geometry)
        results.variogram_maps[context.names(pair)] = estimates
        for name, values in zip(job.variograms[pair].files, (estimates, counts), strict=False):
            maps.write_map(context, name, values)
