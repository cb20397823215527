"""Observations from a file or a data frame, by the rules of a `data` command."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, TypeAlias

from gstat_py.api.arguments import checked_count, checked_kind, one_real
from gstat_py.api.frames import crs_of, has_geometry, is_a, is_path, layer_of, path_of
from gstat_py.api.notices import announce
from gstat_py.api.observations import Observations
from gstat_py.api.rasters import is_raster, raster_of
from gstat_py.data.records import Records
from gstat_py.data.transforms import Indicator
from gstat_py.errors import NotAllowedError, NotSetError
from gstat_py.formats.files import Files
from gstat_py.formats.points.catalogue import cells_of, open_points
from gstat_py.formats.points.features import table_of
from gstat_py.formats.points.point_table import PointSource
from gstat_py.formats.points.records import Column, Selection, records_of
from gstat_py.formats.points.words import name_and_unit

Columns: TypeAlias = Column | Sequence[Column] | None


def read(
    source: Any,
    value: Column | None = None,
    *,
    x: Column | None = None,
    y: Column | None = None,
    z: Column | None = None,
    covariates: Columns = None,
    factors: Columns = None,
    folds: Column | None = None,
    error_variances: Column | None = None,
    layer: str | None = None,
    nondetect: float | None = None,
    crs: Any = None,
    **options: Any,
) -> Observations:
    """Read one variable. Rows that lack a value in a column that is used are left out.

    Parameters
    ----------
    source : path, data frame, GeoDataFrame, dict or DataArray
        Any file that a `data` command reads: a text table, a workbook, a GIS file or a raster.
    value : str or int
        The column of the values. Columns go by name, or by number from 1. A raster needs none.
    x, y, z : str or int, optional
        The columns of the coordinates. By default they come from the geometry, or else from the
        columns that are called x and y. `z="z"` takes the geometry's third coordinate.
    covariates, factors : str, int or a list of them, optional
        The columns of base functions, and those of classes.
    folds, error_variances : str or int, optional
        The columns of those.
    layer : str, optional
        The layer of a GIS file, or the sheet of a workbook.
    nondetect : float, optional
        An entry such as `<5` is read as this factor times 5.
    crs : str, int or CRS, optional
        The coordinate system, if the source has none or a wrong one.
    **options
        Any other argument of `Observations`, such as `transform` or `neighbourhood`.

    Returns
    -------
    Observations
        They are named after their column.

    Examples
    --------
    >>> table = {"x": [0, 5, 9], "y": [1, 1, 4], "zinc": ["<8", "NA", "30"]}
    >>> read(table, "zinc", nondetect=0.5).values
    array([ 4., 30.])
    """
    remarks: list[str] = []
    files = Files(warn=remarks.append)
    name, points = _opened(source, files)
    if x is None and y is None and not points.has_geometry:
        x = "x"
        y = "y"
    if value is None and points.grid is None:
        raise NotSetError("value: name the column of the values, as in value='zinc'")
    fraction = one_real(nondetect, "nondetect")
    if fraction is not None and fraction < 0:
        raise NotAllowedError("nondetect: it cannot be negative")
    category = options.pop("category", None)
    selection = Selection(
        file=name,
        x=_column(x, "x"),
        y=_column(y, "y"),
        z=_column(z, "z"),
        value=_column(value, "value"),
        variance=_column(error_variances, "error_variances"),
        fold=_column(folds, "folds"),
        covariates=_columns(covariates, "covariates"),
        factors=_columns(factors, "factors"),
        layer=None if layer is None else checked_kind(layer, str, "layer"),
        nondetect=fraction,
        missing_code=one_real(options.pop("missing", None), "missing"),
        category=None if category is None else str(category),
        crs=crs_of(crs),
    )
    records = records_of(points, selection)
    announce([*remarks, *records.warnings])
    if category is not None:
        options.setdefault("transform", Indicator(category=str(category)))
    options.setdefault("name", name_and_unit(records.headings.get("value", "z"))[0])
    return _observations(records, options)


def _opened(source: Any, files: Files) -> tuple[str, PointSource]:
    if is_path(source):
        name = path_of(source, "source")
        return name, open_points(name, files)
    if is_raster(source):
        return "the DataArray", cells_of(raster_of(source, "source", files)[0].read())
    if not (is_a(source, "pandas", "DataFrame") or isinstance(source, Mapping)):
        raise NotAllowedError(
            f"source: give the name of a file or a data frame, not {type(source).__name__}; "
            "`Observations` takes arrays"
        )
    layer = layer_of(source)
    return layer.file, PointSource(partial(table_of, layer), has_geometry=has_geometry(source))


def _column(given: Any, what: str) -> Column:
    """0 for none."""
    if given is None or isinstance(given, str):
        return given or 0
    return checked_count(given, f"{what} (the name of a column, or its number)", 1)


def _columns(given: Any, what: str) -> tuple[Column, ...]:
    if given is None:
        return ()
    several = isinstance(given, list | tuple) or is_a(given, "pandas", "Index")
    columns = tuple(_column(one, what) for one in (given if several else [given]))
    if not all(columns):
        raise NotAllowedError(f"{what}: give the names of columns, or their numbers")
    return columns


def _observations(records: Records, options: dict[str, Any]) -> Observations:
    if not len(records):
        raise NotAllowedError(f"source: no records are left of {records.file!r}")
    if records.axes != tuple(range(len(records.axes))):
        raise NotSetError("x: coordinates are given in the order x, y, z")
    covariates: Any = None
    if records.covariates.shape[1]:
        covariates = records.covariates
        if all(records.covariate_names):
            covariates = dict(zip(records.covariate_names, covariates.T, strict=True))
    factors = None
    if records.classes is not None:
        factors = dict(zip(records.factor_names, records.classes.T, strict=True))
    assert records.values is not None
    return Observations(
        records.coordinates[:, : len(records.axes)],
        records.values,
        covariates=covariates,
        error_variances=records.variances,
        factors=factors,
        folds=records.folds,
        crs=records.crs,
        source=replace(records, warnings=()),
        **options,
    )
