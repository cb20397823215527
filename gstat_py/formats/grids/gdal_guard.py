"""What GDAL may open in secure mode: plain local files, and nothing that points elsewhere."""

from __future__ import annotations

import os
import re
from pathlib import Path
from typing import TYPE_CHECKING

from gstat_py.errors import SecureModeError, quoted
from gstat_py.formats.grids import cells

if TYPE_CHECKING:
    from xml.etree.ElementTree import Element

# Drivers that read their own files only
_SELF_CONTAINED = {
    "GTiff", "HFA", "SAGA", "netCDF", "GSAG", "GSBG", "GS7BG", "EHdr", "ENVI", "AIG",
    "RRASTER", "PNG", "BT", "ZMap", "GXF", "USGSDEM", "SRTMHGT", "DTED",
}  # fmt: skip

# All that a mosaic or a cut-out needs; warping, raw bands and pixel functions are not among it.
_VRT_NAMES = {
    "VRTDataset", "rasterXSize", "rasterYSize", "SRS", "dataAxisToSRSAxisMapping", "GeoTransform",
    "VRTRasterBand", "dataType", "band", "blockXSize", "blockYSize", "NoDataValue", "ColorInterp",
    "Description", "Offset", "Scale", "UnitType", "SimpleSource", "ComplexSource", "SourceFilename",
    "relativeToVRT", "shared", "SourceBand", "SourceProperties", "RasterXSize", "RasterYSize",
    "DataType", "BlockXSize", "BlockYSize", "SrcRect", "DstRect", "xOff", "yOff", "xSize", "ySize",
    "NODATA", "resampling", "Metadata", "MDI", "key", "domain", "MaskBand", "UseMaskBand",
}  # fmt: skip
_VIRTUAL = re.compile(r"^[/\\]+vsi|^[/\\]{2}|^[\w+]{2,}:|<")
_DEEPEST = 4
_SYSTEM_KEYS = ("SRS", "WKT", "PROJECTION")  # of elements and attributes, which GDAL takes alike
IMAGINE_TAG = b"EHFA_HEADER_TAG"  # an .aux or .rrd file of Erdas Imagine starts with it


def refuse_virtual(name: str) -> None:
    """Refuse a name that GDAL would take for an address, an archive or a connection."""
    if _VIRTUAL.search(name):
        raise SecureModeError(f"{quoted(name)} is not a plain local file")


def drivers_for(path: Path, depth: int = 0) -> set[str]:
    """The drivers that may try this file, once all that it refers to has passed too."""
    refuse_virtual(str(path.absolute()))
    _check_sidecars(path)
    head = cells.head_of(path).partition(b"\0")[0]
    if b"<VRTDataset" in head:
        for source in _sources(path, depth):  # opened with any driver too
            if drivers_for(source, depth + 1) != {"VRT"} and not is_tiff(source):
                raise SecureModeError(
                    f"{quoted(str(path))} refers to {quoted(str(source))}, which is no GeoTIFF"
                )
        return {"VRT"}
    if head.lstrip(b"\xef\xbb\xbf \t\r\n").startswith((b"<", b"{")):
        raise SecureModeError(f"{quoted(str(path))} may refer to other files or to a server")
    return _SELF_CONTAINED


def _check_sidecars(path: Path) -> None:
    """GDAL opens overviews and masks with any driver, and follows what an .aux.xml file names."""
    for extension in (".ovr", ".msk"):
        sidecar = cells.beside(path, extension)
        if sidecar is not None and not is_tiff(sidecar):
            raise _may_refer(sidecar)
    for owner in (path, path.with_suffix("")):
        sidecar = cells.beside(owner, ".aux")
        tag = cells.head_of(sidecar).partition(b"\0")[0].upper()
        if sidecar is not None and tag.startswith(IMAGINE_TAG) and tag != IMAGINE_TAG:
            raise _may_refer(sidecar)
    sidecar = cells.beside(path, ".aux.xml")
    if sidecar is not None:
        for element in _elements(sidecar, _may_refer(sidecar)):
            for key, text in [(element.tag, element.text), *element.items()]:
                if key.upper() in _SYSTEM_KEYS and not _is_plain_system(text):
                    raise _may_refer(sidecar)


def _may_refer(path: Path) -> SecureModeError:
    return SecureModeError(f"{quoted(str(path))} may refer to other files")


def _is_plain_system(text: str | None) -> bool:
    """Whether it is WKT or a code, and not the name of a file or an address."""
    return bool(re.fullmatch(r"\s*(\w+\[.*\]|EPSG:[0-9]+)?\s*", text or "", re.DOTALL))


def _elements(path: Path, refusal: SecureModeError) -> list[Element]:
    """Those of an XML file that defines no entities and names no file of overviews."""
    from xml.etree import ElementTree

    content = path.read_bytes()
    if b"<!" in content:
        raise refusal
    try:
        root = ElementTree.fromstring(content)
    except (ElementTree.ParseError, LookupError, ValueError):
        raise refusal from None
    if b"OVERVIEW_FILE" in ElementTree.tostring(root).upper():
        raise refusal
    return list(root.iter())


def is_tiff(path: Path) -> bool:
    """Whether its first bytes are those of a TIFF or BigTIFF."""
    return cells.head_of(path).startswith((b"II*\0", b"MM\0*", b"II+\0", b"MM\0+"))


def _sources(path: Path, depth: int) -> list[Path]:
    refusal = SecureModeError(f"{quoted(str(path))} is more than a plain mosaic of local files")
    if depth > _DEEPEST:
        raise refusal
    elements = _elements(path, refusal)
    if any(
        name not in _VRT_NAMES for element in elements for name in (element.tag, *element.attrib)
    ):
        raise refusal
    sources = []
    for element in elements:
        text = element.text or ""
        if element.tag == "SRS" and not _is_plain_system(text):
            raise refusal
        if element.tag == "SourceFilename":
            refuse_virtual(text.strip())
            relative = element.get("relativeToVRT", "0")
            if text != text.strip() or len(element) or relative not in ("0", "1"):
                raise refusal
            sources.append(
                Path(os.path.realpath(path)).parent / text if relative == "1" else Path(text)
            )
    return sources
