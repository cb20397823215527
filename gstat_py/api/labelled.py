"""Results with their labels: data frames, xarray datasets and raster files."""

from __future__ import annotations

import os
from dataclasses import replace
from importlib import import_module
from typing import Any, get_args

import numpy as np

from gstat_py.analysis.accumulators import summary_of
from gstat_py.analysis.attributes import attributes_of
from gstat_py.analysis.columns import named_results, unused_name, zone_columns
from gstat_py.analysis.derived import can_give, result_of, usual_quantities
from gstat_py.analysis.quantities import Quantity, QuantityKind
from gstat_py.analysis.results import Results
from gstat_py.api.arguments import checked_count, one_real
from gstat_py.api.frames import path_of
from gstat_py.api.notices import announce
from gstat_py.api.views import View, levels_of, summary_quantities
from gstat_py.arrays import Array
from gstat_py.data.geometry import Geometry
from gstat_py.data.records import AXIS_NAMES
from gstat_py.errors import NotAllowedError, NotSetError, did_you_mean
from gstat_py.formats.files import Files
from gstat_py.formats.grids import gdal
from gstat_py.formats.grids.catalogue import by_ending, write_grid
from gstat_py.formats.grids.endings import MAP_ENDINGS
from gstat_py.formats.grids.grid import Grid

_SYSTEM = "spatial_ref"  # the coordinate that holds the system, as rioxarray names it


def optional_library(name: str, purpose: str) -> Any:
    """A library that gstat-py does not require."""
    try:
        return import_module(name)
    except ImportError:
        raise ImportError(
            f"{purpose} needs {name}; install it, or gstat-py with its extra `notebook`"
        ) from None


def _further(view: View, quantiles: Any, exceedances: Any) -> dict[Quantity, Array]:
    """The summaries that are usual or asked for."""
    asked = summary_quantities(view.study.result_names, quantiles, exceedances)
    return {q: result_of(view.results, q) for q in [*usual_quantities(view.results), *asked]}


def _coordinates(view: View) -> dict[str, Array]:
    """Of points as they were given, of the cells that have a result, or of the observations."""
    given = view.given
    locations = view.study.locations
    names = given.names
    if locations is None:
        records = view.problem.variables[0].records
        assert records is not None
        names = tuple(records.headings.get(axis, axis) for axis in AXIS_NAMES)
        projected = records.given_coordinates
        points = records.coordinates if projected is None else projected
    else:
        points = locations.coordinates() if given.points is None else given.points
    return {names[axis]: points[:, axis] for axis in view.problem.axes}


def frame_of(view: View, quantiles: Any, exceedances: Any) -> Any:
    """A row for each point, cell that is not skipped, or observation."""
    pandas = optional_library("pandas", "`to_frame`")
    results = view.results
    further = _further(view, quantiles, exceedances)
    values = named_results(replace(results, summaries=results.summaries | further))
    locations = view.study.locations
    if locations is not None and locations.geometry is not None:
        values = {name: locations.of(cells) for name, cells in values.items()}
    coordinates = _coordinates(view)
    columns = {unused_name(name, list(values)): axis for name, axis in coordinates.items()}
    frame = pandas.DataFrame(columns | values, index=view.given.index)
    if not view.given.is_geographic_frame:
        return frame
    import geopandas

    points = geopandas.points_from_xy(*coordinates.values())
    return geopandas.GeoDataFrame(frame, geometry=points, crs=view.given.crs)


def zone_frame(view: View, quantiles: Any, exceedances: Any) -> Any:
    """From the mean of each zone in each realisation."""
    pandas = optional_library("pandas", "`zones`")
    zones = view.results.zones
    if zones is None:
        raise NotSetError("zones: give them to `simulate`, as in zones='fields.gpkg'")
    summaries = {}
    for held, means in zones.summaries.items():
        usual = [Quantity("mean", held.variables), Quantity("deviation", held.variables)]
        for quantity in [*usual, *summary_quantities([held.variable], quantiles, exceedances)]:
            assert not isinstance(quantity.parameter, range)
            summaries[quantity] = summary_of(means, quantity.kind, quantity.parameter)
    return pandas.DataFrame(zone_columns(replace(zones, summaries=summaries)))


