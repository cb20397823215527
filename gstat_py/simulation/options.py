"""The settings of a simulation."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

MOST_REALISATIONS = 1_000_000


@dataclass(frozen=True)
class SimulationOptions:
    """What to draw, and how."""

    realisations: int = 1
    indicator: bool = False
    mode: Literal["joint", "separate", "stratified"] = "joint"
    order: int = 0  # how indicators relate; see `corrected_order`
    random_path: bool = True
    universal_from: int | None = None  # the number of neighbours from which the trend is local
    trend_draws: int = 0  # 0: GLS, drawn together; 1: GLS, by variable; 2: OLS, by variable
    zero: float = 10 * 2.0**-52  # a smaller variance fixes a node
