"""Idrisi and Idrisi32 vector files of points."""

from __future__ import annotations

import os
from pathlib import Path

import numpy as np

from gstat_py.arrays import Array
from gstat_py.errors import ReadError, quoted
from gstat_py.formats.files import Files
from gstat_py.formats.grids.cells import parse_cells
from gstat_py.formats.grids.idrisi import read_header
from gstat_py.formats.points.point_table import PointSource, PointTable
from gstat_py.formats.text import decode

_EXTENSIONS = ((".dvc", ".vec"), (".vdc", ".vct"))
_BINARY_HEADER = 261


def find_points(path: Path, files: Files) -> PointSource | None:
    """The points, if the name, with or without extension, is such a pair of files."""
    for extensions in _EXTENSIONS:
        for stem in dict.fromkeys([str(path), *(str(path).removesuffix(e) for e in extensions)]):
            header, body = (Path(stem + extension) for extension in extensions)
            if os.path.isfile(header) and os.path.isfile(body):
                return _source(_read(header, body, files))
    return None


def _source(rows: Array) -> PointSource:
    """Of rows that hold the value, x and y."""
    names = ("x-coordinate", "y-coordinate")
    table = PointTable.of_values("Idrisi points", rows[:, 1:], rows[:, 0], names, None)
    return PointSource(lambda request: table, has_geometry=True)


def _read(header_path: Path, path: Path, files: Files) -> Array:
    header = read_header(header_path, files)
    content = files.read_path(path)
    name = quoted(str(path))
    if header.text("object type").lower() != "point":
        raise ReadError(f"{name}: its objects are not points")
    if header.text("file type").lower() == "binary":
        if len(content) < _BINARY_HEADER or (len(content) - _BINARY_HEADER) % 24:
            raise ReadError(f"{name}: its length is not that of a whole number of points")
        points = np.frombuffer(content, "<f8", offset=_BINARY_HEADER).reshape(-1, 3)
    else:
        numbers = parse_cells(decode(content), str(path), np.float64)
        ends = np.flatnonzero(numbers[1::4] == 0)
        numbers = numbers[: 4 * ends[0]] if len(ends) else numbers
        if len(numbers) % 4 or (numbers[1::4] != 1).any():
            raise ReadError(f"{name}: each point takes a line `value 1` and a line `x y`")
        points = numbers.reshape(-1, 4)[:, [0, 2, 3]]
    if not np.isfinite(points).all():
        raise ReadError(f"{name}: it holds values that are not numbers")
    return points
