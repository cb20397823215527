"""The drifts and classes of a study's variables, at its locations."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from gstat_py.analysis.study import Study
from gstat_py.arrays import Array
from gstat_py.data.classes import class_names
from gstat_py.data.covariates import Covariate
from gstat_py.data.locations import Locations
from gstat_py.data.terms import Factor, Raster, Terms
from gstat_py.data.variables import given_covariate_count, location_text
from gstat_py.errors import NotAllowedError, quoted
from gstat_py.messages import Message, option


@dataclass(frozen=True)
class _InClass:
    """1 within one class of a factor, and else 0."""

    name: str
    numbers: Covariate  # of the class at each location
    number: int

    def at(self, points: Array, rows: slice | Array) -> Array:
        return (self.numbers.at(points, rows) == self.number).astype(float)


def with_derived_covariates(
    study: Study, terms: Sequence[Terms], classes: Sequence[Array] = ()
) -> Study:
    """The study whose locations have the covariates of each variable's `terms` too.

    `classes` has the names at the locations for each factor that is a column. Locations that
    lack a drift, or have a class that the data lack, are taken out and counted.
    """
    locations = study.locations
    derived = any(some.drifts or some.factors for some in terms)
    if locations is None or not derived or not study.method.uses_trend:
        return study
    _require_classes(terms, classes, locations)
    reader = _Reader(study, locations)
    given = iter(locations.covariates)
    columns = iter(classes)
    covariates: list[Covariate] = []
    for k, variable in enumerate(study.problem.variables):
        served = True if locations.strata is None else locations.strata == k
        covariates += [next(given) for _ in range(given_covariate_count([variable]))]
        covariates += [reader.drift(raster, served) for raster in terms[k].drifts]
        for factor in terms[k].factors:
            covariates += reader.classes(factor, None if factor.raster else next(columns), served)
    locations = replace(locations, covariates=tuple(covariates)).only(reader.known)
    return replace(study, locations=locations).warned(reader.messages)


def _require_classes(terms: Sequence[Terms], classes: Sequence[Array], where: Locations) -> None:
    columns = [factor for some in terms for factor in some.factors if factor.raster is None]
    if columns and where.geometry is not None and not classes:
        text = (
            f"{option('factors')}: the cells of a mask have no column {quoted(columns[0].name)}; "
            f"read the classes from a raster with {option('factor_maps', '')}"
        )
        raise NotAllowedError(Message(text, "mask"))
    if len(classes) != len(columns):
        text = (
            f"{option('factors')}: the data have {len(columns)} columns of classes, and the "
            f"locations have {len(classes)}; give them one for each, in the same order"
        )
        raise NotAllowedError(Message(text, "targets"))


class _Reader:
    """Finds covariates at the locations, and keeps count of where they are not known."""

    def __init__(self, study: Study, locations: Locations) -> None:
        self.axes = study.problem.axes
        self.locations = locations
        self.points = locations.coordinates()
        self.known = np.ones(len(locations), bool)
        self.messages: list[Message] = []

    def drift(self, raster: Raster, served: Array | bool) -> Covariate:
        """Bilinear. `served` tells the locations that need it."""
        values = self._read(raster, served, between_cells=True)
        known = ~np.isnan(values)
        filler = values[known].mean() if known.any() else 0.0  # for other strata
        return self.locations.covariate(raster.name, np.where(known, values, filler))

    def classes(
        self, factor: Factor, names: Array | None, served: Array | bool
    ) -> Iterator[Covariate]:
        """One for each base function, from these `names` or else from the factor's raster."""
        if names is None:
            assert factor.raster is not None
            names = class_names(self._read(factor.raster, served, between_cells=False))
        numbers = factor.numbers(names)
        unseen = (numbers < 0) & served & self.known
        if unseen.any():
            example = quoted(names[unseen.argmax()])
            cause = f"have a class of {quoted(factor.name)} that the data lack, such as {example}"
            self._lose(unseen, cause, "join it to another class, or sample it")
        whole = self.locations.covariate(factor.name, numbers)
        for k, function in factor.functions:
            yield _InClass(function.name, whole, k)

    def _read(self, raster: Raster, served: Array | bool, between_cells: bool) -> Array:
        values = raster.at(self.points, self.locations.crs, between_cells)
        lacking = np.isnan(values) & served & self.known
        if lacking.any():
            cause = f"lie outside {quoted(raster.name)} or on its missing cells"
            self._lose(lacking, cause, "use a raster that covers them")
        return values

    def _lose(self, lost: Array, cause: str, remedy: str) -> None:
        first = location_text(self.points[lost.argmax()], self.axes)
        text = (
            f"{lost.sum()} of {len(lost)} targets {cause}, so their results are missing (the "
            f"first is at {first}); {remedy}"
        )
        self.messages.append(Message(text))
        self.known &= ~lost
