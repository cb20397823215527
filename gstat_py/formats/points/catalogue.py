"""All formats of points in one place: which one a name is."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from gstat_py.formats.features import split_layer
from gstat_py.formats.files import Files, is_special
from gstat_py.formats.grids.catalogue import find_grid, look_up
from gstat_py.formats.grids.grid import Grid
from gstat_py.formats.points import features, idrisi, workbooks
from gstat_py.formats.points.point_table import PointSource, PointTable, Request
from gstat_py.formats.points.tables import TextTable


def cells_of(grid: Grid) -> PointSource:
    """A point for each cell of a grid that is not missing."""

    def read(request: Request) -> PointTable:
        cells = grid.valid_cells()
        return PointTable.of_values(
            kind=grid.details.get("driver", grid.format),
            points=grid.geometry.centres(cells)[:, :2],
            values=grid.values.ravel()[cells],
            point_names=("x (map)", "y (map)"),
            crs=grid.crs,
        )

    return PointSource(read, has_geometry=True, grid=grid)


def _find_cells(path: Path, files: Files) -> PointSource | None:
    grid = find_grid(path, files)
    return None if grid is None else cells_of(grid)


# In the order in which a name is tried. What none of them knows is read as a text table.
FINDERS: tuple[Callable[[Path, Files], PointSource | None], ...] = (
    workbooks.find_points,
    features.find_points,
    _find_cells,
    idrisi.find_points,
)


def find_points(path: Path, files: Files) -> PointSource | None:
    """The points of this name, with or without its extension, unless they are a text table."""
    for find in FINDERS:
        if source := find(path, files):
            return source
    return None


def _with_layer(source: PointSource, layer: str) -> PointSource:
    def read(request: Request) -> PointTable:
        return source.read(replace(request, layer=request.layer or layer))

    return replace(source, read=read)


def open_points(name: str, files: Files) -> PointSource:
    """The points of this name, in whatever format. The name may end in `|layername=`."""
    file, layer = split_layer(name)
    if layer is not None and not is_special(name):
        return _with_layer(open_points(file, files), layer)
    if is_special(name) and (piped := workbooks.source_of(files.read_bytes(name), name)):
        return piped
    content = look_up(name, files, find_points)
    if isinstance(content, PointSource):
        return content
    if isinstance(content, Grid):
        return cells_of(content)
    return PointSource(TextTable(content, name).read)
