"""Plain and GeoEAS tables, written."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from gstat_py.arrays import Array

_CELLS_AT_A_TIME = 100_000
# What would end a field, or start a comment or a quotation, for our reader or for R's
_NEEDS_QUOTES = re.compile(r"""[\s,;"'#]""")


@dataclass(frozen=True)
class OutputColumn:
    """A named column of numbers with their format, or of texts."""

    name: str
    values: Array
    format: str = "%g"


def geoeas_header(title: str, names: Sequence[str]) -> str:
    """The title, the number of columns, and a name a line."""
    return "".join(_one_line(line) + "\n" for line in (title, str(len(names)), *names))


def plain_header(names: Sequence[str]) -> str:
    """One comment line."""
    return "#" + "".join(_one_line(name) + " " for name in names) + "\n"


def _one_line(text: str) -> str:
    return " ".join(text.splitlines())


def table_rows(columns: Sequence[OutputColumn], missing: str) -> Iterator[str]:
    """The records, with a blank before each field."""
    step = max(1, _CELLS_AT_A_TIME // max(1, len(columns)))
    for first in range(0, len(columns[0].values) if columns else 0, step):
        parts = [_cells(column, slice(first, first + step), missing) for column in columns]
        row = "".join(" " + form for form, _ in parts) + "\n"
        yield "".join(row % cells for cells in zip(*(cells for _, cells in parts), strict=True))


def _cells(column: OutputColumn, rows: slice, missing: str) -> tuple[str, list[object]]:
    values = column.values[rows]
    if values.dtype == object:
        return "%s", [_one_field(label) or missing for label in values]
    if not np.isnan(values).any():
        return column.format, (values + 0.0).tolist()
    return "%s", [missing if v != v else column.format % v for v in (values + 0.0).tolist()]


def _one_field(label: str) -> str:
    if not _NEEDS_QUOTES.search(label):
        return label
    return '"' + _one_line(label).replace('"', '""') + '"'
