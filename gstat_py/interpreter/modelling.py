"""The models that a job has found or fitted for it, reported as commands."""

from __future__ import annotations

import math
from dataclasses import replace

from gstat_py.analysis.modelling import with_models
from gstat_py.analysis.plan import Pair
from gstat_py.data.transforms import BoxCox, unscaled
from gstat_py.errors import located
from gstat_py.interpreter.context import Context
from gstat_py.language.job import updated
from gstat_py.language.writer import data_command, variogram_command
from gstat_py.variogram.fit import Fit
from gstat_py.variogram.table import SampleVariogram

_MANY_POINTS = 50_000  # pairing more takes longer than their likelihood, and grows with n²


def fits_many_points(context: Context) -> bool:
    """Whether `reml` finds every model, and sample variograms would take far longer than that."""
    variables = context.study.problem.variables
    ways = {context.study.automatic.get((k, k)) for k in range(len(variables))}
    return ways == {"reml"} and max(map(len, variables)) > _MANY_POINTS


def find_models(context: Context) -> Context:
    """The context with a model in place of each `auto` or `reml`, and a power for `boxcox=auto`."""
    automatic = sorted(context.study.automatic, key=lambda pair: pair[::-1])
    if not automatic:
        return context
    from gstat_py.interpreter import sample_files  # most jobs need no variography

    given = sample_files.study_with_samples(context, automatic, covariogram=False)
    study = replace(with_models(given), options=context.study.options)
    job = context.job
    for pair in automatic:
        job = job.with_variogram(pair, model=study.problem.models[pair], automatic="")
    context = replace(context, job=job, study=study)
    for number in range(len(job.names)):
        if job.data[number].boxcox == "auto":
            context = _with_chosen_transform(context, number)
    for pair in automatic:
        context.reporter.say(variogram_command(job, pair, "%g".__mod__, strict=False))
        file = sample_files.file_of(job, pair)
        if file and study.has_targets and not sample_files.is_read(job, pair):
            context.claim(file, f"variogram({job.pair_name(pair)})")
            sample = study.samples.get(pair)
            if sample is None:
                sample = sample_files.sample_of(context, pair, covariogram=False)
            context.files.write(file, sample_files.sample_text(context, pair, sample))
    context.warn(study.messages)
    return context


def _with_chosen_transform(context: Context, number: int) -> Context:
    """The job and the inputs as if the transform of the study's variable had been given."""
    variable = context.study.problem.variables[number]
    assert variable.records is not None
    transform = unscaled(variable.transform)
    data = replace(context.job.data[number], boxcox=None, shift=None)
    if isinstance(transform, BoxCox):
        data = replace(
            data,
            boxcox=transform.power,
            shift=transform.shift or None,
            lowest=transform.lowest if math.isfinite(transform.lowest) else None,
            highest=transform.highest,
        )
    context.reporter.say(data_command(f"data({variable.name})", data, strict=False))
    records = list(context.inputs.records)
    records[number] = variable.records
    variables = list(context.inputs.variables)
    variables[number] = variable
    return replace(
        context,
        job=replace(context.job, data=updated(context.job.data, number, data)),
        inputs=replace(context.inputs, records=tuple(records), variables=tuple(variables)),
    )


def fit_of(context: Context, pair: Pair, sample: SampleVariogram) -> Fit:
    """The pair's model, fitted as `fit` says."""
    from gstat_py.analysis.fitting import fit_pair
    from gstat_py.interpreter import sample_files

    given = {pair: sample} if sample_files.is_read(context.job, pair) else {}
    with located(context.job.variograms[pair].place):
        return fit_pair(replace(context.study, samples=given), pair, sample)
