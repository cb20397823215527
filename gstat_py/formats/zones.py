"""Zones on the cells of a mask, from polygons or from a raster of whole numbers."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from gstat_py.arrays import Array
from gstat_py.data.classes import class_names
from gstat_py.data.geometry import Geometry
from gstat_py.data.zones import Zones
from gstat_py.errors import NotAllowedError, quoted
from gstat_py.formats.features import Layer, read_layer
from gstat_py.formats.files import Files
from gstat_py.formats.grids.catalogue import open_raster
from gstat_py.formats.grids.grid import Window
from gstat_py.formats.projection import note_projection
from gstat_py.formats.rasters import RasterCovariate

_NAMING_ATTRIBUTES = ("zone", "name", "label", "id")
_NUDGE = 1e-6  # of a cell; more than the rounding of a coordinate, and less than any precision


def read_zones(name: str, files: Files, geometry: Geometry, crs: str | None) -> Zones:
    """A cell belongs to each zone that holds its centre."""
    layer = read_layer(name, files, ("polygon",))
    if layer is None:
        raster = RasterCovariate(name, open_raster(name, files))
        note_projection(name, raster.raster.crs, crs, files)
        centres = geometry.centres(np.arange(geometry.size))
        return zones_of_numbers(raster.at(centres, crs, between_cells=False), name)
    note_projection(name, layer.crs, crs, files)
    return zones_of_polygons(layer.only(("polygon",), files), geometry, crs)


def zones_of_numbers(numbers: Array, file: str) -> Zones:
    """A zone for each number among those of all cells."""
    cells = np.flatnonzero(~np.isnan(numbers))
    broken = numbers[cells] != np.round(numbers[cells])
    if broken.any():
        raise NotAllowedError(
            f"zones: {quoted(file)} holds {numbers[cells[broken.argmax()]]:g}; give each "
            "zone a whole number"
        )
    cells = cells[np.argsort(numbers[cells], kind="stable")]
    names, firsts = np.unique(numbers[cells].astype(np.int64), return_index=True)
    return _checked(Zones(names, tuple(np.split(cells, firsts[1:]))), file)


def zones_of_polygons(layer: Layer, geometry: Geometry, crs: str | None) -> Zones:
    """Polygons of one name are one zone."""
    layer = layer.in_system(crs)
    names, numbers = np.unique(_names(layer), return_inverse=True)
    cells = [cells_within(layer.geometries[numbers == k], geometry) for k in range(len(names))]
    return _checked(Zones(names, tuple(cells)), layer.file)


def _checked(zones: Zones, file: str) -> Zones:
    if not any(map(len, zones.cells)):
        raise NotAllowedError(
            f"zones: none in {quoted(file)} holds the centre of a cell of the mask; check the "
            "coordinate systems of both, or use smaller cells"
        )
    return zones


def _names(layer: Layer) -> Array:
    """From an attribute that is called like a name, or else the first text, or else from 1."""
    by_name = dict(zip((name.lower() for name in layer.names), layer.columns, strict=True))
    candidates = [by_name[name] for name in _NAMING_ATTRIBUTES if name in by_name]
    candidates += [column for column in layer.columns if column.dtype == object]
    candidates += [column for column in layer.columns if column.dtype.kind in "iu"]
    for column in candidates:
        if column.dtype.kind in "iuf" and (column == np.round(column)).all():
            return column.astype(np.int64)
        if all(isinstance(entry, str) for entry in column) and all(class_names(column)):
            return column
    return np.arange(1, len(layer) + 1)


def cells_within(polygons: Array, geometry: Geometry) -> Array:
    """The cells whose centres lie in any of these polygons, ascending."""
    cells = [np.zeros(0, np.intp)]
    for window, inside in _windows(polygons, geometry):
        row, column = np.nonzero(inside)
        cells.append((window.rows.start + row) * geometry.columns + window.columns.start + column)
    return np.unique(np.concatenate(cells))


def is_within(polygons: Array, geometry: Geometry) -> Array:
    """(rows, columns): whether the centre of each cell lies in any of these polygons."""
    within = np.zeros((geometry.rows, geometry.columns), bool)
    for window, inside in _windows(polygons, geometry):
        within[window.rows, window.columns] |= inside
    return within


def _windows(polygons: Array, geometry: Geometry) -> Iterator[tuple[Window, Array]]:
    """For each polygon, the cells around it, and whether it holds their centres.

    A centre on a border goes east and south, so that it belongs to one of two neighbours.
    """
    import shapely

    x = geometry.left + (np.arange(geometry.columns) + 0.5 + _NUDGE) * geometry.dx
    y = geometry.top - (np.arange(geometry.rows) + 0.5 + _NUDGE / 3) * geometry.dy
    for polygon in shapely.get_parts(polygons):
        left, bottom, right, top = polygon.bounds
        rows = slice(*np.searchsorted(-y, [-top, -bottom]))
        columns = slice(*np.searchsorted(x, [left, right]))
        shapely.prepare(polygon)
        yield Window(rows, columns), shapely.contains_xy(polygon, x[columns], y[rows, None])
