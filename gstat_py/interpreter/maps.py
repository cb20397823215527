"""The maps that a job names, in the format and geometry of its first mask."""

from __future__ import annotations

from functools import partial

from gstat_py.analysis.quantities import Quantity, error_covariance
from gstat_py.analysis.results import Results
from gstat_py.analysis.run import Writers
from gstat_py.arrays import Array
from gstat_py.errors import located
from gstat_py.formats.grids.catalogue import claim_grid, numbered_name, write_grid
from gstat_py.interpreter.context import Context
from gstat_py.language.job import Job


def named_maps(job: Job) -> dict[Quantity, str]:
    """The name of each map that a command asks for."""
    names = job.names
    maps = {Quantity("prediction", (names[k],)): name for k, name in job.prediction_maps.items()}
    for (a, b), name in job.covariance_maps.items():
        maps[error_covariance(names[a], names[b])] = name
    return maps


def _map_files(context: Context) -> list[tuple[Quantity, str, str]]:
    """For each map to write: what it holds, its name, and the name in its command.

    In a simulation `predictions` names the realisations. gstat leaves a map of variances empty
    there, and writes it only beside a single realisation.
    """
    simulating = context.study.method.task == "simulation"
    count = context.study.options.realisations
    maps = []
    for quantity, given in named_maps(context.job).items():
        if simulating and quantity.kind == "prediction":
            for r in range(count):
                name = given if count == 1 else numbered_name(given, r, count)
                maps.append((Quantity("simulation", quantity.variables, r), name, given))
        elif not simulating or count == 1:
            maps.append((quantity, given, given))
    return maps


def quantities_of_maps(context: Context) -> list[Quantity]:
    """Those that the results must hold for the maps. Realisations are written as they come."""
    if context.study.method.task == "simulation":
        return []
    return list(named_maps(context.job))


def claim_maps(context: Context) -> None:
    """Check that all can be written."""
    for quantity, name, given in _map_files(context):
        command = "predictions" if quantity.kind == "simulation" else f"{quantity.kind}s"
        claim_map(context, name, f"{command}({','.join(quantity.variables)})", given)


def realisation_writers(context: Context) -> Writers:
    """What writes each realisation that has a map."""
    classes = context.study.method.indicators
    return {
        quantity: partial(write_map, context, name, classes=classes)
        for quantity, name, _ in _map_files(context)
        if quantity.kind == "simulation"
    }


def write_maps(context: Context, results: Results) -> None:
    """All but the realisations."""
    assert context.study.locations is not None
    for quantity, name, _ in _map_files(context):
        if quantity.kind != "simulation":
            values = results.get(quantity)
            if values is None:
                values = context.study.locations.blank()
            write_map(context, name, values, classes=context.study.method.indicators)


def claim_map(context: Context, name: str, purpose: str, named_as: str | None = None) -> None:
    """Check that a map like the first mask can be written."""
    with located(context.job.place_of_file(named_as or name)):
        claim_grid(context.inputs.masks[0], name, context.files, purpose)


def write_map(context: Context, name: str, values: Array, classes: bool = False) -> None:
    """A map like the first mask."""
    with located(context.job.place_of_file(name)):
        write_grid(context.inputs.masks[0].with_values(values, classes), name, context.files)
