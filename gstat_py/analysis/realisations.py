"""What becomes of realisations: they are transformed back, written, kept or summarised."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from contextlib import ExitStack, closing
from dataclasses import replace
from functools import partial
from typing import cast

import numpy as np

from gstat_py.analysis.accumulators import SUMMARY_KINDS, Accumulator, row_slices, summary_of
from gstat_py.analysis.quantities import Quantity
from gstat_py.analysis.results import Results
from gstat_py.analysis.study import Study
from gstat_py.analysis.zone_means import ZoneMeans
from gstat_py.arrays import Array
from gstat_py.data.transforms import Transform
from gstat_py.data.variables import Variable
from gstat_py.machine import in_order
from gstat_py.simulation.sequential import Realisations

_MAPS_AT_A_TIME = 8  # the values of a node that share a cache line
_ROUNDING = 1e-9  # the share of the data's size that a transform and its inverse may lose


class WayBack:
    """From the model's units to those of the data, for a variable or for each stratum's own."""

    def __init__(self, study: Study, name: str) -> None:
        assert study.locations is not None
        self._strata = study.locations.strata if study.plan.stratified else None
        variables = study.problem.variables
        if self._strata is None:
            variables = (variables[study.names.index(name)],)
        self._inverses = [_Inverse(variable) for variable in variables]

    def __call__(self, values: Array, rows: slice = slice(None)) -> Array:
        """The (rows, realisations) values of some locations, transformed back."""
        if self._strata is None:
            return self._inverses[0](values)
        back = np.full(values.shape, np.nan)
        for number, inverse in enumerate(self._inverses):
            own = self._strata[rows] == number
            back[own] = inverse(values[own])
        return back


class _Inverse:
    """A transform's inverse, which gives a datum back as it was: it must not exceed itself."""

    def __init__(self, variable: Variable) -> None:
        self._transform = variable.transform
        self._changes = type(variable.transform) is not Transform
        raw = variable.raw_values
        if not self._changes or len(raw) != len(variable):
            raw = raw[:0]
        values = variable.values[: len(raw)]
        loss = abs(self._transform.inverse(values) - raw)
        undone = np.flatnonzero(loss <= _ROUNDING * abs(raw).max(initial=0))
        undone = undone[np.argsort(values[undone])]
        self._data = values[undone]
        self._raw = raw[undone]

    def __call__(self, values: Array) -> Array:
        back = self._transform.inverse(values)
        if len(self._data) and back is not values:
            steady = np.flatnonzero(values[:, 0] == values[:, -1])
            datum = np.minimum(np.searchsorted(self._data, values[steady, 0]), len(self._data) - 1)
            on_datum = (values[steady] == self._data[datum, None]).all(axis=1)
            back[steady[on_datum]] = self._raw[datum[on_datum], None]
        return back


def summarise(results: Results, quantity: Quantity) -> Array:
    """A quantity in the units of the data, from the realisations that the results hold."""
    study = results.study
    assert study is not None
    assert study.locations is not None
    locations = study.locations
    held = results.realisations[quantity.variable]
    values = locations.of(held)
    back = WayBack(study, quantity.variable)(values.T.astype(float)).T
    if quantity.kind == "realisation":
        return locations.shaped(back[np.array(_numbers(quantity, len(held)))])
    assert not isinstance(quantity.parameter, range)
    return locations.shaped(summary_of(back, quantity.kind, quantity.parameter))


def _numbers(quantity: Quantity, count: int) -> int | range:
    """The realisation that a quantity names, or the range of them."""
    if quantity.parameter is None:
        return range(count)
    return quantity.parameter if isinstance(quantity.parameter, range) else int(quantity.parameter)


