"""The fields of a column as numbers, with decimal marks, missing values and detection limits."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from gstat_py.arrays import Array
from gstat_py.errors import GstatError, NotIntegerError, NotRealError, Place, RangeError, quoted
from gstat_py.formats.points.point_table import Request
from gstat_py.formats.points.words import (
    COMMA_NUMBER,
    GROUPED_NUMBER,
    LIMIT,
    NOT_DETECTED,
    is_error_value,
    is_number,
    plainly,
)
from gstat_py.formats.text import NUMBER
from gstat_py.messages import Message, option

MAY_BE_THOUSANDS = re.compile(r"[-+]?[1-9][0-9]{0,2}[.,][0-9]{3}")
_HUNDREDS = re.compile(r"[-+]?[1-9][0-9]{1,2}")
_DATE = re.compile(r"\d{1,4}([-/.])\d{1,2}\1\d{1,4}([ T].*)?|\d{1,2}[-. ]+[^\W\d]{3,4}[-. \d]*")
_DEGREES = re.compile(r".*\d\s*[°º].*|[\d.,]+\s*[NSEW]")
_PLAIN_MARKS = b"0123456789+-.eE"
_SAVE_PLAINLY = "save the file with decimal points and without thousands separators"


class StoredNumber(str):
    """The text of a cell that a workbook holds as a number, so that its point is a decimal one."""


@dataclass(frozen=True)
class Marks:
    """What the rest of a table tells of a number such as 1,022 or 1.022."""

    commas: bool = False  # some number has a comma that can only be a decimal one
    points: bool = False  # likewise a point, in a used column
    semicolons: bool = False  # between the fields, as in lands with a decimal comma


@dataclass(frozen=True)
class Converted:
    """A column of numbers, NaN where missing, and what there is to say of it."""

    values: Array
    notes: tuple[str, ...] = ()
    warnings: tuple[Message, ...] = ()


def has_decimal(mark: str, words: Iterable[str]) -> bool:
    """Whether some number has this mark where it cannot separate thousands."""
    form = NUMBER if mark == "." else COMMA_NUMBER
    marked = (_bare(word) for word in words if mark in word and type(word) is not StoredNumber)
    return any(form.fullmatch(word) and not MAY_BE_THOUSANDS.fullmatch(word) for word in marked)


def _bare(word: str) -> str:
    """The number in a field, without the `<` of a limit."""
    word = plainly(word)
    limit = LIMIT.fullmatch(word)
    return limit[1] if limit else word


def numbers_of(
    words: Sequence[str],
    lines: Sequence[int] | Array,
    file: str,
    heading: str,
    request: Request,
    whole: bool = False,
    marks: Marks | None = None,
) -> Converted:
    """Read the fields of one column, which messages call "column `heading`"."""
    column = _Column(words, lines, file, heading)
    warnings = _check_marks(column, marks or Marks())
    values = _plain_numbers(words, request.missing)
    limits = 0
    errors = 0
    for k in np.flatnonzero(~np.isfinite(values)).tolist():
        word = words[k]
        if request.is_missing(word, delimited=True):
            values[k] = np.nan
            errors += is_error_value(word)
            continue
        number = _bare(word).replace(",", ".")
        is_limit = bool(LIMIT.fullmatch(plainly(word)))
        if not NUMBER.fullmatch(number) or (is_limit and request.nondetect is None):
            raise column.not_whole(k) if whole else column.not_real(k, _remedy(column, k, request))
        values[k] = float(number)
        if not math.isfinite(values[k]):
            raise RangeError(f"{quoted(word)} is too large a number", column.place(k))
        if is_limit:
            values[k] *= request.nondetect
            limits += 1
    if whole and (broken := np.flatnonzero(values % 1 > 0)).size:
        raise column.not_whole(int(broken[0]))
    notes = []
    if limits:
        notes.append(
            f"values below a detection limit in column {heading}, read as {request.nondetect:g} "
            f"times that limit: {limits}"
        )
    if errors:
        notes.append(f"error values in column {heading}, read as missing: {errors}")
    return Converted(values=values, notes=tuple(notes), warnings=warnings)


def _plain_numbers(words: Sequence[str], missing: str) -> Array:
    """NaN for each field that needs a closer look. Commas have been found to be decimal ones."""
    joined = "".join(words)
    spelt = [word.replace(",", ".") for word in words] if "," in joined else words
    only_digits = not joined.encode(errors="replace").translate(None, _PLAIN_MARKS + b",")
    if only_digits and missing not in words:
        with suppress(ValueError):
            return np.array(spelt, float)
    plain = NUMBER.fullmatch
    pairs = zip(words, spelt, strict=True)
    return np.array([float(s) if plain(s) and w != missing else np.nan for w, s in pairs], float)


@dataclass(frozen=True)
class _Column:
    words: Sequence[str]
    lines: Sequence[int] | Array
    file: str
    heading: str

    def place(self, k: int) -> Place:
        return Place(self.file, int(self.lines[k]))

    def field(self, k: int) -> str:
        return f"{quoted(self.words[k])} in column {self.heading}"

    def not_real(self, k: int, remedy: str) -> GstatError:
        return NotRealError(f"{self.field(k)}; {remedy}", self.place(k))

    def not_whole(self, k: int) -> GstatError:
        return NotIntegerError(f"{self.field(k)}; a stratum is a whole number", self.place(k))

    def doubtful(self, mark: str) -> list[int]:
        """The records in which this mark may separate thousands."""
        return [
            k
            for k, word in enumerate(self.words)
            if mark in word
            and MAY_BE_THOUSANDS.fullmatch(_bare(word))
            and type(word) is not StoredNumber
        ]


def _check_marks(column: _Column, marks: Marks) -> tuple[Message, ...]:
    """Refuse, or warn of, a mark that may separate thousands."""
    words = column.words
    has_commas = "," in "".join(words)
    if not (has_commas or marks.commas or marks.semicolons):
        return ()
    commas = has_commas and has_decimal(",", words)
    points = has_decimal(".", words)
    elsewhere = marks.commas and not marks.points
    if has_commas and (points or not (commas or elsewhere)) and (rows := column.doubtful(",")):
        doubt = "it is ambiguous whether this is a decimal comma or a thousands separator"
        raise column.not_real(rows[0], f"{doubt}; {_SAVE_PLAINLY}")
    if (points and not has_commas) or not (rows := column.doubtful(".")):
        return ()
    doubt = "so this point may separate thousands"
    if has_commas:
        raise column.not_real(rows[0], f"other numbers have a comma, {doubt}; {_SAVE_PLAINLY}")
    if marks.commas and not marks.points:
        reason = "other columns have decimal commas"
    elif not marks.points and any(map(_HUNDREDS.fullmatch, words)):
        reason = "the other numbers are whole"
    else:
        return ()
    text = (
        f"{column.place(rows[0])}: {column.field(rows[0])} was read as a decimal fraction "
        f"({len(rows)} such in all), but {reason}, {doubt}; if it does, {_SAVE_PLAINLY}"
    )
    return (Message(text),)


def _remedy(column: _Column, k: int, request: Request) -> str:
    word = plainly(column.words[k])
    if LIMIT.fullmatch(word) and request.nondetect is None:
        return (
            f"it lies below a detection limit; {option('nondetect', '0.5')} reads such values as "
            "half their limit"
        )
    if GROUPED_NUMBER.fullmatch(_bare(word)):
        return "save the file without thousands separators"
    if NOT_DETECTED.fullmatch(word):
        return (
            "if it lies below a detection limit, write that limit, as in <0.5, and add "
            f"{option('nondetect', '0.5')}; if it was not measured, write {request.missing}"
        )
    if word[:1] in (">", "\u2265"):
        return "it lies above the range of the measurement; write the number to use in its place"
    if _DATE.fullmatch(word):
        return "it is a date; choose another column, or undo a spreadsheet's change of a number"
    if _DEGREES.fullmatch(word):
        return "write decimal degrees, negative to the south and west, without a unit"
    if len(word) > 2 and set(word) in ({"*"}, {"#"}):
        return "the number did not fit its field; write the file again with wider columns"
    if re.fullmatch(r"\([0-9.,]+\)|[0-9.,]+-", word):
        return "write a negative number with a minus sign in front"
    if re.match(r"[-+]?[0-9.,]*[0-9] ?(%|[^\W\d]+(/\w+)?)$", word):
        return "write the number alone, without a unit or a letter"
    if len(column.words) > 1 and not any(map(is_number, column.words)):
        return "this column holds text and no numbers, so choose another"
    if len(column.words) == 1 and word[:1].isalpha():
        return "if this line is the header, the file has no records; else correct it"
    return f"correct it, or write {request.missing} for a missing value"
