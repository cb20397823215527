"""Which existing files an output may not replace, as it would if names were swapped or left out."""

from __future__ import annotations

import re
from collections.abc import Collection, Sequence
from contextlib import closing, suppress
from pathlib import Path
from typing import Literal, TypeAlias

from gstat_py.errors import GstatError, NotAllowedError, quoted
from gstat_py.formats.files import Files
from gstat_py.formats.grids import cells
from gstat_py.formats.grids.catalogue import find_raster
from gstat_py.formats.grids.endings import TABLE_ENDINGS, promises_another
from gstat_py.formats.result_tables import SHEET, layer_name

Output: TypeAlias = Literal["map", "picture", "sample variogram", "list of means"]

_COMMANDS = "a command file"
_FEATURES = "a GIS file"
_MAP = "a map"
_NUMBERS = "a list of numbers"
_TABLE = "a table"
_VARIOGRAM = "a sample variogram"
_WORKBOOK = "a workbook or an archive"
# What the output of an action replaces, besides pictures and files of no known kind
_REPLACED: dict[Output, str | None] = {
    "map": _MAP,
    "picture": None,
    "sample variogram": _VARIOGRAM,
    "list of means": _NUMBERS,
}

_SIGNATURES = {
    b"PK\3\4": _WORKBOOK,
    b"\xd0\xcf\x11\xe0": _WORKBOOK,
    b"\0\0\x27\x0a": _FEATURES,
    b"fgb\3": _FEATURES,
}
_DATABASE = b"SQLite format 3"
# The first command, after any comments
_COMMAND = re.compile(
    r"(?:\s|#[^\r\n]*+)*+(?:set\s+\w+\s*=|(?:data|area|variogram)\s*[(:]|(?:masks?|method)\s*:)"
)
_SAMPLE_VARIOGRAM = re.compile(r"#gstat.*\n#sample ")
# Pictures in the form of text, and the header of a GSLIB grid, which we write but do not read
_DRAWN = re.compile(r"#FIG |%!PS|%PDF|(?s:<.*<svg)|.*\n\S+ \S+ 0\n\d+ \d+ 1\n(\S+) \S+ \1\n")
# Of the text files that come with a map
_HEADER_ENDINGS = (
    ".aux", ".csy", ".grf", ".hdr", ".lbl", ".prj", ".rsc", ".sgrd", ".stx", ".tfw", ".wld", ".xml",
)  # fmt: skip
_NUMBERED = re.compile(r"(.*?)(\d+)(\D*)")


def check_action_output(kind: Output, name: str, path: Path, files: Files) -> None:
    """Refuse to replace a file of another kind, since an action takes its names by position."""
    if _is_picture(path):
        return
    content = _certain_content(path) or _likely_content(path)
    if (content is not None or kind != "map") and _belongs_to_grid(path, files):
        content = _MAP
    if content not in (None, _REPLACED[kind]):
        raise _loss(name, f"it is {content}, which a {kind} does not replace")


def check_job_output(tables: Collection[str | None], name: str, path: Path, files: Files) -> None:
    """Refuse to replace what no earlier run can have written. `tables` names the job's tables."""
    content = _certain_content(path)
    if content in (None, _VARIOGRAM) or _is_picture(path) or _belongs_to_grid(path, files):
        return
    if name not in tables or content == _COMMANDS:
        raise _loss(name, f"it is {content}, which this output does not replace")
    if others := _other_parts(name, path):
        raise NotAllowedError(
            f"output {quoted(name)}: the whole file would be replaced, and with it "
            f"{', '.join(map(quoted, others))}; choose another name, or remove the file first"
        )


def check_series(target: str, sources: Sequence[str]) -> None:
    """Refuse an output that is the first of its inputs' series, as in `cover m*.asc`."""
    parts = _NUMBERED.fullmatch(target)
    if parts is None or not Path(target).exists():
        return
    start, digits, end = parts.groups()
    if sources[0] == f"{start}{int(digits) + 1:0{len(digits)}d}{end}":
        raise _loss(target, "it seems to be the first of the inputs, and OUT to be left out")


