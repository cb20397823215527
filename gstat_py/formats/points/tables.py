"""Plain, GeoEAS and spreadsheet tables, read."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Hashable
from contextlib import suppress
from dataclasses import replace
from functools import cache
from itertools import chain
from typing import TypeAlias

import numpy as np

from gstat_py.errors import GstatError, NotAllowedError, NotRealError, Place, ReadError, quoted
from gstat_py.formats.points.columns import described, position_of
from gstat_py.formats.points.dialects import BLANKS, DELIMITED, GSTAT, Dialect, Rows, split_rows
from gstat_py.formats.points.footers import ends_in_sums
from gstat_py.formats.points.foreign import refuse_foreign
from gstat_py.formats.points.geoeas import geoeas_header, starts_geoeas
from gstat_py.formats.points.headers import HEAD
from gstat_py.formats.points.layout import (
    Layout,
    lay_out,
    with_commented_records,
    without_other_rows,
)
from gstat_py.formats.points.numbers import Converted, Marks, has_decimal, numbers_of
from gstat_py.formats.points.point_table import GEOEAS, PLAIN, PointTable, Request
from gstat_py.formats.points.rectangles import Rectangle, read_rectangle
from gstat_py.formats.points.widths import check_widths, doubt_about_blanks
from gstat_py.formats.points.words import COMMA_NUMBER, is_number
from gstat_py.formats.text import NUMBER, split_lines
from gstat_py.messages import Message, option

Conversions: TypeAlias = dict[Hashable, Converted]  # by all that a column's numbers depend on

_NOT_NUMERIC = str.maketrans("", "", "0123456789+-.eE \n")
_ROWS_THAT_SHOW = 10  # more than the header of any text grid has
_MOST_TITLES = 5
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19]")


def looks_like_table(text: str) -> bool:
    """Whether the start of a text is GeoEAS, purely numeric, or a header above even rows."""
    lines = split_lines(text)
    rows = [line for line in lines if line.strip() and not line.startswith("#")]
    if starts_geoeas(lines) or not "".join(rows[:1]).translate(_NOT_NUMERIC).strip(",;\t"):
        return True
    for dialect in (BLANKS, *DELIMITED):
        split = [dialect.split(row) for row in rows[:-1][:_ROWS_THAT_SHOW]]  # the last may be cut
        names = (k for k, row in enumerate(split[:_MOST_TITLES]) if not any(map(is_number, row)))
        for header in (0, *names):
            below = split[header + 1 :]
            is_even = bool(below) and set(map(len, below)) == {len(split[header])}
            if is_even and all(sum(map(is_number, row)) > 1 for row in below):
                return True
    return False


def _is_binary(head: str) -> bool:
    """A text may have a null character here and there, where a field was padded."""
    return "\0" in head and len(_CONTROL.findall(head)) > len(head) / 50


class TextTable:
    """The text of a table. It is split once, however many variables take their columns from it."""

    def __init__(self, text: str, file: str) -> None:
        if not text.strip():
            raise ReadError(f"{quoted(file)}: it is empty")
        refuse_foreign(text[:4096], file)
        if _is_binary(text[:4096]):
            raise ReadError(
                f"{quoted(file)}: it is neither text nor a known format of grids or points; save "
                "a spreadsheet as CSV, .xlsx or .ods"
            )
        self._text = text
        self._file = file
        self._source = split_lines(text)
        geoeas = geoeas_header(self._source, file)
        self._names = geoeas.names if geoeas else None
        self._start = geoeas.end if geoeas else 0
        self._head = self._source[: self._start + 2 * HEAD]
        self._all_rows = cache(lambda way: split_rows(self._source, self._start, way, file))
        self._head_rows = cache(lambda way: split_rows(self._head, self._start, way, file))
        self._rectangles: dict[tuple[int, Dialect], Rectangle | None] = {}
        self._converted: Conversions = {}

    def read(self, request: Request) -> PointTable:
        """The requested columns."""
        try:
            table = self._read_quickly(request)
            if table is None:
                table = table_of(self._choose(self._all_rows, request), self._converted)
        except GstatError as error:
            if "\n" not in self._text or not re.search("\r[^\r\n]", self._text):
                raise
            try:  # CR may separate fields
                return TextTable(self._text.replace("\r", " "), self._file).read(request)
            except GstatError:
                raise error from None
        if request.layer is not None:
            text = f"{option('layer')} has no effect, as {quoted(self._file)} is a text; remove it"
            table = replace(table, warnings=(*table.warnings, Message(text)))
        return replace(table, kind=PLAIN if self._names is None else GEOEAS)

    def _choose(self, rows_in: Callable[[Dialect], Rows], request: Request) -> Layout:
        """The table in the dialect that it was written in, even if some records are damaged."""
        sample = "".join(self._head[self._start :] + self._source[self._start :][-HEAD:])
        unknown_name = None
        uneven = None
        for dialect in DELIMITED:
            if dialect.delimiter not in sample:
                continue
            rows = rows_in(dialect)
            try:
                layout = without_other_rows(lay_out(rows, request, self._names))
            except NotAllowedError as error:
                if 2 * sum(len(row) > 1 for row in rows.fields[:HEAD]) > len(rows.fields[:HEAD]):
                    unknown_name = unknown_name or error
                continue
            if not _mostly_reads(layout):
                continue
            is_spreadsheet = dialect.delimiter in ";|" or layout.header.is_row or '"' in sample
            if _is_even(layout) and (is_spreadsheet or _all_read(layout)):
                return layout
            if is_spreadsheet and dialect.delimiter != "\t":
                return layout
            uneven = uneven or layout
        try:
            layout = self._between_blanks(rows_in, request, quotes='"' in sample)
        except NotAllowedError as error:
            if uneven is None:
                raise unknown_name or error from None
            return uneven
        if uneven is None:
            if unknown_name and not _mostly_reads(layout):
                raise unknown_name
            return layout
        if not _is_aligned_or_mixed(layout, uneven):
            return uneven
        return replace(layout, warnings=layout.warnings + doubt_about_blanks(layout, uneven))

    def _between_blanks(
        self, rows_in: Callable[[Dialect], Rows], request: Request, quotes: bool
    ) -> Layout:
        """Quotes count, unless the table is one that gstat reads without regard to them."""
        layout = without_other_rows(lay_out(rows_in(BLANKS), request, self._names))
        if not quotes or layout.header.line or not _is_even(layout):
            return layout
        plain = without_other_rows(lay_out(rows_in(GSTAT), request, self._names))
        if not (_is_even(plain) and _all_read(plain)) or len(plain.records) < len(layout.records):
            return layout
        texts = [row[plain.positions[c]] for row in plain.records for c in request.textual]
        fits = len(plain.header.names) in (0, len(plain.records[0]))
        return plain if fits and '"' not in "".join(texts) else layout

    def _read_quickly(self, request: Request) -> PointTable | None:
        """The first lines settle the layout of a long table, and numpy reads the rest."""
        if len(self._source) == len(self._head):
            return None
        if NUMBER.fullmatch(request.missing) and request.missing in self._text:
            return None
        try:
            layout = self._choose(self._head_rows, request)
            head = table_of(layout, {})
        except GstatError:
            return None
        if not layout.records or head.warnings or head.notes or not _is_even(layout):
            return None
        if layout.rows.dialect.delimiter not in ("", ",") and _may_group_thousands(layout):
            return None
        rectangle = self._rectangle(layout)
        if rectangle is None:
            return None
        numbers = {c: rectangle.numbers[layout.positions[c]] for c in request.numeric}
        if any((numbers[column] % 1 > 0).any() for column in request.whole):
            return None
        texts = {c: rectangle.texts[layout.positions[c]] for c in request.textual}
        return _checked(replace(head, numbers=numbers, texts=texts, lines=rectangle.lines), layout)

    def _rectangle(self, layout: Layout) -> Rectangle | None:
        """With the columns that other requests will ask for, if they too start with numbers."""
        numeric = set(layout.used)
        textual = {layout.positions[column] for column in layout.request.textual}
        if numeric & textual:
            return None
        key = (layout.lines[0] - 1, layout.rows.dialect)
        known = self._rectangles.get(key)
        if known and numeric <= known.numbers.keys() and textual <= known.texts.keys():
            return known
        if key in self._rectangles and known is None:
            return None  # the table has been split the careful way
        width = len(layout.records[0])
        for column in layout.request.others:
            with suppress(NotAllowedError):
                k = position_of(column, layout.header.names, self._file)
                if k < width and all(NUMBER.fullmatch(row[k]) for row in layout.records):
                    numeric |= {k} - textual
        self._rectangles[key] = read_rectangle(self._source, *key, width, numeric, textual)
        return self._rectangles[key]


def _is_even(layout: Layout) -> bool:
    return len(set(map(len, layout.records))) == 1


def _all_read(layout: Layout) -> bool:
    return all(map(layout.reads, layout.records))


def _is_aligned_or_mixed(blanks: Layout, uneven: Layout) -> bool:
    """Whether a delimiter gives uneven records because it is only one of gstat's separators."""
    if not _all_read(blanks):
        return False
    if uneven.header.is_row:
        return {len(blanks.header.names)} == set(map(len, blanks.records))
    has_runs = not all(map(all, uneven.records))
    return has_runs or _commonest(blanks) >= _commonest(uneven)


