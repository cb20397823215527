"""From one coordinate system to another. x is always the easting or the longitude."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np

from gstat_py.arrays import Array
from gstat_py.data.records import Records
from gstat_py.errors import NotAllowedError, Place, quoted
from gstat_py.formats.files import Files
from gstat_py.formats.grids.gdal_setup import gdal_environment
from gstat_py.formats.grids.systems import in_degrees, parse_crs, same_system
from gstat_py.messages import Message, option

_AT_A_TIME = 2**17  # rasterio gives its results as lists


def known_system(text: str) -> str:
    """The WKT of a system that a user names."""
    crs = parse_crs(text)
    if crs is None:
        raise NotAllowedError(
            f"{option('crs')}: {quoted(text)} is not a known coordinate system; write it as "
            "'EPSG:28992', as WKT or as a PROJ string"
        )
    return crs


def common_system(systems: Iterable[str | None]) -> str | None:
    """That of a job, given those of its mask and of its variables: the first that there is."""
    return next(filter(None, systems), None)


@cache
def _on_earth(text: str) -> Any:
    """rasterio's form of a system; None for a local one, or one that cannot be read."""
    wkt = parse_crs(text)
    with gdal_environment():
        from rasterio.crs import CRS

        crs = None if wkt is None else CRS.from_wkt(wkt)
        return crs if crs is not None and (crs.is_geographic or crs.is_projected) else None


def system_name(text: str) -> str:
    """A code such as EPSG:28992, or else the name in the WKT."""
    if "[" not in text:
        return text
    crs = _on_earth(text)
    with gdal_environment():
        code = None if crs is None else crs.to_authority()
    return ":".join(code) if code else quoted(text.partition('"')[2].partition('"')[0])


def needs_projection(source: str | None, target: str | None) -> bool:
    """Whether both systems are known, and differ."""
    if source is None or target is None or same_system(source, target):
        return False
    if _on_earth(source) is None or _on_earth(target) is None:
        return False
    # Dialects of WKT describe one datum with and without its shift to WGS 84.
    name = system_name(source)
    return name != system_name(target) or name.startswith("'")


def note_projection(file: str, source: str | None, target: str | None, files: Files) -> None:
    """Have the report say so, if a file's system is not that of the job."""
    if source and target and needs_projection(source, target):
        files.notes.append(f"{file}: projected from {system_name(source)} to {system_name(target)}")


def project(
    points: Array, source: str | None, target: str | None, file: str, lines: Array | None = None
) -> Array:
    """The (n, 2) or (n, 3) points with x and y in the `target` system. `file` is for messages."""
    if not needs_projection(source, target):
        return points
    assert source is not None and target is not None
    moved = points.copy()
    wrong = None
    if in_degrees(source) and (beyond := abs(points[:, 1]) > 90).any():
        wrong = int(beyond.argmax())
    with gdal_environment():
        for first in range(0, len(points) if wrong is None else 0, _AT_A_TIME):
            rows = slice(first, first + _AT_A_TIME)
            some = _transformed(points[rows], source, target)
            if some is None:
                wrong = first + _first_beyond_reach(points[rows], source, target)
                break
            moved[rows, :2] = some
    if wrong is None:
        return moved
    x, y = points[wrong, :2]
    raise NotAllowedError(
        f"{quoted(file) if file else 'the coordinates'}: ({x:.10g}, {y:.10g}) cannot be projected "
        f"from {system_name(source)} to {system_name(target)}; x is the easting or longitude and "
        f"y the northing or latitude; if the system is wrong, give the right one with "
        f"{option('crs', '')}",
        None if lines is None or not file else Place(file, int(lines[wrong])),
    )


def _transformed(points: Array, source: str, target: str) -> Array | None:
    from rasterio.warp import transform

    try:
        moved = transform(_on_earth(source), _on_earth(target), points[:, 0], points[:, 1])
    except Exception:  # GDAL's own errors have no common base class
        return None
    result = np.array(moved).T
    return result if np.isfinite(result).all() else None


def _first_beyond_reach(points: Array, source: str, target: str) -> int:
    low = 0
    high = len(points)
    while high - low > 1:
        middle = (low + high) // 2
        if _transformed(points[low:middle], source, target) is None:
            high = middle
        else:
            low = middle
    return low


def in_system(records: Records, crs: str | None) -> Records:
    """The records in the system of their job. Those without one are taken to be in it."""
    if crs is None or records.axes[:2] != (0, 1):
        return records
    source = records.crs
    if source is None or same_system(source, crs):
        return replace(records, crs=crs)
    if not needs_projection(source, crs):
        if _on_earth(source) is not None and _on_earth(crs) is not None:
            return replace(records, crs=crs)
        warning = Message(
            f"{quoted(records.file or 'the data')} cannot be projected from {system_name(source)} "
            f"to {system_name(crs)}, as one is a local or unknown system, so the coordinates are "
            f"used as they are; give a known system with {option('crs', '')}"
        )
        return replace(records, crs=crs, warnings=(*records.warnings, warning))
    return replace(
        records,
        coordinates=project(records.coordinates, source, crs, records.file, records.lines),
        crs=crs,
        given_coordinates=records.coordinates,
        given_crs=source,
        geometry=None,
        notes=(*records.notes, f"projected from {system_name(source)} to {system_name(crs)}"),
    )
