"""How the lines of a table split into fields: as gstat splits them, or as a spreadsheet meant."""

from __future__ import annotations

import csv
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

from gstat_py.errors import GstatError, NotAllowedError, NotRealError, Place, did_you_mean, quoted
from gstat_py.formats.points.point_table import Request
from gstat_py.formats.text import NUMBER, fields

COMMA_NUMBER = re.compile(r"[-+]?[0-9]*,[0-9]+(?:[eE][-+]?[0-9]+)?")
GROUPED_NUMBER = re.compile(r"[-+]?[0-9]{1,3}([.,' \xa0\u202f][0-9]{3})+([.,][0-9]+)?")
_SUMMARY = re.compile(r"((grand |sub)?total|sum|mean|average|totaal|summe|gesamt)s?:?", re.I)
_THOUSANDS = re.compile(r"[-+]?[1-9][0-9]{0,2},[0-9]{3}")
_QUOTED_OR_PLAIN = re.compile(r'"([^"]*)"|([^\s,]+)')


@dataclass(frozen=True)
class Split:
    """A table as records of fields."""

    records: list[list[str]]
    lines: Sequence[int]
    delimiter: str  # empty for runs of blanks, tabs and commas
    names: tuple[str, ...]
    titles: int  # the number of lines before the records
    positions: dict[int | str, int]  # of each requested column, from 0
    closed_up: bool = False  # empty columns were taken out


def split_table(
    texts: list[str],
    lines: Sequence[int],
    name: str,
    names: tuple[str, ...] | None,
    request: Request,
) -> Split:
    """Split lines that are neither blank nor comments. `names` are those of a GeoEAS header."""
    sample = "".join(texts[:50] + texts[-50:])
    unknown = None
    for delimiter in "\t;,":
        if delimiter in sample and (rows := _delimited(texts, lines, delimiter)):
            try:
                split = _locate(*rows, delimiter, name, names, request)
            except NotAllowedError as error:
                if len(rows[0][-1]) > 1:
                    unknown = unknown or error
                continue
            if _fits(split, request, quotes='"' in sample):
                return split
    try:
        split = _locate([fields(text) for text in texts], lines, "", name, names, request)
    except GstatError as error:
        raise unknown or error from None
    if '"' in sample and not all(_reads(row, split, request) for row in split.records):
        quoted_rows = [[a or b for a, b in _QUOTED_OR_PLAIN.findall(text)] for text in texts]
        return _locate(quoted_rows, lines, "", name, names, request)
    return split


def _delimited(
    texts: list[str], lines: Sequence[int], delimiter: str
) -> tuple[list[list[str]], list[int]] | None:
    reader = csv.reader(
        (t.rstrip(" ") for t in texts), delimiter=delimiter, skipinitialspace=True, strict=True
    )
    rows = []
    numbers = []
    start = 0
    try:
        for row in reader:
            rows.append([field.strip() for field in row])
            numbers.append(lines[start])
            start = reader.line_num
    except csv.Error:
        return None
    return rows, numbers


def _is_number(word: str) -> bool:
    return bool(NUMBER.fullmatch(word) or COMMA_NUMBER.fullmatch(word))


def _locate(
    rows: list[list[str]],
    lines: Sequence[int],
    delimiter: str,
    file: str,
    names: tuple[str, ...] | None,
    request: Request,
) -> Split:
    """Find the header, the requested columns and the first record."""
    if not all(map(any, rows)):
        lines = [line for line, row in zip(lines, rows, strict=True) if any(row)]
        rows = [row for row in rows if any(row)]
    first = 0 if names is not None else _first_record(rows, request)
    header = names if names is not None else _header(rows[:first], rows[first:], request)
    empty = _empty_columns(rows[first:], header, names is not None) if delimiter else set()
    if empty:
        rows = [[field for k, field in enumerate(row) if k not in empty] for row in rows]
        if names is None:
            header = tuple(field for k, field in enumerate(header) if k not in empty)
    wanted = request.numeric + request.textual
    positions = {column: _position(column, header, file) for column in wanted}
    return Split(rows[first:], lines[first:], delimiter, header, first, positions, bool(empty))


def _first_record(rows: list[list[str]], request: Request) -> int:
    """The first row with a number in a used column; else 0, so that words are errors."""
    used = [column - 1 for column in request.numeric if isinstance(column, int)]
    named = {c.strip().casefold() for c in request.numeric + request.textual if isinstance(c, str)}
    if named:
        for k, row in enumerate(rows[:200]):
            if named <= {field.strip('"').casefold() for field in row}:
                return k + 1 + _rows_of_words(rows[k + 1 : k + 4])
        return next((k for k, row in enumerate(rows) if any(map(_is_number, row))), 0)
    for k, row in enumerate(rows):
        cells = [row[c] for c in used if c < len(row)]
        if not any(cells) and row[0] == "":  # the table may start in a later column
            cells = [field for field in row if field][: max(used, default=0) + 1]
        if any(map(_is_number, cells)) or any(map(GROUPED_NUMBER.fullmatch, cells)) or not used:
            return k
    return 0


def _rows_of_words(rows: list[list[str]]) -> int:
    """How many rows, such as one of units, stand between a header and the numbers."""
    return next((k for k, row in enumerate(rows) if any(map(_is_number, row))), 0)


