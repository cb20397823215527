"""The arrays of `Observations`, as the records that a file would give."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from gstat_py.api.arguments import columns, one_column, one_real, points_of, reals
from gstat_py.api.frames import crs_of, has_geometry, named_columns, points_in
from gstat_py.arrays import Array
from gstat_py.data.classes import class_names
from gstat_py.data.records import AXIS_NAMES, Records
from gstat_py.errors import NotAllowedError

if TYPE_CHECKING:
    from gstat_py.api.observations import Observations


def records_of(data: Observations) -> Records:
    """Checked, in their own coordinate system, and without the rows that hold `missing`."""
    given = data.values
    if data.category is not None:
        if np.ndim(data.category) != 0:
            raise NotAllowedError("category: give one text or number")
        given = np.asarray(data.values, object) == data.category
    values = reals(given, "values")
    points, dimensions = points_of(
        _rows(data.coordinates, len(np.atleast_1d(values))), "coordinates"
    )
    count = len(points)
    covariates, covariate_names = _named_table(data.covariates, count, "covariates")
    variances = None
    if data.error_variances is not None:
        variances = one_column(data.error_variances, count, "error_variances")
    classes, factor_names = _classes(data.factors, count, "factors")
    folds, _ = _classes(data.folds, count, "folds")
    if folds is not None and folds.shape[1] != 1:
        raise NotAllowedError("folds: give one entry for each point")
    headings = dict(zip(AXIS_NAMES[:dimensions], named_columns(data.coordinates), strict=False))
    if has_geometry(data.coordinates):
        headings = {}
    headings |= dict(zip(["value"], named_columns(data.values), strict=False))
    own_crs = getattr(data.coordinates, "crs", None) if has_geometry(data.coordinates) else None
    records = Records(
        file="",
        axes=tuple(range(dimensions)),
        coordinates=points,
        covariates=covariates,
        lines=np.arange(count),
        values=one_column(values, count, "values"),
        variances=variances,
        folds=None if folds is None else folds[:, 0],
        classes=classes,
        crs=crs_of(own_crs if data.crs is None else data.crs),
        names={"value": str(data.name)},
        headings=headings,
        covariate_names=covariate_names,
        factor_names=factor_names,
    )
    if classes is not None and (blank := (classes == "").any(axis=1)).any():
        raise NotAllowedError(f"factors: row {blank.argmax()} is missing; leave such rows out")
    return _without_code(_with_source(records, data.source), one_real(data.missing, "missing"))


def _rows(coordinates: Any, count: int) -> Any:
    """Rows of coordinates. A tuple of arrays is one of columns, unless it also reads as rows."""
    if has_geometry(coordinates):
        return points_in(coordinates, "coordinates")
    if isinstance(coordinates, dict):
        return reals(list(coordinates.values()), "coordinates").T
    if isinstance(coordinates, tuple | list) and len(coordinates) != count:
        table = reals(coordinates, "coordinates")
        if table.ndim == 2 and table.shape[1] == count:
            return table.T
    return coordinates


def _named_table(given: Any, rows: int, what: str) -> tuple[Array, tuple[str, ...]]:
    """(rows, p), and the names, which are empty if there are none."""
    named = named_columns(given)
    for name, column in named.items():
        if getattr(getattr(column, "dtype", None), "kind", "f") == "O" and not _is_numeric(column):
            raise NotAllowedError(f"{what}: {name!r} holds texts; give classes as factors")
    if isinstance(given, dict):
        given = np.transpose([one_column(c, rows, what) for c in named.values()]) if named else None
    table = columns(given, rows, what)
    return table, tuple(named) if len(named) == table.shape[1] else ("",) * table.shape[1]


def _is_numeric(column: Any) -> bool:
    try:
        np.asarray(column, float)
    except (TypeError, ValueError):
        return False
    return True


def _classes(given: Any, rows: int, what: str) -> tuple[Array | None, tuple[str, ...]]:
    if given is None:
        return None, ()
    named = named_columns(given)
    table = np.array(list(named.values()), object).T if named else np.asarray(given, object)
    if table.ndim not in (1, 2) or len(table) != rows or not np.prod(table.shape[1:]):
        raise NotAllowedError(f"{what}: give {rows} rows, not the shape {table.shape}")
    each = list(table.T) if table.ndim == 2 else [table]
    names = tuple(named) or tuple(f"factor {k}" for k in range(len(each)))
    return np.column_stack([class_names(map(_text, column)) for column in each]), names


def _text(entry: object) -> str | None:
    return None if entry is None else str(entry)


def _with_source(records: Records, source: Records | None) -> Records:
    """With the names in the file that they came from and, if no row is gone, its lines."""
    if not isinstance(source, Records):
        return records
    records = replace(records, headings=source.headings | records.headings, units=source.units)
    assert records.values is not None
    if source.values is None or not np.array_equal(source.values, records.values):
        return records
    return replace(records, file=source.file, lines=source.lines, geometry=source.geometry)


def _without_code(records: Records, code: float | None) -> Records:
    if code is None:
        return records
    used = [records.coordinates[:, records.axes], records.values, records.covariates]
    used += [] if records.variances is None else [records.variances]
    return records[(np.column_stack([c for c in used if c is not None]) != code).all(axis=1)]
