"""Regions of a grid, whose means are summarised."""

from __future__ import annotations

from dataclasses import dataclass

from gstat_py.arrays import Array


@dataclass(frozen=True)
class Zones:
    """In rising order of their names. They may overlap."""

    names: Array  # whole numbers, or texts
    cells: tuple[Array, ...]  # those of each zone, numbered row by row and ascending
