"""What the formats share: headers of keys and values, cells as text or bytes, missing codes."""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np

from gstat_py.arrays import Array
from gstat_py.data.geometry import Geometry
from gstat_py.errors import Place, ReadError, quoted
from gstat_py.formats.files import Files
from gstat_py.formats.grids.grid import Grid, Window
from gstat_py.formats.text import NUMBER, decode

DEFAULT_CODE = -9999.0
_HEAD_BYTES = 4096
_PIECE = 1 << 20
_CACHED_CELLS = 1 << 16  # so many stay in the processor's cache while they are written
_NUMERIC = str.maketrans("", "", "0123456789+-.eE \t\r\n")
_BLANK = re.compile(r"\s")
_MISSING_WORD = re.compile(r"[-+]?(na|nan|nan\(ind\)|null|\*|1[.,]#(qnan|ind)0*)", re.IGNORECASE)
_SEPARATOR = re.compile(r"[\s,;|\"]+")
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19\x1b-\x1f]")

# Headers round a long missing code, so cells near one count as missing. By the least size of the
# code, the relative distance: the limits of reals are written as short as -3.4e38, and those of
# integers with the six digits of %g.
_ROUNDED_CODES = ((1e30, 1e-2), (1e9, 5e-6))


class Header:
    """The entries of a header, by their keys in lower case."""

    def __init__(self, entries: dict[str, str], name: str) -> None:
        self.entries = entries
        self.name = name

    def text(self, key: str, default: str | None = None) -> str:
        """An entry as it stands."""
        if (entry := self.entries.get(key, default)) is None:
            raise ReadError(f"{quoted(self.name)}: its header lacks {quoted(key)}")
        return entry

    def real(self, key: str, default: float | None = None) -> float:
        """An entry that is a number."""
        if key not in self.entries and default is not None:
            return default
        word = self.text(key)
        if not NUMBER.fullmatch(word.replace(",", ".")):
            raise ReadError(f"{quoted(self.name)}: {key} is {quoted(word)}, which is not a number")
        return float(word.replace(",", "."))

    def code(self, key: str, default: float | None) -> float | None:
        """An entry that is the missing code; None if it is a word, such as `null`."""
        if key not in self.entries:
            return default
        return self.real(key) if NUMBER.fullmatch(self.text(key).replace(",", ".")) else None

    def count(self, key: str) -> int:
        """An entry that is a number of rows or columns."""
        if not (0 < (number := self.real(key)) < 2**31 and number.is_integer()):
            raise ReadError(f"{quoted(self.name)}: {key} is {number:g}, which is no count of cells")
        return int(number)


def beside(path: Path, extension: str) -> Path | None:
    """The file with this extension added, in either letter case, if there is one."""
    paths = (Path(f"{path}{spelling}") for spelling in (extension, extension.upper()))
    return next((existing for existing in paths if os.path.isfile(existing)), None)


def head_of(path: Path | None) -> bytes:
    """The first bytes of a file; none if it cannot be read."""
    try:
        if path is not None and os.path.isfile(path):
            with path.open("rb") as file:
                return file.read(_HEAD_BYTES)
    except OSError:
        pass
    return b""


def head_text(path: Path | None) -> str:
    """The first bytes of a file, as text."""
    return decode(head_of(path))


def is_text(head: str) -> bool:
    """Whether the start of a file is something to read, and not bare cells."""
    return bool(head) and not _CONTROL.search(head)


def has_rows_of_numbers(head: str) -> bool:
    """Whether a text has a whole line with two or more numbers, as any table of points has."""
    if not is_text(head):
        return False
    lines = head.splitlines()
    counts = (sum(bool(NUMBER.fullmatch(w)) for w in _SEPARATOR.split(line)) for line in lines)
    return (len(lines) > 1 or head.endswith("\n")) and any(count > 1 for count in counts)


def parse_cells(
    text: str, name: str, kind: Any = np.float32, first_line: int = 1, missing: str = ""
) -> Array:
    """Numbers between white space, all with decimal points or all with decimal commas.

    NA, NaN, null, * and the word `missing` stand for no value.
    """
    if "," in text and "." not in text and not re.search(r",\d*,|,\s|,$", text):
        text = text.replace(",", ".")
    pieces = [np.zeros(0, kind)]
    start = 0
    while start < len(text):
        end = blank.end() if (blank := _BLANK.search(text, start + _PIECE)) else len(text)
        piece = text[start:end]
        try:
            if piece.translate(_NUMERIC):
                raise ValueError
            numbers = np.array(piece.split(), np.float64)
        except ValueError:
            numbers = _parse_words(piece, name, first_line + text.count("\n", 0, start), missing)
        with np.errstate(over="ignore"):
            pieces.append(numbers.astype(kind))
        start = end
    return np.concatenate(pieces)


