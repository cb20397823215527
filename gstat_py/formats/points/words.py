"""What a single field of a table can mean: a number, no value, a limit, or a text."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Sequence

from gstat_py.formats.text import NUMBER

COMMA_NUMBER = re.compile(r"[-+]?[0-9]*,[0-9]+(?:[eE][-+]?[0-9]+)?")
GROUPED_NUMBER = re.compile(
    r"[-+]?[0-9]{1,3}(?:[.,'\u2019 \xa0\u2009\u202f][0-9]{2,3})*"
    r"[.,'\u2019 \xa0\u2009\u202f][0-9]{3}(?:[.,][0-9]+)?"
)
# A value below a detection limit, with that limit or without
LIMIT = re.compile(r"(?:<=?|\u2264)\s*([0-9.,]*[0-9](?:[eE][-+]?[0-9]+)?)")
NOT_DETECTED = re.compile(
    r"(?:<|\u2264).*|n\.?[dn]\.?|b\.?d\.?l?\.?|lo[dqr]|traces?|tr\.?|not detected", re.IGNORECASE
)

_MISSING = {"na", "nan", "+nan", "-nan", "n/a", "n.a.", "<na>", "null", "none", "missing", "nodata"}
# #DIV/0!, #NAME? and #N/A in the languages of spreadsheets, and LibreOffice's Err:502
_ERROR_VALUE = re.compile(
    r"#[¡¿]?[^\W\d_][\w/.]*[!?]|#(?:\w[/.]\w\.?|NV|YOK|SAKNAS|PUUTTUU)(?!\w)|(?:Err|Fehler):5\d\d",
    re.IGNORECASE,
)
_FORTRAN = re.compile(r"([-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+))[dD]([-+]?[0-9]+)")
_UNIT_IN_NAME = re.compile(r"(.+)(?: \(([^()]+)\)|\[([^\[\]]+)\])")  # not `pred(a)`
_TYPOGRAPHIC = str.maketrans(
    {"\u2212": "-", "\u2013": "-", "\u2010": "-", "\u2011": "-"}  # minus, en dash and hyphens
    | dict.fromkeys("\u200b\u200e\u200f\u2060\0", "")  # invisible
    | {chr(0xFEE0 + ord(mark)): mark for mark in "0123456789+-.,<"}  # full width
)


def plainly(word: str) -> str:
    """The word as a program writes it, if it is a number in another notation."""
    word = word.translate(_TYPOGRAPHIC).removeprefix("'")  # a spreadsheet's mark of a text
    fortran = _FORTRAN.fullmatch(word)
    return f"{fortran[1]}e{fortran[2]}" if fortran else word


def is_number(word: str) -> bool:
    """Whether it is meant as a number, even if it cannot be read as one without more advice."""
    if NUMBER.fullmatch(word) or COMMA_NUMBER.fullmatch(word):
        return True
    word = plainly(word)
    return any(form.fullmatch(word) for form in (NUMBER, COMMA_NUMBER, GROUPED_NUMBER, LIMIT))


def is_error_value(word: str) -> bool:
    """Whether it is what a spreadsheet shows for a formula without a result."""
    return bool(_ERROR_VALUE.fullmatch(word))


def starts_with_error_value(line: str) -> bool:
    """Whether the `#` at the start of a line is that of an error value, and so no comment."""
    error = _ERROR_VALUE.match(line)
    return error is not None and bool(re.match(r"[,;\t]| +[-+.0-9#]", line[error.end() :]))


def is_missing_word(word: str) -> bool:
    """Whether it stands for no value in any table. A lone point is that of SAS and Stata."""
    return word.lower() in _MISSING or word == "." or is_error_value(word)


def is_value(word: str) -> bool:
    """Whether it may stand in a column of numbers."""
    return is_number(word) or is_missing_word(word)


def name_key(name: str) -> str:
    """What is compared of the name of a column or a sheet: not its case, accent form or spacing."""
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split()).strip('"').lstrip("# ")


def name_and_unit(heading: str) -> tuple[str, str]:
    """The two parts of `zinc (mg/kg)` or `zinc [mg/kg]`. The unit of another heading is empty."""
    parts = _UNIT_IN_NAME.fullmatch(heading)
    return (parts[1].strip(), parts[2] or parts[3]) if parts else (heading, "")


def keys_of(headings: Sequence[str]) -> set[str]:
    """All that these columns can be called by: their headings, with or without the unit."""
    bare_names = [name_and_unit(heading)[0] for heading in headings]
    return {name_key(name) for name in (*headings, *bare_names)}
