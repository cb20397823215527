"""Coordinate systems as text, and the files beside a grid that hold them."""

from __future__ import annotations

import tempfile
from collections.abc import Mapping
from contextlib import suppress
from functools import cache
from pathlib import Path

from gstat_py.errors import quoted
from gstat_py.formats.files import Files
from gstat_py.formats.grids import cells
from gstat_py.formats.grids.gdal_setup import gdal_environment
from gstat_py.formats.text import decode

SIDECAR = ".aux.xml"  # GDAL keeps there what a format has no place for
_ONE_CELL = "ncols 1\nnrows 1\nxllcorner 0\nyllcorner 0\ncellsize 1\n1\n"


@cache
def parse_crs(text: str) -> str | None:
    """A coordinate system as WKT, from WKT, a PROJ string or a code such as EPSG:28992."""
    text = text.strip()
    if not text:
        return None
    with gdal_environment(), suppress(Exception):  # GDAL's errors have no common base class
        from rasterio.crs import CRS

        if text.isdigit():
            return CRS.from_epsg(int(text)).to_wkt()
        if "[" in text:
            return CRS.from_wkt(text).to_wkt()
        if "/" not in text:  # GDAL would fetch an address, or read a file
            return CRS.from_string(text).to_wkt()
    return None


@cache
def same_system(first: str | None, second: str | None) -> bool:
    """Whether two systems give the same coordinates, whatever their names and order of axes."""
    if first == second:
        return True
    one = parse_crs(first or "")
    other = parse_crs(second or "")
    if one is None or other is None:
        return False
    with gdal_environment():
        from rasterio.crs import CRS

        a = CRS.from_wkt(one)
        b = CRS.from_wkt(other)
        return bool(a == b or (a.to_dict() and a.to_dict() == b.to_dict()))


@cache
def in_degrees(crs: str) -> bool:
    """Whether the coordinates of a known system are longitudes and latitudes."""
    with gdal_environment():
        from rasterio.crs import CRS

        return bool(CRS.from_wkt(parse_crs(crs)).is_geographic)


def unit_of(crs: str) -> str:
    """The name of the unit of a system's coordinates, such as `metre`; empty if it is not known."""
    with gdal_environment(), suppress(Exception):
        from rasterio.crs import CRS

        return str(CRS.from_wkt(parse_crs(crs)).units_factor[0])
    return ""


def system_of_sample(contents: Mapping[str, str], driver: str) -> str | None:
    """The system that a driver finds in the first of these small files, by name and text."""
    with tempfile.TemporaryDirectory() as folder:
        for name, text in contents.items():
            Path(folder, name).write_text(text, encoding="utf-8")
        return system_of_file(Path(folder, next(iter(contents))), driver)


def system_of_file(path: Path, driver: str) -> str | None:
    """The system that a driver finds in a file itself, if any."""
    with gdal_environment(GDAL_PAM_ENABLED="NO"), suppress(Exception):
        import rasterio

        with rasterio.open(path.absolute(), driver=driver) as source:
            return source.crs.to_wkt() if source.crs else None
    return None


def prj_name(name: str) -> str:
    """The .prj file that goes with a grid."""
    return name.removesuffix(Path(name).suffix) + ".prj"


def system_beside(path: Path, files: Files) -> str | None:
    """The system in the .prj file or else in the sidecar of a grid."""
    prj = cells.beside(path.with_suffix(""), ".prj")
    if prj is None or prj == path:
        return system_in_sidecar(path, files)
    text = decode(files.read_path(prj)).strip()
    crs = system_in_prj(text)
    if text and crs is None:
        files.warn(f"{quoted(str(prj))} holds no known coordinate system, so it is not used")
    return crs


def system_in_prj(text: str) -> str | None:
    """WKT is taken as it stands, which spares a job on ascii grids the time to load GDAL."""
    if not text or ("[" in text and text.endswith("]")):
        return text or None
    keywords = {"grid.asc": _ONE_CELL, "grid.prj": text}  # as ArcInfo Workstation wrote them
    return parse_crs(text) or system_of_sample(keywords, "AAIGrid")


def system_in_sidecar(path: Path, files: Files) -> str | None:
    """The system in a grid's .aux.xml file."""
    text = sidecar_entry(path, "SRS", files)
    return text if text is None or "[" in text else parse_crs(text)


def sidecar_entry(path: Path, element: str, files: Files) -> str | None:
    """The text of an element of a grid's .aux.xml file. Like GDAL, this ignores a damaged one."""
    sidecar = cells.beside(path, SIDECAR)
    if sidecar is None:
        return None
    from xml.etree import ElementTree

    try:
        root = ElementTree.fromstring(files.read_path(sidecar))
    except (ElementTree.ParseError, LookupError, ValueError):
        return None
    return (root.findtext(element) or "").strip() or None


def sidecar_text(crs: str) -> str:
    """A sidecar that holds a system. Without an order of axes, GDAL takes x for the easting."""
    from xml.etree import ElementTree

    root = ElementTree.Element("PAMDataset")
    ElementTree.SubElement(root, "SRS").text = crs
    return ElementTree.tostring(root, encoding="unicode") + "\n"


@cache
def prj_text(crs: str) -> str | None:
    """A system in Esri's dialect of WKT, if that can express it."""
    if (
        crs.startswith(("PROJCS[", "GEOGCS["))
        and "AUTHORITY[" not in crs
        and "EXTENSION[" not in crs
    ):
        return crs
    with gdal_environment(), suppress(Exception):
        from rasterio.crs import CRS

        text = CRS.from_wkt(crs).to_wkt(version="WKT1_ESRI")
        return text if same_system(text, crs) else None
    return None