def _commonest(layout: Layout) -> int:
    """How many records have the usual number of fields."""
    return max(Counter(map(len, layout.records)).values(), default=0)


def _mostly_reads(layout: Layout) -> bool:
    """Whether the delimiter may be the table's."""
    names = layout.header.names
    sample = layout.records[:HEAD]
    if not sample:
        return len(names) > 1
    if 2 * sum(len(row) > 1 for row in sample) < len(sample):
        return False
    if layout.header.is_row and len(names) > 1 and all(len(row) == len(names) for row in sample):
        return len(names) >= layout.needed or layout.rows.dialect.delimiter == ";"
    if layout.rows.dialect.delimiter == ";" and not any(" " in field for field in sample[0]):
        return True
    return 2 * sum(map(layout.reads, sample)) >= len(sample)


def _may_group_thousands(layout: Layout) -> bool:
    """Whether the first records leave it open what the points in a used column are."""
    columns = ([row[k] for row in layout.records] for k in layout.used)
    return not any(has_decimal(".", column) for column in columns) and (
        layout.rows.dialect.delimiter == ";" or "," in "".join(chain(*layout.records))
    )


def table_of(layout: Layout, done: Conversions) -> PointTable:
    """Check the records of a text or a sheet, and convert the requested columns not yet `done`."""
    layout = with_commented_records(layout)
    request = layout.request
    file = layout.rows.file
    lines = tuple(layout.lines)
    names = layout.header.names
    warnings = [*layout.warnings, *check_widths(layout)]
    notes = list(layout.notes)
    words = {k: [row[k] for row in layout.records] for k in set(layout.positions.values())}
    marks = _marks(layout, [words[k] for k in layout.used])
    numbers = {}
    for column in request.numeric:
        k = layout.positions[column]
        heading = described(k, names)
        whole = column in request.whole
        key = (tuple(words[k]), lines, heading, request.missing, request.nondetect, whole, marks)
        if key not in done:
            done[key] = numbers_of(words[k], lines, file, heading, request, whole, marks)
        converted = done[key]
        numbers[column] = converted.values
        notes += converted.notes
        warnings += converted.warnings
    table = PointTable(
        numbers=numbers,
        lines=np.array(layout.lines, np.int64),
        positions=layout.positions,
        texts={column: words[layout.positions[column]] for column in request.textual},
        names=names,
        units=layout.header.units,
        titles=layout.header.first,
        notes=tuple(notes),
        warnings=tuple(warnings),
    )
    return _checked(table, layout)