def check_conversion(target: str, kind: str, files: Files) -> None:
    """Refuse to put another format in a map that has the one that its ending promises."""
    if not promises_another(target, kind):
        return
    earlier = None
    with suppress(GstatError):
        earlier = find_raster(Path(target), Files(files.secure))
    if earlier and not promises_another(target, earlier.details.get("driver", earlier.format)):
        raise _loss(target, "it is a map, which one of another format does not replace")


def _loss(name: str, cause: str) -> NotAllowedError:
    return NotAllowedError(
        f"output {quoted(name)}: {cause}; check the order of the names, or remove the file first"
    )


def _is_picture(path: Path) -> bool:
    is_image = cells.head_of(path).startswith((b"\x89PNG", b"GIF8"))
    return is_image or _DRAWN.match(cells.head_text(path)) is not None


def _certain_content(path: Path) -> str | None:
    """What the first bytes or the ending of a file show, if that is something to keep."""
    head = cells.head_of(path)
    for signature, content in _SIGNATURES.items():
        if head.startswith(signature):
            return content
    if head.startswith(_DATABASE):
        return _FEATURES if _tables_in(path) else None
    text = cells.head_text(path)
    if _COMMAND.match(text):
        return _COMMANDS
    if _SAMPLE_VARIOGRAM.match(text):
        return _VARIOGRAM
    if not head or text.startswith("gstat"):  # a log
        return None
    if text.lstrip().startswith("{"):
        return _FEATURES
    if path.suffix.lower() in TABLE_ENDINGS:
        return _NUMBERS if _is_one_column(text) else _TABLE
    return None


def _likely_content(path: Path) -> str | None:
    text = cells.head_text(path)
    ending = path.suffix.lower()
    if ending in _HEADER_ENDINGS or not cells.is_text(text):
        return None
    if ending in (".cmd", ".gst"):
        return _COMMANDS
    if _is_one_column(text):
        return _NUMBERS if len(text.split()) > 1 else None
    has_many_numbers = len(re.findall(r"\d.*[\r\n]", text)) > 1
    return _TABLE if cells.has_rows_of_numbers(text) or has_many_numbers else None


def _is_one_column(text: str) -> bool:
    return all(re.fullmatch(r"\s*(NA|[-+.\deE]*)\s*", line) for line in text.splitlines())


def _tables_in(path: Path) -> list[str]:
    """The layers of a GeoPackage that are no rasters. Any other database counts as one."""
    import sqlite3

    query = "SELECT table_name FROM gpkg_contents WHERE data_type IN ('features', 'attributes')"
    try:
        with closing(sqlite3.connect(f"{path.absolute().as_uri()}?immutable=1", uri=True)) as base:
            return [name for (name,) in base.execute(query)]
    except sqlite3.Error:
        return [path.name]


def _other_parts(name: str, path: Path) -> list[str]:
    """The layers or sheets of a file, but the one that results of this name have."""
    head = cells.head_of(path)
    if head.startswith(_DATABASE):
        own = (layer_name(name).lower(), "layer_styles", path.name.lower())
        return [layer for layer in _tables_in(path) if layer.lower() not in own]
    if head.startswith(b"PK\3\4"):
        import zipfile

        with suppress(zipfile.BadZipFile, KeyError), zipfile.ZipFile(path) as archive:
            with archive.open("xl/workbook.xml") as part:
                sheets = re.findall(rb'<sheet [^>]*?\bname="([^"]*)"', part.read(2**20))
            return [s.decode(errors="replace") for s in sheets if s != SHEET.encode()]
    return []


def _belongs_to_grid(path: Path, files: Files) -> bool:
    """Whether it is among the files that are read for the grid of its name, even a damaged one."""
    if cells.head_of(path).startswith(_DATABASE) and _tables_in(path):  # and perhaps a raster
        return False
    trial = Files(files.secure)
    with suppress(GstatError):
        find_raster(path, trial)
    return trial.is_input(path)
