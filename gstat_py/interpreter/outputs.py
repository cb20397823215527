"""The layout of a job's tables, and its maps."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from gstat_py.arrays import Array
from gstat_py.errors import NotSetError, located
from gstat_py.formats.grids.catalogue import claim_grid, write_grid
from gstat_py.formats.table_writer import OutputColumn, geoeas_header, plain_header, table_rows
from gstat_py.interpreter.context import Context
from gstat_py.interpreter.records import AXIS_NAMES, GEOEAS, Records
from gstat_py.language.options import Settings
from gstat_py.prediction.predictor import Estimates


def claim_table(context: Context) -> None:
    """Check that the results at points have somewhere to go."""
    job = context.job
    if job.settings.output is not None:
        context.claim(job.settings.output, "the table of results")
    elif context.plan.where != "observations" and not context.keep:
        raise NotSetError(
            "output: results at points need a file; add `set output = 'results.txt';`, or use "
            "`-o -` to see them",
            job.places.get("locations") or job.places.get("area"),
        )
    if context.plan.where == "points" and (job.prediction_maps or job.covariance_maps):
        context.reporter.warn("data() takes precedence over a mask, so no maps are written")


def coordinate_columns(source: Records, settings: Settings) -> list[OutputColumn]:
    """Those that the source defines."""
    form = settings.number_format or "%.15g"
    return [
        OutputColumn(source.names[AXIS_NAMES[k]], source.coordinates[:, k], form)
        for k in source.axes
    ]


def result_columns(context: Context, estimates: Estimates) -> list[tuple[str, Array]]:
    """Each variable's prediction and variance, and then the covariances."""
    names, predictions, covariances = (
        context.job.names,
        estimates.predictions,
        estimates.covariances,
    )
    if context.plan.mode == "stratified":
        return [("predictions", predictions[:, 0]), ("variances", covariances[:, 0, 0])]
    columns = []
    for a, name in enumerate(names):
        columns += [(f"pred({name})", predictions[:, a]), (f"var({name})", covariances[:, a, a])]
    pairs = ((a, b) for a in range(len(names)) for b in range(a))
    return columns + [(f"cov({names[a]},{names[b]})", covariances[:, a, b]) for a, b in pairs]


def write_table(context: Context, source: Records, results: Sequence[tuple[str, Array]]) -> None:
    """The source's columns with the results among them, if `output` is set."""
    settings = context.job.settings
    real, columns = settings.number_format or "%g", coordinate_columns(source, settings)
    if source.strata is not None:
        columns.append(OutputColumn(source.names["stratum"], source.strata, "%d"))
    if source.values is not None and not source.is_grid:
        columns.append(OutputColumn(source.label, source.values, real))
    columns += [OutputColumn(name, values, real) for name, values in results]
    if source.labels is not None:
        columns.append(OutputColumn(source.names["label"], source.labels))
    names = [column.name for column in columns]
    title = f"prediction results from file: {source.file} variable: {source.label}"
    write_columns(
        context,
        geoeas_header(title, names) if source.kind == GEOEAS else plain_header(names),
        columns,
    )


def write_columns(context: Context, header: str, columns: Sequence[OutputColumn]) -> None:
    """A table, if `output` is set."""
    settings = context.job.settings
    if settings.output is not None:
        context.files.write(settings.output, [header])
        context.files.write(settings.output, table_rows(columns, settings.missing))


def write_normal_scores(context: Context) -> None:
    """The tables that `ns=` asks for."""
    job, inputs = context.job, context.inputs
    commands = [*(job.data[k] for k in range(len(job.names))), job.locations, job.area]
    for data, records in zip(
        commands, [*inputs.records, inputs.locations, inputs.area], strict=True
    ):
        if data and data.scores_file and records is not None and records.scores is not None:
            with located(data.place("scores_file")):
                context.files.claim(data.scores_file, f"the normal scores of {records.label}")
            header = geoeas_header(
                f"normal scores for {records.label}", ["observed value", "normal score"]
            )
            rows = (f"{value:g} {score:g}\n" for value, score in records.scores.tolist())
            context.files.write(data.scores_file, [header, *rows])


def claim_map(context: Context, name: str, purpose: str, named_as: str | None = None) -> None:
    """Check that a map like the first mask can be written."""
    with located(context.job.place_of_file(named_as or name)):
        claim_grid(context.inputs.masks[0], name, context.files, purpose)


def empty_map(context: Context) -> Array:
    """The cells of the first mask, all missing."""
    return np.full(context.inputs.masks[0].values.shape, np.nan, np.float32)


def write_map(context: Context, name: str, values: Array, classes: bool = False) -> None:
    """A map in the format and geometry of the first mask."""
    write_grid(context.inputs.masks[0].with_values(values, classes), name, context.files)


def named_maps(context: Context) -> dict[tuple[int, ...], str]:
    """The maps asked for: predictions by (variable,), and variances and covariances by pair."""
    job = context.job
    maps: dict[tuple[int, ...], str] = {(k,): name for k, name in job.prediction_maps.items()}
    maps.update(job.covariance_maps.items())
    if not maps and not context.keep:
        context.reporter.warn(
            "no output map is named, so nothing is computed; add "
            f"predictions({job.names[0]}): 'FILE';"
        )
    return maps


def map_purpose(context: Context, key: tuple[int, ...]) -> str:
    """The command that asks for a map."""
    kind = "predictions" if len(key) == 1 else "variances" if key[0] == key[1] else "covariances"
    return f"{kind}({context.job.pair_name((key[0], key[-1]))})"
