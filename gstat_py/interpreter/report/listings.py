"""The listings that the debug level adds to the report."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from gstat_py.data.records import Records
from gstat_py.errors import GstatError
from gstat_py.interpreter.context import Context
from gstat_py.interpreter.report.reporter import Debug
from gstat_py.language.options import Settings, options_of
from gstat_py.language.spelling import command_spelling

_PER_TARGET = Debug.NEIGHBOURS | Debug.SYSTEMS | Debug.FORCED | Debug.POSITIONS | Debug.BLOCKS


def list_job(context: Context) -> None:
    """Add the listings that the level asks for to the report."""
    listings = {Debug.SETTINGS: _settings, Debug.DATA: _data, Debug.REGRESSION: _regressions}
    for level, lines in listings.items():
        if context.reporter.wants(level):
            context.reporter.say("\n".join(lines(context)))


def list_targets(context: Context) -> None:
    """Write the listings of each target and the plot of its weights, if any is asked for."""
    study = context.study
    wants = context.reporter.wants
    plot_file = context.job.settings.plot_file if study.method.kriging == "universal" else None
    lists_order = wants(Debug.FITS) and study.options.order and study.method.interpolates
    if plot_file is not None or lists_order or wants(_PER_TARGET):
        from gstat_py.interpreter.report.targets import show_targets

        show_targets(context, plot_file)


def _settings(context: Context) -> Iterator[str]:
    settings = context.job.with_settings(seed=context.study.stream.seed).settings
    for option in options_of(Settings):
        value = getattr(settings, option.field)
        if option.help:
            shown = f"{value:g}" if isinstance(value, float) else value
            yield f"{option.name} = {'(unset)' if value is None else shown}"
    yield from (f"read: {name}" for name in context.job.input_names)


def _data(context: Context) -> Iterator[str]:
    inputs = context.inputs
    heads = [*(f"data({name})" for name in context.job.names), "data()", "area"]
    for head, records in zip(heads, [*inputs.records, inputs.locations, inputs.area], strict=True):
        if records is not None:
            yield f"records of {head} (line: coordinates, value, V, stratum, X columns):"
            yield from _records(records)


def _records(records: Records) -> Iterator[str]:
    others = (records.values, records.variances, records.strata, records.covariates)
    table = np.column_stack(
        [records.coordinates[:, list(records.axes)], *(c for c in others if c is not None)]
    )
    for line, row in zip(records.lines, table.tolist(), strict=True):
        yield f"  {line}: " + " ".join(f"{number:g}" for number in row)


def _regressions(context: Context) -> Iterator[str]:
    from gstat_py.analysis.inspection import regressions

    for variable, fit in regressions(context.study):
        if isinstance(fit, GstatError):
            yield f"least squares of {variable.name}: {fit.content.spelt(command_spelling)}"
            continue
        yield f"least squares of {variable.name}, residual variance {fit.residual_variance:g}:"
        errors = np.sqrt(fit.covariance.diagonal())
        for function, estimate, spread in zip(
            variable.trend, fit.coefficients, errors, strict=True
        ):
            yield f"  {function.name}: {estimate:g} +/- {spread:g}"
