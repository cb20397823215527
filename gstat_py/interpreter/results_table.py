"""The table of `set results`, which has plain names and opens in a GIS or a spreadsheet."""

from __future__ import annotations

from gstat_py.analysis.columns import named_results, unused_name, zone_columns
from gstat_py.analysis.results import Results, one_by_one
from gstat_py.arrays import Array
from gstat_py.data.records import AXIS_NAMES
from gstat_py.errors import located
from gstat_py.formats import result_tables
from gstat_py.formats.result_tables import ResultTable
from gstat_py.interpreter.context import Context
from gstat_py.interpreter.locations import target_records
from gstat_py.interpreter.summaries import table_quantities

_OTHER_COLUMNS = 7  # at most: coordinates, a label, and those of a cross validation


def claim_table(context: Context) -> None:
    """Check that it can be written, and that its format can hold it."""
    name = context.job.settings.results
    if name is None:
        return
    study = context.study
    quantities = study.zone_quantities or table_quantities(context.job, context.study)
    columns = sum(len(q.parameter) if isinstance(q.parameter, range) else 1 for q in quantities)
    rows = len(study.problem.variables[0] if study.locations is None else study.locations)
    with located(context.job.places.get("results")):
        result_tables.require_room(
            name, rows if study.zones is None else len(study.zones.names), columns + _OTHER_COLUMNS
        )
        context.files.claim(name, "`set results`")


def write_table(context: Context, results: Results) -> None:
    """A row for each zone, or else for each location."""
    name = context.job.settings.results
    if name is None:
        return
    if results.zones is None:
        table = _at_locations(context, results)
    else:
        table = ResultTable(zone_columns(results.zones))
    with located(context.job.places.get("results")):
        result_tables.write_table(table, name, context.files)


def _at_locations(context: Context, results: Results) -> ResultTable:
    values = _values(context, results)
    locations = context.study.locations
    headings: dict[str, str] = {}
    labels = None
    if locations is not None and locations.geometry is not None:
        values = {name: locations.of(cells) for name, cells in values.items()}
        axes = context.inputs.axes
        points = locations.coordinates()
        crs = locations.crs
    else:
        source = target_records(context.inputs, context.target_kind)
        axes = source.axes
        headings = source.headings
        labels = source.labels
        projected = source.given_coordinates is not None
        points = (
            source.coordinates if source.given_coordinates is None else source.given_coordinates
        )
        crs = source.given_crs if projected else source.crs

    columns: dict[str, Array] = {}
    for k in axes:
        heading = headings.get(AXIS_NAMES[k], AXIS_NAMES[k])
        columns[unused_name(heading, [*columns, *values])] = points[:, k]
    exact = tuple(columns)
    columns |= values
    if labels is not None:
        columns[unused_name(headings.get("label", "id"), list(columns))] = labels
    geometry = points[:, : len(axes)] if axes[:2] == (0, 1) else None
    return ResultTable(columns, exact=exact, points=geometry, crs=crs)


def _values(context: Context, results: Results) -> dict[str, Array]:
    """The results that are columns; not those that were computed for a map or a picture alone."""
    named = named_results(results)
    wanted = table_quantities(context.job, context.study)
    summaries = {q: results.summaries[q] for q in wanted if q in results.summaries}
    columns = {quantity.name: values for quantity, values in one_by_one(summaries).items()}
    if columns and context.study.method.task == "simulation":
        return columns
    for_maps = {quantity.name for quantity in results.summaries} - set(columns)
    return {name: values for name, values in named.items() if name not in for_maps}
