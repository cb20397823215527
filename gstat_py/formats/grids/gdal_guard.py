"""What GDAL may open in secure mode: plain local files, and nothing that points elsewhere."""

from __future__ import annotations

import os
import re
from pathlib import Path
from xml.etree import ElementTree

from gstat_py.errors import SecureModeError, quoted
from gstat_py.formats.grids import cells

# Drivers that read their own files only
_SELF_CONTAINED = {
    "GTiff", "HFA", "SAGA", "netCDF", "GSAG", "GSBG", "GS7BG", "EHdr", "ENVI", "AAIGrid", "AIG",
    "GRASSASCIIGrid", "RRASTER", "PNG", "BT", "ZMap", "GXF", "USGSDEM", "SRTMHGT", "DTED",
}  # fmt: skip
OPTIONS = {
    "GDAL_PAM_ENABLED": "NO",
    "CPL_VSIL_CURL_ALLOWED_FILENAME": "none",
    "PROJ_NETWORK": "OFF",
}

# All that a mosaic or a cut-out needs; warping, raw bands and pixel functions are not among it.
_VRT_NAMES = {
    "VRTDataset", "rasterXSize", "rasterYSize", "SRS", "dataAxisToSRSAxisMapping", "GeoTransform",
    "VRTRasterBand", "dataType", "band", "blockXSize", "blockYSize", "NoDataValue", "ColorInterp",
    "Description", "Offset", "Scale", "UnitType", "SimpleSource", "ComplexSource", "SourceFilename",
    "relativeToVRT", "shared", "SourceBand", "SourceProperties", "RasterXSize", "RasterYSize",
    "DataType", "BlockXSize", "BlockYSize", "SrcRect", "DstRect", "xOff", "yOff", "xSize", "ySize",
    "NODATA", "resampling", "Metadata", "MDI", "key", "domain",
}  # fmt: skip
_VIRTUAL = re.compile(r"^[/\\]+vsi|^[/\\]{2}|^[\w+]{2,}:|<")
_DEEPEST = 4


def refuse_virtual(name: str) -> None:
    """Refuse a name that GDAL would take for an address, an archive or a connection."""
    if _VIRTUAL.search(name):
        raise SecureModeError(f"{quoted(name)} is not a plain local file")


def drivers_for(path: Path, depth: int = 0) -> set[str]:
    """The drivers that may try this file, once all that it refers to has passed too."""
    refuse_virtual(str(path.absolute()))
    sidecars = (cells.beside(path, extension) for extension in (".ovr", ".msk"))
    for sidecar in filter(None, sidecars):  # GDAL opens these with any driver
        if not is_tiff(sidecar):
            raise SecureModeError(f"{quoted(str(sidecar))} may refer to other files")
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


def is_tiff(path: Path) -> bool:
    """Whether its first bytes are those of a TIFF or BigTIFF."""
    return cells.head_of(path).startswith((b"II*\0", b"MM\0*", b"II+\0", b"MM\0+"))


def _sources(path: Path, depth: int) -> list[Path]:
    content = path.read_bytes()
    refusal = SecureModeError(f"{quoted(str(path))} is more than a plain mosaic of local files")
    if depth > _DEEPEST or b"<!" in content or b"OVERVIEW_FILE" in content.upper():
        raise refusal
    try:
        elements = list(ElementTree.fromstring(content).iter())
    except (ElementTree.ParseError, LookupError, ValueError):
        raise refusal from None
    if any(
        name not in _VRT_NAMES for element in elements for name in (element.tag, *element.attrib)
    ):
        raise refusal
    sources = []
    for element in elements:
        text = element.text or ""
        if (
            element.tag == "SRS"
            and "[" not in text
            and not re.fullmatch(r"\s*(EPSG:[0-9]+)?\s*", text)
        ):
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
