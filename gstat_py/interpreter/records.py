"""The records of a `data` or `area` command, from a grid, Idrisi points or a table."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from gstat_py.arrays import Array
from gstat_py.errors import NotAllowedError, NotSetError, Place, quoted
from gstat_py.formats.dialects import Request
from gstat_py.formats.files import Files
from gstat_py.formats.grids import catalogue
from gstat_py.formats.grids.grid import Grid
from gstat_py.formats.idrisi_points import find_points
from gstat_py.formats.tables import Table, read_table
from gstat_py.language.options import Column, Data
from gstat_py.prediction.variables import Axes

TABLE, GEOEAS, IDRISI = "Ascii table", "GeoEAS", "Idrisi points"
AXIS_NAMES = ("x", "y", "z")
_UNNAMED = {
    "x": "x_{}", "y": "y_{}", "z": "z_{}", "value": "col[{}]", "variance": "var_{}",
    "stratum": "stra_{}", "label": "ID_{}",
}  # fmt: skip


@dataclass(frozen=True)
class Records:
    """Columns of equal length, without missing values. Those that are not defined are None."""

    file: str
    kind: str  # TABLE, GEOEAS, IDRISI, or the format of a grid
    axes: Axes
    coordinates: Array  # (n, 3)
    covariates: Array  # (n, X columns)
    lines: Array  # in the file; for other kinds than tables, numbers from 1
    values: Array | None = None
    variances: Array | None = None
    strata: Array | None = None
    labels: Array | None = None
    names: dict[str, str] = field(default_factory=dict)  # of the columns, by field of `Data`
    notes: tuple[str, ...] = ()  # for the report
    averaged: int = 0  # the number of records that others absorbed
    moments: tuple[float, float] | None = None  # mean and deviation, before standardising
    scores: Array | None = None  # (n, 2): each value and its normal score, ascending

    def __len__(self) -> int:
        return len(self.coordinates)

    def __getitem__(self, rows: Array) -> Records:
        columns = ("coordinates", "covariates", "lines", "values", "variances", "strata", "labels")
        return replace(self, **{k: v[rows] for k in columns if (v := getattr(self, k)) is not None})

    @property
    def label(self) -> str:
        """The name of the value."""
        return self.names.get("value", "col[0]")

    @property
    def is_grid(self) -> bool:
        """Whether the records are the cells of a map."""
        return self.kind not in (TABLE, GEOEAS, IDRISI)

    def place(self, record: int) -> Place:
        """Where a record stands."""
        return Place(self.file, int(self.lines[record]))


def no_records(data: Data) -> Records:
    """Those of a dummy variable."""
    covariates = np.zeros((0, len(data.covariate_columns)))
    return Records("", TABLE, (), np.zeros((0, 3)), covariates, np.zeros(0, int), np.zeros(0))


def find_map(path: Path, files: Files) -> Grid | Array | None:
    """The grid or the Idrisi points of this name, if it is either."""
    return catalogue.find_grid(path, files) or find_points(path, files)


def find_source(name: str, files: Files) -> Grid | Array | str:
    """What a name leads to: a grid, Idrisi points as rows of value, x and y, or a table's text."""
    return catalogue.look_up(name, files, find_map)


def read_records(data: Data, missing: str, files: Files) -> Records:
    """The records that lack no used value, as the file has them."""
    return records_of(find_source(data.file or "", files), data, missing, files)


def records_of(source: Grid | Array | str, data: Data, missing: str, files: Files) -> Records:
    """As `read_records`, from what `find_source` gave."""
    name = data.file or ""
    if isinstance(source, Grid):
        return _of_grid(data, source)
    if isinstance(source, str):
        return _of_table(data, read_table(source, name, _request(data, missing), files.warn))
    names = {"x": "x-coordinate", "y": "y-coordinate", "value": name}
    return _of_points(data, IDRISI, source[:, 1:], source[:, 0], names)


def _of_grid(data: Data, grid: Grid) -> Records:
    cells = grid.valid_cells()
    names = {"x": "x (map)", "y": "y (map)", "value": data.file or ""}
    kind = grid.details.get("driver", grid.format)
    values = grid.values.ravel()[cells]
    return _of_points(data, kind, grid.geometry.centres(cells)[:, :2], values, names)


def _of_points(data: Data, kind: str, xy: Array, values: Array, names: dict[str, str]) -> Records:
    if data.covariate_columns:
        raise NotAllowedError(
            f"X: {quoted(data.file or '')} is a map, which has no columns; use d= or X=x&y",
            data.place("terms"),
        )
    coordinates, lines = np.pad(xy, ((0, 0), (0, 1))), np.arange(1, len(xy) + 1)
    numbers = values.astype(float)
    if data.category is not None:
        numbers = np.array([f"{value:g}" == data.category for value in numbers], float)
    records = Records(
        data.file or "", kind, (0, 1), coordinates, xy[:, :0], lines, numbers, names=names
    )
    with np.errstate(over="ignore"):
        return (
            records if data.missing is None else records[values != values.dtype.type(data.missing)]
        )


def _request(data: Data, missing: str) -> Request:
    as_text = data.category is not None
    numeric = [data.x, data.y, data.z, 0 if as_text else data.value, data.variance, data.stratum]
    request = Request(
        tuple(dict.fromkeys(filter(None, [*numeric, *data.covariate_columns]))),
        tuple(filter(None, [data.label, data.value if as_text else 0])),
        tuple(filter(None, [data.stratum])),
        missing,
    )
    if not request.numeric and not request.textual:
        raise NotSetError(
            f"the columns of {quoted(data.file or '')}; give them as in x=1, y=2, v=3", data.place()
        )
    return request


def _of_table(data: Data, table: Table) -> Records:
    complete = np.ones(len(table.lines), bool)

    def numbers(column: Column, code: float | None = data.missing) -> Array:
        found = table.numbers[column]
        complete[np.isnan(found) | (found == code if code is not None else False)] = False
        return found

    axes = tuple(k for k, axis in enumerate(AXIS_NAMES) if getattr(data, axis))
    coordinates = np.zeros((len(complete), 3))
    for k in axes:
        coordinates[:, k] = numbers(getattr(data, AXIS_NAMES[k]))
    values = None
    if data.value and data.category is not None:
        values = np.array([text == data.category for text in table.texts[data.value]], float)
    elif data.value:
        values = numbers(data.value)
    records = Records(
        data.file or "",
        GEOEAS if table.geoeas else TABLE,
        axes,
        coordinates,
        np.column_stack([coordinates[:, :0], *map(numbers, data.covariate_columns)]),
        table.lines,
        values,
        numbers(data.variance) if data.variance else None,
        numbers(data.stratum, None) if data.stratum else None,
        np.array(table.texts[data.label], object) if data.label else None,
        {
            key: _column_name(table, c, form)
            for key, form in _UNNAMED.items()
            if (c := getattr(data, key))
        },
    )
    notes = [f"title or header lines skipped: {table.titles}"] if table.titles else []
    if not complete.all():
        notes.append(f"records left out for a missing value: {(~complete).sum()}")
        records = records[complete]
    return replace(records, notes=tuple(notes))


def _column_name(table: Table, column: Column, unnamed: str) -> str:
    position = table.positions[column]
    named = table.geoeas and position < len(table.names)
    return table.names[position] if named else unnamed.format(position + 1)
