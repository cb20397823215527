"""The quick way through a long table, if all its records are like its first ones."""

from __future__ import annotations

import string
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from gstat_py.arrays import Array
from gstat_py.formats.points.dialects import Dialect
from gstat_py.formats.points.footers import is_summary_label

_NOT_IN_WORDS = (string.digits + "+-.").encode()
_TO_BLANKS = bytes.maketrans(b',;|"', b"    ")


@dataclass(frozen=True)
class Rectangle:
    """Some columns of all records, by their position."""

    lines: Array
    numbers: dict[int, Array]
    texts: dict[int, list[str]]


def read_rectangle(
    source: list[str],
    first: int,
    dialect: Dialect,
    width: int,
    numeric: set[int],
    textual: set[int],
) -> Rectangle | None:
    """Read from the line with index `first` on. None if any line needs a closer look.

    All records must have `width` fields, and plain numbers at the positions in `numeric`.
    """
    body = source[first:]
    while body and not body[-1].strip():
        body.pop()
    lines = np.arange(first + 1, first + 1 + len(body))
    whole = "\n".join(body)
    if "\n#" in whole or "\n\n" in whole:
        if any(line[:1] == "#" and any(map(str.isdigit, line)) for line in body):
            return None
        kept = [k for k, line in enumerate(body) if line and line[0] != "#"]
        if "\n#N" in whole or "!" in whole or "?" in whole:
            return None  # perhaps an error value
        body = [body[k] for k in kept]
        lines = lines[kept]
    if not dialect.delimiter and ("," in whole or "<" in whole):
        return None
    quotes = '"' in whole
    if (quotes and not _quotes_are_plain(whole, dialect)) or _has_new_label(whole, body):
        return None
    kinds = ["f8" if k in numeric else "O" if k in textual else "U1" for k in range(width)]
    try:
        cells = np.loadtxt(
            body,
            dtype=[(str(k), kind) for k, kind in enumerate(kinds)],
            delimiter=dialect.delimiter or None,
            comments=None,
            quotechar='"' if quotes else None,
            ndmin=1,
        )
    except ValueError:
        return None
    numbers = {k: cells[str(k)].copy() for k in numeric}
    if len(cells) != len(body) or any(np.isinf(column).any() for column in numbers.values()):
        return None
    texts = {k: list(map(str.strip, cells[str(k)].tolist())) for k in textual}
    return Rectangle(lines=lines, numbers=numbers, texts=texts)


def _quotes_are_plain(whole: str, dialect: Dialect) -> bool:
    """Whether numpy takes them as the careful way does."""
    after_blank = bool(dialect.delimiter) and dialect.delimiter + ' "' in whole
    return dialect.quotes and '\\"' not in whole and not after_blank and whole.count('"') % 2 == 0


def _has_new_label(whole: str, body: Sequence[str]) -> bool:
    """Whether there is a word such as Total that the first records lack, so that it is no class."""
    labels = set(filter(is_summary_label, _vocabulary(whole)))
    return bool(labels) and not labels <= _vocabulary("\n".join(body[:100]))


def _vocabulary(text: str) -> set[str]:
    words = set(text.encode(errors="replace").translate(_TO_BLANKS, _NOT_IN_WORDS).split())
    return {word.decode(errors="replace") for word in words if len(word) > 2}
