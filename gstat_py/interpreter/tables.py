"""The tables that a job writes, in gstat's layouts."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from gstat_py.analysis.columns import zone_columns
from gstat_py.analysis.quantities import Quantity
from gstat_py.analysis.results import Results, one_by_one
from gstat_py.arrays import Array
from gstat_py.data.records import AXIS_NAMES, Records
from gstat_py.data.transforms import NormalScores, unscaled
from gstat_py.errors import located
from gstat_py.formats.points.point_table import GEOEAS
from gstat_py.formats.table_writer import OutputColumn, geoeas_header, plain_header, table_rows
from gstat_py.interpreter.context import Context
from gstat_py.interpreter.locations import target_records
from gstat_py.interpreter.summaries import column_quantities
from gstat_py.language.options import Settings


def write_results(context: Context, results: Results) -> None:
    """The table of results at points, if `output` is set."""
    if context.job.settings.output is None:
        return
    source = target_records(context.inputs, context.target_kind)
    study = context.study
    if study.method.task == "lookup":
        _write_beside_source(context, source, _mask_columns(context, results, len(source)))
    elif study.method.task == "simulation" and (summaries := summary_columns(context, results)):
        _write_summaries(context, source, summaries, results.seed)
    elif study.options.realisations > 1:
        _write_realisations(context, source, results)
    else:
        _write_beside_source(context, source, _result_columns(context, results, len(source)))


def write_zones(context: Context, results: Results) -> None:
    """The table of zones, if there are any and `output` is set."""
    if results.zones is None:
        return
    real = context.job.settings.number_format or "%g"
    forms = {"zone": "%d", "cells": "%d", "area": "%.15g"}
    named = zone_columns(results.zones)
    columns = [OutputColumn(name, values, forms.get(name, real)) for name, values in named.items()]
    _write(context, plain_header(list(named)), columns)


def _result_columns(context: Context, results: Results, rows: int) -> list[tuple[str, Array]]:
    """Each variable's prediction and variance, and then the covariances.

    A single realisation takes the place of the prediction.
    """
    names = context.study.result_names
    stratified = context.study.plan.stratified
    headed: list[tuple[str, Quantity]] = []
    for name in names:
        first = Quantity("prediction", (name,))
        if context.study.method.task == "simulation":
            first = replace(first, kind="simulation", parameter=0)
        headed.append(("predictions" if stratified else f"pred({name})", first))
        headed.append(
            ("variances" if stratified else f"var({name})", Quantity("variance", (name,)))
        )
    for k, later in enumerate(names):
        for earlier in names[:k]:
            headed.append((f"cov({later},{earlier})", Quantity("covariance", (earlier, later))))
    table = results.table()
    missing = np.full(rows, np.nan)
    columns = [(heading, table.get(quantity, missing)) for heading, quantity in headed]
    return columns + summary_columns(context, results)


def summary_columns(context: Context, results: Results) -> list[tuple[str, Array]]:
    """Those of the summary commands, in their order."""
    wanted = column_quantities(context.job)
    summaries = {q: results.summaries[q] for q in wanted if q in results.summaries}
    return [(quantity.name, values) for quantity, values in one_by_one(summaries).items()]


def _mask_columns(context: Context, results: Results, rows: int) -> list[tuple[str, Array]]:
    """`method: map`: the masks take the place of the results, as far as there are any."""
    count = len(context.job.names)
    room = count * (count + 3) // 2
    columns = [(name, results.predictions[name]) for name in context.job.masks]
    if len(columns) > room:
        context.reporter.warn(
            f"only the first {room} masks have a column; add a dummy variable for more"
        )
    columns += [("[ignore]", np.full(rows, np.nan))] * room
    return columns[:room]


def _coordinate_columns(source: Records, settings: Settings) -> list[OutputColumn]:
    form = settings.number_format or "%.15g"
    given = source.coordinates if source.given_coordinates is None else source.given_coordinates
    return [OutputColumn(source.names[AXIS_NAMES[k]], given[:, k], form) for k in source.axes]


def _write_beside_source(
    context: Context, source: Records, results: Sequence[tuple[str, Array]]
) -> None:
    settings = context.job.settings
    real = settings.number_format or "%g"
    columns = _coordinate_columns(source, settings)
    if source.strata is not None:
        columns.append(OutputColumn(source.names["stratum"], source.strata, "%d"))
    if source.values is not None and not source.is_grid:
        columns.append(OutputColumn(source.label, source.values, real))
    columns += [OutputColumn(name, values, real) for name, values in results]
    if source.labels is not None:
        columns.append(OutputColumn(source.names["label"], source.labels))
    names = [column.name for column in columns]
    title = f"prediction results from file: {source.file} variable: {source.label}"
    header = geoeas_header(title, names) if source.kind == GEOEAS else plain_header(names)
    _write(context, header, columns)


def _write_summaries(
    context: Context, source: Records, summaries: Sequence[tuple[str, Array]], seed: int
) -> None:
    settings = context.job.settings
    real = settings.number_format or "%g"
    columns = _coordinate_columns(source, settings)
    columns += [OutputColumn(name, values, real) for name, values in summaries]
    names = [column.name for column in columns]
    title = f"summaries of {settings.realisations} realisations (seed {seed})"
    header = geoeas_header(title, names) if source.kind == GEOEAS else plain_header(names)
    _write(context, header, columns)


def _write_realisations(context: Context, source: Records, results: Results) -> None:
    """A location of a stratum that has no variable gets no row."""
    settings = context.job.settings
    locations = context.study.locations
    assert locations is not None
    stratified = locations.strata is not None
    rows = np.ones(len(source), bool)
    if locations.strata is not None:
        rows = ~(locations.shaped(locations.strata) >= len(context.job.names))
    source = source[rows]
    columns = _coordinate_columns(source, settings)
    if stratified and source.strata is not None:
        columns.append(OutputColumn("stratum", source.strata, "%d"))
    real = settings.number_format or "%g"
    for quantity, values in results.table().items():
        stem = "stratified " if stratified else f"{quantity.variable}--"
        columns.append(OutputColumn(f"{stem}sim#{quantity.parameter}", values[rows], real))
    kind = "stratified" if stratified else "multiple"
    title = f"#{kind} simulation results (seed {results.seed})"
    header = geoeas_header(title, [column.name for column in columns])
    _write(context, header if source.kind == GEOEAS else "", columns)


def _write(context: Context, header: str, columns: Sequence[OutputColumn]) -> None:
    settings = context.job.settings
    if settings.output is not None:
        context.files.write(settings.output, [header])
        context.files.write(settings.output, table_rows(columns, settings.missing))


def write_normal_scores(context: Context) -> None:
    """The tables that `ns=` asks for, with a row for each record."""
    job = context.job
    inputs = context.inputs
    commands = [*(job.data[k] for k in range(len(job.names))), job.locations, job.area]
    tables = [*inputs.records, inputs.locations, inputs.area]
    for data, records in zip(commands, tables, strict=True):
        if data is None or data.scores_file is None or records is None or records.as_read is None:
            continue
        transform = unscaled(records.transform)
        if not isinstance(transform, NormalScores) or records.as_read.values is None:
            continue
        with located(data.place("scores_file")):
            context.files.claim(data.scores_file, f"the normal scores of {records.label}")
        title = f"normal scores for {records.label}"
        header = geoeas_header(title, ["observed value", "normal score"])
        values = np.sort(records.as_read.values)
        pairs = zip(values.tolist(), transform.forward(values).tolist(), strict=True)
        context.files.write(data.scores_file, [header, *(f"{v:g} {s:g}\n" for v, s in pairs)])