class Collector:
    """Takes the batches of one variable, and makes of them all that a study wants."""

    def __init__(
        self,
        study: Study,
        name: str,
        batches: Sequence[range],
        writers: Mapping[Quantity, Callable[[Array], None]],
        cleanup: ExitStack,
    ) -> None:
        assert study.locations is not None
        self._locations = locations = study.locations
        self._name = name
        self._variable = None if study.plan.stratified else study.names.index(name)
        self._way_back = WayBack(study, name)
        self._writers = writers
        wanted = [quantity for quantity in study.quantities if quantity.variable == name]
        summarised = [quantity for quantity in wanted if quantity.kind in SUMMARY_KINDS]
        self._accumulator = None
        if summarised:
            self._accumulator = Accumulator(summarised, len(locations), batches)
            cleanup.enter_context(closing(self._accumulator))
        self._zones = None
        if study.zones is not None and name in _names_with_zones(study):
            self._zones = cleanup.enter_context(closing(ZoneMeans(study, name, batches)))
        self._kept: dict[Quantity, Array] = {}
        self._rooms: dict[Quantity, list[Array]] = {}  # where each single realisation is kept
        for quantity in wanted:
            if quantity.kind in ("simulation", "realisation"):
                self._make_room(quantity, _numbers(quantity, batches[-1].stop))

    def _make_room(self, quantity: Quantity, numbers: int | range) -> None:
        if isinstance(numbers, range):
            self._kept[quantity] = self._locations.blank(len(numbers))
            rooms = list(zip(numbers, self._kept[quantity], strict=True))
        else:
            self._kept[quantity] = self._locations.blank()
            rooms = [(numbers, self._kept[quantity])]
        for number, room in rooms:
            self._rooms.setdefault(replace(quantity, parameter=number), []).append(room)

    def add(self, batch: range, drawn: Realisations) -> None:
        """Take a batch."""
        wanted: list[list[Quantity]] = []
        for first in range(0, len(batch), _MAPS_AT_A_TIME):
            for kind in ("simulation", "realisation"):
                numbers = batch[first : first + _MAPS_AT_A_TIME]
                singles = [Quantity(kind, (self._name,), number) for number in numbers]
                if any(single in self._writers or single in self._rooms for single in singles):
                    wanted.append(singles)
        # One thread makes the next maps while this one writes.
        with closing(in_order(partial(self._maps, batch, drawn), wanted, threads=1)) as stacks:
            for singles, stack in zip(wanted, stacks, strict=True):
                for single, values in zip(singles, stack, strict=True):
                    self._hand_out(single, values)
        if self._accumulator is not None or self._zones is not None:
            self._accumulate(batch, drawn)

    def _maps(self, batch: range, drawn: Realisations, singles: list[Quantity]) -> Array:
        """Consecutive realisations in the shape of the results."""
        locations = self._locations
        first = batch.index(cast(int, singles[0].parameter))
        stack = locations.blank(len(singles))
        for rows in row_slices(len(locations), len(singles)):
            values = drawn.values(self._variable, rows, slice(first, first + len(singles)))
            if singles[0].kind == "realisation":
                values = self._way_back(values, rows)
            locations.fill(stack, rows, values.T)
        return stack

    def _hand_out(self, single: Quantity, values: Array) -> None:
        if single in self._writers:
            self._writers[single](values)
        for room in self._rooms.get(single, ()):
            room[...] = values

    def _accumulate(self, batch: range, drawn: Realisations) -> None:
        if self._zones is not None:
            self._zones.start(batch)
        for rows in row_slices(len(self._locations), len(batch)):
            values = self._way_back(drawn.values(self._variable, rows), rows)
            if self._accumulator is not None:
                self._accumulator.add(batch, rows, values)
            if self._zones is not None:
                self._zones.add(rows, values)
        if self._zones is not None:
            self._zones.finish(batch)

    def put_in(self, results: Results) -> None:
        """Add what was wanted to the results, once all batches are in."""
        for quantity, values in self._kept.items():
            results.put(quantity, values)
        if self._accumulator is not None:
            for quantity, values in self._accumulator.summaries().items():
                results.put(quantity, self._locations.shaped(values))
        if self._zones is not None:
            zones = self._zones.results()
            if results.zones is None:
                results.zones = zones
            else:
                results.zones.summaries.update(zones.summaries)


def _names_with_zones(study: Study) -> list[str]:
    """Zones have cells and areas even if no summary is asked for."""
    return [quantity.variable for quantity in study.zone_quantities] or study.names[:1]
