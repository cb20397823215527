"""The records of a `data` or `area` command, from the columns that it names."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from gstat_py.data.records import Preparation, Records
from gstat_py.data.transforms import BoxCox, Indicator, NormalScores, Transform, chosen_transform
from gstat_py.errors import located
from gstat_py.formats.files import Files
from gstat_py.formats.points.catalogue import open_points
from gstat_py.formats.points.point_table import PLAIN, PointSource
from gstat_py.formats.points.records import Selection, records_of
from gstat_py.language.options import DataCommand, Settings
from gstat_py.language.spelling import command_spelling
from gstat_py.simulation.stream import Stream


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

    def __init__(self, files: Files, missing: str, commands: Iterable[DataCommand] = ()) -> None:
        self._files = files
        self._missing = missing
        self._selections = [selection_of(data, missing) for data in commands]
        self._sources: dict[str, PointSource] = {}

    def source(self, name: str) -> PointSource:
        """The file of this name."""
        if name not in self._sources:
            self._sources[name] = open_points(name, self._files)
        return self._sources[name]

    def read(self, data: DataCommand) -> Records:
        """The records of a command, with their warnings given in the command language."""
        selection = selection_of(data, self._missing)
        alike = (other.request() for other in self._selections if other.file == selection.file)
        others = tuple(column for request in alike for column in request.numeric)
        records = records_of(self.source(selection.file), replace(selection, others=others))
        for warning in records.warnings:
            self._files.warn(warning.spelt(command_spelling))
        return records


def selection_of(data: DataCommand, missing: str) -> Selection:
    """What a command reads of its file."""
    return Selection(
        file=data.file or "",
        x=data.x,
        y=data.y,
        z=data.z,
        value=data.value,
        variance=data.variance,
        stratum=data.stratum,
        label=data.label,
        fold=data.fold,
        covariates=tuple(data.covariate_columns),
        factors=data.factors,
        category=data.category,
        missing_text=missing,
        missing_code=data.missing,
        nondetect=data.nondetect,
        layer=data.layer,
        crs=data.crs,
        places=data.places,
    )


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