def _marks(layout: Layout, used: list[list[str]]) -> Marks:
    delimiter = layout.rows.dialect.delimiter
    if not delimiter:
        return Marks()
    commas = [word for word in chain.from_iterable(layout.records) if "," in word]
    if delimiter == "\t" and not layout.header.names and commas:
        _refuse_commas_beside_tabs(layout)
    if not commas and delimiter != ";":
        return Marks()
    return Marks(
        commas=has_decimal(",", commas),
        points=any(has_decimal(".", words) for words in used),
        semicolons=delimiter == ";",
    )


def _refuse_commas_beside_tabs(layout: Layout) -> None:
    """Commas at the same places in every record may be separators, as they are for gstat."""
    patterns = {tuple("," in field for field in row[: layout.needed]) for row in layout.records}
    first = layout.records[0]
    columns = [k for k in layout.used if COMMA_NUMBER.fullmatch(first[k])]
    if len(patterns) == 1 and columns:
        raise NotRealError(
            f"{quoted(first[columns[0]])} in column {columns[0] + 1}: it is ambiguous whether this "
            "is a decimal comma or a second field separator beside the tabs; add a header row, or "
            "save the file with decimal points",
            layout.place(0),
        )


def _checked(table: PointTable, layout: Layout) -> PointTable:
    if not ends_in_sums(list(table.numbers.values())):
        return table
    place = Place(layout.rows.file, int(table.lines[-1]))
    text = f"{place}: this record is the sum of all others; if it is a row of totals, delete it"
    return replace(table, warnings=(*table.warnings, Message(text)))
