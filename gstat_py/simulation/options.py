"""The settings of a simulation."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

from gstat_py.data.problem import Problem

MOST_REALISATIONS = 1_000_000
DEFAULT_ZERO = 10 * 2.0**-52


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
    zero: float = DEFAULT_ZERO  # a smaller variance fixes a node

    def groups(self, problem: Problem) -> list[Problem]:
        """The problems of the variables that are kriged together."""
        return [problem] if self.mode == "joint" else problem.each()