def _header(titles: list[list[str]], records: list[list[str]], request: Request) -> tuple[str, ...]:
    named = {c.strip().casefold() for c in request.numeric + request.textual if isinstance(c, str)}
    sample = records[0] if records else []
    width = max((k + 1 for k, field in enumerate(sample) if field), default=0)
    fitting = [
        tuple(field.strip('"') for field in row)
        for row in titles
        if any(row[max(width - 1, 0) :])
        and not (sample and any(row[len(sample) :]))
        and not all(request.is_missing(field, delimited=True) for field in row)
    ]
    matching = [row for row in fitting if named <= {field.casefold() for field in row}]
    return (matching or fitting or [()])[-1]


def _empty_columns(records: list[list[str]], header: tuple[str, ...], geoeas: bool) -> set[int]:
    if not records or (geoeas and len(records[0]) <= len(header)):
        return set()
    named = set() if geoeas else {k for k, name in enumerate(header) if name}
    blank = [k for k, field in enumerate(records[0]) if not field and k not in named]
    return {k for k in blank if not any(row[k] for row in records if k < len(row))}


def _position(column: int | str, names: Sequence[str], file: str) -> int:
    if isinstance(column, int):
        return column - 1
    matches = [k for k, name in enumerate(names) if name == column]
    matches = matches or [
        k for k, n in enumerate(names) if n.casefold() == column.strip().casefold()
    ]
    if len(matches) == 1:
        return matches[0]
    if matches:
        problem = f"has {len(matches)} columns of that name; give its number"
    elif names:
        problem = (
            f"has the columns {', '.join(map(quoted, names[:60]))}{did_you_mean(column, names)}"
        )
    else:
        problem = "has no header row with a name for each column; give the column's number"
    raise NotAllowedError(f"column {quoted(column)}: {quoted(file)} {problem}")


def _reads(row: list[str], split: Split, request: Request) -> bool:
    """Whether a record has all used columns, with a number or a missing value where one is due."""
    if len(row) <= max(split.positions.values(), default=0):
        return False
    cells = (row[split.positions[column]] for column in request.numeric)
    return all(_is_number(c) or request.is_missing(c, bool(split.delimiter)) for c in cells)


def _fits(split: Split, request: Request, quotes: bool) -> bool:
    """Whether the delimiter is the table's.

    With a header, quotes or semicolons it is a spreadsheet's even if some records are bad: gstat's
    way of splitting would then shift columns instead of reporting those.
    """
    records = split.records
    if not records:
        return False
    widths = set(map(len, records))
    if max(widths) < 2 and not split.closed_up:
        return False
    if split.delimiter == ";" or quotes or (split.titles and len(split.names) > 1):
        if (
            split.delimiter == ";"
            and min(widths) > 1
            and not any(" " in field for field in records[0])
        ):
            return True
        if len(split.names) > 1 and split.titles and widths == {len(split.names)}:
            return len(split.names) > max(split.positions.values(), default=0)
        return 2 * sum(_reads(row, split, request) for row in records[:100]) >= len(records[:100])
    return len(widths) == 1 and all(_reads(row, split, request) for row in records)


def summary_labels(row: list[str]) -> list[str]:
    """The fields that are words such as Total or Mean."""
    return [field for field in row if _SUMMARY.fullmatch(field)]


def without_summary_rows(split: Split) -> Split:
    """Leave out the rows below a spreadsheet's records that are labelled as a total or a mean."""
    if not (split.delimiter and split.titles and split.names):
        return split
    end = len(split.records)
    while end > max(1, len(split.records) - 3) and summary_labels(split.records[end - 1]):
        end -= 1
    if end == len(split.records) or any(map(summary_labels, split.records[:end])):
        return split  # then such words are data, as in a class "average"
    return replace(split, records=split.records[:end], lines=split.lines[:end])


def with_decimal_points(split: Split, request: Request, file: str) -> Split:
    """Turn decimal commas in the used columns into points, if they can be nothing else."""
    used = sorted({split.positions[column] for column in request.numeric})
    cells = [
        (i, k)
        for i, row in enumerate(split.records)
        for k in used
        if k < len(row) and "," in row[k]
    ]
    commas = [(i, k) for i, k in cells if COMMA_NUMBER.fullmatch(split.records[i][k])]
    if not commas:
        return split
    if doubt := _doubt_about_commas(split, used):
        i, k = commas[0]
        raise NotRealError(
            f"{quoted(split.records[i][k])} in column {k + 1}: {doubt}; save the file with decimal "
            "points and without thousands separators",
            Place(file, split.lines[i]),
        )
    records = [list(row) for row in split.records]
    for i, k in commas:
        records[i][k] = records[i][k].replace(",", ".")
    return replace(split, records=records)


def _doubt_about_commas(split: Split, used: list[int]) -> str:
    records = split.records
    if any(
        "." in row[k] and NUMBER.fullmatch(row[k]) for row in records for k in used if k < len(row)
    ):
        return "other numbers have a point, so this may be a decimal comma or a thousands separator"
    numbers = (field for row in records for field in row if COMMA_NUMBER.fullmatch(field))
    if all(_THOUSANDS.fullmatch(field) for field in numbers):
        return "it is ambiguous whether this is a decimal comma or a thousands separator"
    patterns = {tuple("," in row[k] for k in range(min(len(row), used[-1] + 1))) for row in records}
    if split.delimiter == "\t" and not split.names and len(patterns) == 1:
        return (
            "it is ambiguous whether this is a decimal comma or a second field separator beside "
            "the tabs (a header row would settle it)"
        )
    return ""
