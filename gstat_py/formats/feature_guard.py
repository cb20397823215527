"""Which files are opened as GIS layers: only such as hold all their data themselves."""

from __future__ import annotations

import json
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from gstat_py.errors import ReadError, quoted
from gstat_py.formats.grids.cells import head_of
from gstat_py.formats.text import decode


@dataclass(frozen=True)
class FeatureFormat:
    """A format, known by its first bytes. The ending of a name only tells what it should be."""

    name: str
    endings: tuple[str, ...]
    start: bytes  # a pattern
    companions: tuple[str, ...] = ()


GEOPACKAGE = FeatureFormat("GeoPackage", (".gpkg",), rb"SQLite format 3\x00.{52}GP")
SHAPEFILE = FeatureFormat(
    "shapefile", (".shp",), rb"\x00\x00\x27\x0a", (".shx", ".dbf", ".prj", ".cpg")
)
FLATGEOBUF = FeatureFormat("FlatGeobuf", (".fgb",), rb"fgb\x03fgb")
GEOJSON = FeatureFormat("GeoJSON", (".geojson", ".json"), rb"\s*\{\s*\"")
_FORMATS = (GEOPACKAGE, SHAPEFILE, FLATGEOBUF, GEOJSON)
_GEOMETRY_MEMBER = re.compile(r'"geometry"\s*:')
_FEATURE_TYPE = re.compile(r'"type"\s*:\s*"Feature"')
_MAY_HOLD_A_LINK = re.compile(r'"(?:link|url|href)|\\u00[4-7]', re.IGNORECASE)


def format_of(path: Path) -> FeatureFormat | None:
    """None for a file of another kind."""
    head = head_of(path)
    for entry in _FORMATS:
        if re.match(entry.start, decode(head).encode() if entry is GEOJSON else head, re.DOTALL):
            named_so = path.suffix.lower() in entry.endings
            if named_so or entry is not GEOJSON or '"Feature' in decode(head):
                return entry
    for entry in _FORMATS:
        if path.suffix.lower() == entry.endings[0] and path.is_file():
            state = f"is no {entry.name} file, or is damaged" if head else "is empty"
            if head and entry is GEOJSON:
                state += f", as it starts with {quoted(' '.join(decode(head).split())[:12])}"
            raise ReadError(f"{quoted(str(path))}: it {state}; export it again")
    return None


def refuse_links(text: str, name: str) -> None:
    """Old GeoJSON may give its coordinate system as an address, which GDAL would fetch."""

    def check(members: list[tuple[str, Any]]) -> dict[str, Any]:
        for key, value in members:
            kinds = value["types"] if key.lower() == "crs" and isinstance(value, dict) else []
            if any(str(kind).lower().startswith(("link", "url")) for kind in kinds):
                raise ReadError(
                    f"{quoted(name)}: its coordinate system is a link, which is not followed; "
                    "export it again, or delete its crs member and name the system with crs="
                )
        return {"types": [value for key, value in members if key.lower() == "type"]}

    if _MAY_HOLD_A_LINK.search(text):
        try:
            json.loads(text, object_pairs_hook=check, strict=False)
        except (ValueError, RecursionError) as error:
            raise ReadError(f"{quoted(name)}: it is not valid JSON ({error})") from None


def require_typed_features(text: str, name: str) -> None:
    """GDAL passes over a member of a collection whose type is not exactly `Feature`."""
    if len(_GEOMETRY_MEMBER.findall(text)) <= len(_FEATURE_TYPE.findall(text)):
        return
    try:
        features = json.loads(text, strict=False).get("features")
    except (ValueError, RecursionError):
        return  # GDAL tells what is wrong
    for number, feature in enumerate(features if isinstance(features, list) else (), 1):
        if isinstance(feature, dict) and feature.get("type") != "Feature":
            raise ReadError(
                f"{quoted(name)}: feature {number} has the type {quoted(str(feature.get('type')))}"
                '; give it "type": "Feature"'
            )
