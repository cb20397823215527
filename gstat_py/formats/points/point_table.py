"""What every reader of points is asked for, and what it gives."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from gstat_py.arrays import Array
from gstat_py.formats.grids.grid import Grid
from gstat_py.formats.points.words import is_missing_word
from gstat_py.messages import Message

PLAIN = "Ascii table"
GEOEAS = "GeoEAS"


@dataclass(frozen=True)
class Request:
    """The columns that are wanted from a table, each a number from 1 or a name."""

    numeric: tuple[int | str, ...]
    textual: tuple[int | str, ...] = ()
    whole: tuple[int | str, ...] = ()  # those of `numeric` that must hold integers
    missing: str = "NA"
    layer: str | None = None  # or sheet
    nondetect: float | None = None  # `<5` is read as this times 5
    plane: tuple[int | str, ...] = ()  # those of `numeric` that are x and y
    geometry: bool = False  # no column is named for x or y, so `points` are wanted
    others: tuple[int | str, ...] = ()  # numeric columns that later requests will ask for

    def is_missing(self, word: str, delimited: bool) -> bool:
        """Whether a field stands for no value."""
        if not word:
            return delimited
        return word.lower() == self.missing.lower() or is_missing_word(word)


@dataclass(frozen=True)
class PointTable:
    """The requested columns, by the key they were asked for. NaN is missing."""

    numbers: dict[int | str, Array]
    lines: Array  # of each record in the file; where there are no lines, numbers from 1
    positions: dict[int | str, int]  # from 0
    texts: dict[int | str, list[str]] = field(default_factory=dict)
    names: tuple[str, ...] = ()  # of all columns
    units: tuple[str, ...] = ()  # of all columns, if the header has a row of them
    titles: int = 0  # the number of lines that were skipped above the records
    kind: str = PLAIN  # the format, as the report names it
    points: Array | None = None  # (n, 2) or (n, 3), in a format that has a geometry
    point_names: tuple[str, ...] = ("x", "y", "z")
    values: Array | None = None  # in a format that has one value for each point, and no columns
    crs: str | None = None
    notes: tuple[str, ...] = ()  # for the report
    warnings: tuple[Message, ...] = ()

    @classmethod
    def of_values(
        cls, kind: str, points: Array, values: Array, point_names: tuple[str, ...], crs: str | None
    ) -> PointTable:
        """The table of a format without columns."""
        return cls(
            numbers={},
            lines=np.arange(1, len(points) + 1),
            positions={},
            kind=kind,
            points=points,
            point_names=point_names,
            values=values,
            crs=crs,
        )


@dataclass(frozen=True)
class PointSource:
    """A file whose format is known. Several variables may read their columns from it."""

    read: Callable[[Request], PointTable]
    has_geometry: bool = False  # so that it can be read without naming any column
    grid: Grid | None = None  # if its points are the cells of one
