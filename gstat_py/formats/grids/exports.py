"""The formats that are only written: GSLIB and gnuplot's binary matrix."""

from __future__ import annotations

from itertools import chain

import numpy as np

from gstat_py.formats.grids import cells
from gstat_py.formats.grids.grid import Grid, GridFormat, Parts
from gstat_py.formats.grids.text_cells import text_cells


def _encode_gslib(grid: Grid, name: str) -> Parts:
    g = grid.geometry
    header = (
        f"{name}\n{g.left + g.dx / 2:.15g} {g.bottom + g.dy / 2:.15g} 0\n"
        f"{g.columns} {g.rows} 1\n{g.dx:.15g} {g.dy:.15g} {g.dx:.15g}\n"
    )
    return {name: chain([header], text_cells(grid.values[::-1], "-1e+30", 1))}


def _encode_gnuplot(grid: Grid, name: str) -> Parts:
    g = grid.geometry
    matrix = np.empty((g.rows + 1, g.columns + 1), np.float32)
    matrix[0] = g.columns, *g.centres(np.arange(g.columns))[:, 0]
    matrix[1:, 0] = g.centres(np.arange(g.rows) * g.columns)[:, 1]
    matrix[1:, 1:] = grid.values
    return {name: cells.binary_cells(matrix, np.inf)}


GSLIB = GridFormat("GSLIB", None, _encode_gslib, system_in=None)
GNUPLOT = GridFormat("gnuplot", None, _encode_gnuplot, system_in=None)
