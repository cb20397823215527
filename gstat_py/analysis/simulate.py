"""Simulation at locations."""

from __future__ import annotations

from contextlib import ExitStack, closing
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from gstat_py.analysis.realisations import Collector
from gstat_py.analysis.results import Results
from gstat_py.analysis.study import Study
from gstat_py.arrays import Array
from gstat_py.data.covariates import CellCovariate
from gstat_py.data.variables import Targets
from gstat_py.errors import NotAllowedError, TooLargeError
from gstat_py.machine import require_memory
from gstat_py.messages import Message, option
from gstat_py.simulation.batches import Simulator, batches_of, draw_batches
from gstat_py.simulation.hypercube import stratify
from gstat_py.simulation.memory import check_size
from gstat_py.simulation.options import MOST_REALISATIONS, SimulationOptions
from gstat_py.simulation.path import Lattice
from gstat_py.simulation.sequential import Realisations
from gstat_py.simulation.trend_draws import TrendDistribution

if TYPE_CHECKING:
    from gstat_py.analysis.run import Writers


def simulation_options(study: Study) -> SimulationOptions:
    """Those of the study."""
    options = study.options
    mode = study.plan.mode
    return SimulationOptions(
        realisations=options.realisations,
        indicator=study.method.indicators,
        mode="stratified"
        if mode == "stratified"
        else "separate"
        if mode == "multiple"
        else "joint",
        order=options.order,
        random_path=bool(options.random_path),
        universal_from=options.universal_from,
        trend_draws=options.trend_draws,
        zero=options.zero,
    )


def require_room(study: Study) -> None:
    """Refuse a simulation that cannot be drawn as it is asked for, or does not fit in memory."""
    locations = study.locations
    assert locations is not None
    count = study.options.realisations
    if count > MOST_REALISATIONS:
        raise TooLargeError(
            f"{option('realisations', str(count))} exceeds the limit of {MOST_REALISATIONS}; "
            f"lower {option('realisations')}"
        )
    if study.method.indicators and study.problem.support is not None:
        text = f"{option('block')}: indicators are simulated at points only; leave it out"
        raise NotAllowedError(Message(text, "block"))
    at_once = min(study.options.batch or count, count)
    if study.uses_hypercube and at_once < count:
        text = (
            f"{option('batch')}: {option('hypercube')} ranks all realisations at once; "
            "leave out one of the two"
        )
        raise NotAllowedError(Message(text, "batch"))
    wanted = [*study.quantities, *study.zone_quantities]
    if count == 1 and any(quantity.kind == "deviation" for quantity in wanted):
        text = f"deviations: one realisation has none; add {option('realisations', '100')}"
        raise NotAllowedError(Message(text, "realisations"))
    remedy = f"draw fewer at a time with {option('batch', '')}, or use larger cells"
    if study.uses_hypercube or at_once == 1:
        remedy = f"lower {option('realisations')}, or use larger cells"
    options = replace(simulation_options(study), realisations=at_once)
    check_size(study.posed, locations, options, remedy)
    kept = sum(len(q.parameter) for q in study.quantities if isinstance(q.parameter, range))
    require_memory(
        8 * kept * float(np.prod(locations.shape)),
        "keeping the realisations",
        f"lower {option('realisations')}",
    )


def simulate(study: Study, writers: Writers) -> Results:
    """Draw batch after batch, hand realisations to their writers, and keep the quantities."""
    locations = study.locations
    assert locations is not None
    lattice = None
    if locations.geometry is not None:
        lattice = Lattice(locations.geometry.rows, locations.geometry.columns, locations.cells)
    options = simulation_options(study)
    simulator = Simulator(
        problem=study.posed,
        targets=locations[:],
        lattice=lattice,
        trend=TrendDistribution(options.groups(study.posed), options),
        options=options,
        stream=study.stream,
    )
    batches = batches_of(study.options.realisations, study.options.batch)
    warnings: dict[str, str] = {}
    results = Results.of(study)
    with ExitStack() as cleanup:
        collectors = [Collector(study, name, batches, writers, cleanup) for name in study.names]
        draws = cleanup.enter_context(closing(draw_batches(simulator, batches, study.runner)))
        for batch in batches:
            drawn = next(draws)
            if study.uses_hypercube:
                _make_hypercube(study, drawn, simulator.targets)
            for collector in collectors:
                collector.add(batch, drawn)
            warnings = drawn.warnings | warnings
            del drawn  # the next batch needs its memory
        for collector in collectors:
            collector.put_in(results)
    results.warn(warnings.values())
    return results


def _make_hypercube(study: Study, drawn: Realisations, targets: Targets) -> None:
    stream = study.stream if study.options.hypercube == 1 else None
    for k in range(len(study.names)):
        mean, variance = _marginal(study, drawn, targets, k)
        stratify(drawn, k, mean, variance, stream)


def _marginal(study: Study, drawn: Realisations, targets: Targets, k: int) -> list[Array]:
    """The mean and the variance of variable k at each target."""
    first = 0 if len(study.marginals) == 2 else 2 * k  # one pair of maps serves all strata
    pair = study.marginals[first : first + 2]
    if not pair:
        pair = (drawn.means[k], study.problem.models[k, k].sill)
    return [
        given.at(targets.coordinates)
        if isinstance(given, CellCovariate)
        else np.full(len(targets), given)
        for given in pair
    ]
