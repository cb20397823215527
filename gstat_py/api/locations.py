"""The targets with all that is given at them: a mask, strata, covariates and classes."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from gstat_py.api.arguments import reals
from gstat_py.api.frames import named_columns, position_by_name, shapes_of
from gstat_py.api.rasters import covariate_of, is_raster
from gstat_py.api.targets import GivenTargets
from gstat_py.arrays import Array
from gstat_py.data.classes import class_names
from gstat_py.data.geometry import Geometry
from gstat_py.data.locations import Locations, variable_numbers
from gstat_py.data.zones import Zones
from gstat_py.errors import NotAllowedError
from gstat_py.formats.files import Files
from gstat_py.formats.projection import project


class LocationArguments:
    """Makes arguments about the targets into arrays at the core's locations."""

    def __init__(self, given: GivenTargets, crs: str | None, files: Files) -> None:
        self.given = given
        self.files = files
        if given.geometry is None:
            assert given.points is not None
            points = project(given.points, given.crs, crs, "")
            self.locations = Locations(points=points, crs=crs)
        else:
            cells = (
                np.arange(given.geometry.size) if given.mask is None else given.mask.valid_cells()
            )
            self.locations = Locations(geometry=given.geometry, cells=cells, crs=crs)

    def apply_mask(self, mask: Any) -> None:
        """Skip the cells that are false, missing, or outside its polygons."""
        geometry = self._geometry("mask")
        if (polygons := shapes_of(mask, ("polygon",), self.files)) is not None:
            from gstat_py.formats.zones import cells_within

            inside = cells_within(polygons.in_system(self.locations.crs).geometries, geometry)
            wanted = np.isin(self.locations.cells, inside)
        else:
            cells = self.one_column(mask, "mask")
            wanted = cells == 1 if np.asarray(mask).dtype == bool else ~np.isnan(cells)
        self.locations = self.locations.only(wanted)

    def apply_strata(self, strata: Any) -> None:
        """Give each location its variable. Cells without a stratum are skipped."""
        categories = self.one_column(strata, "strata")
        known = ~np.isnan(categories)
        self.locations = replace(
            self.locations.only(known), strata=variable_numbers(categories[known])
        )

    def apply_covariates(self, covariates: Any, names: Sequence[str]) -> None:
        """`names` are those that the data give theirs; a name is empty if it is not known."""
        parts = self._by_name(covariates, names, "covariates")
        columns = [
            c for part in parts for c in self._columns(part, "covariates", between_cells=True)
        ]
        labels = [*names, *[""] * len(columns)]
        each = [
            self.locations.covariate(labels[k] or f"covariate {k}", values)
            for k, values in enumerate(columns)
        ]
        self.locations = replace(self.locations, covariates=tuple(each))
        if self.given.geometry is None and columns:
            self.locations = self.locations.only(~np.isnan(np.sum(columns, axis=0)))

    def classes(self, factors: Any, names: Sequence[str]) -> list[Array]:
        """The names of the classes at the locations, for each factor."""
        parts = self._by_name(factors, names, "factors")
        return [
            class_names(c) for part in parts for c in self._columns(part, "factors", texts=True)
        ]

    def zones(self, zones: Any) -> Zones:
        """From polygons, a raster, or an array of whole numbers."""
        from gstat_py.formats.zones import zones_of_numbers, zones_of_polygons

        geometry = self._geometry("zones")
        if (polygons := shapes_of(zones, ("polygon",), self.files)) is not None:
            return zones_of_polygons(polygons, geometry, self.locations.crs)
        numbers = self.locations.shaped(self.one_column(zones, "zones"))
        return zones_of_numbers(numbers.ravel(), "the zones")

    def one_column(self, given: Any, what: str) -> Array:
        """(T,): one number at each location."""
        columns = self._columns(given, what)
        if len(columns) != 1:
            raise NotAllowedError(f"{what}: give one number for each target")
        return columns[0]

    def _geometry(self, what: str) -> Geometry:
        if self.given.geometry is None:
            raise NotAllowedError(f"{what}: it belongs to a grid of targets, and not to points")
        return self.given.geometry

    def _by_name(self, given: Any, names: Sequence[str], what: str) -> list[Any]:
        """The parts of an argument in the order of `names`. Without it, the targets' own serve."""
        columns = self.given.columns if given is None else named_columns(given)
        headings = list(columns)
        positions = [position_by_name(name, headings) if name else None for name in names]
        if names and None not in positions:
            return [columns[headings[k]] for k in positions if k is not None]
        if given is None:
            return []
        if not columns:
            is_list = isinstance(given, list | tuple) and any(map(is_raster, given))
            return list(given) if is_list and what == "covariates" else [given]
        if all(names) and names:
            lacking = names[positions.index(None)]
            if len(headings) != len(names) or any(k is not None for k in positions):
                raise NotAllowedError(
                    f"{what}: the data have {lacking!r}, and the targets have only "
                    f"{', '.join(map(repr, headings))}; columns go by name"
                )
            self.files.warn(
                f"{what}: the data have {', '.join(names)}, and the targets have "
                f"{', '.join(headings)}, so they are matched in that order; name them alike"
            )
        return list(columns.values())

    def _columns(
        self, given: Any, what: str, between_cells: bool = False, texts: bool = False
    ) -> list[Array]:
        """Each (T,). NaN marks a cell, or a point off a raster, that has no value."""
        locations = self.locations
        if is_raster(given):
            raster = covariate_of(given, what, self.files)
            return [raster.at(locations.coordinates(), locations.crs, between_cells)]
        on_grid = locations.geometry is not None
        table = np.asarray(given, object) if texts else reals(given, what, gaps=on_grid)
        size = int(np.prod(locations.shape))
        shape = self.given.as_given(np.broadcast_to(0, locations.shape)).shape
        if table.shape[: len(shape)] == shape:
            stack = table.reshape(*shape, int(np.prod(table.shape[len(shape) :])))
        elif table.ndim in (1, 2) and len(table) == size:
            stack = table.reshape(*shape, -1)
        else:
            wanted = f"the shape {shape} or {size} rows" if len(shape) > 1 else f"{size} rows"
            raise NotAllowedError(f"{what}: give {wanted}, not the shape {table.shape}")
        return [locations.of(self.given.as_computed(one)) for one in np.moveaxis(stack, -1, 0)]
