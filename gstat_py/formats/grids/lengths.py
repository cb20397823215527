"""Files that are too short for their header, in formats where GDAL would not say so."""

from __future__ import annotations

import gzip
import os
import zlib
from pathlib import Path
from typing import Any

import numpy as np

from gstat_py.errors import ReadError, quoted
from gstat_py.formats.grids import cells

_PCIDSK_BLOCK = 512  # bytes
_HDF_LENGTH_AT = {0: 40, 1: 44, 2: 28, 3: 28}  # by the version of the superblock


def require_stated_length(path: Path) -> None:
    """Refuse a GeoPackage, HDF5 or PCIDSK file that is shorter than its first bytes say."""
    stated = _stated_length(cells.head_of(path).ljust(100, b"\0"))
    if stated and (length := os.path.getsize(path)) < stated:
        raise ReadError(
            f"{quoted(str(path))}: it is cut short, at {length} of {stated} bytes; copy it again"
        )


def _stated_length(head: bytes) -> int:
    if head.startswith(b"SQLite format 3\0") and head[24:28] == head[92:96]:  # else it is stale
        page = int.from_bytes(head[16:18], "big")
        return (65536 if page == 1 else page) * int.from_bytes(head[28:32], "big")
    if head.startswith(b"\x89HDF\r\n\x1a\n") and head[8] in _HDF_LENGTH_AT:
        address_bytes = head[13] if head[8] < 2 else head[9]
        start = _HDF_LENGTH_AT[head[8]]
        return int.from_bytes(head[start : start + 8], "little") if address_bytes == 8 else 0
    if head.startswith(b"PCIDSK  ") and head[16:32].strip().isdigit():
        return _PCIDSK_BLOCK * int(head[16:32])
    return 0


def require_all_cells(source: Any, path: Path) -> None:
    """Refuse an open ENVI or ILWIS raster whose last cells are absent; GDAL would give 0."""
    wanted = source.count * source.height * source.width
    if source.driver == "ENVI":
        header = source.tags(ns="ENVI")
        wanted = int(header.get("header_offset", 0)) + wanted * np.dtype(source.dtypes[0]).itemsize
        is_packed = header.get("file_compression", "0") != "0"
        length = _unpacked_length(path) if is_packed else os.path.getsize(path)
    elif source.driver == "ILWIS" and (data := cells.beside(path.with_suffix(""), ".mp#")):
        wanted *= _ilwis_cell_bytes(cells.head_text(path))
        path = data
        length = os.path.getsize(data)
    else:
        return
    if length < wanted:
        raise cells.wrong_length(path, source.height, source.width, wanted)


def _unpacked_length(path: Path) -> int:
    try:
        with gzip.open(path) as file:
            return file.seek(0, os.SEEK_END)
    except (EOFError, OSError, zlib.error):
        return 0


def _ilwis_cell_bytes(header: str) -> int:
    """As they are stored; GDAL gives the type of the values that they stand for."""
    sizes = {"int": 2, "long": 4, "float": 4, "real": 8}
    lines = header.lower().split()
    return next((size for kind, size in sizes.items() if f"type={kind}" in lines), 1)
