"""The columns of a file or of arrays that a variable, or a set of locations, is made of."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import TypeAlias

from gstat_py.arrays import Array
from gstat_py.data.geometry import Geometry
from gstat_py.data.transforms import Transform
from gstat_py.errors import Place
from gstat_py.messages import Message

Axes: TypeAlias = tuple[int, ...]  # which of x, y, z (0, 1, 2) are defined; the others are 0
AXIS_NAMES = ("x", "y", "z")

_COLUMNS = (
    "coordinates", "covariates", "lines", "values", "raw_values", "variances", "strata", "labels",
    "folds", "classes", "given_coordinates",
)  # fmt: skip


@dataclass(frozen=True)
class Preparation:
    """What is done to records before they are analysed, in this order."""

    transform: Transform = field(default_factory=Transform)
    average: bool = False  # records at one site become one
    zero: float = 10 * 2.0**-52  # records nearer than this are at one site
    standardise: bool = False
    longlat: bool = False  # longitudes that differ by whole turns are at one site


@dataclass(frozen=True)
class Records:
    """Columns of equal length, without missing values. Those that are not defined are None."""

    file: str  # empty for arrays
    axes: Axes
    coordinates: Array  # (n, 3)
    covariates: Array  # (n, columns)
    lines: Array  # in the file; for arrays, the rows
    values: Array | None = None
    variances: Array | None = None
    strata: Array | None = None
    labels: Array | None = None
    folds: Array | None = None  # texts; cross validation leaves out equal ones together
    classes: Array | None = None  # (n, factors) texts
    kind: str = ""  # the format of the file
    is_grid: bool = False  # the records are the cells of a map
    geometry: Geometry | None = None  # of that map, unless they were projected
    crs: str | None = None
    given_coordinates: Array | None = None  # if they were projected: as the file has them
    given_crs: str | None = None  # the system of those
    # By "x", "y", "z", "value", "variance", "stratum" and "label": what gstat calls each column,
    # and what the file's header calls it, if there is one
    names: dict[str, str] = field(default_factory=dict)
    headings: dict[str, str] = field(default_factory=dict)
    units: dict[str, str] = field(default_factory=dict)  # by the same keys, if the header has them
    covariate_names: tuple[str, ...] = ()  # by the header; empty for a column without a name
    factor_names: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()  # for the report
    warnings: tuple[Message, ...] = ()  # about the file

    # What `prepared` adds
    raw_values: Array | None = None  # `values` in the units of the data
    transform: Transform = field(default_factory=Transform)  # from those to `values`
    averaged: int = 0  # the number of records that others absorbed
    moments: tuple[float, float] | None = None  # mean and deviation, before standardising
    preparation: Preparation = field(default_factory=Preparation)
    as_read: Records | None = field(default=None, repr=False)

    def __len__(self) -> int:
        return len(self.coordinates)

    def __getitem__(self, rows: Array) -> Records:
        columns = {name: getattr(self, name) for name in _COLUMNS}
        chosen = {name: column[rows] for name, column in columns.items() if column is not None}
        return replace(self, **chosen, as_read=None)

    @property
    def label(self) -> str:
        """The name of the value, with its transform."""
        return self.transform.label(self.names.get("value", "col[0]"))

    def heading(self, key: str) -> str:
        """What the header calls a column, or else what gstat does."""
        return self.headings.get(key) or self.names.get(key, key)

    def caption(self, key: str) -> str:
        """The name of a column with its unit, as in `zinc (mg/kg)`."""
        heading = self.heading(key)
        unit = self.units.get(key)
        if not unit or heading.endswith((f"({unit})", f"[{unit}]")):
            return heading
        return f"{heading} ({unit})"

    def place(self, record: int) -> Place:
        """Where a record stands."""
        return Place(self.file, int(self.lines[record]))
