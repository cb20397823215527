"""What stands above the records of a table: titles, a header and a row of units."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from gstat_py.formats.points.dialects import BLANKS, Rows
from gstat_py.formats.points.point_table import Request
from gstat_py.formats.points.words import is_number, is_value, keys_of, name_key
from gstat_py.formats.text import INTEGER
from gstat_py.messages import Message

HEAD = 200  # rows in which the header is sought, and which show what a record is like
_MOST_ROWS_OF_WORDS = 4  # between the names and the first record
_UNIT = re.compile(
    r"[(\[<].*[)\]>]|.*[/%‰°µμ²³].*|-+|[kcdm]?m[23]?|f(ee)?t|met(er|re)s?|deg\w*|dd|pp[mbt]|[mk]?g"
    r"|t|ha|units?|\S+ \S+-[123]",
    re.IGNORECASE,
)
_NAME_OF_LABELS = re.compile(r"\w*id|n[or]\.?|(site|sample|name|point|station|plot|well|label)\w*")
_NAME_OF_AXIS = re.compile(r"[xyzt]|time|depth|dist\w*")


@dataclass(frozen=True)
class Header:
    """The names of the columns, and where the records start."""

    first: int = 0  # the row of the first record, which is also the number of rows above it
    names: tuple[str, ...] = ()
    units: tuple[str, ...] = ()
    line: int = 0  # of the names; 0 for those of GeoEAS
    is_row: bool = False  # the names are a row of the table, not a comment or GeoEAS's
    warnings: tuple[Message, ...] = ()


@dataclass(frozen=True)
class Shape:
    """What most records of a table are like."""

    width: int
    numeric: tuple[int, ...]  # the positions of the columns of numbers

    @classmethod
    def of(cls, rows: Sequence[list[str]]) -> Shape:
        """From the first rows, among which titles may be."""
        sample = [row for row in rows[:HEAD] if any(map(is_number, row))]
        if not sample:
            return cls(width=len(rows[-1]) if rows else 0, numeric=())
        counts = [sum(map(is_number, row)) for row in sample]
        most = max(counts)
        if len(counts) > _MOST_ROWS_OF_WORDS:  # one row may be two records that lost a line end
            *_, third, _, widest = sorted(map(len, sample))
            if 2 * sorted(counts)[-3] >= most or 2 * third == widest > 4:
                most = sorted(counts)[-2]
        sample = [row for row, n in zip(sample, counts, strict=True) if 2 * n > most]
        width = Counter(map(len, reversed(sample))).most_common(1)[0][0]
        alike = [row for row in sample if len(row) == width]
        numeric = [k for k in range(width) if 2 * sum(is_number(r[k]) for r in alike) >= len(alike)]
        return cls(width=width, numeric=tuple(numeric))

    @property
    def kinds(self) -> str:
        """A letter for each column: n for numbers and w for words."""
        numeric = set(self.numeric)
        return "".join("n" if k in numeric else "w" for k in range(self.width))

    def numbers_in(self, row: list[str]) -> int:
        """How many of the columns of numbers hold one in this row."""
        return sum(is_number(row[k]) for k in self.numeric if k < len(row))

    def is_prose(self, row: list[str]) -> bool:
        """Whether a row has far more words than a record, and fewer numbers on end."""
        fields = [row[k] for k in self.numeric if k < len(row) and row[k]]
        if len(row) > self.width and len(fields) > 2 and all(map(is_number, fields)):
            return False  # it starts as a record does
        if len(row) == self.width and self.numbers_in(row) > 2:
            return False
        kinds = _kinds_in([field for field in row if field])
        usual = self.kinds
        lacks_numbers = kinds.count("n") < usual.count("n") or max(usual.split("w")) not in kinds
        return kinds.count("w") >= usual.count("w") + 2 and lacks_numbers


def _kinds_in(row: list[str]) -> str:
    """As `Shape.kinds`, for one row."""
    return "".join("n" if is_value(field) else "w" for field in row)


def find_header(rows: Rows, request: Request) -> Header:
    """Of a table that is not GeoEAS."""
    shape = Shape.of(rows.fields)
    wanted = {name_key(c) for c in request.numeric + request.textual if isinstance(c, str)}
    header = _with_names(rows, wanted, shape) if wanted else None
    header = header or _above_numbers(rows, request, shape)
    if header.is_row:
        header = _with_rows_below_names(rows, header, request)
    if _lacks_name_of_row_names(rows, header):
        header = replace(header, names=("", *header.names), units=())
    return header


def _with_names(rows: Rows, wanted: set[str], shape: Shape) -> Header | None:
    """The row, or else the comment, that holds all the names."""
    headers = []
    for k, row in enumerate(rows.fields[:HEAD]):
        line = rows.lines[k]
        for names in _readings(row, rows.text(line), rows):
            if wanted <= keys_of(names):
                below = rows.fields[k + 1 : k + 2 + _MOST_ROWS_OF_WORDS]
                words = next((n for n, row in enumerate(below) if any(map(is_number, row))), 0)
                headers.append(Header(first=k + 1 + words, names=names, line=line, is_row=True))
    first = next((k for k, row in enumerate(rows.fields) if any(map(is_number, row))), 0)
    for line, names in _in_comments(rows, first):
        if wanted <= keys_of(names):
            headers.append(Header(first=first, names=names, line=line))
    fitting = [header for header in headers if len(header.names) == shape.width]
    return next(iter(fitting or headers), None)


def _readings(row: list[str], text: str, rows: Rows) -> Iterator[tuple[str, ...]]:
    """The ways to take a row as names. Between blanks, a name may hold a blank itself."""
    yield tuple(name.strip('"') for name in row)
    if not rows.delimited and '"' not in text:
        yield tuple(re.findall(r"\S+(?: [(\[][^()\[\]]*[)\]])?", text))  # as in cov(b,a)
        yield tuple(re.split(r"\s{2,}|\t", text.strip()))


def _in_comments(rows: Rows, first: int) -> Iterator[tuple[int, tuple[str, ...]]]:
    """The names that the comments above a record may hold, the nearest first."""
    end = rows.lines[first] if first < len(rows.lines) else len(rows.source) + 1
    for line in [line for line in rows.comments if line < end][::-1][:HEAD]:
        text = rows.comments[line].lstrip("#")
        for names in _readings(rows.dialect.split(text), text, rows):
            yield line, names
        yield line, tuple(BLANKS.split(text))
        yield line, tuple(rows.dialect.split(rows.comments[line]))  # a column called #


def _above_numbers(rows: Rows, request: Request, shape: Shape) -> Header:
    used = [column - 1 for column in request.numeric if isinstance(column, int)]
    first = _first_record(rows.fields, used, shape, request)
    if first == 0 and (header := _of_column_numbers(rows)):
        return header
    if not shape.numeric and rows.fields and _has_commented_numbers(rows):
        first = len(rows.fields)  # all records start with #
    records = [row for row in rows.fields[first : first + HEAD] if shape.numbers_in(row)]
    counts = Counter(map(len, records))
    widths = {shape.width, *(width for width in counts if 3 * counts[width] > len(records))}
    fitting = []
    for k, row in enumerate(rows.fields[:first]):
        if _reads_as_missing(row, used, request) or not "".join(row).strip("-=_+:"):
            continue
        readings = _readings(row, rows.text(rows.lines[k]), rows)
        names = next((names for names in readings if _fits(names, widths, shape, rows)), None)
        header = Header(first=first, names=names or tuple(row), line=rows.lines[k], is_row=True)
        if names or _lacks_name_of_row_names(rows, header):
            fitting.append(header)
    if len(fitting) > 1 and _are_units(fitting[-1].names):
        fitting.pop()
    if fitting:
        return fitting[-1]
    for line, names in _in_comments(rows, first):
        is_sentence = any(name.endswith((":", ".")) for name in names)
        is_record = sum(map(is_number, names)) and not _has_numbers_for_names(list(names), shape)
        if len(names) == shape.width and not is_sentence and not is_record:
            return Header(first=first, names=names, line=line)
    return Header(first=first, warnings=_doubt_about_title(rows, first, used, shape))


def _has_commented_numbers(rows: Rows) -> bool:
    below = (text for line, text in rows.comments.items() if line > rows.lines[-1])
    return any(sum(map(is_number, rows.dialect.split(text))) > 1 for text in below)


def _fits(names: tuple[str, ...], widths: set[int], shape: Shape, rows: Rows) -> bool:
    """Whether a row reaches as far as the records do, which may lack their last empty cells."""
    if len(names) not in widths and not (rows.delimited and len(names) > shape.width > 1):
        return False
    last = min(max(shape.numeric, default=0), len(names) - 1)
    return sum(map(bool, names)) >= min(2, len(names)) and any(names[last:])


def _doubt_about_title(
    rows: Rows, first: int, used: list[int], shape: Shape
) -> tuple[Message, ...]:
    """Warn of a last title that names all used columns, above records with more fields."""
    title = rows.fields[first - 1] if first and rows.delimited else []
    if not max([1, *used]) < len(title) < shape.width or not all(title):
        return ()
    text = (
        f"{rows.place(first)}: this record has {len(rows.fields[first])} fields where the header "
        f"names {len(title)}, so its values may be in the wrong columns; use no separator inside "
        "numbers or unquoted texts, and give each column a name"
    )
    return (Message(text),)


def _reads_as_missing(row: list[str], used: list[int], request: Request) -> bool:
    return bool(used) and all(k < len(row) and request.is_missing(row[k], True) for k in used)


def _first_record(rows: list[list[str]], used: list[int], shape: Shape, request: Request) -> int:
    """The first row with a number in a used column; 0 if there are only words, which are errors."""

    def has_number(row: list[str]) -> bool:
        return any(is_number(row[k]) for k in used if k < len(row)) and not shape.is_prose(row)

    first = next((k for k, row in enumerate(rows) if has_number(row)), None)
    if first is None:  # the used columns are wrong, or the table starts in a later one
        return next((k for k, row in enumerate(rows) if shape.numbers_in(row)), 0)
    below_names = first > 0 and _is_row_of_names(rows[first - 1], shape, request)
    # Details such as `Samples: 155` may stand above the header.
    for k in range(first, min(len(rows) - 1, HEAD)):
        is_header = _is_row_of_names(rows[k], shape, request) or (
            not below_names and _has_numbers_for_names(rows[k], shape)
        )
        if is_header:
            return next((n for n in range(k + 1, len(rows)) if has_number(rows[n])), first)
        if below_names or 2 * sum(map(is_number, rows[k])) > len(shape.numeric):
            break
    while first > 0 and _is_damaged_record(rows[first - 1], shape):
        first -= 1
    return first


def _is_word(field: str, request: Request) -> bool:
    return not is_number(field) and not request.is_missing(field, delimited=True)


def _is_row_of_names(row: list[str], shape: Shape, request: Request) -> bool:
    return len(row) == shape.width and all(_is_word(row[k], request) for k in shape.numeric)


def _has_numbers_for_names(row: list[str], shape: Shape) -> bool:
    """As in `x,y,2019,2020`: words head the first columns of numbers, and numbers the others."""
    if len(row) != shape.width:
        return False
    names = [row[k] for k in shape.numeric]
    words = [name for name in names if name[:1].isalpha() and _is_word(name, Request(()))]
    if not words or not any(map(is_number, names)) or names[0] != words[0]:
        return False
    return len(set(words)) > 1 or bool(_NAME_OF_AXIS.fullmatch(words[0].lower()))


def _is_damaged_record(row: list[str], shape: Shape) -> bool:
    """Whether a row without a number in a used column has too many of them for a title."""
    count = len(shape.numeric)
    if count < 2 or _has_numbers_for_names(row, shape):
        return False
    if len(row) == shape.width:
        return 2 * shape.numbers_in(row) > count
    kinds = _kinds_in(row)
    usual = shape.kinds
    lacks_one = any(kinds == usual[:k] + usual[k + 1 :] for k in shape.numeric)
    if lacks_one and count > 2 and any("." in field for field in row if is_number(field)):
        return True
    return shape.numeric[0] > 0 and len(row) > count and all(map(is_number, row[-count:]))


def _of_column_numbers(rows: Rows) -> Header | None:
    """The header `0,1,2` that pandas writes for columns without names."""
    if not rows.delimited or len(rows.fields) < 3:
        return None
    row = rows.fields[0]
    numbers = row if row[0] else row[1:]
    if len(numbers) < 2 or numbers != [str(k) for k in range(len(numbers))]:
        return None
    fractions = ["." in field for record in rows.fields[1:HEAD] for field in record if field]
    if not row[0] or all(fractions):  # where all others have a point, a record would have 0.0
        return Header(first=1, names=tuple(row), line=rows.lines[0], is_row=True)
    if len(numbers) < 3:
        return None
    text = (
        f"{rows.place(0)}: this row was read as a record, but it may hold the numbers of the "
        "columns; if it does, replace them by names"
    )
    return Header(warnings=(Message(text),))


def _are_units(row: Sequence[str]) -> bool:
    filled = [field for field in row if field]
    return 2 * sum(bool(_UNIT.fullmatch(field)) for field in filled) >= len(filled)


def _with_rows_below_names(rows: Rows, header: Header, request: Request) -> Header:
    """Take the units, and count rows that merely lack their values as records."""
    start = list(rows.lines[: header.first]).index(header.line) + 1
    units: tuple[str, ...] = ()
    first = header.first
    for k in range(header.first - 1, start - 1, -1):
        row = rows.fields[k]
        if len(row) != len(header.names) or not "".join(row).strip("-=_+:"):
            continue
        lacking = sum(request.is_missing(field, delimited=True) for field in row)
        if _are_units(row) and lacking < len(row):
            units = tuple("" if field == "-" else field.strip("()[]<>") for field in row)
        elif k == first - 1 and lacking >= len(row) - 1 and len(row) > 2:
            first = k
    return replace(header, units=units, first=first)


def _lacks_name_of_row_names(rows: Rows, header: Header) -> bool:
    """Whether each record starts with a name of its own, as R writes them, that has no heading."""
    records = rows.fields[header.first : header.first + HEAD]
    records = [row for row in records if len(row) == len(header.names) + 1 and row[-1]]
    if not header.is_row or 2 * len(records) <= len(rows.fields[header.first :][:HEAD]) / 2:
        return False
    if Shape.of(rows.fields[header.first :][:HEAD]).width != len(header.names) + 1:
        return False
    labels = [row[0] for row in records]
    if len(set(labels)) < len(labels):
        return False
    texts = (rows.text(header.line), rows.text(rows.lines[header.first]))
    if all(text.startswith('"') for text in texts):
        return True
    if _NAME_OF_LABELS.fullmatch(header.names[0].lower()):
        return False
    if all(map(INTEGER.fullmatch, labels)):
        numbers = list(map(int, labels))
        return (
            numbers[0] in (0, 1) and numbers == sorted(numbers) and numbers[-1] <= len(labels) + 1
        )
    return not any(map(is_number, labels))
