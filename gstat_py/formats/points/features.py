"""The points of a GIS file, with their attributes as columns."""

from __future__ import annotations

from functools import partial
from pathlib import Path

import numpy as np

from gstat_py.arrays import Array
from gstat_py.errors import NotAllowedError, NotIntegerError, NotRealError, Place, quoted
from gstat_py.formats.features import FeatureFile, Layer, find_features
from gstat_py.formats.files import Files
from gstat_py.formats.points.columns import described, listed, position_of
from gstat_py.formats.points.numbers import numbers_of
from gstat_py.formats.points.point_table import PointSource, PointTable, Request
from gstat_py.messages import Message, option

_HEIGHT = "z"  # names the third coordinate of the geometry, unless an attribute is called so
# Coordinates in another system are nearly a linear function of the geometry's.
_MOST_UNEXPLAINED = 0.25  # of their variance
_FEWEST_COMPARED = 6  # features
_MOST_COMPARED = 1000


def find_points(path: Path, files: Files) -> PointSource | None:
    """None if the file is of another kind."""
    features = find_features(path, files)
    return None if features is None else PointSource(partial(_read, features), has_geometry=True)


def _read(features: FeatureFile, request: Request) -> PointTable:
    return table_of(features.layer(request.layer), request)


def table_of(layer: Layer, request: Request) -> PointTable:
    """The requested attributes, and the points if no columns are named for them."""
    lines = np.arange(1, len(layer) + 1)
    notes: list[str] = []
    warnings: list[Message] = []
    wanted = request.numeric + request.textual
    positions = {key: _position(key, layer, request) for key in wanted}
    points = None
    if request.geometry or -1 in positions.values():
        points = _points(layer, warnings)

    def column(key: int | str) -> Array:
        if positions[key] >= 0:
            return layer.columns[positions[key]]
        assert points is not None
        if np.isnan(points[:, 2]).all():
            raise NotAllowedError(
                f"{option('z')}: the points of {quoted(layer.file)} have no third coordinate; name "
                f"one of its columns: {listed(layer.names)}"
            )
        return points[:, 2]

    numbers = {}
    for key in request.numeric:
        entries = column(key)
        heading = described(positions[key], layer.names)
        whole = key in request.whole
        if entries.dtype.kind in "biuf":
            numbers[key] = _stored_numbers(entries, whole, layer.file, heading)
            continue
        converted = numbers_of(_texts(entries), lines, layer.file, heading, request, whole)
        numbers[key] = converted.values
        notes += converted.notes
        warnings += converted.warnings
    if not request.geometry:
        warnings += _doubt_about_coordinates(layer, request, numbers)
    return PointTable(
        numbers=numbers,
        lines=lines,
        positions=positions,
        texts={key: _texts(column(key)) for key in request.textual},
        names=layer.names,
        kind=layer.format,
        points=points if request.geometry else None,
        crs=layer.crs if request.geometry else None,  # columns may hold other coordinates
        notes=tuple(notes),
        warnings=tuple(warnings),
    )


def _doubt_about_coordinates(
    layer: Layer, request: Request, numbers: dict[int | str, Array]
) -> list[Message]:
    """A job that was written for a table counts the coordinates among its columns."""
    import shapely

    if len(request.plane) < 2 or not all(isinstance(key, int) for key in request.plane):
        return []
    rows = slice(None, None, 1 + len(layer) // _MOST_COMPARED)
    shapes = layer.geometries[rows]
    given = [numbers[key][rows] for key in request.plane]
    both = np.column_stack([shapely.get_x(shapes), shapely.get_y(shapes), *given])
    both = both[np.isfinite(both).all(axis=1)]
    if len(both) < _FEWEST_COMPARED:
        return []
    own, chosen = np.hsplit(both - both.mean(axis=0), 2)
    misfit = chosen - own @ np.linalg.lstsq(own, chosen, rcond=None)[0]
    if ((misfit**2).sum(axis=0) <= _MOST_UNEXPLAINED * (chosen**2).sum(axis=0)).all():
        return []
    x, y = (described(int(key) - 1, layer.names) for key in request.plane)
    text = (
        f"{quoted(layer.file)}: its attributes {x} and {y} were read as coordinates, though its "
        f"points lie otherwise; leave out {option('x', '')} and {option('y', '')} to use the "
        "points, or give these attributes by name"
    )
    return [Message(text)]


def _position(key: int | str, layer: Layer, request: Request) -> int:
    if str(key).lower() == _HEIGHT and _HEIGHT not in map(str.lower, layer.names):
        return -1
    try:
        if not layer.names or (isinstance(key, int) and key > len(layer.names)):
            attributes = f"the attributes {listed(layer.names)}" if layer.names else "no attributes"
            raise NotAllowedError(f"column {key!r}: {quoted(layer.file)} has {attributes}")
        return position_of(key, layer.names, layer.file)
    except NotAllowedError as error:
        if request.geometry or not layer.has("point").any():
            raise
        raise NotAllowedError(
            f"{error.content.text}; to take the coordinates from its geometry, leave out "
            f"{option('x', '')} and {option('y', '')}"
        ) from None


def _points(layer: Layer, warnings: list[Message]) -> Array:
    """(n, 3), with NaN for a feature that is not one point."""
    import shapely

    single = layer.has("point") & (shapely.get_num_coordinates(layer.geometries) == 1)
    if shapely.is_missing(layer.geometries).all():
        raise NotAllowedError(
            f"{quoted(layer.file)}: no feature has a geometry that can be read; name the columns "
            f"of the coordinates with {option('x', '')} and {option('y', '')}, or export it again"
        )
    if not single.any():
        raise NotAllowedError(
            f"{quoted(layer.file)}: it holds no single points; name its columns with "
            f"{option('x', '')} and {option('y', '')} or, for polygons, make a mask with "
            "`gstat-py -e grid`"
        )
    points = np.full((len(layer), 3), np.nan)
    points[single] = shapely.get_coordinates(layer.geometries[single], include_z=True)
    lacking = ~np.isfinite(points[:, :2]).all(axis=1)
    points[lacking] = np.nan
    if lacking.any():
        text = (
            f"{quoted(layer.file)}: {lacking.sum()} of {len(layer)} features have no geometry, or "
            f"another than one point, and are left out (the first is number "
            f"{lacking.argmax() + 1}); give each its point, or delete them"
        )
        warnings.append(Message(text))
    return points


def _stored_numbers(entries: Array, whole: bool, file: str, heading: str) -> Array:
    numbers = entries.astype(float)
    if (infinite := np.isinf(numbers)).any():
        raise NotRealError(
            f"{numbers[infinite.argmax()]} in column {heading}; correct it, or make it a null",
            Place(file, int(infinite.argmax()) + 1),
        )
    if whole and (broken := numbers % 1 > 0).any():
        raise NotIntegerError(
            f"{numbers[broken.argmax()]:g} in column {heading}; a stratum is a whole number",
            Place(file, int(broken.argmax()) + 1),
        )
    return numbers


def _texts(entries: Array) -> list[str]:
    """Empty for a null. Whole numbers come as reals from a column that has a null."""
    if entries.dtype.kind == "f":
        return ["" if v != v else repr(v).removesuffix(".0") for v in entries.tolist()]
    return ["" if entry is None else str(entry).strip() for entry in entries.tolist()]
