"""Plain, GeoEAS and spreadsheet tables, read."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from gstat_py.arrays import Array
from gstat_py.errors import GstatError, NotIntegerError, NotRealError, Place, ReadError, quoted
from gstat_py.formats.points.dialects import (
    GROUPED_NUMBER,
    Split,
    split_table,
    summary_labels,
    with_decimal_points,
    without_summary_rows,
)
from gstat_py.formats.points.point_table import GEOEAS, PLAIN, PointTable, Request
from gstat_py.formats.text import INTEGER, NUMBER, read_real, split_lines

_HEAD = 200  # lines that settle the dialect of a long table
_NOT_NUMERIC = str.maketrans("", "", "0123456789+-.eE \n")


def looks_like_table(text: str) -> bool:
    """Whether the start of a text is that of a GeoEAS or a purely numeric table."""
    lines = split_lines(text)
    first = next((line for line in lines if line.strip() and not line.startswith("#")), "")
    return _name_count(lines) is not None or not first.translate(_NOT_NUMERIC).strip(",;\t")


def read_table(text: str, name: str, request: Request, warn: Callable[[str], None]) -> PointTable:
    """Read a table from the text of the file `name`."""
    if not text.strip():
        raise ReadError(f"{quoted(name)}: it is empty")
    if "\0" in text[:4096]:
        raise ReadError(
            f"{quoted(name)}: it is neither text nor a known grid; save a spreadsheet as CSV"
        )
    try:
        return _read(split_lines(text), name, request, warn)
    except GstatError:
        if "\n" not in text or not re.search("\r[^\r\n]", text):
            raise
    return _read(text.replace("\r", " ").split("\n"), name, request, warn)  # CR between fields


def _name_count(lines: list[str]) -> int | None:
    """The number of columns, if these lines start a GeoEAS table."""
    if len(lines) < 2 or INTEGER.fullmatch(lines[0].strip()):
        return None
    second = lines[1].strip()
    if len(lines) > 2 and lines[2].rstrip()[-1:] in (",", ";") and not NUMBER.match(lines[2]):
        second = second.rstrip(",;")  # padded by a spreadsheet
    if not INTEGER.fullmatch(second) or int(second) < 1:
        return None
    names = [line.strip() for line in lines[2 : 2 + int(second)] if line.strip()]
    return None if names and all(map(NUMBER.fullmatch, names)) else int(second)


def _read(
    all_lines: list[str], name: str, request: Request, warn: Callable[[str], None]
) -> PointTable:
    leading = next(k for k, line in enumerate(all_lines) if line.strip())
    if _name_count(all_lines) is not None or _name_count(all_lines[leading:]) is None:
        leading = 0  # else blank lines precede a GeoEAS title
    count = _name_count(all_lines[leading : leading + 10_000])
    names = None
    start = 0
    if count is not None:
        start = leading + 2 + count
        if start > len(all_lines) - (not all_lines[-1]):
            raise ReadError(f"{quoted(name)}: its GeoEAS header promises {count} column names")
        padding = ",;" if all_lines[leading + 1].strip()[-1] in ",;" else ""
        names = tuple(line.strip().rstrip(padding) for line in all_lines[leading + 2 : start])
    kept = [
        k
        for k, line in enumerate(all_lines)
        if k >= start and line and not line.isspace() and (line[0] != "#" or line[:4] == "#N/A")
    ]
    texts = [all_lines[k] for k in kept]
    lines = np.array(kept, np.int64) + 1
    table = _read_numeric(texts, lines, name, names, request) if len(texts) > _HEAD else None
    if table is None:
        whole = split_table(texts, lines.tolist(), name, names, request)
        split = without_summary_rows(whole)
        for line in whole.lines[len(split.lines) :]:
            warn(f"{Place(name, line)}: this row is labelled as a total or mean, and is left out")
        _check_widths(split, name, names is not None)
        if not split.delimiter and _has_comma_decimals(texts[split.titles :], split):
            warn(
                f"{quoted(name)}: its commas were read as separators, like its blanks; if they are "
                "decimal commas, save it with semicolons between the fields"
            )
        table = _convert(with_decimal_points(split, request, name), name, request)
    if _ends_in_sums(table):
        place = Place(name, int(table.lines[-1]))
        warn(f"{place}: this record is the sum of all others; if it is a row of totals, delete it")
    return replace(table, kind=PLAIN if names is None else GEOEAS)


def _ends_in_sums(table: PointTable) -> bool:
    if len(table.lines) < 5 or len(table.numbers) < 2:
        return False
    with np.errstate(all="ignore"):
        sums = np.array([(np.nansum(c[:-1]), c[-1]) for c in table.numbers.values()])
        return bool((abs(sums[:, 0] - sums[:, 1]) < 1e-6 * abs(sums[:, 1])).all())


def _read_numeric(
    texts: list[str], lines: Array, name: str, names: tuple[str, ...] | None, request: Request
) -> PointTable | None:
    """The quick way, for a rectangle below any header whose used columns are all plain numbers."""
    try:
        head = split_table(texts[:_HEAD], lines[:_HEAD].tolist(), name, names, request)
    except GstatError:
        return None
    if request.textual or head.closed_up or not head.records or NUMBER.fullmatch(request.missing):
        return None
    first = int(np.searchsorted(lines, head.lines[0]))
    width = len(head.records[0])
    body = texts[first:]
    used = [head.positions[column] for column in request.numeric]
    if (head.names and len(head.names) != width) or not _is_rectangle(body, head.delimiter, width):
        return None
    if head.delimiter and summary_labels([word.strip() for word in body[-1].split(head.delimiter)]):
        return None
    try:
        cells = np.loadtxt(
            body, delimiter=head.delimiter or None, comments=None, usecols=used, ndmin=2
        )
    except (ValueError, IndexError):
        return None
    numbers = {column: cells[:, k].copy() for k, column in enumerate(request.numeric)}
    if not np.isfinite(cells).all() or any((numbers[c] % 1).any() for c in request.whole):
        return None
    return PointTable(numbers, lines[first:], head.positions, names=head.names, titles=head.titles)


def _is_rectangle(texts: list[str], delimiter: str, width: int) -> bool:
    """Whether plain splitting gives the fields that the careful way would."""
    whole = "".join(texts)
    if not delimiter:
        return not any(mark in whole for mark in '",;')
    return '"' not in whole and {text.count(delimiter) for text in texts} == {width - 1}


def _has_comma_decimals(texts: list[str], split: Split) -> bool:
    sample = texts[:50]
    pattern = re.compile(r"\s*(?:[-+]?[0-9]+(?:,[0-9]+)?(?:\s+|$))+")
    wide = all(len(text.split()) > max(split.positions.values(), default=0) for text in sample)
    return wide and any("," in text for text in sample) and all(map(pattern.fullmatch, sample))


def _check_widths(split: Split, name: str, geoeas: bool) -> None:
    needed = max(split.positions.values(), default=-1) + 1
    most = len(split.names) if split.delimiter and split.names and not geoeas else None
    for row, line in zip(split.records, split.lines, strict=True):
        if len(row) < needed:
            word = next((w for w in row if not NUMBER.fullmatch(w)), None)
            if word is not None and not any(map(NUMBER.match, row)):
                raise NotRealError(
                    f"{quoted(word)}: start a line of text with #", Place(name, line)
                )
            raise ReadError(
                f"{quoted(name)}: this record has {len(row)} fields, and column "
                f"{needed} is needed; "
                "check the column numbers, and write NA for a missing value",
                Place(name, line),
            )
        if most is not None and any(row[most:]):
            raise NotRealError(
                f"{quoted(split.delimiter.join(row))}: it has more fields than the "
                "header has names; "
                "is there a decimal comma, a thousands separator or an unquoted text in it?",
                Place(name, line),
            )


def _convert(split: Split, name: str, request: Request) -> PointTable:
    def column(key: int | str) -> list[str]:
        position = split.positions[key]
        return [row[position] for row in split.records]

    numbers = {key: _numbers(column(key), key, split, name, request) for key in request.numeric}
    texts = {key: column(key) for key in request.textual}
    lines = np.array(split.lines, np.int64)
    return PointTable(numbers, lines, split.positions, texts, split.names, titles=split.titles)


def _numbers(
    words: Sequence[str], key: int | str, split: Split, name: str, request: Request
) -> Array:
    is_number = NUMBER.fullmatch
    out = np.full(len(words), np.nan)
    plain = [k for k, word in enumerate(words) if is_number(word) and word != request.missing]
    out[plain] = [float(words[k]) for k in plain]
    suspect = ~np.isfinite(out)
    if key in request.whole:
        suspect |= out != np.round(out)
    for k in np.flatnonzero(suspect).tolist():
        word = words[k]
        if request.is_missing(word, bool(split.delimiter)):
            continue
        place = Place(name, split.lines[k])
        where = f" in column {split.positions[key] + 1}"
        if key in request.whole:
            raise NotIntegerError(f"{quoted(word)}{where}; a stratum is a whole number", place)
        remedy = f"correct it, or write {request.missing} for a missing value"
        if GROUPED_NUMBER.fullmatch(word):
            remedy = "save the file without thousands separators"
        read_real(word, place, f"{where}; {remedy}")
    return out
