"""The records of a file of points, from the columns that are chosen."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import TypeAlias

import numpy as np

from gstat_py.arrays import Array
from gstat_py.data.classes import class_names
from gstat_py.data.records import AXIS_NAMES, Records
from gstat_py.errors import NotAllowedError, NotSetError, Place, located, quoted
from gstat_py.formats.files import Files
from gstat_py.formats.points.catalogue import open_points
from gstat_py.formats.points.point_table import GEOEAS, PointSource, PointTable, Request
from gstat_py.formats.points.words import name_and_unit
from gstat_py.formats.projection import known_system

Column: TypeAlias = int | str  # a number from 1 or a name; 0 is none

_UNNAMED = {
    "x": "x_{}", "y": "y_{}", "z": "z_{}", "value": "col[{}]", "variance": "var_{}",
    "stratum": "stra_{}", "label": "ID_{}",
}  # fmt: skip


@dataclass(frozen=True)
class Selection:
    """What is read of a file. Without `x` and `y`, the coordinates are those of its geometry."""

    file: str
    x: Column = 0
    y: Column = 0
    z: Column = 0  # of a GIS file, "z" is the height of its points
    value: Column = 0
    variance: Column = 0
    stratum: Column = 0
    label: Column = 0
    fold: Column = 0
    covariates: tuple[Column, ...] = ()
    factors: tuple[Column, ...] = ()
    category: str | None = None  # the value is 1 where its field is this text, and else 0
    missing_text: str = "NA"
    missing_code: float | None = None
    nondetect: float | None = None  # `<5` is read as this times 5
    layer: str | None = None  # or sheet
    crs: str | None = None  # in place of the file's own
    others: tuple[Column, ...] = ()  # numeric columns that will be read from the same file later
    places: Mapping[str, Place] = field(default_factory=dict)  # in a command file, by option

    def place(self, option: str = "") -> Place | None:
        """Where an option was set, or else where the command stands."""
        return self.places.get(option) or self.places.get("")

    def request(self) -> Request:
        """What is asked of the file's reader."""
        as_text = self.category is not None
        numeric = [self.x, self.y, self.z, 0 if as_text else self.value]
        numeric += [self.variance, self.stratum, *self.covariates]
        textual = [self.label, self.value if as_text else 0, self.fold, *self.factors]
        return Request(
            numeric=tuple(dict.fromkeys(filter(None, numeric))),
            textual=tuple(filter(None, textual)),
            whole=tuple(filter(None, [self.stratum])),
            missing=self.missing_text,
            layer=self.layer,
            nondetect=self.nondetect,
            plane=tuple(filter(None, [self.x, self.y])),
            geometry=not (self.x or self.y),
            others=self.others,
        )


def read_points(selection: Selection, files: Files) -> Records:
    """The records of a file in any format of points. The caller gives their warnings."""
    return records_of(open_points(selection.file, files), selection)


def records_of(source: PointSource, selection: Selection) -> Records:
    """The records that lack no used value, as the file has them. The caller gives the warnings."""
    with located(selection.place("crs")):
        crs = None if selection.crs is None else known_system(selection.crs)
    request = selection.request()
    if not (request.numeric or request.textual or source.has_geometry):
        raise NotSetError(
            f"the columns of {quoted(selection.file or '')}; give them as in x=1, y=2, v=3",
            selection.place(),
        )
    table = source.read(request)
    has_columns = table.values is None
    records = _of_columns(selection, table) if has_columns else _of_values(selection, table)
    return replace(
        records,
        kind=table.kind,
        is_grid=source.grid is not None,
        geometry=None if source.grid is None else source.grid.geometry,
        crs=crs or table.crs,
        warnings=table.warnings,
    )


