"""The files beside a written map: those that hold its system, and those that it outdates."""

from __future__ import annotations

import os
from pathlib import Path

from gstat_py.errors import quoted
from gstat_py.formats.files import Files, is_stream
from gstat_py.formats.grids import cells, gdal_writer, systems
from gstat_py.formats.grids.gdal_guard import IMAGINE_TAG
from gstat_py.formats.grids.grid import Grid, GridFormat

_USE_GEOTIFF = "end the name in .tif for a GeoTIFF"
# Statistics, overviews and mask bands, which GDAL would take for those of the new map
_ADDED_ENDINGS = (systems.SIDECAR, ".ovr", ".ovr" + systems.SIDECAR, ".msk", ".msk.ovr")
# Changes that a GIS has not yet moved into a GeoPackage, and that SQLite would apply to the new one
JOURNALS = ("-wal", "-shm", "-journal")


def carry_system(grid: Grid, entry: GridFormat, name: str, main: str, files: Files) -> None:
    """Write the system beside the map, unless that holds it. A GIS opens the file `main`."""
    if grid.crs is None:
        return
    is_geotiff = entry.system_in == "itself" and grid.details["driver"] == "GTiff"
    if entry.system_in == "itself" and (not is_geotiff or gdal_writer.geotiff_holds(grid.crs)):
        return
    if entry.system_in is None or is_stream(name):
        remedy = "write it to a file of its own" if is_geotiff else _USE_GEOTIFF
        files.warn_of_map(name, f"the coordinate system cannot go with it; {remedy}")
    elif entry.system_in == "prj":
        _write_prj(grid.crs, name, main, files)
    else:
        _write_sidecar(grid.crs, main, files)
        if is_geotiff:
            files.warn_of_map(
                name,
                "GeoTIFF cannot hold its coordinate system, which is in an .aux.xml file beside "
                "it; keep the two together",
            )


def _write_sidecar(crs: str, main: str, files: Files) -> None:
    files.write_once(main + systems.SIDECAR, [systems.sidecar_text(crs)])


def _write_prj(crs: str, name: str, main: str, files: Files) -> None:
    """Maps and shapefiles whose names differ only in their ending have one .prj file."""
    prj = Path(systems.prj_name(main))
    existing = systems.system_in_prj(cells.head_text(prj).strip())
    if systems.same_system(existing, crs):
        return
    text = systems.prj_text(crs)
    if text is None and existing is None:
        _write_sidecar(crs, main, files)
    elif text is not None and systems.same_system(existing, text):
        return
    elif text is None or serves_another(prj, files) or not files.share(str(prj), text):
        files.warn_of_map(
            name,
            f"its coordinate system cannot go in {quoted(str(prj))}, which serves another file; "
            "choose another name",
        )


def serves_another(prj: Path, files: Files) -> bool:
    """Whether a .prj file of this name would belong to an input or to a shapefile."""
    return files.is_input(prj) or cells.beside(prj.with_suffix(""), ".shp") is not None


def discard_outdated(main: str, files: Files) -> None:
    """Remove what a GIS has derived from an earlier map of this name."""
    if is_stream(main):
        return
    for ending in (*_ADDED_ENDINGS, *JOURNALS):
        files.discard(main + ending)
    stem = os.path.splitext(main)[0]
    for name in (main + ".aux", stem + ".aux", stem + ".rrd"):
        if _describes(Path(name), os.path.basename(main)):
            files.discard(name)
    if main.lower().endswith((".flt", ".bil", ".bip", ".bsq")):
        files.discard(stem + ".stx")


def _describes(path: Path, map_name: str) -> bool:
    """Whether it is a file of Imagine's for this map; others, such as LaTeX, use .aux too."""
    head = cells.head_of(path)
    return head.startswith(IMAGINE_TAG) and os.fsencode(map_name) + b"\0" in head
