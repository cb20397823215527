"""A look at each target by itself: plots of kriging weights, and the listings for debugging.

This is a pass of its own, so that the computation of results pays nothing for it.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from gstat_py.arrays import Array
from gstat_py.interpreter.context import Context
from gstat_py.interpreter.plan import KRIGING
from gstat_py.interpreter.predictors import is_joint, make_predictor
from gstat_py.interpreter.reporter import Debug
from gstat_py.interpreter.targets import MaskTargets
from gstat_py.plots.gnuplot import Weighted, WeightScript
from gstat_py.prediction import system
from gstat_py.prediction.modes import Ordered, corrected_order
from gstat_py.prediction.neighbourhood import Searcher
from gstat_py.prediction.problem import Problem
from gstat_py.prediction.sites import Sites
from gstat_py.prediction.solution import Status
from gstat_py.prediction.tiles import TargetSource
from gstat_py.prediction.variables import Targets, location_text

_PER_TARGET = Debug.NEIGHBOURS | Debug.SYSTEMS | Debug.FORCED | Debug.POSITIONS | Debug.BLOCKS


def inspect_targets(context: Context, problem: Problem, source: TargetSource) -> None:
    """Write the plot file and the listings, if any is asked for."""
    settings, reporter = context.job.settings, context.reporter
    plotting = settings.plot_file is not None and context.plan.method in ("ok", "uk")
    ordering = reporter.wants(Debug.FITS) and settings.order and context.plan.method in KRIGING
    if not (plotting or ordering or reporter.wants(_PER_TARGET)):
        return
    inspector = _Inspector(context, problem, plotting)
    ordered = make_predictor(context, problem) if ordering else None
    for t in range(len(source)):
        target = source[t : t + 1]
        head = f"target {location_text(target.coordinates[0], problem.axes)}"
        if isinstance(source, MaskTargets):
            row, column = divmod(source.cells[t], source.mask.geometry.columns)
            head += f", row {row + 1}, column {column + 1}"
        else:
            head += f", record {t + 1}"
        lines = list(inspector.lines(target))
        if isinstance(ordered, Ordered):
            before = ordered.inner(target).predictions
            if not np.array_equal(
                before, after := corrected_order(before, ordered.order), equal_nan=True
            ):
                lines.append(f"order relations: {_row(before[0])} corrected to {_row(after[0])}")
        if lines or reporter.wants(Debug.POSITIONS):
            reporter.say("\n".join([head, *lines]))


def _row(numbers: Array) -> str:
    return " ".join(f"{number:g}" for number in numbers)


def _matrix(title: str, rows: Array) -> str:
    return "\n  ".join([f"{title}:", *map(_row, rows)])


class _Inspector:
    def __init__(self, context: Context, problem: Problem, plotting: bool) -> None:
        self.context, self.problem, self.wants = context, problem, context.reporter.wants
        self.script = WeightScript(context.job.settings.plot_weights) if plotting else None
        self.searchers = [Searcher(problem, k) for k in range(len(problem.variables))]
        self.simple, self.groups = context.plan.method == "sk", []
        if plotting or (self.wants(Debug.SYSTEMS) and context.plan.method in KRIGING):
            parts = [problem] if is_joint(context) else problem.each()
            self.groups = [Sites(part, subtract_trend=self.simple) for part in parts]

    def lines(self, target: Targets) -> Iterator[str]:
        def applies(number: int) -> bool:
            return target.strata is None or target.strata[0] == number

        support = self.problem.support
        if self.wants(Debug.BLOCKS) and support is not None:
            nodes = (target.coordinates + support.offsets)[:, list(self.problem.axes)]
            yield _matrix("block nodes and weights", np.column_stack([nodes, support.weights]))
        if self.wants(Debug.NEIGHBOURS | Debug.FORCED):
            for k in filter(applies, range(len(self.searchers))):
                yield from self._neighbourhood(k, target)
        for k in filter(applies, range(len(self.groups))):
            with np.errstate(all="ignore"):
                yield from self._system(self.groups[k], target)

    def _neighbourhood(self, k: int, target: Targets) -> Iterator[str]:
        searcher, variable = self.searchers[k], self.problem.variables[k]
        selection = searcher.select(target.coordinates, target.leave_out)
        distances = searcher.distances(selection, target.coordinates)[selection.live]
        if (
            self.wants(Debug.FORCED)
            and searcher.rules.force
            and (distances > searcher.rules.reach).any()
        ):
            yield f"the neighbourhood of {variable.name} is forced, out to {distances.max():g}"
        if self.wants(Debug.NEIGHBOURS):
            own = searcher.order[selection.index[selection.live]]
            table = np.column_stack(
                [variable.coordinates[own][:, list(searcher.axes)], variable.values[own], distances]
            )
            title = f"{len(own)} neighbours of {variable.name} (coordinates, value, distance)"
            yield _matrix(title, table[np.argsort(distances, kind="stable")])

    def _system(self, sites: Sites, target: Targets) -> Iterator[str]:
        neighbours, place = sites.select(target), target.coordinates + sites.shift
        basis = None if self.simple else sites.basis.at_targets(target)
        solution = system.solve(sites, neighbours, place, basis, weights=True)
        counts = neighbours.counts[0]
        index, weights = neighbours.index[0, : counts.sum()], solution.weights[0, :, : counts.sum()]
        if self.wants(Debug.SYSTEMS) and len(index):
            kinds = range(sites.variables, 2 * sites.variables)
            yield _matrix("covariances of the neighbours", sites.matrix(index, counts))
            yield _matrix(
                "their covariances with the target",
                np.concatenate([sites.covariances(kind, place, index, counts) for kind in kinds]),
            )
            yield _matrix("their base functions", sites.functions[index].T)
            yield _matrix("their weights", weights)
        name = self.context.job.settings.plot_file
        if self.script is not None and name is not None and solution.status[0] < Status.TOO_FEW:
            self.context.files.write(
                name, [_plot(self.script, sites, target.coordinates[0], index, weights)]
            )


def _plot(script: WeightScript, sites: Sites, target: Array, index: Array, weights: Array) -> str:
    used = []
    for k, variable in enumerate(sites.problem.variables):
        own, rules = np.flatnonzero(sites.variable[index] == k), variable.neighbourhood
        keys = [sites.origin[index[own]]]
        if script.classes < 2 and (
            rules.radius is not None or sites.searchers[k].maximum is not None
        ):
            keys.append(np.linalg.norm(sites.points[index[own], :3] - target, axis=1))
        own = own[np.lexsort(keys)]
        used.append(Weighted(variable.name, sites.points[index[own], :3], weights[:, own]))
    first = sites.origin[index[sites.variable[index] == 0]]
    return script.block(
        target, used, np.delete(sites.problem.variables[0].coordinates, first, axis=0)
    )
