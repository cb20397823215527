"""Warnings about what a method is given, beside the data and the models."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from gstat_py.analysis.checks.rules import fewest_neighbours, for_each_variable, planar, spacing_of
from gstat_py.analysis.study import Study
from gstat_py.errors import quoted
from gstat_py.messages import Message, option

_FEW_FOR_HYPERCUBE = 15  # realisations; with no more, their ranks say little of their values
_MOST_NODES = 2**16  # are enough to find their spacing
_SHORT = 0.99  # of the spacing; a radius that equals it but for rounding reaches the next node
_WEIGHT_ROUNDING = 1e-3  # how far weights that were written with few digits may be from 1


def _area_weights(study: Study) -> Iterator[Message]:
    support = study.problem.support
    if support is not None and abs(support.weights.sum() - 1) > _WEIGHT_ROUNDING:
        yield Message(f"the weights of the area sum to {support.weights.sum():g}, not to 1")


def _idle_neighbourhood(study: Study) -> Iterator[Message]:
    if study.method.searches or not study.method.predicts:
        return
    neighbourhoods = [variable.neighbourhood for variable in study.problem.variables]
    limited = any(rules.radius is not None or rules.maximum is not None for rules in neighbourhoods)
    if limited or study.problem.edges:
        yield Message(
            f"{study.method.name} takes its neighbours from the triangles, so {option('maximum')}, "
            f"{option('radius')} and edges have no effect; leave them out"
        )


def _idle_model(study: Study) -> Iterator[Message]:
    method = study.method
    measures = any(variable.neighbourhood.by_semivariance for variable in study.problem.variables)
    if method.needs_model or method.task == "variography" or method.name == "lsem" or measures:
        return
    if pairs := [*study.problem.models, *study.automatic]:
        text = f"the variogram model has no effect on {option('method', method.name)}"
        yield Message(f"{text}; leave out the method to krige", "model", min(pairs)[0])


def _radius_between_nodes(study: Study, number: int) -> Message | None:
    """Such a simulation leaves no gaps by which it would be noticed."""
    rules = study.problem.variables[number].neighbourhood
    model = study.problem.models.get((number, number))
    locations = study.locations
    if study.method.task != "simulation" or not locations or rules.radius is None or rules.force:
        return None
    nodes = locations.coordinates(slice(_MOST_NODES))
    if locations.geometry is not None:
        nodes = nodes[0] + np.diag([locations.geometry.dx, locations.geometry.dy, 0])
    spacing = spacing_of(planar(study, nodes))
    longest = np.inf  # of a model that is still to be found, or has no sill
    if model is not None and model.bounded:
        longest = max(term.range for term in model.terms)
    if not rules.radius < _SHORT * spacing < longest:
        return None
    units = " km" if study.problem.longlat else ""
    text = (
        f"{study.names[number]}: {option('radius', f'{rules.radius:g}')} does not reach from one "
        f"target to the next ({spacing:.3g}{units}), so they are drawn without correlation; "
        "widen it to about the range of the model"
    )
    return Message(text, "radius", number)


def _fewer_neighbours_than_functions(study: Study, number: int) -> Message | None:
    variable = study.problem.variables[number]
    most = variable.neighbourhood.maximum or 0
    needed = fewest_neighbours(study, variable)
    if study.method.task != "prediction" or study.problem.merges or not 0 < most < needed:
        return None
    text = (
        f"{variable.name}: {option('maximum', str(most))} gives fewer neighbours than its {needed} "
        "base functions, so its results are missing; widen the neighbourhood, or take a simpler "
        "trend"
    )
    return Message(text, "maximum", number)


def _empty_mask(study: Study) -> Iterator[Message]:
    locations = study.locations
    if locations is not None and locations.geometry is not None and not len(locations):
        name = f" {quoted(locations.name)}" if locations.name else ""
        yield Message(f"all cells of the mask{name} are missing, so its results are")


def _hypercube(study: Study) -> Iterator[Message]:
    if not study.uses_hypercube:
        return
    if study.options.realisations <= _FEW_FOR_HYPERCUBE:
        yield Message(
            "with so few realisations, Latin hypercube sampling disturbs the spatial correlation"
        )
    if not study.marginals and any(map(len, study.problem.variables)):
        yield Message(
            "no marginals are given, so Latin hypercube sampling ignores the observations"
        )


RULES = (
    _area_weights,
    _idle_neighbourhood,
    _idle_model,
    for_each_variable(_radius_between_nodes),
    for_each_variable(_fewer_neighbours_than_functions),
    _empty_mask,
    _hypercube,
)