def _of_values(selection: Selection, table: PointTable) -> Records:
    """Of a format that has one value at each point, and no columns."""
    assert table.points is not None and table.values is not None
    name = selection.file
    if selection.covariates:
        raise NotAllowedError(
            f"X: {quoted(name)} is a map, which has no columns; use d= or X=x&y",
            selection.place("terms"),
        )
    for option, key in (("fold", "fold"), ("factor", "factors")):
        if getattr(selection, key):
            message = f"{option}: {quoted(name)} is a map, which has no columns; leave it out"
            raise NotAllowedError(message, selection.place(key))
    values = table.values.astype(float)
    if selection.category is not None:
        values = np.array([f"{value:g}" == selection.category for value in values], float)
    records = Records(
        file=name,
        axes=(0, 1),
        coordinates=np.pad(table.points, ((0, 0), (0, 1))),
        covariates=table.points[:, :0],
        lines=table.lines,
        values=values,
        names={"x": table.point_names[0], "y": table.point_names[1], "value": name},
    )
    if selection.missing_code is None:
        return records
    with np.errstate(over="ignore"):
        return records[table.values != table.values.dtype.type(selection.missing_code)]


def _of_columns(selection: Selection, table: PointTable) -> Records:
    complete = np.ones(len(table.lines), bool)

    def numbers(column: Column, code: float | None = selection.missing_code) -> Array:
        cells = table.numbers[column]
        complete[np.isnan(cells)] = False
        if code is not None:
            complete[cells == code] = False
        return cells

    axes = tuple(k for k, axis in enumerate(AXIS_NAMES) if getattr(selection, axis))
    coordinates = np.zeros((len(complete), 3))
    for k in axes:
        coordinates[:, k] = numbers(getattr(selection, AXIS_NAMES[k]))
    values = None
    if selection.value and selection.category is not None:
        values = np.array(
            [text == selection.category for text in table.texts[selection.value]], float
        )
    elif selection.value:
        values = numbers(selection.value)
    positions = {
        key: table.positions[getattr(selection, key)] for key in _UNNAMED if getattr(selection, key)
    }
    headings = _of_header(table.names, positions)
    names = {key: _UNNAMED[key].format(k + 1) for key, k in positions.items()}
    if table.points is not None and not (selection.x or selection.y):
        axes = (0, 1, *axes)
        coordinates[:, :2] = table.points[:, :2]
        complete[np.isnan(table.points[:, :2]).any(axis=1)] = False
        names |= {"x": table.point_names[0], "y": table.point_names[1]}
    units = {key: unit for key, name in headings.items() if (unit := name_and_unit(name)[1])}
    all_names = dict(enumerate(table.names))
    classes = None
    if selection.factors:
        classes = np.column_stack(
            [class_names(table.texts[c], selection.missing_text) for c in selection.factors]
        )
        complete[(classes == "").any(axis=1)] = False
    records = Records(
        file=selection.file,
        axes=axes,
        coordinates=coordinates,
        covariates=np.column_stack([coordinates[:, :0], *map(numbers, selection.covariates)]),
        lines=table.lines,
        values=values,
        variances=numbers(selection.variance) if selection.variance else None,
        strata=numbers(selection.stratum, None) if selection.stratum else None,
        labels=np.array(table.texts[selection.label], object) if selection.label else None,
        folds=class_names(table.texts[selection.fold], selection.missing_text)
        if selection.fold
        else None,
        classes=classes,
        factor_names=tuple(
            all_names.get(table.positions[c]) or f"column {c}" for c in selection.factors
        ),
        names=names | headings if table.kind == GEOEAS else names,
        headings=headings,
        units=units | _of_header(table.units, positions),
        covariate_names=tuple(all_names.get(table.positions[c], "") for c in selection.covariates),
    )
    notes = [f"title or header lines skipped: {table.titles}"] if table.titles else []
    notes += table.notes
    if not complete.all():
        notes.append(f"records left out for a missing value: {(~complete).sum()}")
        records = records[complete]
    return replace(records, notes=tuple(notes))


def _of_header(row: tuple[str, ...], positions: dict[str, int]) -> dict[str, str]:
    return {key: row[k] for key, k in positions.items() if 0 <= k < len(row) and row[k]}
