"""The header of a GeoEAS table: a title, the number of columns, and a line for each name."""

from __future__ import annotations

import re
from dataclasses import dataclass

from gstat_py.errors import Place, ReadError, quoted
from gstat_py.formats.points.dialects import BLANKS, DELIMITED
from gstat_py.formats.points.words import is_number
from gstat_py.formats.text import INTEGER, NUMBER, fields

_COUNT = re.compile(r"\s*\+?([0-9]{1,9})(?![^\s,;])(.*)")


@dataclass(frozen=True)
class GeoEasHeader:
    """The names, and the index of the first line below them."""

    names: tuple[str, ...]
    end: int


def starts_geoeas(lines: list[str]) -> bool:
    """Whether these lines, which may be just the first, start such a table."""
    return _name_count(lines, 0) is not None


def geoeas_header(lines: list[str], file: str) -> GeoEasHeader | None:
    """None for another kind of table."""
    title = 0
    count = _name_count(lines, title)
    if count is None:
        title = next(k for k, line in enumerate(lines) if line.strip())
        count = _name_count(lines, title) if title else None
    if count is None:
        return None
    end = title + 2 + count
    if end > len(lines) - (not lines[-1]):
        raise ReadError(f"{quoted(file)}: its GeoEAS header promises {count} column names")
    padding = ",;" if lines[title + 1].strip()[-1] in ",;" else ""  # by a spreadsheet
    names = tuple(line.strip().rstrip(padding) for line in lines[title + 2 : end])
    _refuse_record_as_name(names, lines[end : end + 1], file, end)
    return GeoEasHeader(names=names, end=end)


def _refuse_record_as_name(names: tuple[str, ...], below: list[str], file: str, line: int) -> None:
    last = fields(names[-1])
    is_record = len(last) > 1 and all(map(NUMBER.fullmatch, last))
    if is_record and below and len(fields(below[0])) == len(last) and not is_number(names[0]):
        raise ReadError(
            f"{quoted(file)}: its GeoEAS header promises {len(names)} column names, but this "
            "line is a record; correct the number on the second line",
            Place(file, line),
        )


def _name_count(lines: list[str], title: int) -> int | None:
    if len(lines) < title + 2 or INTEGER.fullmatch(lines[title].strip()):
        return None
    second = _COUNT.fullmatch(lines[title + 1])
    if second is None or (count := int(second[1])) < 1:
        return None
    rest = second[2].strip()
    end = title + 2 + count
    names = [line.strip() for line in lines[title + 2 : end] if line.strip()]
    if names and all(map(NUMBER.fullmatch, names)):
        return None
    if not rest:
        return count
    if not names or any(NUMBER.match(name) and not name[-1].isalpha() for name in names):
        return None
    if not rest.strip(",;"):  # padded by a spreadsheet
        return count if names[0][-1] in ",;" else None
    # GSLIB writes the size of a grid after the count. A plain record starts with a number too.
    like_records = any(sum(map(is_number, re.split(r"[\s,;]+", name))) > 1 for name in names)
    rows = (way.split(line) for line in lines[end : end + 10] for way in (BLANKS, *DELIMITED))
    has_record = any(len(row) == count and any(map(is_number, row)) for row in rows)
    return count if has_record and not like_records else None
