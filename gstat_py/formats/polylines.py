"""The line files of `edges`: gstat's plot format, ArcInfo's E00, and GIS files."""

from __future__ import annotations

import re

import numpy as np

from gstat_py.arrays import Array
from gstat_py.errors import Place, ReadError, quoted
from gstat_py.formats.features import read_layer
from gstat_py.formats.files import Files
from gstat_py.formats.projection import note_projection
from gstat_py.formats.text import NUMBER, fields, read_integer, read_real, split_lines

_PLOT_HEADER_ROWS = 8


def read_edges(name: str, files: Files, crs: str | None) -> list[Array]:
    """The lines of a file in any format. Those of a GIS file are projected to `crs`."""
    layer = read_layer(name, files, ("line", "polygon"))
    if layer is None:
        return read_polylines(files.read_text(name), name)
    note_projection(name, layer.crs, crs, files)
    return lines_of(layer.only(("line", "polygon"), files).in_system(crs).geometries)


def lines_of(geometries: Array) -> list[Array]:
    """The lines and the rings among shapely's geometries, each (points, 2)."""
    import shapely

    lines = []
    for part in shapely.get_parts(shapely.get_parts(geometries)):
        pieces = shapely.get_rings(part) if part.geom_type == "Polygon" else [part]
        lines += [shapely.get_coordinates(piece) for piece in pieces]
    return [line for line in lines if len(line) > 1]


def read_polylines(text: str, name: str) -> list[Array]:
    """The lines that have at least two points, each (points, 2)."""
    lines = split_lines(text)
    first = next((line for line in lines if line.strip()), None)
    if first is None:
        raise ReadError(f"{quoted(name)}: it is empty")
    export = first.startswith("EXP")
    skipped = 2 if export else 0 if NUMBER.match(first.strip()) else _PLOT_HEADER_ROWS
    # E00 has fixed columns, so a minus sign may touch the number before it.
    split = (fields(re.sub(r"(?<=[0-9])-", " -", line)) for line in lines[skipped:])
    rows = ((Place(name, k), words) for k, words in enumerate(split, skipped + 1) if words)
    polylines = []
    for place, words in rows:
        if export and read_integer(words[0], place) < 0:
            break
        count = read_integer(words[-1 if export else 0], place, "; the number of points is due")
        numbers: list[float] = []
        while len(numbers) < 2 * count:
            place, words = next(rows, (place, []))
            if not words or len(words) % 2 or len(numbers) + len(words) > 2 * count:
                raise ReadError(
                    f"{quoted(name)}: a line of {count} points does not have that many x y pairs",
                    place,
                )
            numbers += [read_real(word, place) for word in words]
        if count > 1:
            polylines.append(np.array(numbers).reshape(-1, 2))
    if not polylines:
        raise ReadError(f"{quoted(name)}: it holds no line of two or more points")
    return polylines
