"""How the lines of a table split into fields: as gstat splits them, or as a spreadsheet meant."""

from __future__ import annotations

import csv
import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from itertools import chain

from gstat_py.errors import Place
from gstat_py.formats.points.words import is_number, starts_with_error_value
from gstat_py.formats.text import fields
from gstat_py.messages import Message

_LONGEST_CELL = 200  # lines; a quote that is not closed by then is a stray one
# Quotes inside quotes are doubled by spreadsheets, and get a backslash from R.
_INSIDE_QUOTES = r'(?:[^"]|"")*+'
_INSIDE_R_QUOTES = r'(?:[^"\\]|\\.)*+'
_BETWEEN_BLANKS = re.compile(
    rf'"({_INSIDE_QUOTES})"(?![^\s,])|"({_INSIDE_R_QUOTES})"(?![^\s,])|([^\s,]+)'
)
# A last field such as "6" core", as release 0.1.0 wrote a label that holds a quote
_LABEL_WITH_QUOTE = re.compile(r'([^"]+ )"([^"]*" [^"\d]*[^"\d\s])"')
_BLANK_IN_LIMIT = re.compile(r"(?<![^\s,])< +(?=[0-9.])")


@dataclass(frozen=True)
class Dialect:
    """One way to split a line."""

    delimiter: str = ""  # empty for runs of blanks, tabs and commas
    quotes: bool = True  # gstat itself knows none

    def split(self, line: str) -> list[str]:
        """The fields of a line, or of several that quotes join."""
        has_quotes = self.quotes and '"' in line
        if self.delimiter:
            if has_quotes:
                return [_unquoted(*groups).strip() for groups in self._field.findall(line)]
            return list(map(str.strip, line.split(self.delimiter)))
        if "<" in line:
            line = _BLANK_IN_LIMIT.sub("<", line)
        if has_quotes and (parts := _LABEL_WITH_QUOTE.fullmatch(line)):
            return [*fields(parts[1]), parts[2]]
        if has_quotes:
            return [_unquoted(*groups) for groups in _BETWEEN_BLANKS.findall(line)]
        return fields(line)

    def ends_inside_quotes(self, line: str) -> bool:
        """Whether a field starts with a quote that the line does not close."""
        if not self.delimiter or '"' not in line:
            return False
        return any(
            match[3] and re.fullmatch(rf' *"{_INSIDE_QUOTES}', line[match.start(3) :])
            for match in self._field.finditer(line)
        )

    @cached_property
    def _field(self) -> re.Pattern[str]:
        mark = re.escape(self.delimiter)
        end = rf" *(?={mark}|\Z)"
        return re.compile(
            rf'(?:\A|(?<={mark}))(?: *"({_INSIDE_QUOTES})"{end}| *"({_INSIDE_R_QUOTES})"{end}'
            rf"|([^{mark}]*))"
        )


GSTAT = Dialect(quotes=False)
BLANKS = Dialect()
DELIMITED = tuple(Dialect(delimiter) for delimiter in "\t;,|")
CELLS = Dialect("\x1f")  # of a workbook, whose fields need no splitting


def _unquoted(doubled: str, escaped: str, plain: str) -> str:
    return plain or doubled.replace('""', '"') or escaped.replace('\\"', '"')


@dataclass(frozen=True)
class Rows:
    """The rows of a table that are neither empty nor comments, as fields."""

    file: str
    dialect: Dialect
    fields: list[list[str]]
    lines: Sequence[int]  # on which each row starts
    source: Sequence[str] = ()  # all lines of a text
    comments: dict[int, str] = field(default_factory=dict)  # by their lines
    warnings: tuple[Message, ...] = ()

    @property
    def delimited(self) -> bool:
        """Whether a field can be empty."""
        return bool(self.dialect.delimiter)

    @cached_property
    def words(self) -> set[str]:
        """The different fields that do not start as a number does."""
        every = chain.from_iterable(self.fields)
        return {word for word in every if word[:1] not in "0123456789-+."}

    def text(self, line: int) -> str:
        """A line as the file has it; nothing for a workbook."""
        return self.source[line - 1] if self.source else ""

    def place(self, row: int) -> Place:
        """Where a row starts."""
        return Place(self.file, self.lines[row])


