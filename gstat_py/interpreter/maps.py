"""The maps that a job names, in the format and geometry of its first mask."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial

from gstat_py.analysis.attributes import attributes_of
from gstat_py.analysis.quantities import IN_DATA_UNITS, Quantity, error_covariance
from gstat_py.analysis.results import Results
from gstat_py.analysis.run import Writers
from gstat_py.analysis.study import Study
from gstat_py.arrays import Array
from gstat_py.errors import located
from gstat_py.formats.grids.catalogue import claim_grid, numbered_name, write_grid
from gstat_py.formats.grids.grid import Grid, has_few_steps, makes_terraces
from gstat_py.interpreter.context import Context
from gstat_py.interpreter.summaries import quantity_of
from gstat_py.language.job import Job
from gstat_py.language.writer import summary_head

_SERIES = ("simulation", "realisation")  # the kinds that have a map for each realisation
_LEVELS = ("prediction", "mean", "quantile", *_SERIES)  # those that are as large as the data


@dataclass(frozen=True)
class NamedMap:
    """A map, or a numbered series of maps, that a command asks for."""

    quantity: Quantity
    name: str
    command: str  # such as `quantiles(a, 0.9)`


def named_maps(job: Job) -> list[NamedMap]:
    """Those of all commands that name one."""
    names = job.names
    maps = [
        NamedMap(Quantity("prediction", (names[k],)), name, f"predictions({names[k]})")
        for k, name in job.prediction_maps.items()
    ]
    for (a, b), name in job.covariance_maps.items():
        quantity = error_covariance(names[a], names[b])
        maps.append(NamedMap(quantity, name, f"{quantity.kind}s({','.join(quantity.variables)})"))
    for summary in job.summaries:
        if summary.file is not None:
            quantity = quantity_of(summary, job)
            maps.append(NamedMap(quantity, summary.file, summary_head(job, summary)))
    return maps


def _map_files(context: Context) -> Iterator[tuple[Quantity, str, NamedMap]]:
    """For each file to write: what it holds, its name, and its command.

    In a simulation `predictions` names the realisations. gstat leaves a map of variances empty
    there, and writes it only beside a single realisation.
    """
    simulating = context.study.method.task == "simulation"
    count = context.study.options.realisations
    for named in named_maps(context.job):
        quantity = named.quantity
        if simulating and quantity.kind == "prediction":
            quantity = replace(quantity, kind="simulation")
        if quantity.kind in _SERIES:
            for number in range(count):
                name = named.name if count == 1 else numbered_name(named.name, number, count)
                yield replace(quantity, parameter=number), name, named
        elif count == 1 or quantity.kind in IN_DATA_UNITS:
            yield quantity, named.name, named


def quantities_of_maps(context: Context) -> list[Quantity]:
    """Those that the results must hold for the maps. Realisations are written as they come."""
    quantities = [named.quantity for named in named_maps(context.job)]
    if context.study.method.task != "simulation":
        return quantities
    return [q for q in quantities if q.kind in IN_DATA_UNITS and q.kind not in _SERIES]


def claim_maps(context: Context) -> None:
    """Check that all can be written."""
    for _, name, named in _map_files(context):
        claim_map(context, name, named.command, named.name)


def realisation_writers(context: Context) -> Writers:
    """What writes each realisation that has a map."""
    names: dict[Quantity, list[str]] = {}
    for quantity, name, _ in _map_files(context):
        if quantity.kind in _SERIES:
            names.setdefault(quantity, []).append(name)
    return {q: partial(_write_result, context, q, own) for q, own in names.items()}


def _write_result(context: Context, quantity: Quantity, names: list[str], values: Array) -> None:
    study = context.study
    is_drawn = quantity.kind in _SERIES or quantity.kind not in IN_DATA_UNITS
    grid = context.inputs.masks[0].with_values(values, study.method.indicators and is_drawn)
    grid = replace(
        grid,
        terraced=_is_terraced(study, quantity, values),
        description=quantity.name,
        metadata=attributes_of(study, quantity),
    )
    for name in names:
        _write(context, grid, name)


def _is_terraced(study: Study, quantity: Quantity, cells: Array) -> bool:
    """The cells are rounded already, so the data must tell a constant from a lost variation."""
    if quantity.kind not in _LEVELS or quantity.variable not in study.names:
        return False
    variable = study.problem.variables[study.names.index(quantity.variable)]
    data = variable.raw_values if quantity.kind in IN_DATA_UNITS else variable.values
    return makes_terraces(data if len(data) else cells) and has_few_steps(cells)


def write_maps(context: Context, results: Results) -> None:
    """All but the realisations."""
    assert context.study.locations is not None
    for quantity, name, _ in _map_files(context):
        if quantity.kind not in _SERIES:
            values = results.get(quantity)
            if values is None:
                values = context.study.locations.blank()
            _write_result(context, quantity, [name], values)


def claim_map(context: Context, name: str, purpose: str, named_as: str | None = None) -> None:
    """Check that a map like the first mask can be written."""
    with located(context.job.place_of_file(named_as or name)):
        claim_grid(context.inputs.masks[0], name, context.files, purpose)


def write_map(context: Context, name: str, values: Array) -> None:
    """A map like the first mask."""
    _write(context, context.inputs.masks[0].with_values(values), name)


def _write(context: Context, grid: Grid, name: str) -> None:
    with located(context.job.place_of_file(name)):
        write_grid(grid, name, context.files)
