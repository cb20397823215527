"""Which existing files a map or a picture may not replace, as it would if names were swapped."""

from __future__ import annotations

import re
import sqlite3
from contextlib import closing, suppress
from pathlib import Path

from gstat_py.errors import GstatError, NotAllowedError, quoted
from gstat_py.formats.files import Files
from gstat_py.formats.grids import cells
from gstat_py.formats.grids.catalogue import find_raster
from gstat_py.formats.grids.endings import TABLE_ENDINGS

_SIGNATURES = {
    b"PK\3\4": "a workbook or an archive",
    b"\xd0\xcf\x11\xe0": "a workbook or a document",
    b"\0\0\x27\x0a": "a shapefile",
    b"fgb\3": "a FlatGeobuf file",
}
_DATABASE = b"SQLite format 3"
_COMMAND = re.compile(r"^\s*(set\s+\w+\s*=|(data|variogram|masks?|method)\b[^:\n]*:)", re.MULTILINE)
# Pictures in the form of text, and the header of a GSLIB grid, which we write but do not read
_DRAWN = re.compile(r"#FIG |%!PS|%PDF|(?s:<.*<svg)|.*\n\S+ \S+ 0\n\d+ \d+ 1\n(\S+) \S+ \1\n")
# Of the text files that come with a map
_HEADER_ENDINGS = (
    ".aux", ".csy", ".grf", ".hdr", ".lbl", ".prj", ".rsc", ".sgrd", ".stx", ".tfw", ".wld", ".xml",
)  # fmt: skip


def refuse_to_replace_data(name: str, path: Path, files: Files) -> None:
    """Refuse an output whose file holds a table, commands or features."""
    content = _content_of(path)
    if content is not None and not _belongs_to_grid(path, files):
        raise NotAllowedError(
            f"output {quoted(name)}: it is {content}, which a map or picture does not replace; "
            "check the order of the names, or remove the file first"
        )


def _content_of(path: Path) -> str | None:
    """What a file seems to be, if that is something to keep."""
    head = cells.head_of(path)
    text = cells.head_text(path)
    ending = path.suffix.lower()
    for signature, content in _SIGNATURES.items():
        if head.startswith(signature):
            return content
    if head.startswith(_DATABASE):
        return "a file of features or tables" if _holds_tables(path) else None
    if not head or _DRAWN.match(text) or head.startswith((b"\x89PNG", b"GIF8")):
        return None
    if ending in TABLE_ENDINGS:
        return "a table"
    if ending in _HEADER_ENDINGS or not cells.is_text(text):
        return None
    if ending in (".cmd", ".gst") or _COMMAND.search(text):
        return "a command file"
    if text.lstrip().startswith("{"):
        return "a file of features"
    return "a table" if cells.has_rows_of_numbers(text) or _has_many_numbers(text) else None


def _has_many_numbers(text: str) -> bool:
    """As in a table of one column."""
    return len(re.findall(r"\d.*[\r\n]", text)) > 1


def _holds_tables(path: Path) -> bool:
    """Whether a database is anything but a GeoPackage of rasters alone."""
    query = "SELECT 1 FROM gpkg_contents WHERE data_type IN ('features', 'attributes')"
    try:
        with closing(sqlite3.connect(f"{path.absolute().as_uri()}?immutable=1", uri=True)) as base:
            return base.execute(query).fetchone() is not None
    except sqlite3.Error:
        return True


def _belongs_to_grid(path: Path, files: Files) -> bool:
    """Whether it is among the files that are read for the grid of its name, even a damaged one."""
    if cells.head_of(path).startswith(_DATABASE):  # it may hold a raster as well as features
        return False
    trial = Files(files.secure)
    with suppress(GstatError):
        find_raster(path, trial)
    return trial.is_input(path)
