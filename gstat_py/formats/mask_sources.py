"""What a new mask is to cover, from a file of points or polygons."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from gstat_py.arrays import Array
from gstat_py.errors import NotAllowedError, NotRealError, quoted
from gstat_py.formats.features import read_layer
from gstat_py.formats.files import Files
from gstat_py.formats.points.catalogue import open_points
from gstat_py.formats.points.features import table_of
from gstat_py.formats.points.point_table import PointSource
from gstat_py.formats.points.records import Selection, records_of
from gstat_py.formats.points.usual_columns import axis_columns, headings_of
from gstat_py.messages import Message, option


def read_shapes(
    selection: Selection, files: Files, warn: Callable[[Message], None]
) -> tuple[Array, str | None]:
    """The polygons of a file or else its (n, 2) points, and their system."""
    layer = read_layer(selection.file, files, ("polygon", "point"), selection.layer)
    if layer is None:
        source = open_points(selection.file, files)
    elif layer.has("polygon").any() and not (selection.x or selection.y):
        return layer.only(("polygon",), files).geometries, selection.crs or layer.crs
    elif layer.has("line").all() and not (selection.x or selection.y):
        raise NotAllowedError(
            f"{quoted(layer.file)}: it holds lines; make polygons of them, which have an inside"
        )
    else:
        source = PointSource(partial(table_of, layer), has_geometry=True)
    is_chosen = bool(selection.x and selection.y)
    if selection.x or selection.y or not source.has_geometry:
        named = None if is_chosen else axis_columns(headings_of(source, selection))
        x, y = named or (1, 2)
        selection = replace(selection, x=selection.x or x, y=selection.y or y)
    try:
        records = records_of(source, selection)
    except NotRealError as error:
        if is_chosen:
            raise
        remedy = f"{option('x')} and {option('y')} choose the columns"
        raise NotRealError(f"{error.content.text}; {remedy}", error.place) from None
    for warning in records.warnings:
        warn(warning)
    if not len(records.coordinates):
        raise NotAllowedError(f"{quoted(selection.file)}: it has no record with both coordinates")
    return records.coordinates[:, :2], records.crs
