"""What the formats share: headers of keys and values, cells as text or bytes, missing codes."""

from __future__ import annotations

import math
import os
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from gstat_py.arrays import Array
from gstat_py.data.geometry import Geometry
from gstat_py.errors import Place, ReadError, quoted
from gstat_py.formats.files import Files
from gstat_py.formats.grids.grid import Grid
from gstat_py.formats.text import NUMBER, decode

DEFAULT_CODE = -9999.0
_HEAD_BYTES = 4096
_PIECE = 1 << 20
_NUMERIC = str.maketrans("", "", "0123456789+-.eE \t\r\n")
_BLANK = re.compile(r"\s")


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
        if not NUMBER.fullmatch(word := self.text(key)):
            raise ReadError(f"{quoted(self.name)}: {key} is {quoted(word)}, which is not a number")
        return float(word)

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


def parse_cells(text: str, name: str, kind: Any = np.float32, first_line: int = 1) -> Array:
    """Numbers between white space; NA and NaN are missing."""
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
            numbers = _parse_words(piece, name, first_line + text.count("\n", 0, start))
        with np.errstate(over="ignore"):
            pieces.append(numbers.astype(kind))
        start = end
    return np.concatenate(pieces)


def _parse_words(piece: str, name: str, first_line: int) -> Array:
    numbers = []
    for line, content in enumerate(piece.split("\n"), first_line):
        for word in content.split():
            if not NUMBER.fullmatch(word) and word.lower().lstrip("+-") not in ("na", "nan"):
                hint = "; write decimal points" if "," in word else ""
                message = f"{quoted(name)}: the cell {quoted(word)} is not a number{hint}"
                raise ReadError(message, Place(name, line))
            numbers.append(np.nan if word[-1] in "aAnN" else float(word))
    return np.array(numbers, np.float64)


def read_binary(path: Path, kind: str, geometry: Geometry, files: Files, skip: int = 0) -> Array:
    """The cells of a file that holds nothing else after `skip` bytes."""
    wanted = geometry.size * np.dtype(kind).itemsize + skip
    length = os.path.getsize(path)
    if length != wanted:
        raise ReadError(
            f"{quoted(str(path))}: it has {length} bytes, but the header's {geometry.rows} x "
            f"{geometry.columns} cells take {wanted}"
        )
    return np.frombuffer(files.read_path(path), kind, offset=skip)


def as_values(cells: Array, geometry: Geometry, code: float | None, name: str) -> Array:
    """Cells of any type as (rows, columns) 4-byte reals, with NaN for the missing code."""
    if cells.size != geometry.size:
        raise ReadError(
            f"{quoted(name)}: it has {cells.size} cells, but its header says {geometry.rows} x "
            f"{geometry.columns}"
        )
    with np.errstate(over="ignore", invalid="ignore"):
        values = cells.astype(np.float32)
        if code is not None:
            values[cells == code if cells.dtype.kind in "iu" else values == np.float32(code)] = (
                np.nan
            )
    if np.isinf(values).any():
        raise ReadError(f"{quoted(name)}: it has cells that are infinite, or too large for 4 bytes")
    return values.reshape(geometry.rows, geometry.columns)


def missing_code(grid: Grid, as_text: bool) -> float:
    """The source's code, unless a valid cell would be written the same."""
    for code in (grid.missing_code, DEFAULT_CODE):
        if code is None or not abs(code) <= float(np.finfo(np.float32).max) * (1 + 1e-8):
            continue
        single = np.float32(code)
        near = grid.values == single
        if as_text:
            with np.errstate(over="ignore"):
                near = abs(grid.values - single) <= abs(single) * np.float32(1e-5)
        written = (np.float32(f"{v:g}") if as_text else v for v in np.unique(grid.values[near]))
        if single not in written:
            return code
    return -3e38


def code_text(code: float) -> str:
    """A missing code for a header, with all its digits."""
    return repr(float(code)).removesuffix(".0")


def coordinate(value: float) -> str:
    """A coordinate or cell size for a header."""
    return f"{value:.15g}"


def text_cells(values: Array, missing: str, per_line: int) -> Iterator[str]:
    """Cells as `%g`, `per_line` to a line."""
    flat = values.ravel()
    step = per_line * math.ceil(50_000 / per_line)
    line = " ".join(["%g"] * per_line) + "\n"
    for first in range(0, len(flat), step):
        cells = flat[first : first + step].tolist()
        full, rest = divmod(len(cells), per_line)
        form = line * full + (" ".join(["%g"] * rest) + "\n" if rest else "")
        yield (form % tuple(cells)).replace("nan", missing)


def binary_cells(values: Array, code: float) -> Iterator[bytes]:
    """Cells as little-endian 4-byte reals."""
    flat = values.ravel()
    for first in range(0, len(flat), _PIECE):
        piece = flat[first : first + _PIECE]
        yield np.where(np.isnan(piece), np.float32(code), piece).astype("<f4").tobytes()
