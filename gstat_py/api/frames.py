"""Data frames and shapes as arguments. Their libraries are never imported for a mere test."""

from __future__ import annotations

import os
import sys
from collections.abc import Mapping
from typing import Any

import numpy as np

from gstat_py.arrays import Array
from gstat_py.errors import NotAllowedError
from gstat_py.formats.features import Layer, Shape, read_layer
from gstat_py.formats.files import Files
from gstat_py.formats.projection import known_system


def is_a(given: object, module: str, *classes: str) -> bool:
    """Whether it is of one of these classes; nothing can be, unless their module is loaded."""
    loaded = sys.modules.get(module)
    return loaded is not None and isinstance(given, tuple(getattr(loaded, c) for c in classes))


def is_path(given: object) -> bool:
    """Whether it names a file."""
    return isinstance(given, str | os.PathLike)


def path_of(given: object, what: str) -> str:
    """A name that is never taken for a pipe or a stream, as one in a command file may be."""
    if not isinstance(given, str | os.PathLike):
        raise NotAllowedError(f"{what}: give the name of a file, not {type(given).__name__}")
    name = os.fsdecode(given)
    return os.path.join(os.curdir, name) if name == "-" or name[:1] in ("|", ">") else name


def crs_of(given: Any) -> str | None:
    """The WKT of a text, an EPSG number, or a system of pyproj or rasterio."""
    if given is None:
        return None
    return known_system(given.to_wkt() if hasattr(given, "to_wkt") else str(given))


def has_geometry(given: object) -> bool:
    """Whether it is a GeoSeries, or a GeoDataFrame that has one."""
    if is_a(given, "geopandas", "GeoDataFrame"):
        return hasattr(given, "geometry")
    return is_a(given, "geopandas", "GeoSeries")


def named_columns(given: Any) -> dict[str, Any]:
    """The columns of a data frame, a named series, a dataset or a dictionary; else none."""
    if is_a(given, "pandas", "DataFrame"):
        names = [name for name in given.columns if isinstance(name, str)]
        if len(set(names)) < len(names):
            twice = next(name for name in names if names.count(name) > 1)
            raise NotAllowedError(f"the data frame: it has two columns {twice!r}; rename one")
        return {name: given[name] for name in names if not has_geometry(given[name])}
    if is_a(given, "pandas", "Series") and isinstance(given.name, str):
        return {} if has_geometry(given) else {given.name: given}
    if isinstance(given, Mapping):
        return {str(name): given[name] for name in given}
    return {}


def position_by_name(name: str, names: list[str]) -> int | None:
    """That of the one equal name, or else of the one that differs in letter case alone."""
    if name in names:
        return names.index(name)
    matches = [k for k, other in enumerate(names) if other.casefold() == name.casefold()]
    return matches[0] if len(matches) == 1 else None


def layer_of(given: Any, name: str = "the data frame") -> Layer:
    """A data frame, a dictionary of columns or a GeoSeries, as a GIS file would give it."""
    columns: dict[str, Any] = {}
    if is_a(given, "pandas", "DataFrame"):
        named_columns(given)
        columns = {str(key): given[key] for key in given.columns if not has_geometry(given[key])}
    elif isinstance(given, Mapping):
        columns = named_columns(given)
    arrays = tuple(_plain(column) for column in columns.values())
    if any(array.ndim != 1 or len(array) != len(arrays[0]) for array in arrays):
        raise NotAllowedError(f"{name}: give columns of one length")
    geometries = np.full(len(arrays[0]) if arrays else 0, None)
    crs = None
    if has_geometry(given):
        geometries = np.asarray(given.geometry.array)
        crs = crs_of(given.crs)
    return Layer(name, "data frame", geometries, tuple(columns), arrays, crs)


def _plain(column: Any) -> Array:
    """Numbers with NaN, or objects with None, whatever pandas calls a missing entry."""
    if not is_a(column, "pandas", "Series"):
        return np.asarray(column)
    if column.dtype.kind in "biuf" and not column.hasnans:
        return np.asarray(column)
    if column.dtype.kind in "biuf":
        return column.to_numpy(float, na_value=np.nan)
    return column.astype(object).where(column.notna(), None).to_numpy()


def shapes_of(given: Any, shapes: tuple[Shape, ...], files: Files) -> Layer | None:
    """The features of a GIS file, a GeoSeries, or shapely's geometries; None for anything else."""
    layer = None
    if is_path(given):
        layer = read_layer(path_of(given, "the file"), files, shapes)
    elif has_geometry(given):
        layer = layer_of(given)
    else:
        several = list(given) if isinstance(given, list | tuple) else [given]
        if several and all(is_a(one, "shapely", "Geometry") for one in several):
            layer = Layer("the geometries", "", np.array(several, object), (), (), None)
    return None if layer is None else layer.only(shapes, files)


def points_in(given: Any, what: str, dimensions: int = 2) -> Array:
    """(n, dimensions): the coordinates of a GeoSeries or GeoDataFrame."""
    import shapely

    geometries = np.asarray(given.geometry.array)
    single = shapely.get_num_coordinates(geometries) == 1
    if not single.all():
        raise NotAllowedError(
            f"{what}: row {single.argmin()} is not one point; leave such rows out or, for the "
            "cells within polygons, use `make_mask`"
        )
    return shapely.get_coordinates(geometries, include_z=dimensions == 3)
