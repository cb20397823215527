"""Simulation at locations."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from gstat_py.analysis.quantities import Quantity
from gstat_py.analysis.results import Results
from gstat_py.analysis.study import Study
from gstat_py.arrays import Array
from gstat_py.data.covariates import CellCovariate
from gstat_py.data.variables import Targets
from gstat_py.machine import require_memory
from gstat_py.messages import option
from gstat_py.simulation import sequential
from gstat_py.simulation.hypercube import stratify
from gstat_py.simulation.options import SimulationOptions
from gstat_py.simulation.path import Lattice
from gstat_py.simulation.sequential import Realisations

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
    """Refuse a simulation whose values do not fit in memory."""
    locations = study.locations
    assert locations is not None
    sequential.check_size(study.posed, len(locations), simulation_options(study))
    kept = sum(len(q.parameter) for q in study.quantities if isinstance(q.parameter, range))
    require_memory(
        8 * kept * float(np.prod(locations.shape)),
        "keeping the realisations",
        f"lower {option('realisations')}",
    )


def simulate(study: Study, writers: Writers) -> Results:
    """Draw all realisations, hand those that have a writer to it, and keep the quantities."""
    locations = study.locations
    assert locations is not None
    lattice = None
    if locations.geometry is not None:
        lattice = Lattice(locations.geometry.rows, locations.geometry.columns, locations.cells)
    targets = locations[:]
    drawn = sequential.simulate(
        study.posed, targets, lattice, simulation_options(study), study.stream, study.runner
    )
    if study.uses_hypercube:
        stream = study.stream if study.options.hypercube == 1 else None
        for k in range(len(study.names)):
            mean, variance = _marginal(study, drawn, targets, k)
            stratify(drawn, k, mean, variance, stream)
    for quantity, write in writers.items():
        write(locations.shaped(_values_of(quantity, drawn, study)))
    results = Results.of(study)
    results.warn(drawn.warnings.values())
    for quantity in study.quantities:
        results.put(quantity, locations.shaped(_values_of(quantity, drawn, study)))
    return results


def _values_of(quantity: Quantity, drawn: Realisations, study: Study) -> Array:
    """(T,) for one realisation, and (realisations, T) for a range."""
    variable = None if study.plan.stratified else study.names.index(quantity.variable)
    numbers = quantity.parameter
    if isinstance(numbers, range):
        return drawn.values(variable, slice(numbers.start, numbers.stop)).T
    return drawn.values(variable, int(numbers or 0))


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
