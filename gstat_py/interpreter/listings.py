"""The listings of the debug level that concern a job as a whole."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from gstat_py.errors import GstatError
from gstat_py.interpreter.context import Context
from gstat_py.interpreter.records import Records
from gstat_py.interpreter.reporter import Debug
from gstat_py.language.options import Settings, options_of


def list_job(context: Context) -> None:
    """Add the listings that the level asks for to the report."""
    listings = {Debug.SETTINGS: _settings, Debug.DATA: _data, Debug.REGRESSION: _regressions}
    for level, lines in listings.items():
        if context.reporter.wants(level):
            context.reporter.say("\n".join(lines(context)))


def _settings(context: Context) -> Iterator[str]:
    settings = context.job.with_settings(seed=context.stream.seed).settings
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
    from gstat_py.prediction.trend_fit import least_squares_trend

    for problem in context.problem().each():
        variable = problem.variables[0]
        try:
            fit = least_squares_trend(problem)
        except GstatError as error:
            yield f"least squares of {variable.name}: {error.message}"
            continue
        yield f"least squares of {variable.name}, residual variance {fit.residual_variance:g}:"
        errors = np.sqrt(fit.covariance.diagonal())
        for function, estimate, spread in zip(
            variable.trend, fit.coefficients, errors, strict=True
        ):
            yield f"  {function.name}: {estimate:g} +/- {spread:g}"
