"""The one way into rasterio: with its own data files, without remarks, and without a network."""

from __future__ import annotations

import logging
import os
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any

_OPTIONS = {
    "CPL_VSIL_CURL_ALLOWED_FILENAME": "none",  # no address is allowed
    "GDAL_ONE_BIG_READ": "NO",  # such a read fills what a short file lacks with zeros
    "GDAL_PNG_WHOLE_IMAGE_OPTIM": "NO",  # and so does this one
}
# Those that fetch their cells from a server
NETWORK_DRIVERS = frozenset(
    {"DAAS", "EEDA", "EEDAI", "HTTP", "NGW", "OGCAPI", "PLMOSAIC", "STACIT", "STACTA", "WCS", "WMS",
     "WMTS"}
)  # fmt: skip


@contextmanager
def gdal_environment(**options: str) -> Iterator[Any]:
    """Do all work with rasterio inside this. It gives the `rasterio.Env`, with these options."""
    with _without_datum_downloads(), warnings.catch_warnings(action="ignore"):
        import rasterio

        own_data = _use_own_data()
        with rasterio.Env(**(_OPTIONS | own_data | options)) as environment:
            _use_own_projections()  # a new environment goes by PROJ_DATA again
            yield environment


@contextmanager
def _without_datum_downloads() -> Iterator[None]:
    """PROJ takes this setting from the process's environment alone."""
    before = os.environ.get("PROJ_NETWORK")
    os.environ["PROJ_NETWORK"] = "OFF"
    try:
        yield
    finally:
        if before is None:
            os.environ.pop("PROJ_NETWORK", None)
        else:
            os.environ["PROJ_NETWORK"] = before


@cache
def _use_own_data() -> dict[str, str]:
    """Prepare rasterio once, and give the option that names the data files of its wheel."""
    log = logging.getLogger("rasterio")
    if not log.handlers:
        log.addHandler(logging.NullHandler())
    folder = _installed_folder("gdal", "gdalvrt.xsd")
    return {} if folder is None else {"GDAL_DATA": folder}


def _use_own_projections() -> None:
    """Other programs point PROJ_LIB or PROJ_DATA at a database that only their PROJ can read."""
    from rasterio.env import set_proj_data_search_path

    if "PROJ_DATA" in os.environ or "PROJ_LIB" in os.environ:
        folder = _installed_folder("proj", "proj.db")
        if folder is not None:
            set_proj_data_search_path(folder)


@cache
def _installed_folder(library: str, file: str) -> str | None:
    """The data of a library that came with rasterio: in its wheel, or in its conda environment."""
    import rasterio

    folders = (
        Path(rasterio.__file__).parent / f"{library}_data",
        Path(sys.prefix, "share", library),
        Path(sys.prefix, "Library", "share", library),
    )
    return next((str(folder) for folder in folders if (folder / file).is_file()), None)
