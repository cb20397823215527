"""Rasters as arguments: the name of a file, or an xarray DataArray."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np

from gstat_py.api.arguments import reals
from gstat_py.api.frames import crs_of, is_a, is_path, path_of
from gstat_py.arrays import Array
from gstat_py.data.geometry import Geometry
from gstat_py.errors import NotAllowedError
from gstat_py.formats.files import Files
from gstat_py.formats.grids.catalogue import open_raster
from gstat_py.formats.grids.grid import Raster
from gstat_py.formats.rasters import RasterCovariate

_ACROSS = ("x", "lon", "long", "longitude", "east", "easting", "rlon")
_DOWN = ("y", "lat", "latitude", "north", "northing", "rlat")
_MOST_COORDINATES = 3  # an array with no more columns may be rows of points
_UNEVEN = 0.01  # of a cell; coordinates stored as 4-byte reals wander this much


@dataclass(frozen=True)
class GridAxes:
    """The axes of a DataArray, which may run otherwise than from the top row and the left."""

    names: tuple[str, str]  # of y and of x
    coordinates: tuple[Array, Array]  # as they were given
    transposed: bool

    @property
    def dimensions(self) -> tuple[str, str]:
        """The names, in the order of the array."""
        return (self.names[1], self.names[0]) if self.transposed else self.names

    def as_given(self, maps: Array) -> Array:
        """(..., rows, columns) maps, laid out like the DataArray."""
        maps = self._flipped(maps)
        return maps.swapaxes(-1, -2) if self.transposed else maps

    def north_up(self, maps: Array) -> Array:
        """The reverse of `as_given`."""
        return self._flipped(maps.swapaxes(-1, -2) if self.transposed else maps)

    def _flipped(self, maps: Array) -> Array:
        y, x = self.coordinates
        return maps[..., :: -1 if y[0] < y[-1] else 1, :: -1 if x[0] > x[-1] else 1]


def is_raster(given: Any) -> bool:
    """Whether it is a name, or a DataArray that is a map and not a table of points."""
    return is_path(given) or (is_a(given, "xarray", "DataArray") and _map_names(given) is not None)


def _map_names(array: Any) -> tuple[str, str] | None:
    placed = [d for d in array.dims if d in array.coords and array[d].dtype.kind in "iuf"]
    across = [d for d in placed if str(d).lower() in _ACROSS]
    down = [d for d in placed if str(d).lower() in _DOWN]
    if len(across) == len(down) == 1:
        return down[0], across[0]
    if array.ndim == len(placed) == 2 and array.shape[1] > _MOST_COORDINATES:
        return placed[0], placed[1]
    return None


def raster_of(given: Any, what: str, files: Files) -> tuple[Raster, GridAxes | None]:
    """The raster, and for a DataArray its axes."""
    if is_path(given):
        return open_raster(path_of(given, what), files), None
    names = _map_names(given) if is_a(given, "xarray", "DataArray") else None
    if names is None:
        raise NotAllowedError(
            f"{what}: give the name of a raster, or a DataArray with the coordinates x and y"
        )
    others = [d for d in given.dims if d not in names]
    for name in others:
        if given.sizes[name] != 1:
            raise NotAllowedError(f"{what}: it has several maps along {name!r}; select one")
    array = given.squeeze(others, drop=True)
    y = reals(array[names[0]].values, what)
    x = reals(array[names[1]].values, what)
    axes = GridAxes(names, (y, x), transposed=array.dims != names)
    dy = _spacing(y, what)
    dx = _spacing(x, what)
    geometry = Geometry(len(y), len(x), x.min() - dx / 2, y.max() + dy / 2, dx, dy)
    values = np.asarray(array.values)
    cells = np.where(values, 1.0, np.nan) if values.dtype == bool and what == "targets" else values
    if (code := array.attrs.get("_FillValue", array.attrs.get("nodata"))) is not None:
        cells = np.where(values == code, np.nan, cells)
    cells = axes.north_up(reals(cells, what, gaps=True))
    return Raster(geometry, "GDAL", lambda window: window.of(cells), crs=_system(given)), axes


def _spacing(centres: Array, what: str) -> float:
    if len(centres) < 2:
        raise NotAllowedError(f"{what}: a single row or column gives no cell size; use a Geometry")
    even = np.linspace(centres[0], centres[-1], len(centres))
    step = abs(float(centres[-1] - centres[0])) / (len(centres) - 1)
    if not step or abs(centres - even).max() > _UNEVEN * step:
        raise NotAllowedError(
            f"{what}: its coordinates are not evenly spaced; resample it, or give points"
        )
    return step


def _system(array: Any) -> str | None:
    """By the CF conventions, which rioxarray follows, or from an attribute `crs`."""
    mapping = array.encoding.get("grid_mapping") or array.attrs.get("grid_mapping")
    for name in (mapping, "spatial_ref", "crs"):
        if name in array.coords:
            attributes = array.coords[name].attrs
            if text := attributes.get("crs_wkt") or attributes.get("spatial_ref"):
                return crs_of(text)
    with suppress(NotAllowedError):
        return crs_of(array.attrs.get("crs"))
    return None


def covariate_of(given: Any, what: str, files: Files) -> RasterCovariate:
    """A raster to be read at points."""
    raster, _ = raster_of(given, what, files)
    name = path_of(given, what) if is_path(given) else str(given.name or what)
    return RasterCovariate(name, raster)


def covariates_of(given: Any, what: str, files: Files) -> tuple[RasterCovariate, ...]:
    """None, one raster or a list of them."""
    if given is None:
        return ()
    if not isinstance(given, list | tuple):
        return (covariate_of(given, what, files),)
    return tuple(covariate_of(one, f"{what}[{k}]", files) for k, one in enumerate(given))