def is_comment(line: str) -> bool:
    """Whether a line is one."""
    return line.startswith("#") and not starts_with_error_value(line)


def split_rows(source: Sequence[str], start: int, dialect: Dialect, file: str) -> Rows:
    """Split the lines of a text from index `start` on."""
    comments = {k: line for k, line in enumerate(source, 1) if line[:1] == "#" and is_comment(line)}
    lines = [k for k, line in enumerate(source[start:], start + 1) if k not in comments and line]
    texts = [source[k - 1] for k in lines]
    rows = _a_row_a_line(texts, dialect)
    strays: list[int] = []
    if rows is None:
        rows, lines, strays = _with_open_quotes(source, lines, comments, dialect)
    if not all(map(any, rows)):
        lines = [line for line, row in zip(lines, rows, strict=True) if any(row)]
        rows = [row for row in rows if any(row)]
    warnings = []
    if strays:
        text = (
            f"{Place(file, strays[0])}: a quote here would make the next records part of one text, "
            f"so it was read as a plain mark ({len(strays)} such in all); remove it, or write it "
            "twice inside quotes"
        )
        warnings.append(Message(text))
    return Rows(
        file=file,
        dialect=dialect,
        fields=rows,
        lines=lines,
        source=source,
        comments={line: text for line, text in comments.items() if line > start},
        warnings=tuple(warnings),
    )


def _a_row_a_line(texts: list[str], dialect: Dialect) -> list[list[str]] | None:
    """The rows, unless quotes are out of order or reach over lines."""
    whole = "".join(texts)
    if not dialect.delimiter:
        return list(map(dialect.split if '"' in whole or "<" in whole else fields, texts))
    if '\\"' in whole:
        return None
    reader = csv.reader(texts, delimiter=dialect.delimiter, skipinitialspace=True, strict=True)
    with suppress(csv.Error):
        rows = [list(map(str.strip, row)) for row in reader]
        if len(rows) == len(texts):
            return rows
    return None


def _with_open_quotes(
    source: Sequence[str], lines: list[int], comments: dict[int, str], dialect: Dialect
) -> tuple[list[list[str]], list[int], list[int]]:
    """The rows, their lines, and the lines of quotes that would swallow records.

    What lies inside a quoted text is taken out of `comments`.
    """
    rows = []
    starts = []
    strays = []
    done = 0
    for line in lines:
        if line <= done:
            continue
        row = dialect.split(source[line - 1])
        if parts := _lines_of_row(source, line, dialect):
            joined = dialect.split("\n".join(parts))
            records = [_is_record(dialect.split(part), len(joined)) for part in parts]
            if records[0] and any(records[1:]):
                strays.append(line)
            else:
                row = joined
                done = line + len(parts) - 1
                for inside in range(line, done + 1):
                    comments.pop(inside, None)
        rows.append(row)
        starts.append(line)
    return rows, starts, strays


def _lines_of_row(source: Sequence[str], line: int, dialect: Dialect) -> Sequence[str]:
    """The lines up to the end of a quoted text that starts on this one and does not end there."""
    text = source[line - 1]
    if not dialect.ends_inside_quotes(text):
        return ()
    closing = re.compile(rf'{_INSIDE_QUOTES}" *(?={re.escape(dialect.delimiter)}|\Z)')
    for last in range(line, min(line + _LONGEST_CELL, len(source))):
        if re.fullmatch(_INSIDE_QUOTES, source[last]):
            continue
        closed = closing.match(source[last])
        if closed is None:
            break
        if not dialect.ends_inside_quotes(source[last][closed.end() :]):
            return source[line - 1 : last + 1]
    return ()


def _is_record(row: list[str], width: int) -> bool:
    return len(row) >= width and sum(map(is_number, row)) >= 2