def dataset_of(view: View, quantiles: Any, exceedances: Any) -> Any:
    """In the layout of the targets."""
    xarray = optional_library("xarray", "`to_xarray`")
    results = view.results
    given = view.given
    table = replace(results, realisations={}).table() | _further(view, quantiles, exceedances)
    for name, stack in results.realisations.items():
        in_data_units = Quantity("realisation", (name,), range(len(stack)))
        if can_give(results, in_data_units):
            table[in_data_units] = result_of(results, in_data_units)
        else:
            table[replace(in_data_units, kind="simulation")] = stack
    if given.geometry is None:
        dimensions: tuple[str, ...] = ("point",)
        coordinates: dict[str, Any] = {n: ("point", c) for n, c in _coordinates(view).items()}
        crs = given.crs or _system(view)
    else:
        dimensions, coordinates = _grid_axes(view, given.geometry)
        table = {quantity: given.as_given(values) for quantity, values in table.items()}
        crs = _system(view)
    if crs is not None:
        coordinates[_SYSTEM] = ((), 0, _system_attributes(crs, view))
    dataset = xarray.Dataset(coords=coordinates)
    for quantity, values in table.items():
        leading = ("realisation",) if isinstance(quantity.parameter, range) else ()
        dataset[quantity.name] = (
            (*leading, *dimensions),
            values,
            attributes_of(view.study, quantity),
        )
        if crs is not None:
            dataset[quantity.name].encoding["grid_mapping"] = _SYSTEM
    return dataset


def _system(view: View) -> str | None:
    assert view.study.locations is not None
    return view.study.locations.crs


def _grid_axes(view: View, geometry: Geometry) -> tuple[tuple[str, ...], dict[str, Any]]:
    axes = view.given.axes
    if axes is not None:
        return axes.dimensions, dict(zip(axes.names, axes.coordinates, strict=True))
    x = geometry.centres(np.arange(geometry.columns))[:, 0]
    y = geometry.centres(np.arange(geometry.rows) * geometry.columns)[:, 1]
    return ("y", "x"), {"y": y, "x": x}


def _system_attributes(crs: str, view: View) -> dict[str, str]:
    """By the CF conventions, and as GDAL writes them."""
    attributes = {"crs_wkt": crs, "spatial_ref": crs}
    geometry = view.given.geometry
    if geometry is not None and view.given.axes is None:
        numbers = (geometry.left, geometry.dx, 0, geometry.top, 0, -geometry.dy)
        attributes["GeoTransform"] = " ".join(repr(float(number)) for number in numbers)
    return attributes


def write_raster(view: View, file: Any, kind: Any, parameter: Any, variable: Any) -> list[str]:
    """One quantity as a map."""
    name = path_of(file, "file")
    geometry = view.given.geometry
    if geometry is None:
        raise NotAllowedError("to_raster: the targets are points; use `to_frame`, or give a grid")
    quantity = named_quantity(view.results, kind, parameter, variable)
    values = result_of(view.results, quantity)
    grid = view.given.mask
    if grid is None or not view.given.file:
        grid = Grid(values, geometry, gdal.NAME, details=gdal.GEOTIFF)
    if os.path.splitext(name)[1].lower() in MAP_ENDINGS:
        grid = by_ending(grid, name)
    grid = replace(
        grid.with_values(values),
        crs=_system(view),
        description=quantity.name,
        metadata=attributes_of(view.study, quantity),
    )
    remarks: list[str] = []
    with Files(warn=remarks.append) as files:
        records = [variable.records for variable in view.problem.variables]
        files.protect_names(filter(None, [view.given.file, *(r.file for r in records if r)]))
        write_grid(grid, name, files)
    announce(remarks)
    return files.written


def named_quantity(results: Results, kind: Any, parameter: Any, variable: Any) -> Quantity:
    """The one that these arguments of a public function name."""
    study = results.study
    assert study is not None
    names = study.result_names
    if variable is not None and not (isinstance(variable, str) and variable in names):
        raise NotAllowedError(f"variable: give one of {', '.join(map(repr, names))}")
    variables = (variable or names[0],)
    if kind is None:
        kind = "mean"
        if not can_give(results, Quantity("mean", variables)):
            kind = "prediction"
    kinds = [one for one in get_args(QuantityKind) if one != "covariance"]
    if not (isinstance(kind, str) and kind in kinds):
        hint = did_you_mean(str(kind), kinds) or f"; they are {', '.join(kinds)}"
        raise NotAllowedError(f"quantity: {kind!r} is none of ours{hint}")
    quantity = Quantity(kinds[kinds.index(kind)], variables)
    if kind in ("realisation", "simulation"):
        number = 0 if parameter is None else parameter
        last = study.options.realisations - 1
        return replace(quantity, parameter=checked_count(number, "parameter", 0, last))
    number = one_real(parameter, "parameter")
    if (number is None) == (kind in ("quantile", "exceedance")):
        raise NotAllowedError(
            "parameter: a quantile and an exceedance need one, and a mean has none"
        )
    if kind == "quantile":
        levels_of(number, "parameter")
    return replace(quantity, parameter=number)
