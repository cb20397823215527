"""Base functions that are derived for the user: drifts from rasters, and the classes of factors."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Protocol

import numpy as np

from gstat_py.arrays import Array
from gstat_py.data.classes import class_names
from gstat_py.data.records import Records
from gstat_py.data.variables import BaseFunction
from gstat_py.errors import NotAllowedError, NotSetError, quoted
from gstat_py.messages import Message, option

MOST_CLASSES = 200  # more are surely measurements or labels, given as a factor by mistake


class Raster(Protocol):
    """A map with cells and a coordinate system of its own."""

    @property
    def name(self) -> str: ...

    def at(self, points: Array, crs: str | None, between_cells: bool) -> Array:
        """The values at (T, 3) points in `crs`: bilinear, or by the cell. NaN is none."""
        ...


@dataclass(frozen=True)
class Factor:
    """Classes, from a raster or else from a column that the locations have too."""

    name: str
    classes: tuple[str, ...]  # those that the data have
    first: int  # 1 if another base function stands for the first class, and else 0
    raster: Raster | None = None

    def numbers(self, names: Array) -> Array:
        """The position of each name among the classes, or −1."""
        positions = {name: k for k, name in enumerate(self.classes)}
        return np.array([positions.get(name, -1) for name in names.tolist()], np.int16)

    @property
    def functions(self) -> Iterator[tuple[int, BaseFunction]]:
        """The number of each class that has a base function, with that."""
        for k in range(self.first, len(self.classes)):
            yield k, BaseFunction(f"{self.name}={self.classes[k]}", origin="class")


@dataclass(frozen=True)
class Terms:
    """The drifts and factors of one variable. Their functions follow all others in its trend."""

    drifts: tuple[Raster, ...] = ()
    factors: tuple[Factor, ...] = ()

    @property
    def functions(self) -> tuple[BaseFunction, ...]:
        """In the order of their covariates."""
        drifts = [BaseFunction(raster.name, origin="drift") for raster in self.drifts]
        return (*drifts, *(f for factor in self.factors for _, f in factor.functions))


def with_terms(
    records: Records,
    drifts: tuple[Raster, ...] = (),
    factor_maps: tuple[Raster, ...] = (),
    intercept: bool = True,
) -> tuple[Records, Terms]:
    """The records with a covariate for each drift and class, less those that a raster lacks."""
    if not (drifts or factor_maps or records.classes is not None):
        return records, Terms()
    rasters = (*drifts, *factor_maps)
    if rasters and len(records) and records.axes[:2] != (0, 1):
        raise NotSetError(f"x or y: to read {quoted(rasters[0].name)}, the data need both")
    values = np.empty((len(records), len(rasters)))
    for k, raster in enumerate(rasters):
        values[:, k] = raster.at(records.coordinates, records.crs, between_cells=k < len(drifts))
        lacking = np.isnan(values[:, k])
        records = _without(records, lacking, raster)
        values = values[~lacking]

    factors: list[Factor] = []
    columns = [records.covariates, values[:, : len(drifts)]]
    sources: list[tuple[str, Array, Raster | None]] = []
    if records.classes is not None:
        given = zip(records.factor_names, records.classes.T, strict=True)
        sources += [(name, entries, None) for name, entries in given]
    for raster, cells in zip(factor_maps, values[:, len(drifts) :].T, strict=True):
        sources.append((raster.name, class_names(cells), raster))
    for name, entries, source in sources:
        classes = tuple(sorted(set(entries.tolist())))
        if len(classes) > MOST_CLASSES or len(classes) == len(records) > 1:
            raise NotAllowedError(
                f"the factor {quoted(name)}: {len(records)} records have {len(classes)} classes, "
                f"too many for a mean each; join classes or, if these are measurements, use "
                f"{option('drifts' if source else 'covariates', '')}"
            )
        factor = Factor(name, classes, first=int(intercept or bool(factors)), raster=source)
        factors.append(factor)
        columns.append(factor.numbers(entries)[:, None] == np.arange(factor.first, len(classes)))
    terms = Terms(drifts, tuple(factors))
    names = (*records.covariate_names, *(function.name for function in terms.functions))
    return replace(records, covariates=np.hstack(columns), covariate_names=names), terms


def _without(records: Records, lacking: Array, raster: Raster) -> Records:
    if not lacking.any():
        return records
    if lacking.all():
        raise NotAllowedError(
            f"{quoted(raster.name)}: it has a value at none of the {len(records)} records; check "
            f"x and y, and give the system of the data with {option('crs', '')}"
        )
    first = records.place(int(lacking.argmax())) if records.file else f"row {lacking.argmax()}"
    warning = Message(
        f"{lacking.sum()} of {len(records)} records lie outside {quoted(raster.name)} or on its "
        f"missing cells, and are left out (the first is {first}); use a raster that covers them"
    )
    return replace(records[~lacking], warnings=(*records.warnings, warning))