def _parse_words(piece: str, name: str, first_line: int, missing: str) -> Array:
    numbers = []
    for line, content in enumerate(piece.split("\n"), first_line):
        for word in content.split():
            if NUMBER.fullmatch(word):
                numbers.append(float(word))
            elif word == missing or _MISSING_WORD.fullmatch(word):
                numbers.append(np.nan)
            else:
                hint = "; put blanks between cells, and use one decimal mark" if "," in word else ""
                message = f"{quoted(name)}: the cell {quoted(word)} is not a number{hint}"
                raise ReadError(message, Place(name, line))
    return np.array(numbers, np.float64)


def wrong_length(path: Path, rows: int, columns: int, wanted: int) -> ReadError:
    """The error for a file of cells that does not have the `wanted` number of bytes."""
    return ReadError(
        f"{quoted(str(path))}: it has {os.path.getsize(path)} bytes, but the header's {rows} x "
        f"{columns} cells take {wanted}"
    )


def binary_loader(
    path: Path,
    kind: str,
    geometry: Geometry,
    code: float | None,
    files: Files,
    skip: int = 0,
    more_may_follow: bool = False,
) -> Callable[[Window], Array]:
    """What reads windows of a file that holds the cells after `skip` bytes, top row first."""
    files.protect(path)
    row_bytes = geometry.columns * np.dtype(kind).itemsize
    wanted = skip + geometry.rows * row_bytes
    length = os.path.getsize(path)
    if length < wanted or (length > wanted and not more_may_follow):
        raise wrong_length(path, geometry.rows, geometry.columns, wanted)

    def load(window: Window) -> Array:
        size = (window.rows.stop - window.rows.start) * row_bytes
        content = files.read_path(path, size, start=skip + window.rows.start * row_bytes)
        rows = np.frombuffer(content, kind).reshape(-1, geometry.columns)
        return as_values(rows[:, window.columns], code, str(path))

    return load


def in_rows(numbers: Array, geometry: Geometry, name: str) -> Array:
    """All the cells of a grid, as (rows, columns)."""
    if numbers.size != geometry.size:
        raise ReadError(
            f"{quoted(name)}: it has {numbers.size} cells, but its header says {geometry.rows} x "
            f"{geometry.columns}"
        )
    return numbers.reshape(geometry.rows, geometry.columns)


def as_values(numbers: Array, code: float | None, name: str) -> Array:
    """Cells of any type as 4-byte reals, with NaN for the missing code."""
    with np.errstate(over="ignore", invalid="ignore"):
        values = numbers.astype(np.float32)
    if code is not None:
        values[_is_code(numbers if numbers.dtype.kind in "iu" else values, code)] = np.nan
    if np.isinf(values).any():
        raise ReadError(f"{quoted(name)}: it has cells that are infinite, or too large for 4 bytes")
    return values


def _is_code(numbers: Array, code: float) -> Array:
    """Which of these integers or 4-byte reals stand for the missing code."""
    with np.errstate(over="ignore", invalid="ignore"):
        matches = numbers == (code if numbers.dtype.kind in "iu" else np.float32(code))
        for least, distance in _ROUNDED_CODES:
            if abs(code) >= least:
                return matches | (abs(numbers / np.float64(code) - 1) <= distance)
    return matches


def missing_code(grid: Grid, as_text: bool) -> float:
    """The source's code, unless a valid cell would be written the same."""
    for code in (grid.missing_code, DEFAULT_CODE):
        if code is None or not abs(code) <= float(np.finfo(np.float32).max) * (1 + 1e-8):
            continue
        single = np.float32(code)
        if _is_code(grid.values, code).any():
            continue
        if as_text:
            with np.errstate(over="ignore"):
                near = abs(grid.values - single) <= abs(single) * np.float32(1e-5)
            if single in (np.float32(f"{value:g}") for value in np.unique(grid.values[near])):
                continue
        return code
    return -3e38


def is_oblong(geometry: Geometry) -> bool:
    """Whether the sides of a cell differ by more than a millionth."""
    return abs(geometry.dx - geometry.dy) > 1e-6 * geometry.dx


def code_text(code: float) -> str:
    """A missing code for a header, with all its digits."""
    return repr(float(code)).removesuffix(".0")


def coordinate(value: float) -> str:
    """A coordinate or cell size for a header."""
    return f"{value:.15g}"


def binary_cells(values: Array, code: float) -> Iterator[bytes]:
    """Cells as little-endian 4-byte reals."""
    flat = values.ravel()
    for first in range(0, len(flat), _CACHED_CELLS):
        piece = flat[first : first + _CACHED_CELLS]
        yield with_code(piece, code).astype("<f4", copy=False).tobytes()


def with_code(values: Array, code: float) -> Array:
    """Cells with the missing code in place of NaN."""
    absent = np.isnan(values)
    return np.where(absent, np.float32(code), values) if absent.any() else values
