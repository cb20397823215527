"""Files of points that are not read, and what to do with each."""

from __future__ import annotations

import re

from gstat_py.errors import ReadError, quoted

_CONVERT = "save it as a GeoPackage, in a GIS or with ogr2ogr"
# By a pattern for the start of the text that their bytes give
_BY_START = {
    r"PK\x03\x04": "it is a zip archive; unpack it, and name the file inside",
    r"\x1f.\x08": "it is compressed with gzip; unpack it",
    r"SQLite format 3\x00.{40,52}GP": "a GeoPackage cannot be read from a pipe; name its file",
    r"SQLite format 3\x00": f"it is a database, but no GeoPackage file; {_CONVERT}",
    r"PAR1\x15": f"it is a Parquet file; {_CONVERT}",
    r"(?i)\s*<(!doctype html|html)\b": "it is a web page; download the data again, or save as CSV",
    r"\s*<(\?xml|kml|gpx)\b": f"it is XML, such as KML, GML or GPX; {_CONVERT}, or as CSV",
    r'\s*(\[\s*)?\{\s*"': "it is JSON, which is read only as GeoJSON and only from a file",
}
_SHAPEFILE_PARTS = (".dbf", ".shx")


def refuse_foreign(head: str, file: str) -> None:
    """Raise if the start of a file shows a known format that is no table."""
    for start, problem in _BY_START.items():
        if re.match(start, head, re.DOTALL):
            raise ReadError(f"{quoted(file)}: {problem}")
    if "\0" in head and file.lower().endswith(_SHAPEFILE_PARTS):
        raise ReadError(f"{quoted(file)}: it is only a part of a shapefile; name the .shp file")
