"""Which formats the ending of a name leads a reader to expect."""

from __future__ import annotations

from pathlib import Path

# Our formats by their names, and GDAL's by their drivers. Endings such as .dat promise nothing.
MAP_ENDINGS: dict[str, tuple[str, ...]] = {
    ".asc": ("ascii grid", "GRASS ascii"),
    ".bil": ("EHdr", "ENVI", "GenBin"),
    ".ers": ("ER-Mapper", "ERS"),
    ".flt": ("float grid", "EHdr"),
    ".gpkg": ("GPKG",),
    ".grd": (
        "Surfer",
        "GMT",
        "ascii grid",
        "GSBG",
        "GS7BG",
        "netCDF",
        "RRASTER",
        "NWT_GRD",
        "ZMap",
    ),
    ".img": ("Idrisi", "HFA", "ENVI", "EHdr", "PDS4", "ISIS2", "VICAR"),
    ".map": ("PCRaster",),
    ".nc": ("GMT", "netCDF"),
    ".rst": ("Idrisi32", "RST"),
    ".sdat": ("SAGA",),
    ".sgrd": ("SAGA",),
    ".vrt": (),
}
PICTURE_ENDINGS = (".eps", ".gif", ".jpeg", ".jpg", ".pdf", ".png", ".svg")
TABLE_ENDINGS = (
    ".csv", ".dbf", ".eas", ".fgb", ".geojson", ".gml", ".gpx", ".kml", ".ods", ".shp", ".tsv",
    ".xls", ".xlsx", ".xyz",
)  # fmt: skip


def promises_another(name: str, kind: str) -> bool:
    """Whether the ending of a name belongs to other formats than this one."""
    ending = Path(name).suffix.lower()
    if ending in MAP_ENDINGS:
        return kind not in MAP_ENDINGS[ending]
    return ending in PICTURE_ENDINGS or ending in TABLE_ENDINGS
