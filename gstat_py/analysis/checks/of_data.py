"""Warnings that need no computing. Each rule is cheap, and silent on a sound study."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from gstat_py.analysis.study import Study
from gstat_py.data.variables import Neighbourhood
from gstat_py.errors import quoted
from gstat_py.messages import Message, option
from gstat_py.models.coregionalisation import check_coregionalisation

_FEW_FOR_HYPERCUBE = 15  # realisations; with no more, their ranks say little of their values
_WEIGHT_ROUNDING = 1e-3  # how far weights that were written with few digits may be from 1


def without_unknown_cells(study: Study) -> Study:
    """The study without the cells that lack a covariate, and with a warning if there are any."""
    if study.locations is None:
        return study
    known = study.locations.with_known_covariates()
    if not (lost := len(study.locations) - len(known)):
        return study
    text = f"{lost} cells are missing in a mask of a base function, and get no result"
    return replace(study, locations=known).warned([Message(text)])


def _coregionalisation(study: Study) -> Iterator[Message]:
    cokriging = study.is_joint and study.method.needs_model
    if study.options.no_check and cokriging and not study.automatic:
        yield from map(Message, check_coregionalisation(study.problem.models, study.names, False))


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


def _height_of_the_mask(study: Study) -> Iterator[Message]:
    locations = study.locations
    if locations is None or locations.geometry is None:
        return
    if 2 in study.problem.axes and locations.height is None:
        yield Message(
            f"the data have z, and {option('map_height')} is not set: the mask is taken to lie "
            "at z = 0"
        )


def _data_off_the_mask(study: Study) -> Iterator[Message]:
    if study.locations is None or (mask := study.locations.geometry) is None:
        return
    points = np.concatenate([variable.coordinates for variable in study.problem.variables])
    if not len(points):
        return
    left, bottom, _ = points.min(axis=0)
    right, top, _ = points.max(axis=0)
    if left > mask.right or right < mask.left or bottom > mask.top or top < mask.bottom:
        yield Message(
            f"the data (x {left:g} to {right:g}, y {bottom:g} to {top:g}) lie wholly off the mask "
            f"(x {mask.left:g} to {mask.right:g}, y {mask.bottom:g} to {mask.top:g}); "
            "check that x and y are not swapped, and that both have the same coordinate system"
        )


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
    _coregionalisation,
    _area_weights,
    _idle_neighbourhood,
    _empty_mask,
    _height_of_the_mask,
    _data_off_the_mask,
    _hypercube,
)
