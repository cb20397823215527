"""The records of a `data` or `area` command, from the columns that it names."""

from __future__ import annotations

import re
from dataclasses import replace

import numpy as np

from gstat_py.arrays import Array
from gstat_py.data.classes import class_names
from gstat_py.data.records import AXIS_NAMES, Preparation, Records
from gstat_py.data.transforms import BoxCox, Indicator, NormalScores, Transform, chosen_transform
from gstat_py.errors import NotAllowedError, NotSetError, located, quoted
from gstat_py.formats.files import Files
from gstat_py.formats.points.catalogue import open_points
from gstat_py.formats.points.point_table import GEOEAS, PLAIN, PointSource, PointTable, Request
from gstat_py.formats.projection import known_system
from gstat_py.language.options import Column, DataCommand, Settings
from gstat_py.language.spelling import command_spelling
from gstat_py.simulation.stream import Stream

_UNNAMED = {
    "x": "x_{}", "y": "y_{}", "z": "z_{}", "value": "col[{}]", "variance": "var_{}",
    "stratum": "stra_{}", "label": "ID_{}",
}  # fmt: skip
_UNIT_IN_NAME = re.compile(r".+(?: \(([^()]+)\)|\[([^\[\]]+)\])")  # not `pred(a)`


def no_records(data: DataCommand) -> Records:
    """Those of a dummy variable."""
    return Records(
        file="",
        axes=(),
        coordinates=np.zeros((0, 3)),
        covariates=np.zeros((0, len(data.covariate_columns))),
        lines=np.zeros(0, int),
        values=np.zeros(0),
        kind=PLAIN,
    )


class RecordReader:
    """Reads the tables of one job. A file that several commands name is opened and split once."""

    def __init__(self, files: Files, missing: str) -> None:
        self._files = files
        self._missing = missing
        self._sources: dict[str, PointSource] = {}

    def source(self, name: str) -> PointSource:
        """The file of this name."""
        if name not in self._sources:
            self._sources[name] = open_points(name, self._files)
        return self._sources[name]

    def read(self, data: DataCommand) -> Records:
        """The records of a command, with their warnings given in the command language."""
        records = records_of(self.source(data.file or ""), data, self._missing)
        for warning in records.warnings:
            self._files.warn(warning.spelt(command_spelling))
        return records


def read_records(data: DataCommand, missing: str, files: Files) -> Records:
    """The records of one command."""
    return RecordReader(files, missing).read(data)


def records_of(source: PointSource, data: DataCommand, missing: str) -> Records:
    """The records that lack no used value, as the file has them. The caller gives the warnings."""
    with located(data.place("crs")):
        crs = None if data.crs is None else known_system(data.crs)
    request = _request(data, missing)
    if not (request.numeric or request.textual or source.has_geometry):
        raise NotSetError(
            f"the columns of {quoted(data.file or '')}; give them as in x=1, y=2, v=3", data.place()
        )
    table = source.read(request)
    has_columns = table.values is None
    records = _of_columns(data, table, missing) if has_columns else _of_values(data, table)
    return replace(
        records,
        kind=table.kind,
        is_grid=source.grid is not None,
        geometry=None if source.grid is None else source.grid.geometry,
        crs=crs or table.crs,
        warnings=table.warnings,
    )


def _request(data: DataCommand, missing: str) -> Request:
    as_text = data.category is not None
    numeric = [data.x, data.y, data.z, 0 if as_text else data.value, data.variance, data.stratum]
    grouping = [data.fold, *data.factors]
    return Request(
        numeric=tuple(dict.fromkeys(filter(None, [*numeric, *data.covariate_columns]))),
        textual=tuple(filter(None, [data.label, data.value if as_text else 0, *grouping])),
        whole=tuple(filter(None, [data.stratum])),
        missing=missing,
        layer=data.layer,
        nondetect=data.nondetect,
        geometry=not (data.x or data.y),
    )


def _of_values(data: DataCommand, table: PointTable) -> Records:
    """Of a format that has one value at each point, and no columns."""
    assert table.points is not None and table.values is not None
    name = data.file or ""
    if data.covariate_columns:
        raise NotAllowedError(
            f"X: {quoted(name)} is a map, which has no columns; use d= or X=x&y",
            data.place("terms"),
        )
    for option, field in (("fold", "fold"), ("factor", "factors")):
        if getattr(data, field):
            message = f"{option}: {quoted(name)} is a map, which has no columns; leave it out"
            raise NotAllowedError(message, data.place(field))
    values = table.values.astype(float)
    if data.category is not None:
        values = np.array([f"{value:g}" == data.category for value in values], float)
    records = Records(
        file=name,
        axes=(0, 1),
        coordinates=np.pad(table.points, ((0, 0), (0, 1))),
        covariates=table.points[:, :0],
        lines=table.lines,
        values=values,
        names={"x": table.point_names[0], "y": table.point_names[1], "value": name},
    )
    if data.missing is None:
        return records
    with np.errstate(over="ignore"):
        return records[table.values != table.values.dtype.type(data.missing)]


