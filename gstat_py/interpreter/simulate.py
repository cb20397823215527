"""Simulation on a mask and at points."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from gstat_py.arrays import Array
from gstat_py.errors import located
from gstat_py.formats.grids.catalogue import numbered_name
from gstat_py.formats.table_writer import OutputColumn, geoeas_header
from gstat_py.interpreter import outputs
from gstat_py.interpreter.context import Context
from gstat_py.interpreter.records import GEOEAS, Records
from gstat_py.interpreter.targets import mask_targets, point_targets, source_records
from gstat_py.machine import require_memory
from gstat_py.prediction.predictor import Estimates
from gstat_py.prediction.problem import Problem
from gstat_py.prediction.variables import Targets
from gstat_py.simulation.hypercube import stratify
from gstat_py.simulation.options import SimulationOptions
from gstat_py.simulation.path import Lattice
from gstat_py.simulation.sequential import Realisations, check_size, simulate

_FEW_FOR_HYPERCUBE = 15


def _options(context: Context) -> SimulationOptions:
    settings, mode = context.job.settings, context.plan.mode
    return SimulationOptions(
        settings.realisations,
        context.plan.method == "is",
        "stratified" if mode == "stratified" else "separate" if mode == "multiple" else "joint",
        settings.order,
        bool(settings.random_path),
        settings.universal_from,
        settings.trend_draws,
        settings.zero,
    )


def _fields(context: Context) -> list[tuple[str, int | None]]:
    """The name of each simulated field, and its variable; None is each target's own stratum."""
    names = context.job.names
    return (
        [(names[0], None)]
        if context.plan.mode == "stratified"
        else [(n, k) for k, n in enumerate(names)]
    )


def _draw(
    context: Context, problem: Problem, targets: Targets, lattice: Lattice | None
) -> Realisations:
    options = _options(context)
    context.reporter.say(f"seed: {context.stream.seed}")
    drawn = simulate(problem, targets, lattice, options, context.stream, context.runner)
    for warning in drawn.warnings.values():
        context.reporter.warn(warning)
    if context.job.settings.hypercube and not options.indicator and options.realisations > 1:
        if options.realisations <= _FEW_FOR_HYPERCUBE:
            context.reporter.warn(
                "with so few realisations, Latin hypercube sampling disturbs the "
                "spatial correlation"
            )
        stream = context.stream if context.job.settings.hypercube == 1 else None
        with located(context.job.places.get("marginals")):
            for k in range(len(problem.variables)):
                stratify(drawn, k, *_marginal(context, drawn, targets, k), stream)
    return drawn


def _marginal(
    context: Context, drawn: Realisations, targets: Targets, k: int
) -> tuple[Array, Array]:
    job, maps = context.job, context.inputs.marginals
    if maps:
        mean, variance = maps[:2] if context.plan.mode == "stratified" else maps[2 * k : 2 * k + 2]
        return mean.values_at(targets.coordinates), variance.values_at(targets.coordinates)
    if not job.marginals and len(context.inputs.variables[k]):
        context.reporter.warn(
            "no marginals are given, so Latin hypercube sampling ignores the observations"
        )
    pair = job.marginals[2 * k : 2 * k + 2] or (drawn.means[k], job.models[k, k].sill)
    return np.full(len(targets), pair[0]), np.full(len(targets), pair[1])


def simulated_maps(context: Context) -> Iterator[tuple[tuple[int, ...], int, str, str]]:
    """For each map to write: its key, its realisation, its name, and the name that was given."""
    count = context.job.settings.realisations
    check_size(context.problem(), len(context.inputs.masks[0].valid_cells()), _options(context))
    for key, name in outputs.named_maps(context).items():
        if count == 1:
            yield key, 0, name, name
        elif len(key) == 1:
            yield from ((key, r, numbered_name(name, r, count), name) for r in range(count))


def simulate_on_mask(context: Context) -> None:
    """A map for each realisation of each variable that has a name for it."""
    wanted = list(simulated_maps(context))
    if not wanted and not context.keep:
        return
    source, geometry = mask_targets(context), context.inputs.masks[0].geometry
    fields, kept = _fields(context), min(context.keep, context.job.settings.realisations)
    require_memory(8 * kept * len(fields) * geometry.size, "keeping the realisations", "lower nsim")
    lattice = Lattice(geometry.rows, geometry.columns, source.cells)
    drawn = _draw(context, context.problem(), source[:], lattice)

    def as_map(variable: int | None, realisation: int) -> Array:
        values = outputs.empty_map(context)
        with np.errstate(over="ignore"):
            values.ravel()[source.cells] = drawn.values(variable, realisation)
        return values

    for key, realisation, name, _ in wanted:
        values = (
            as_map(fields[key[0]][1], realisation) if len(key) == 1 else outputs.empty_map(context)
        )
        outputs.write_map(context, name, values, classes=context.plan.method == "is")
    context.results.geometry = geometry
    for name, variable in fields if kept else ():
        context.results.realisations[name] = np.stack([as_map(variable, r) for r in range(kept)])


def simulate_at_points(context: Context) -> None:
    """One realisation has the table of a prediction; more have a table of their own."""
    source, fields = source_records(context), _fields(context)
    drawn = _draw(context, context.problem(), point_targets(context, source), None)
    values = {name: drawn.values(variable) for name, variable in fields}
    context.results.coordinates = source.coordinates
    context.results.realisations = {name: table.T for name, table in values.items()}
    if context.job.settings.realisations > 1:
        _write_realisations(context, source, values, drawn.slots.max(axis=1) >= 0)
        return
    estimates = Estimates.missing(len(source), len(fields))
    estimates.predictions[:] = np.hstack(list(values.values()))
    outputs.write_table(context, source, outputs.result_columns(context, estimates))


def _write_realisations(
    context: Context, source: Records, values: dict[str, Array], rows: Array
) -> None:
    settings, stratified = context.job.settings, context.plan.mode == "stratified"
    source = source[rows]
    columns = outputs.coordinate_columns(source, settings)
    if stratified and source.strata is not None:
        columns.append(OutputColumn("stratum", source.strata, "%d"))
    for name, table in values.items():
        stem, real = "stratified " if stratified else f"{name}--", settings.number_format or "%g"
        columns += [
            OutputColumn(f"{stem}sim#{r}", column, real) for r, column in enumerate(table[rows].T)
        ]
    title = (
        f"#{'stratified' if stratified else 'multiple'} simulation results (seed "
        f"{context.stream.seed})"
    )
    header = geoeas_header(title, [column.name for column in columns])
    outputs.write_columns(context, header if source.kind == GEOEAS else "", columns)
