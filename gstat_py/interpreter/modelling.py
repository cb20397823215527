"""The models that a job has found or fitted for it, reported as commands."""

from __future__ import annotations

from dataclasses import replace

from gstat_py.analysis.fitting import fit_pair
from gstat_py.analysis.modelling import with_models
from gstat_py.analysis.plan import Pair
from gstat_py.errors import located
from gstat_py.interpreter import sample_files
from gstat_py.interpreter.context import Context
from gstat_py.language.writer import variogram_command
from gstat_py.variogram.fit import Fit
from gstat_py.variogram.table import SampleVariogram


def find_models(context: Context) -> Context:
    """The context with a model in place of each `auto`."""
    automatic = sorted(context.study.automatic, key=lambda pair: pair[::-1])
    if not automatic:
        return context
    given = sample_files.study_with_samples(context, automatic, covariogram=False)
    study = replace(with_models(given), options=context.study.options)
    job = context.job
    for pair in automatic:
        job = job.with_variogram(pair, model=study.problem.models[pair], automatic="")
    context = replace(context, job=job, study=study)
    for pair in automatic:
        context.reporter.say(variogram_command(job, pair, "%g".__mod__, strict=False))
        file = sample_files.file_of(job, pair)
        if file and study.has_targets and not sample_files.is_read(job, pair):
            context.claim(file, f"variogram({job.pair_name(pair)})")
            context.files.write(file, sample_files.sample_text(context, pair, study.samples[pair]))
    context.warn(study.messages)
    return context


def fit_of(context: Context, pair: Pair, sample: SampleVariogram) -> Fit:
    """The pair's model, fitted as `fit` says."""
    given = {pair: sample} if sample_files.is_read(context.job, pair) else {}
    with located(context.job.variograms[pair].place):
        return fit_pair(replace(context.study, samples=given), pair, sample)