def _of_columns(data: DataCommand, table: PointTable, missing: str) -> Records:
    complete = np.ones(len(table.lines), bool)

    def numbers(column: Column, code: float | None = data.missing) -> Array:
        cells = table.numbers[column]
        complete[np.isnan(cells)] = False
        if code is not None:
            complete[cells == code] = False
        return cells

    axes = tuple(k for k, axis in enumerate(AXIS_NAMES) if getattr(data, axis))
    coordinates = np.zeros((len(complete), 3))
    for k in axes:
        coordinates[:, k] = numbers(getattr(data, AXIS_NAMES[k]))
    values = None
    if data.value and data.category is not None:
        values = np.array([text == data.category for text in table.texts[data.value]], float)
    elif data.value:
        values = numbers(data.value)
    positions = {key: table.positions[getattr(data, key)] for key in _UNNAMED if getattr(data, key)}
    headings = _of_header(table.names, positions)
    names = {key: _UNNAMED[key].format(k + 1) for key, k in positions.items()}
    if table.points is not None and not (data.x or data.y):
        axes = (0, 1, *axes)
        coordinates[:, :2] = table.points[:, :2]
        complete[np.isnan(table.points[:, :2]).any(axis=1)] = False
        names |= {"x": table.point_names[0], "y": table.point_names[1]}
    units = {
        key: unit[1] or unit[2]
        for key, name in headings.items()
        if (unit := _UNIT_IN_NAME.fullmatch(name))
    }
    all_names = dict(enumerate(table.names))
    classes = None
    if data.factors:
        classes = np.column_stack([class_names(table.texts[c], missing) for c in data.factors])
        complete[(classes == "").any(axis=1)] = False
    records = Records(
        file=data.file or "",
        axes=axes,
        coordinates=coordinates,
        covariates=np.column_stack([coordinates[:, :0], *map(numbers, data.covariate_columns)]),
        lines=table.lines,
        values=values,
        variances=numbers(data.variance) if data.variance else None,
        strata=numbers(data.stratum, None) if data.stratum else None,
        labels=np.array(table.texts[data.label], object) if data.label else None,
        folds=class_names(table.texts[data.fold], missing) if data.fold else None,
        classes=classes,
        factor_names=tuple(
            all_names.get(table.positions[c]) or f"column {c}" for c in data.factors
        ),
        names=names | headings if table.kind == GEOEAS else names,
        headings=headings,
        units=units | _of_header(table.units, positions),
        covariate_names=tuple(
            all_names.get(table.positions[c], "") for c in data.covariate_columns
        ),
    )
    notes = [f"title or header lines skipped: {table.titles}"] if table.titles else []
    notes += table.notes
    if not complete.all():
        notes.append(f"records left out for a missing value: {(~complete).sum()}")
        records = records[complete]
    return replace(records, notes=tuple(notes))


def _of_header(row: tuple[str, ...], positions: dict[str, int]) -> dict[str, str]:
    return {key: row[k] for key, k in positions.items() if 0 <= k < len(row) and row[k]}


def sampled(records: Records, data: DataCommand, stream: Stream) -> Records:
    """Those that `prob` or `every` keep."""
    if data.probability < 1:
        return records[stream.uniforms(len(records)) <= data.probability]
    if data.every > 1:
        beyond = np.arange(1, len(records) + 1) - data.offset
        return records[(beyond >= 0) & (beyond % data.every == 0)]
    return records


def preparation_of(data: DataCommand, settings: Settings) -> Preparation:
    """What the options of a command do to its records."""
    return Preparation(
        transform=_transform(data),
        average=data.average,
        zero=settings.zero,
        standardise=data.standard,
        longlat=bool(settings.longlat),
    )


def _transform(data: DataCommand) -> Transform:
    chosen: list[Transform] = []
    if data.log:
        chosen.append(BoxCox())
    if data.threshold is not None:
        chosen.append(Indicator(threshold=data.threshold))
    if data.category is not None:
        chosen.append(Indicator(category=data.category))
    if data.scores_file is not None:
        chosen.append(NormalScores())
    with located(data.place()):
        return chosen_transform(chosen, data.boxcox, data.shift, data.lowest, data.highest)
