"""Warnings about what a method is given, beside the data and the models."""

from __future__ import annotations

from collections.abc import Iterator

from gstat_py.analysis.study import Study
from gstat_py.data.variables import Neighbourhood
from gstat_py.errors import quoted
from gstat_py.messages import Message, option

_FEW_FOR_HYPERCUBE = 15  # realisations; with no more, their ranks say little of their values
_WEIGHT_ROUNDING = 1e-3  # how far weights that were written with few digits may be from 1


def _area_weights(study: Study) -> Iterator[Message]:
    support = study.problem.support
    if support is not None and abs(support.weights.sum() - 1) > _WEIGHT_ROUNDING:
        yield Message(f"the weights of the area sum to {support.weights.sum():g}, not to 1")


def _idle_neighbourhood(study: Study) -> Iterator[Message]:
    if study.method.searches or not study.method.predicts:
        return
    limited = any(v.neighbourhood != Neighbourhood() for v in study.problem.variables)
    if limited or study.problem.edges:
        yield Message(
            f"{study.method.name} takes its neighbours from the triangles, so {option('maximum')}, "
            f"{option('radius')} and edges have no effect; leave them out"
        )


def _empty_mask(study: Study) -> Iterator[Message]:
    locations = study.locations
    if locations is not None and locations.geometry is not None and not len(locations):
        name = f" {quoted(locations.name)}" if locations.name else ""
        yield Message(f"all cells of the mask{name} are missing, so all results are")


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
    _empty_mask,
    _hypercube,
)
