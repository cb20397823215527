"""The mean of each zone in each realisation, and the summaries of those means."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from gstat_py.analysis.accumulators import SUMMARY_KINDS, Accumulator
from gstat_py.analysis.quantities import Quantity
from gstat_py.analysis.results import ZoneResults
from gstat_py.analysis.study import Study
from gstat_py.arrays import Array
from gstat_py.data.geometry import Geometry
from gstat_py.models.shapes import EARTH_RADIUS


class ZoneMeans:
    """Those of one variable. A cell counts by its area, and not at all if it has no value."""

    def __init__(self, study: Study, name: str, batches: Sequence[range]) -> None:
        zones = study.zones
        locations = study.locations
        assert zones is not None
        assert locations is not None
        assert locations.geometry is not None
        self._names = zones.names
        size = len(zones.names)
        location_of_cell = np.full(locations.geometry.size, -1)
        location_of_cell[locations.cells] = np.arange(len(locations))
        # A member is a location in a zone. They are kept in the order of the locations.
        cells = np.concatenate([np.zeros(0, np.intp), *zones.cells])
        numbers = np.repeat(np.arange(size), [len(some) for some in zones.cells])
        order = np.argsort(location_of_cell[cells], kind="stable")
        order = order[location_of_cell[cells[order]] >= 0]
        self._member_locations = location_of_cell[cells[order]]
        self._member_zones = numbers[order]
        self._member_areas = _cell_areas(locations.geometry, cells[order], study.problem.longlat)

        wanted = [quantity for quantity in study.zone_quantities if quantity.variable == name]
        summarised = [quantity for quantity in wanted if quantity.kind in SUMMARY_KINDS]
        self._accumulator = Accumulator(summarised, size, batches)
        self._kept = [quantity for quantity in wanted if quantity not in summarised]
        self._means: list[Array] = []  # of each batch, if any are to be kept
        self._totals = np.zeros((size, 0))
        self._areas = np.zeros(size)
        self._cells = np.zeros(size, int)

    def close(self) -> None:
        """Remove any temporary file."""
        self._accumulator.close()

    def start(self, batch: range) -> None:
        """Prepare for the values of a batch."""
        self._totals = np.zeros((len(self._names), len(batch)))
        self._areas[:] = 0
        self._cells[:] = 0

    def add(self, rows: slice, values: Array) -> None:
        """Take the (rows, realisations) values of some locations."""
        members = np.arange(*np.searchsorted(self._member_locations, [rows.start, rows.stop]))
        members = members[~np.isnan(values[self._member_locations[members] - rows.start, 0])]
        members = members[np.argsort(self._member_zones[members], kind="stable")]
        zones, starts, counts = np.unique(
            self._member_zones[members], return_index=True, return_counts=True
        )
        areas = self._member_areas[members]
        amounts = values[self._member_locations[members] - rows.start] * areas[:, None]
        self._totals[zones] += np.add.reduceat(amounts, starts)
        self._areas[zones] += np.add.reduceat(areas, starts)
        self._cells[zones] += counts

    def finish(self, batch: range) -> None:
        """All locations of the batch have been added."""
        with np.errstate(invalid="ignore"):
            means = self._totals / self._areas[:, None]
        self._accumulator.add(batch, slice(0, len(means)), means)
        if self._kept:
            self._means.append(means.T)

    def results(self) -> ZoneResults:
        """Once all batches are in."""
        summaries: dict[Quantity, Array] = self._accumulator.summaries()
        for quantity in self._kept:
            summaries[quantity] = np.concatenate(self._means)[np.array(quantity.parameter)]
        return ZoneResults(
            names=self._names, cells=self._cells, areas=self._areas, summaries=summaries
        )


def _cell_areas(geometry: Geometry, cells: Array, longlat: bool) -> Array:
    """In the square of the map's unit or, on the sphere, in square kilometres."""
    if not longlat:
        return np.full(len(cells), geometry.dx * geometry.dy)
    borders = np.clip(geometry.top - geometry.dy * np.arange(geometry.rows + 1), -90, 90)
    bands = -np.diff(np.sin(np.radians(borders)))
    return EARTH_RADIUS**2 * np.radians(geometry.dx) * bands[cells // geometry.columns]
