"""`variogram(z): auto;`"""

from __future__ import annotations

from gstat_py.errors import NotAllowedError, located
from gstat_py.interpreter import samples
from gstat_py.interpreter.context import Context
from gstat_py.language.writer import variogram_command
from gstat_py.variogram.automatic import Coregionalisation, automatic_models, fit_together


def find_models(context: Context) -> None:
    """Give each `auto` command its model, and report it as a command."""
    for numbers in _groups(context):
        first = context.job.variograms[numbers[0], numbers[0]]
        with located(first.place):
            _fit_group(context, numbers)


def _groups(context: Context) -> list[list[int]]:
    """The variables whose models must be legal together."""
    job, count = context.job, len(context.job.names)
    automatic = [pair for pair, command in job.variograms.items() if command.automatic]
    if automatic and len(automatic) == count * (count + 1) // 2:
        return [list(range(count))]
    cokriging = context.plan.mode == "multivariable" and context.plan.uses_models
    if automatic and (cokriging or any(a != b for a, b in automatic)):
        raise NotAllowedError(
            "auto: direct and cross variograms are fitted together; write auto for all of them",
            job.variograms[automatic[0]].place,
        )
    return [[a] for a, _ in sorted(automatic)]


def _fit_group(context: Context, numbers: list[int]) -> None:
    job, names = context.job, [context.job.names[k] for k in numbers]
    pairs = {(i, j): (a, b) for j, b in enumerate(numbers) for i, a in enumerate(numbers[: j + 1])}
    if any(job.data[k].is_dummy for k in numbers):
        tables = {key: samples.sample_of(context, pair, False) for key, pair in pairs.items()}
        found = Coregionalisation(fit_together(tables, names), tables)
    else:
        data = [samples.residuals(context, k) for k in numbers]
        found = automatic_models(data, names, samples.sample_options(job, False), context.runner)
    for key, pair in pairs.items():
        context.job = context.job.with_variogram(pair, model=found.models[key], automatic=False)
        context.results.samples[context.names(pair)] = found.samples[key]
        context.reporter.say(variogram_command(context.job, pair, "%g".__mod__, strict=False))
        file = samples.file_of(job, pair)
        if file and context.plan.where != "nowhere" and not samples.is_read(job, pair):
            context.claim(file, f"variogram({job.pair_name(pair)})")
            context.files.write(file, samples.sample_text(context, pair, found.samples[key]))
