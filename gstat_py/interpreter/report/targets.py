"""What is shown of each target: the listings for debugging, and plots of kriging weights."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from gstat_py.analysis.inspection import Chosen, Inspector, Solved
from gstat_py.arrays import Array
from gstat_py.data.variables import Targets, location_text
from gstat_py.interpreter.context import Context
from gstat_py.interpreter.report.reporter import Debug
from gstat_py.plots.gnuplot import Weighted, WeightScript


def show_targets(context: Context, plot_file: str | None) -> None:
    """Write the listings that the level asks for, and the weights if there is a `plot_file`."""
    study = context.study
    reporter = context.reporter
    inspector = Inspector(study)
    script = WeightScript(context.job.settings.plot_weights)
    lists_systems = reporter.wants(Debug.SYSTEMS) and study.method.interpolates
    for t in range(len(inspector.targets)):
        target = inspector.targets[t : t + 1]
        lines = list(_surroundings(context, inspector, target))
        for solved in inspector.systems(target) if plot_file or lists_systems else ():
            if lists_systems and len(solved.index):
                lines += _system(solved)
            if plot_file and solved.has_result:
                context.files.write(plot_file, [_plot(script, solved, target.coordinates[0])])
        if reporter.wants(Debug.FITS) and (correction := inspector.order_correction(target)):
            before, after = correction
            lines.append(f"order relations: {_row(before)} corrected to {_row(after)}")
        if lines or reporter.wants(Debug.POSITIONS):
            reporter.say("\n".join([_head(context, target, t), *lines]))


def _head(context: Context, target: Targets, t: int) -> str:
    locations = context.study.locations
    head = f"target {location_text(target.coordinates[0], context.inputs.axes)}"
    if locations is None or locations.geometry is None:
        return f"{head}, record {t + 1}"
    row, column = divmod(locations.cells[t], locations.geometry.columns)
    return f"{head}, row {row + 1}, column {column + 1}"


def _row(numbers: Array) -> str:
    return " ".join(f"{number:g}" for number in numbers)


def _matrix(title: str, rows: Array) -> str:
    return "\n  ".join([f"{title}:", *map(_row, rows)])


def _surroundings(context: Context, inspector: Inspector, target: Targets) -> Iterator[str]:
    wants = context.reporter.wants
    axes = list(context.inputs.axes)
    support = context.study.problem.support
    if wants(Debug.BLOCKS) and support is not None:
        nodes = (target.coordinates + support.offsets)[:, axes]
        yield _matrix("block nodes and weights", np.column_stack([nodes, support.weights]))
    for chosen in inspector.neighbours(target) if wants(Debug.NEIGHBOURS | Debug.FORCED) else ():
        if wants(Debug.FORCED) and chosen.forced:
            farthest = chosen.distances.max()
            yield f"the neighbourhood of {chosen.variable.name} is forced, out to {farthest:g}"
        if wants(Debug.NEIGHBOURS):
            yield _neighbours(chosen, axes)


def _neighbours(chosen: Chosen, axes: list[int]) -> str:
    variable = chosen.variable
    rows = chosen.observations
    columns = [variable.coordinates[rows][:, axes], variable.values[rows], chosen.distances]
    title = f"{len(rows)} neighbours of {variable.name} (coordinates, value, distance)"
    return _matrix(title, np.column_stack(columns))


def _system(solved: Solved) -> list[str]:
    return [
        _matrix("covariances of the neighbours", solved.matrix()),
        _matrix("their covariances with the target", solved.right_sides()),
        _matrix("their base functions", solved.points.functions[solved.index].T),
        _matrix("their weights", solved.weights),
    ]


def _plot(script: WeightScript, solved: Solved, target: Array) -> str:
    """gstat lists the neighbours of a search by distance, and else in the order of the file."""
    points = solved.points
    index = solved.index
    used = []
    for k, variable in enumerate(points.problem.variables):
        own = np.flatnonzero(points.variable[index] == k)
        searched = variable.neighbourhood.radius or points.searchers[k].maximum is not None
        keys = [points.origin[index[own]]]
        if script.classes < 2 and searched:
            keys.append(np.linalg.norm(points.rows[index[own], :3] - target, axis=1))
        own = own[np.lexsort(keys)]
        used.append(Weighted(variable.name, points.rows[index[own], :3], solved.weights[:, own]))
    chosen = points.origin[index[points.variable[index] == 0]]
    unused = np.delete(points.problem.variables[0].coordinates, chosen, axis=0)
    return script.block(target, used, unused)
