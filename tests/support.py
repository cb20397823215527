"""Paths, and readers of results that do not go through gstat-py."""

import sys
import warnings
from pathlib import Path

import numpy as np

ROOT = Path(__file__).resolve().parent.parent
DATA = ROOT / "tests" / "conformance" / "data"
PROGRAM = [sys.executable, "-m", "gstat_py"]


def table(name):
    """The numbers of a plain or GeoEAS table, with NaN for NA."""
    lines = Path(name).read_text().splitlines()
    if len(lines) > 1 and lines[1].strip().isdigit():
        lines = lines[2 + int(lines[1]) :]
    return rows("\n".join(lines))


def rows(text):
    """The lines of a text that hold nothing but numbers."""
    found = []
    for line in text.replace("NA", "nan").splitlines():
        try:
            found += [[float(word) for word in line.split()]] if line.strip() else []
        except ValueError:
            continue
    return np.array(found)


def raster(name):
    """The cells of a map as GDAL reads it, with NaN for missing, and its profile."""
    import rasterio

    with warnings.catch_warnings(action="ignore"), rasterio.open(name) as source:
        return source.read(1, masked=True).astype(float).filled(np.nan), source.profile


def write_mask(name, rows, columns, cell=1):
    """An ascii grid of ones, with its lower left corner at the origin."""
    header = f"ncols {columns}\nnrows {rows}\nxllcorner 0\nyllcorner 0\ncellsize {cell}\n"
    Path(name).write_text(header + ("1 " * columns + "\n") * rows)
